#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "network/tidying.hpp"
#include "scenario/sections.hpp"

namespace cachenet {
namespace {

Time read_delay(const Value& value) {
    return value.time(Time{0}, Link::longest_delay);
}

std::vector<std::uint64_t> read_levels(const Value& value) {
    if (!value.is_list() || value.list().empty() ||
        value.list().size() > Network::max_tree_levels) {
        value.expected(fmt::format("a list of 1 to {} counts of caches, such as [4, 2, 1]",
                                   Network::max_tree_levels));
    }
    std::vector<std::uint64_t> levels;
    std::uint64_t nodes = 0;
    for (const Value& item : value.list()) {
        const std::uint64_t count = item.count(1, Network::max_nodes);
        if (!levels.empty() && levels.back() % count != 0) {
            item.fail(fmt::format(
                "the {} of level {} do not divide evenly among the {} of level {}",
                counted(levels.back(), "cache"), levels.size(), grouped(count), levels.size() + 1));
        }
        levels.push_back(count);
        nodes += count;
    }
    if (nodes > Network::max_nodes) {
        value.fail(fmt::format("makes {}; the limit is {}", counted(nodes, "node"),
                               grouped(Network::max_nodes)));
    }
    return levels;
}

std::vector<std::string> read_names(const Value& lists, const std::vector<std::uint64_t>& levels) {
    if (!lists.is_list() || lists.list().size() > levels.size())
        lists.expected(
            fmt::format("a list of names for each level, of which there are {}", levels.size()));
    std::vector<std::string> names;
    std::set<std::string> known;
    for (std::size_t level = 0; level < lists.list().size(); ++level) {
        const Value& list = lists.list()[level];
        if (!list.is_list() || list.list().size() != levels[level])
            list.expected(fmt::format("a list of {} for level {}", counted(levels[level], "name"),
                                      level + 1));
        for (const Value& name : list.list()) {
            names.push_back(name.label());
            if (names.back().empty() || !known.insert(names.back()).second)
                name.fail(names.back().empty() ? "a name is empty"
                                               : "two nodes are named " + excerpt(names.back()));
        }
    }
    return names;
}

Network read_tree(Settings& settings) {
    const Value* names = settings.find("topology.names");
    if (names != nullptr && !settings.find("topology.levels")) {
        Value::List counts = names->list();
        for (Value& count : counts) count.data = static_cast<std::int64_t>(count.list().size());
        settings.resolve("topology.levels", counts);
    }
    const std::vector<std::uint64_t> levels = read_levels(settings.at("topology.levels"));
    const auto delays = per_level(settings.at("topology.delay"), levels.size(), read_delay);
    const auto bandwidths = per_level(settings.at("topology.bandwidth"), levels.size(),
                                      [](const Value& value) { return value.bandwidth(); });
    std::vector<Link> above;
    for (std::size_t level = 0; level < levels.size(); ++level)
        above.push_back({0, 0, delays[level], bandwidths[level]});
    Network tree = Network::tree(levels, above, read_delay(settings.at("topology.access_delay")));
    if (names != nullptr) tree.name_nodes(read_names(*names, levels));
    return tree;
}

Graph read_links(const Value& links) {
    Graph graph(links.document->name);
    graph.delay_unit = std::chrono::seconds{1};
    for (const Value& link : links.list()) {
        if (!link.is_list() || link.list().size() < 2 || link.list().size() > 4) {
            link.expected(
                "two nodes, and at will a delay and a bandwidth, such as [\"a\", \"b\", \"5 ms\"]");
        }
        const Value::List& items = link.list();
        const auto text_of = [](const Value& value) {
            return value.is_text() ? value.text() : value.to_toml();
        };
        Attributes attributes;
        if (items.size() > 2) attributes["delay"] = text_of(items[2]);
        if (items.size() > 3) attributes["bandwidth"] = text_of(items[3]);
        graph.add_link(items[0].label(), items[1].label(), link.document->has_lines ? link.line : 0,
                       attributes);
    }
    if (graph.nodes().empty()) links.expected("at least one link");
    return graph;
}

std::optional<DelayUnit> read_delay_unit(const Settings& settings) {
    const Value* unit = settings.find("topology.delay_unit");
    if (unit == nullptr || unit->is("auto")) return std::nullopt;
    if (auto length = unit->is_text() ? unit_of_length(unit->text()) : std::nullopt) return length;
    return unit_of_time(unit->unit_of_time(Link::longest_delay));
}

DelayOptions read_delay_options(Settings& settings, const std::string& source) {
    DelayOptions options{
        .uses_file = source != "scenario",
        .unit = read_delay_unit(settings),
        .has_other_source = source != "file" || !settings.is_default("topology.delay")};
    if (const Value* name = settings.find("topology.delay_attribute"))
        options.attribute = name->text();
    if (const Value* flag = settings.find("topology.round_trip"))
        options.is_round_trip = flag->flag();
    return options;
}

/// Says where the delays come from, and between which values they lie.
std::string describe_delays(const Topology& topology, const LinkDelays& delays,
                            const LinkOptions& options) {
    if (topology.links.empty()) return "";
    std::vector<std::string> sources;
    if (!delays.description().empty()) sources.push_back(delays.description());
    if (options.delays_from_coordinates) sources.emplace_back("coordinates");
    if (topology.needs_delay) sources.emplace_back("topology.delay");
    const auto [least, most] = std::ranges::minmax(topology.links, {}, &Link::delay);
    std::string range = format_seconds(in_seconds(least.delay));
    if (most.delay != least.delay) range += " to " + format_seconds(in_seconds(most.delay));
    return fmt::format("; delays of {}, from {}", range, fmt::join(sources, ", or else "));
}

/// Warns if the nodes' coordinates could give the delays for which a default stands in.
void warn_of_unused_coordinates(const Graph& graph, Notes& notes) {
    if (std::ranges::count_if(graph.nodes(), has_coordinates) < 2) return;
    notes.push_back(graph.warning(
        "the nodes' coordinates are not used, and the default of topology.delay stands in; set "
        "topology.delay_from to \"coordinates\" or to \"scenario\""));
}

Topology read_topology(Settings& settings, Notes& notes) {
    LinkOptions options{read_delay(settings.at("topology.delay")),
                        settings.at("topology.bandwidth").bandwidth()};
    if (!settings.find("topology.file")) {
        const Graph graph = settings.find("topology.generate")
                                ? generate_graph(settings)
                                : read_links(settings.at("topology.links"));
        const LinkDelays delays(graph,
                                {.unit = read_delay_unit(settings), .has_other_source = true});
        return tidy_up(graph, delays, options, notes);
    }

    const std::string& source =
        settings.at("topology.delay_from").one_of({"file", "coordinates", "scenario"});
    options.delays_from_coordinates = source == "coordinates";
    options.bandwidths_from_file =
        settings.at("topology.bandwidth_from").one_of({"file", "scenario"}) == "file";
    std::string format = settings.at("topology.format").one_of(graph_format_names());
    const Graph graph =
        read_graph(settings.input_file(settings.at("topology.file")), format, notes);
    DelayOptions delay_options = read_delay_options(settings, source);
    delay_options.format = format;
    const LinkDelays delays(graph, delay_options);
    // The stored scenario spells out topology.delay, which would keep the attribute from being
    // chosen again.
    if (!delays.inferred_attribute().empty())
        settings.resolve("topology.delay_attribute", delays.inferred_attribute());
    if (delays.description().empty()) {
        settings.unused("topology.delay_attribute topology.round_trip",
                        "no delay comes from the file");
    }
    Topology topology = tidy_up(graph, delays, options, notes);
    if (topology.needs_delay && !delay_options.has_other_source)
        warn_of_unused_coordinates(graph, notes);
    // Two exports of one graph seldom list its links alike.
    for (Link& link : topology.links) {
        if (link.a > link.b) std::swap(link.a, link.b);
    }
    std::sort(topology.links.begin(), topology.links.end(),
              [](const Link& x, const Link& y) { return std::tie(x.a, x.b) < std::tie(y.a, y.b); });
    notes.push_back(fmt::format(
        "{}: read as {}: {} and {}{}", graph.file(), format, counted(topology.names.size(), "node"),
        counted(topology.links.size(), "link"), describe_delays(topology, delays, options)));
    return topology;
}

[[noreturn]] void refuse_unknown_node(const Value& name, const Topology& topology) {
    for (NodeId node = 0; node < topology.attributes.size(); ++node) {
        const auto label = topology.attributes[node].find("label");
        if (label == topology.attributes[node].end() || label->second != name.label()) continue;
        name.fail(fmt::format("nodes go by their ids; the one with the label {} is {}",
                              excerpt(name.label()), quote(topology.names[node])));
    }
    name.fail(fmt::format("there is no node {}; did you mean {}?", excerpt(name.label()),
                          quote(nearest(name.label(), topology.names))));
}

bool has_attributes(const Attributes& attributes, const Value& table) {
    return std::all_of(table.members().begin(), table.members().end(), [&](const Value& wanted) {
        const auto found = attributes.find(lower_case(wanted.name));
        const std::string text = wanted.is_text() ? wanted.text() : wanted.to_toml();
        return found != attributes.end() &&
               (found->second == text ||
                (parse_real(text) && parse_real(text) == parse_real(found->second)));
    });
}

/// Warns of values that a choice by attribute leaves out, and that are rarer than the one meant.
void warn_of_typos(const Value& table, const Topology& topology, Notes& notes) {
    for (const Value& wanted : table.members()) {
        if (!wanted.is_text()) continue;
        std::map<std::string, std::vector<NodeId>> nodes_by_value;
        for (NodeId node = 0; node < topology.attributes.size(); ++node) {
            const auto found = topology.attributes[node].find(lower_case(wanted.name));
            if (found != topology.attributes[node].end())
                nodes_by_value[found->second].push_back(node);
        }
        const std::size_t chosen = nodes_by_value[wanted.text()].size();
        for (const auto& [text, nodes] : nodes_by_value) {
            if (!is_typo_of(text, wanted.text()) || nodes.size() >= chosen) continue;
            notes.push_back(
                fmt::format("warning: {}: {} leaves out {}{}, whose {} is {}; was {} meant?",
                            table.place(), table.key, excerpt(topology.names[nodes.front()]),
                            nodes.size() > 1 ? fmt::format(" and {} more", nodes.size() - 1) : "",
                            wanted.name, excerpt(text), excerpt(wanted.text())));
        }
    }
}

void warn_of_bare_delays(const Settings& settings, Notes& notes) {
    const std::optional<DelayUnit> unit = read_delay_unit(settings);
    if (!unit || unit->seconds == 1) return;
    for (const char* key : {"topology.delay", "topology.access_delay"}) {
        const Value& delay = settings.at(key);
        if ((delay.is_text() && !parse_real(delay.text())) || read_delay(delay) == Time{0})
            continue;
        notes.push_back(fmt::format(
            "warning: {}: {} is taken as {}, since topology.delay_unit is only for the links' own "
            "delays; give it a unit",
            delay.place(), key, format_seconds(in_seconds(read_delay(delay)))));
    }
}

void warn_of_unused_origin(const Settings& settings, const Topology& topology, Notes& notes) {
    const auto found =
        std::find_if(topology.names.begin(), topology.names.end(),
                     [](const std::string& name) { return lower_case(name) == "origin"; });
    if (found == topology.names.end() || !settings.is_default("topology.origin")) return;
    notes.push_back(fmt::format(
        "warning: {}: there is a node {}, but the objects are spread over all nodes; set "
        "topology.origin = {}, or \"spread\"",
        settings.file(), quote(*found), quote(*found)));
}

/// `everyone` is the word for all nodes.
std::vector<NodeId> choose_nodes(const Value& value, const Topology& topology,
                                 std::string_view everyone, Notes& notes) {
    const std::vector<std::string>& names = topology.names;
    std::vector<int> degrees(names.size());
    for (const Link& link : topology.links) {
        ++degrees[link.a];
        ++degrees[link.b];
    }
    const bool is_name =
        value.is_text() && std::find(names.begin(), names.end(), value.text()) != names.end();
    const bool by_degree = !is_name && (value.is("leaves") || value.is("inner"));
    std::map<std::string, const Value*> wanted;
    if (value.is_list()) {
        for (const Value& name : value.list()) wanted[name.label()] = &name;
    } else if (!value.is_table() && !value.is(everyone) && !by_degree) {
        wanted[value.label()] = &value;
    }
    std::vector<NodeId> nodes;
    for (NodeId node = 0; node < names.size(); ++node) {
        const bool is_chosen = value.is_table() ? has_attributes(topology.attributes[node], value)
                               : by_degree      ? value.is("leaves") == (degrees[node] == 1)
                                           : value.is(everyone) || wanted.erase(names[node]) > 0;
        if (is_chosen) nodes.push_back(node);
    }
    if (!wanted.empty()) refuse_unknown_node(*wanted.begin()->second, topology);
    if (nodes.empty()) value.fail("chooses no node");
    if (value.is_table()) warn_of_typos(value, topology, notes);
    return nodes;
}

}  // namespace

std::vector<Key> topology_keys() {
    return {
        {"topology.levels", "", "A tree, by the caches of each level from the edge",
         "topology.links topology.file topology.origin topology.routing topology.requesters "
         "topology.caches"},
        {"topology.names", "", "The names of a tree's nodes, by level",
         "topology.links topology.file"},
        {"topology.links", "", "A graph, by its links", "topology.file"},
        {"topology.file", "", "A graph, from a file"},
        {"topology.format", "'auto'", "The layout of topology.file", "", "topology.file"},
        {"topology.origin", "'spread'", "The nodes that have the objects"},
        {"topology.routing", "'hops'", "Whether routes have the fewest hops or the least delay"},
        {"topology.requesters", "'all'", "The nodes that have users"},
        {"topology.caches", "'all'", "The nodes that have caches"},
        {"topology.delay", "'1 ms'", "The one-way delay of a link that has none of its own"},
        {"topology.delay_from", "'file'", "Where links get their delays", "", "topology.file"},
        {"topology.delay_unit", "'auto'",
         "The unit of the links' delays where they are bare numbers", "",
         "topology.file topology.links"},
        {"topology.delay_attribute", "", "The column or attribute that has the links' delays", "",
         "topology.file"},
        {"topology.round_trip", "", "Whether the file's delays are there and back", "",
         "topology.file"},
        {"topology.access_delay", "0", "The one-way delay from the users to their node"},
        {"topology.bandwidth", "'unlimited'", "The bandwidth of a link that has none of its own"},
        {"topology.requests_queue", "false", "Whether requests wait behind data"},
        {"topology.bandwidth_from", "'file'", "Where links get their bandwidths", "",
         "topology.file"},
    };
}

std::vector<Key> node_keys() {
    return {
        {"node", "", "Tables with one node's own values"},
        {"node.name", "", "The name of the node that the table is for"},
        {"node.capacity", "", "The node's own cache.capacity"},
        {"node.tier", "", "The node's own cache.tier", "node.capacity"},
        {"node.policy", "", "The node's own cache.policy"},
        {"node.shards", "", "The node's own cache.shards"},
        {"node.rate", "", "The node's own workload.rate"},
        {"node.objects", "", "The node's own workload.objects"},
        {"node.zipf", "", "The node's own workload.zipf"},
        {"node.ranking", "", "The node's own workload.ranking"},
    };
}

Network read_network(Settings& settings, Notes& notes) {
    warn_of_bare_delays(settings, notes);
    if (!settings.find("topology.links") && !settings.find("topology.file") &&
        !settings.find("topology.generate"))
        return read_tree(settings);
    Topology topology = read_topology(settings, notes);
    if (!topology.needs_delay)
        settings.unused("topology.delay", "every link has a delay of its own");
    if (!topology.needs_bandwidth)
        settings.unused("topology.bandwidth", "every link has a bandwidth of its own");
    const Value& origin = settings.at("topology.origin");
    Roles roles{choose_nodes(settings.at("topology.requesters"), topology, "all", notes),
                choose_nodes(settings.at("topology.caches"), topology, "all", notes),
                choose_nodes(origin, topology, "spread", notes)};
    warn_of_unused_origin(settings, topology, notes);
    if (roles.origins.size() * topology.names.size() > Network::max_routes) {
        origin.fail(
            fmt::format("{} and {} need more than {} routes; name one origin, or a list of a few",
                        counted(roles.origins.size(), "origin"),
                        counted(topology.names.size(), "node"), grouped(Network::max_routes)));
    }
    const bool by_hops = settings.at("topology.routing").one_of({"hops", "delay"}) == "hops";
    return Network::graph(std::move(topology), std::move(roles),
                          by_hops ? Routing::fewest_hops : Routing::least_delay,
                          read_delay(settings.at("topology.access_delay")));
}

NodeId read_node(const Value& name, const Network& network) {
    const std::optional<NodeId> node = network.find(name.label());
    if (!node)
        refuse_unknown_node(
            name, network.is_tree() ? Topology{network.names(), {}, {}} : network.topology());
    return *node;
}

NodeTables read_node_tables(const Settings& settings, const Network& network) {
    NodeTables tables;
    for (const Value& table : settings.tables("node")) {
        const Value& name = table.at("name");
        const NodeId node = read_node(name, network);
        const Value* capacity = table.find("capacity");
        if (capacity != nullptr && !network.has_cache(node) && network.origins().front() != node) {
            capacity->fail(fmt::format("{} is not among topology.caches", quote(name.label())));
        }
        for (const char* key : {"rate", "objects", "zipf", "ranking", "pieces", "phase"}) {
            const Value* value = table.find(key);
            if (value != nullptr && !network.has_users(node)) {
                value->fail(fmt::format("{} has no users of its own", quote(name.label())));
            }
        }
        tables.emplace(node, &table);
    }
    return tables;
}

}  // namespace cachenet
