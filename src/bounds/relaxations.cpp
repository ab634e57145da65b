#include "bounds/relaxations.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include "cachenet/core/error.hpp"

namespace cachenet {
namespace {

std::vector<std::uint32_t> ends_of_all(Intervals intervals) {
    std::vector<std::uint32_t> times;
    for (const Interval& one : intervals) times.insert(times.end(), {one.start, one.end});
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

double value_per_weight(const Interval& interval) {
    return interval.value / static_cast<double>(interval.weight);
}

}  // namespace

/// Each interval sends its weight from its start to its end. The flow goes either through the
/// cache, along a chain of arcs that are free but have its capacity, or over an arc of the
/// interval's own, at the cost of the hit.
Relaxation relax_by_flow(Intervals intervals, const Room& room) {
    using Graph = lemon::SmartDigraph;
    using Simplex = lemon::NetworkSimplex<Graph, std::int64_t>;
    if (intervals.empty()) return {};
    const std::vector<std::uint32_t> times = ends_of_all(intervals);
    const auto node_at = [&](std::uint32_t time) {
        return Graph::nodeFromId(
            static_cast<int>(std::ranges::lower_bound(times, time) - times.begin()));
    };
    // Costs must be whole numbers, whose sum along any path fits in 62 bits. They are rounded up,
    // so that the result is still a bound.
    const double scale = 0x1p60 / static_cast<double>(times.size() + 256) /
                         value_per_weight(std::ranges::max(intervals, {}, value_per_weight));

    Graph graph;
    Graph::NodeMap<std::int64_t> supplies(graph);
    Graph::ArcMap<std::int64_t> capacities(graph);
    Graph::ArcMap<std::int64_t> costs(graph);
    for (std::size_t i = 0; i < times.size(); ++i) supplies[graph.addNode()] = 0;
    std::uint64_t all_weight = 0;
    for (const Interval& one : intervals) {
        if ((all_weight += one.weight) >> 62 != 0)
            throw InputError("the requests have too many bytes for a minimum-cost flow");
        const Graph::Arc miss = graph.addArc(node_at(one.start), node_at(one.end));
        capacities[miss] = static_cast<std::int64_t>(one.weight);
        costs[miss] = static_cast<std::int64_t>(std::ceil(scale * value_per_weight(one)));
        supplies[graph.source(miss)] += capacities[miss];
        supplies[graph.target(miss)] -= capacities[miss];
    }
    for (int i = 0; i + 1 < std::ssize(times); ++i) {
        const Graph::Arc cached = graph.addArc(Graph::nodeFromId(i), Graph::nodeFromId(i + 1));
        capacities[cached] =
            static_cast<std::int64_t>(std::min(room(times[i], times[i + 1]), all_weight));
        costs[cached] = 0;
    }

    Simplex simplex(graph);
    if (simplex.upperMap(capacities).costMap(costs).supplyMap(supplies).run() != Simplex::OPTIMAL)
        throw Error("the minimum-cost flow has no solution");
    Relaxation result;
    for (int i = 0; i < std::ssize(intervals); ++i) {
        const Graph::Arc miss = Graph::arcFromId(i);
        result.kept.push_back(capacities[miss] - simplex.flow(miss));
        result.value +=
            static_cast<double>(result.kept.back()) * static_cast<double>(costs[miss]) / scale;
    }
    return result;
}

Relaxation relax_by_belady(Intervals intervals, std::uint64_t capacity) {
    constexpr std::uint32_t none = ~std::uint32_t{0};
    if (intervals.empty()) return {};
    std::vector<std::uint32_t> starting_at(intervals.back().end + 1, none);
    for (std::uint32_t i = 0; i < intervals.size(); ++i) starting_at[intervals[i].start] = i;

    Relaxation result{.kept = std::vector<std::uint64_t>(intervals.size())};
    std::priority_queue<std::uint32_t> begun;  // The interval that ends last is on top.
    std::uint64_t used = 0;
    for (std::uint32_t time = 0, ending = 0; ending < intervals.size(); ++time) {
        if (intervals[ending].end == time) {
            used -= result.kept[ending];
            result.value +=
                static_cast<double>(result.kept[ending]) * value_per_weight(intervals[ending]);
            ++ending;
        }
        if (starting_at[time] == none) continue;
        begun.push(starting_at[time]);
        used += result.kept[starting_at[time]] = intervals[starting_at[time]].weight;
        while (used > capacity) {
            std::uint64_t& kept = result.kept[begun.top()];
            const std::uint64_t given_up = std::min(kept, used - capacity);
            used -= given_up;
            if ((kept -= given_up) == 0) begun.pop();
        }
    }
    return result;
}

double bound_by_average_capacity(Intervals intervals, std::uint64_t capacity, std::uint32_t from) {
    struct Item {
        double price;  // The product of weight and time, for each unit of value.
        double value;
    };
    if (intervals.empty()) return 0;
    std::vector<Item> items;
    items.reserve(intervals.size());
    for (const Interval& one : intervals) {
        const double time = std::max(one.end, from) - std::max(one.start, from);
        items.push_back({static_cast<double>(one.weight) * time / one.value, one.value});
    }
    std::ranges::sort(items, {}, [](const Item& one) { return std::pair(one.price, one.value); });
    double budget = static_cast<double>(capacity) * (std::max(intervals.back().end, from) - from);
    double value = 0;
    for (const Item& item : items) {
        if (item.price * item.value > budget) return value + budget / item.price;
        budget -= item.price * item.value;
        value += item.value;
    }
    return value;
}

}  // namespace cachenet
