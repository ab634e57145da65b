#include "support/random_network.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "scenario/study.hpp"

namespace cachenet::test {

RandomNetwork::RandomNetwork(std::uint64_t seed, bool one_origin) : dice(seed) {
    seed % 3 == 0 ? make_tree() : make_graph(one_origin);
    for (NodeId node = 0; node < size; ++node)
        capacities.push_back(has_cache[node] ? dice.between(0, 20) : 0);

    // Floyd and Warshall's shortest paths.
    lengths_.assign(size + 1, std::vector<Length>(size + 1, {1000, 1000}));
    for (NodeId node = 0; node <= size; ++node) lengths_[node][node] = {};
    for (const auto& [ends, row] : arcs_)
        lengths_[ends.first][ends.second] = length_of(ends.first, ends.second);
    for (NodeId via = 0; via <= size; ++via) {
        for (auto& from : lengths_) {
            for (NodeId to = 0; to <= size; ++to) {
                from[to] = std::min(from[to], {from[via].first + lengths_[via][to].first,
                                               from[via].second + lengths_[via][to].second});
            }
        }
    }

    std::string trace = "time,object,size,node\n";
    const std::uint64_t warmup = dice.between(0, 200);
    for (std::uint64_t i = 0; i < 3000; ++i) {
        const std::uint64_t object = dice.skewed(60);
        const NodeId edge = requesters[dice.between(0, requesters.size() - 1)];
        requests.push_back(make_request({}, {ObjectId{object}, 1 + object % 5}, edge, i >= warmup));
        trace += fmt::format("{},{},{},{}\n", i, object, 1 + object % 5, names[edge]);
    }
    keys_ = keys_ + Overrides{fmt::format("run.warmup={}", warmup),
                              "workload.trace=" + folder_.write("trace.csv", trace).string(),
                              "cache.capacity=1",
                              "cache.k=2",
                              "cache.period=50",
                              "cache.ghost=3",
                              "strategy.name=lce"};

    const auto variant = Study(folder_.write("empty.toml", ""), keys_).variant(0);
    for (std::uint64_t object = 0; object <= 60; ++object) {
        const RunSpec& spec = variant->spec();
        origins_[ObjectId{object}] =
            std::min(size, spec.network.origins()[spec.origin_choice()(ObjectId{object})]);
    }
}

void RandomNetwork::link(NodeId a, NodeId b, std::uint64_t milliseconds) {
    arcs_[{a, b}] = 2 * delays_.size();
    arcs_[{b, a}] = 2 * delays_.size() + 1;
    delays_.push_back(milliseconds);
}

void RandomNetwork::make_tree() {
    const auto levels = dice.pick<Counts>({{1}, {3}, {1, 1, 1}, {2, 1}, {4, 2, 1}, {6, 2, 2}});
    for (std::size_t level = 0; level < levels.size(); ++level) {
        const std::size_t above = size + levels[level];
        for (std::uint64_t i = 0; i < levels[level]; ++i) {
            if (level == 0) requesters.push_back(size);
            names.push_back(fmt::format("L{}.{}", level + 1, i + 1));
            link(size++,
                 above + (level + 1 == levels.size() ? 0 : i * levels[level + 1] / levels[level]),
                 1);
        }
    }
    has_cache.assign(size, true);
    keys_ = {fmt::format("topology.levels=[{}]", fmt::join(levels, ","))};
}

void RandomNetwork::make_graph(bool one_origin) {
    size = dice.between(2, 9);
    by_delay_ = dice.one_in(3);
    std::vector<std::string> links;
    const auto add = [&](NodeId a, NodeId b) {
        if (a == b || arcs_.contains({a, b})) return;
        link(a, b, dice.between(0, 3));
        links.push_back(fmt::format("[{}, {}, '{} ms']", a, b, delays_.back()));
    };
    for (NodeId node = 1; node < size; ++node) add(dice.between(0, node - 1), node);
    for (NodeId extra = dice.between(0, size); extra > 0; --extra)
        add(dice.between(0, size - 1), dice.between(0, size - 1));

    const bool all_alike = dice.one_in(2);
    std::vector<NodeId> caches;
    for (NodeId node = 0; node < size; ++node) {
        names.push_back(std::to_string(node));
        has_cache.push_back(all_alike || node == 0 || !dice.one_in(3));
        if (has_cache.back()) caches.push_back(node);
        if (all_alike || node == 1 || dice.one_in(2)) requesters.push_back(node);
    }
    keys_ = {fmt::format("topology.links=[{}]", fmt::join(links, ",")),
             fmt::format("topology.caches=[{}]", fmt::join(caches, ",")),
             fmt::format("topology.requesters=[{}]", fmt::join(requesters, ",")),
             by_delay_ ? "topology.routing=delay" : "topology.routing=hops"};
    if (one_origin || dice.one_in(2))
        keys_.push_back(fmt::format("topology.origin={}", dice.between(0, size - 1)));
}

Overrides RandomNetwork::keys(std::string_view unit) const {
    Overrides all = keys_;
    for (NodeId node = 0; node < size; ++node) {
        if (has_cache[node])
            all.push_back(
                fmt::format("node.{}.capacity={}{}", names[node], capacities[node], unit));
    }
    return all;
}

std::optional<Message> RandomNetwork::update_after(std::size_t request) const {
    if (request % 3 != 0 || request + 1 == requests.size()) return std::nullopt;
    return make_request({}, requests[request * 7 % requests.size()].entry(), 0,
                        requests[request].measured);
}

Overrides RandomNetwork::update_keys() const {
    std::string trace = "time,object,size\n";
    for (std::size_t i = 0; i < requests.size(); ++i) {
        if (const auto update = update_after(i))
            trace += fmt::format("{}.5,{},{}\n", i, number_of(update->object), update->size);
    }
    return {"workload.update_trace=" + folder_.write("updates.csv", trace).string()};
}

std::vector<NodeId> RandomNetwork::way(NodeId requester, ObjectId object) const {
    const NodeId origin = origins_.at(object);
    std::vector<NodeId> nodes{requester};
    for (NodeId next = 0; nodes.back() != origin; ++next) {
        if (!arcs_.contains({nodes.back(), next})) continue;
        const Length first = length_of(nodes.back(), next);
        const Length rest = lengths_[next][origin];
        if (Length{first.first + rest.first, first.second + rest.second} !=
            lengths_[nodes.back()][origin])
            continue;
        nodes.push_back(std::exchange(next, no_node));
    }
    return nodes;
}

std::vector<std::size_t> RandomNetwork::caches_on(const std::vector<NodeId>& way) const {
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i + 1 < way.size(); ++i) {
        if (has_cache[way[i]]) positions.push_back(i);
    }
    return positions;
}

