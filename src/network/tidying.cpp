#include "network/tidying.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <set>

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"

namespace cachenet {
namespace {

/// The first of these attributes that has a value.
const Attributes::value_type* first_of(const Attributes& attributes,
                                       std::initializer_list<const char*> names) {
    for (const char* name : names) {
        const auto found = attributes.find(name);
        if (found != attributes.end() && !found->second.empty()) return &*found;
    }
    return nullptr;
}

const Attributes::value_type* latitude_of(const Graph::Node& node) {
    return first_of(node.attributes, {"latitude", "lat"});
}

const Attributes::value_type* longitude_of(const Graph::Node& node) {
    return first_of(node.attributes, {"longitude", "lon", "lng"});
}

/// An attribute such as `bandwidth`, `Speed (Mbps)` or `bandwidth_gbps`.
struct Measure {
    std::string name;
    std::string_view text;
    std::string_view unit;  ///< In its name, if any.
};

using Words = std::initializer_list<std::string_view>;

/// The first that has one of `names`, followed by one of `units`.
std::optional<Measure> measure_in(const Attributes& attributes, Words names, Words units) {
    for (const std::string_view name : names) {
        for (const auto& [key, text] : attributes) {
            const std::string plain = plain_name(key);
            if (text.empty() || !plain.starts_with(name)) continue;
            const std::string suffix = plain.substr(name.size());
            for (const std::string_view unit : units) {
                if (lower_case(unit) == suffix) return Measure{key, text, unit};
            }
        }
    }
    return std::nullopt;
}

/// For each node its number in the largest component, or `no_node`. Of equals the first is taken.
std::vector<NodeId> largest_component(const Graph& graph, const LinkDelays& delays) {
    const std::size_t count = graph.nodes().size();
    boost::disjoint_sets_with_storage<> sets(count);
    for (const Graph::Edge& edge : graph.edges()) {
        if (!delays.is_lost_ping(edge)) sets.union_set(std::size_t{edge.a}, std::size_t{edge.b});
    }
    std::vector<std::size_t> sizes(count);
    for (std::size_t node = 0; node < count; ++node) ++sizes[sets.find_set(node)];
    std::size_t largest = sets.find_set(std::size_t{0});
    for (std::size_t node = 0; node < count; ++node) {
        if (sizes[sets.find_set(node)] > sizes[largest]) largest = sets.find_set(node);
    }
    std::vector<NodeId> numbers(count, no_node);
    for (std::size_t node = 0, kept = 0; node < count; ++node) {
        if (sets.find_set(node) == largest) numbers[node] = kept++;
    }
    return numbers;
}

/// All the edges between two nodes.
struct Parallels {
    NodeId a;
    NodeId b;
    std::optional<Time> delay{};
    /// By direction, as a directed file lists each link twice.
    std::array<Bandwidth, 2> bandwidths{};
    const Graph::Edge* first_edge = nullptr;
};

class Tidier {
public:
    Tidier(const Graph& graph, const LinkDelays& delays, const LinkOptions& options,
           std::vector<std::string>& notes)
        : graph_(graph),
          delays_(delays),
          options_(options),
          notes_(notes),
          numbers_(largest_component(graph, delays)) {}

    Topology topology() {
        Topology topology;
        std::vector<std::string> left_out;
        for (NodeId node = 0; node < numbers_.size(); ++node) {
            const Graph::Node& one = graph_.nodes()[node];
            (numbers_[node] == no_node ? left_out : topology.names).push_back(one.name);
            if (numbers_[node] != no_node) topology.attributes.push_back(one.attributes);
        }
        if (!left_out.empty()) warn_of(left_out);

        std::vector<const Graph::Edge*> without_delay;
        for (const Parallels& bundle : bundles()) {
            std::optional<Time> delay = bundle.delay;
            if (!delay && options_.delays_from_coordinates)
                delay = delay_between(graph_.nodes()[bundle.a], graph_.nodes()[bundle.b]);
            if (!delay) without_delay.push_back(bundle.first_edge);
            const auto [there, back] = bundle.bandwidths;
            const Bandwidth own = there.per_second > back.per_second ? there : back;
            topology.needs_delay |= !delay;
            topology.needs_bandwidth |= own.per_second == 0;
            topology.links.push_back({numbers_[bundle.a], numbers_[bundle.b],
                                      delay.value_or(options_.delay),
                                      own.per_second > 0 ? own : options_.bandwidth});
        }
        if (!without_delay.empty() && options_.delays_from_coordinates)
            warn(
                fmt::format("topology.delay stands in for {} without coordinates; set it to what "
                            "they should have",
                            counted(without_delay.size(), "link")));
        for (const std::string& name : unused_) {
            warn(
                fmt::format("the links' {} is not used; names such as bandwidth_gbps are, so "
                            "rename it if it is a bandwidth",
                            excerpt(name)));
        }
        for (const std::string& text : delays_.warnings(without_delay, topology.links.size()))
            warn(text);
        return topology;
    }

private:
    void warn(const std::string& text) { notes_.push_back(graph_.warning(text)); }

    void warn_of(std::vector<std::string> names) {
        constexpr std::size_t most_shown = 20;
        const std::size_t count = names.size();
        names.resize(std::min(count, most_shown));
        for (std::string& name : names) name = excerpt(name);
        warn(fmt::format(
            "the graph is not connected; its largest component is used, and {} left out: {}{}; add "
            "links to keep them",
            counted(count, "node"), fmt::join(names, ", "), count > most_shown ? ", ..." : ""));
    }

