#include <fmt/format.h>

#include "scenario/study.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

std::unique_ptr<Variant> load(const std::filesystem::path& file, const Overrides& more = {}) {
    const Overrides keys{"topology.file=" + file.string(),
                         "run.requests=10",
                         "workload.objects=5",
                         "workload.zipf=1",
                         "cache.capacity=1",
                         "strategy.name=lce"};
    return Study(Folder().write("s.toml", ""), keys + more).variant(0);
}

/// Each link with its ends, its delay in microseconds and its bandwidth.
std::string links_of(const std::filesystem::path& file, const Overrides& more = {}) {
    const auto variant = load(file, more);
    const Network& network = variant->spec().network;
    std::string text;
    for (const Link& link : network.links()) {
        text += fmt::format("{}-{} {} {:g}; ", network.name_of(link.a), network.name_of(link.b),
                            link.delay.count() / 1000, link.bandwidth.per_second);
    }
    return text;
}

constexpr std::string_view graphml = R"(<?xml version="1.0"?>
<graphml>
  <key id="k0" for="edge" attr.name="Delay"><default>5 ms</default></key>
  <key id="delay" for="edge" attr.name="LinkSpeedRaw"/>
  <key id="k2" for="node" attr.name="population"/>
  <graph>
    <edge source="a" target="b"><data key="delay">1e9</data></edge>
    <node id="a"><data key="k2">10</data></node>
    <node id="b"><data key="k2">20</data></node>
    <node id="c"><data key="k2">90</data></node>
    <edge source="b" target="c"><data key="k0">0.002</data></edge>
  </graph>
</graphml>
)";

constexpr std::string_view gml = R"(Creator "x [ y" # remark
graph [ node [ id "a" graphics [ x 1 ] ]
  node [ id "b" ] node [ id "c" label "C" ]
  edge [ source "a" target "b" delay "5 ms" bandwidth "1 Gb/s" ]
  edge [ source "b" target "c" delay 0.002 ] ]
)";

TEST(TopologyFile, ReadsAlikeInEveryLayout) {
    const Folder folder;
    for (const std::string_view text : std::initializer_list<std::string_view>{
             graphml, gml, "# links\na b 5 ms 1 Gb/s\nb  c\t2ms # short\n",
             "To;From;Delay (ms);Bandwidth\nb;a;5,0;1 Gbps\nc;b;2;\n",
             "a b {'delay': 0.005, 'bandwidth': '1 Gb/s'}\nb c {'delay': 0.002}",
             "a,b,7 ms,500 Mb/s\na,b,5 ms,500 Mb/s\nb,a,9 ms,1 Gb/s\nb,b\nb,c,2 ms\n"}) {
        EXPECT_EQ(links_of(folder.write("net", text)), "a-b 5000 1e+09; b-c 2000 0; ") << text;
    }
    EXPECT_EQ(links_of(folder.write(
                  "net", "Rome,+Italy1 Paris,+France2 7\nParis,+France2 Rome,+Italy1 7\n")),
              "Rome,+Italy1-Paris,+France2 7000 0; ");
    EXPECT_EQ(links_of(folder.write("net", gml),
                       {"topology.delay_from=scenario", "topology.bandwidth_from=scenario",
                        "topology.bandwidth=10"}),
              "a-b 1000 10; b-c 1000 10; ");
}

TEST(TopologyFile, GivesDelaysByCoordinatesAndRatesByAnAttribute) {
    const Folder folder;
    // From the pole to the equator is 10,007.5 km.
    const auto globe = folder.write(
        "g.gml",
        "graph [ node [ id 0 Latitude 90 Longitude 0 ] node [ id 1 Latitude 0 Longitude 30 ] node "
        "[ id 2 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]");
    EXPECT_EQ(links_of(globe, {"topology.delay_from=coordinates"}), "0-1 50038 0; 1-2 1000 0; ");
    const auto file = folder.write("g.graphml", graphml);
    const auto variant = load(file, {"workload.rate_by=Population", "topology.requesters=leaves",
                                     "topology.caches={population=20}"});
    const RunSpec& spec = variant->spec();
    std::vector<double> rates;
    for (NodeId node = 0; node < spec.network.size(); ++node)
        rates.push_back(spec.workload.demands[node].rate);
    EXPECT_THAT(rates, ElementsAre(200, 0, 1800));
    EXPECT_THAT(spec.legend().capacities, ElementsAre(Capacity{0}, Capacity{1}, Capacity{0}));
}