Expected::Expected(const RandomNetwork& network)
    : network(network),
      level_hits(network.size),
      requests(level_hits),
      hits(level_hits),
      insertions(level_hits),
      evictions(level_hits),
      link_bytes(2 * network.link_count()) {}

void Expected::serve(const Message& request, const std::vector<NodeId>& way, std::size_t server) {
    if (!request.measured) return;
    hops += server;
    hops_saved += way.size() - 1 - server;
    std::size_t level = 0;
    for (std::size_t i = 0; i < server; ++i) {
        ++requests[way[i]];
        link_bytes[network.arc(way[i + 1], way[i])] += request.size;
        delay += 2 * network.delay(way[i], way[i + 1]);
        level += network.has_cache[way[i]];
    }
    if (way[server] < network.size) ++requests[way[server]];
    if (server + 1 == way.size()) return;
    ++hits[way[server]];
    ++level_hits[level];
}

void Expected::push(const Message& update, NodeId node) {
    const std::vector<NodeId> way = network.way(node, update.object);
    for (std::size_t i = 1; update.measured && i < way.size(); ++i)
        link_bytes[network.arc(way[i], way[i - 1])] += update.size;
}

void Expected::check(const Outcome& run) const {
    Counts by_level = run.counts("levels/hits");
    by_level.resize(level_hits.size());
    EXPECT_EQ(by_level, level_hits);
    EXPECT_EQ(run.counts("nodes/requests"), requests);
    EXPECT_EQ(run.counts("nodes/hits"), hits);
    EXPECT_EQ(run.counts("nodes/insertions"), insertions);
    EXPECT_EQ(run.counts("nodes/evictions"), evictions);
    EXPECT_EQ(run.counts("links/bytes"), link_bytes);
    EXPECT_DOUBLE_EQ(run.real("summary/mean_hops"), hops / run.real("summary/requests"));
    EXPECT_DOUBLE_EQ(run.real("summary/mean_hops_saved"),
                     hops_saved / run.real("summary/requests"));
    EXPECT_NEAR(run.real("summary/total_delay"), delay, 1e-9 * (1 + delay));
}

}  // namespace cachenet::test