    std::vector<Parallels> bundles() {
        std::vector<Parallels> all;
        std::map<std::pair<NodeId, NodeId>, std::size_t> known;
        for (const Graph::Edge& edge : graph_.edges()) {
            if (delays_.is_lost_ping(edge)) continue;
            const std::optional<Time> delay = delays_.delay_of(edge);
            const std::optional<Bandwidth> bandwidth = bandwidth_of(edge);
            if (edge.a == edge.b || numbers_[edge.a] == no_node) continue;
            const auto [number, is_new] =
                known.try_emplace(std::minmax(edge.a, edge.b), all.size());
            if (is_new) all.push_back({.a = edge.a, .b = edge.b, .first_edge = &edge});
            Parallels& bundle = all[number->second];
            if (delay) bundle.delay = std::min(*delay, bundle.delay.value_or(never));
            if (!bandwidth) continue;
            Bandwidth& sum = bundle.bandwidths[edge.a == bundle.a ? 0 : 1];
            if (sum.per_second > 0 && sum.unit != bandwidth->unit) {
                graph_.fail(edge.line, "parallel links must all count objects, or all bits");
            }
            sum = {sum.per_second + bandwidth->per_second, bandwidth->unit};
        }
        return all;
    }

    std::optional<Bandwidth> bandwidth_of(const Graph::Edge& edge) {
        if (!options_.bandwidths_from_file) return std::nullopt;
        auto given = measure_in(edge.attributes, {"bandwidth"}, {""});
        if (!given) {
            given = measure_in(edge.attributes, {"bandwidth", "bw", "capacity", "speed"},
                               {"bps", "Kbps", "Mbps", "Gbps", "Tbps"});
        }
        // The Topology Zoo counts bits, and writes 0 for a speed that it does not know.
        if (const auto* raw = first_of(edge.attributes, {"linkspeedraw"}); raw && !given) {
            if (parse_real(raw->second) == 0.0) return std::nullopt;
            given = {raw->first, raw->second, "bps"};
        }
        if (!given) {
            note_unused(edge, {"bandwidth", "bw", "capacity", "speed"});
            return std::nullopt;
        }
        graph_.refuse_ambiguous_numbers(given->name);
        const std::string_view text = given->text;
        const auto bandwidth =
            parse_bandwidth(fmt::format("{} {}", text, parse_real(text) ? given->unit : ""));
        if (!bandwidth) {
            graph_.fail(
                edge.line,
                fmt::format(
                    "the bandwidth {} is neither objects per second nor a rate such as \"10 Gb/s\"",
                    excerpt(text)));
        }
        return bandwidth;
    }

    void note_unused(const Graph::Edge& edge, Words starts) {
        for (const auto& [name, text] : edge.attributes) {
            for (const std::string_view start : starts) {
                if (name.starts_with(start) && !text.empty() && unused_.size() < 5)
                    unused_.insert(name);
            }
        }
    }

    std::optional<double> radians(const Graph::Node& node, const Attributes::value_type* given,
                                  double most) const {
        if (given == nullptr) return std::nullopt;
        const std::optional<double> degrees = parse_real(given->second);
        if (!degrees || std::abs(*degrees) > most) {
            graph_.fail(node.line, fmt::format("the {} {} is not in degrees", given->first,
                                               excerpt(given->second)));
        }
        return *degrees * std::numbers::pi / 180;
    }

    /// Along the great circle, at the 200 km per millisecond of light in fibre. Whole microseconds
    /// hide the last bits of the C library's functions, which differ between processors.
    std::optional<Time> delay_between(const Graph::Node& a, const Graph::Node& b) const {
        const auto north = [&](const Graph::Node& node) {
            return radians(node, latitude_of(node), 90);
        };
        const auto east = [&](const Graph::Node& node) {
            return radians(node, longitude_of(node), 360);
        };
        const auto [north_a, north_b, east_a, east_b] =
            std::array{north(a), north(b), east(a), east(b)};
        if (!north_a || !north_b || !east_a || !east_b) return std::nullopt;
        const auto haversine = [](double angle) { return std::pow(std::sin(angle / 2), 2); };
        const double apart = haversine(*north_b - *north_a) +
                             std::cos(*north_a) * std::cos(*north_b) * haversine(*east_b - *east_a);
        const double kilometres = 2 * 6371 * std::asin(std::sqrt(std::clamp(apart, 0.0, 1.0)));
        return std::chrono::microseconds{std::llround(kilometres * 5)};
    }

    const Graph& graph_;
    const LinkDelays& delays_;
    const LinkOptions& options_;
    std::vector<std::string>& notes_;
    std::vector<NodeId> numbers_;
    std::set<std::string> unused_;  // Attributes of links that look like bandwidths.
};

}  // namespace

bool has_coordinates(const Graph::Node& node) {
    return latitude_of(node) != nullptr && longitude_of(node) != nullptr;
}

Topology tidy_up(const Graph& graph, const LinkDelays& delays, const LinkOptions& options,
                 std::vector<std::string>& notes) {
    return Tidier(graph, delays, options, notes).topology();
}

}  // namespace cachenet