TEST(TopologyFile, IsRefusedWithItsLine) {
    const auto with = [](std::string_view text, std::string_view old, std::string_view instead) {
        return std::string(text).replace(text.find(old), old.size(), instead);
    };
    const std::pair<std::string, const char*> mistakes[] = {
        {with(graphml, "id=\"c\"", "id=\"a\""),
         "net:10: the node id \"a\" is repeated; it is first on line 8"},
        {with(graphml, "target=\"c\"", "target=\"d\""),
         "net:11: a link names the unknown node \"d\""},
        {with(graphml, "0.002", "-1"), "net:11: the delay \"-1\""},
        {with(graphml, "</edge>", "</egde>"), "net:7: is not whole XML"},
        {with(gml, "id \"c\"", "id \"b\""), "net:3: the node id \"b\" is repeated"},
        {with(gml, "] ]\n  node", "]\n  node"), "net:2: cut off"},
        {"a b\nc\n", "net:2: has 1 field"},
        {"a b fast\n", "net:1: the delay \"fast\""},
        {"# nothing\n", "net:1: the topology has no nodes"}};
    const Folder folder;
    for (const auto& mistake : mistakes) {
        EXPECT_THAT(refusal_of([&] { load(folder.write("net", mistake.first)); }),
                    HasSubstr(mistake.second));
    }
    EXPECT_THAT(refusal_of([&] { load(folder.write("net", gml), {"topology.origin=C"}); }),
                HasSubstr("the one with the label \"C\" is \"c\""));
    EXPECT_THAT(
        refusal_of([&] {
            load(folder.write("net", gml), {"strategy.name=big", "run.timing=timed"})->model();
        }),
        HasSubstr("name one origin"));
}

TEST(TopologyFile, NeverLoadsWhenCutOff) {
    const Folder folder;
    for (const auto& [name, text] : {std::pair{"net.graphml", graphml}, {"net.gml", gml}}) {
        for (std::size_t length = 0; length + 1 < text.size(); ++length) {
            const auto file = folder.write(name, text.substr(0, length));
            EXPECT_THAT(refusal_of([&] { load(file); }), HasSubstr(file.string() + ":")) << length;
        }
    }
}

TEST(TopologyFile, OfThePublicDataHasItsPublishedSize) {
    CACHENET_NEEDS_PUBLIC_DATA();
    const std::tuple<const char*, std::size_t, std::size_t> graphs[] = {
        {"zoo/Abilene", 11, 14},       {"zoo/Arpanet196912", 4, 4},  {"zoo/Ai3", 10, 9},
        {"zoo/Geant2012", 40, 61},     {"zoo/Garr201201", 61, 75},   {"zoo/Switch", 74, 92},
        {"zoo/Interoute", 110, 146},   {"zoo/Pern", 127, 129},       {"zoo/Ntt", 32, 63},
        {"zoo/Kdl", 754, 895},         {"mapnet/above_net", 22, 25}, {"mapnet/agis", 82, 92},
        {"mapnet/allegiance", 52, 88}, {"mapnet/at_home", 46, 55},   {"mapnet/genuity", 48, 53},
        {"mapnet/idt", 15, 18},        {"mapnet/qwest", 14, 26},     {"mapnet/servint", 23, 34}};
    for (const auto& [name, nodes, links] : graphs) {
        std::filesystem::path file = public_data(name).replace_extension("graphml");
        const Overrides keys{"topology.delay_from=coordinates", "topology.routing=delay"};
        const auto variant = load(file, keys);
        EXPECT_EQ(variant->spec().network.size(), nodes) << name;
        EXPECT_EQ(variant->spec().network.links().size(), links) << name;
        EXPECT_EQ(variant->notes().front().find("15 nodes left out") != std::string::npos,
                  nodes == 32);
        const std::string expected = links_of(file, keys);
        if (exists(file.replace_extension("gml"))) {
            EXPECT_EQ(links_of(file, keys), expected) << name;
        }
    }
}

}  // namespace
}  // namespace cachenet::test
