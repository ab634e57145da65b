// How a network finds its routes, and shares them with others of its kind.

#include <algorithm>
#include <mutex>
#include <queue>

#include "core/parallel.hpp"
#include "network/route_table.hpp"

namespace cachenet {
namespace {

/// What a route is judged by. Hops break ties in delay, so that links of no length make no loop.
std::pair<Time, std::uint32_t> length_of(const Route& route, Routing routing) {
    return {routing == Routing::least_delay ? route.delay : Time{0}, route.hops};
}

/// Nodes by the length of their routes. Under fewest hops they are reached in that order.
class Frontier {
public:
    using Reached = std::pair<std::pair<Time, std::uint32_t>, NodeId>;

    explicit Frontier(Routing routing) : is_sorted_(routing == Routing::fewest_hops) {}

    bool empty() const { return taken_ == reached_.size(); }
    void push(const Reached& reached) {
        reached_.push_back(reached);
        if (!is_sorted_) std::push_heap(reached_.begin(), reached_.end(), std::greater<>{});
    }
    Reached pop() {
        if (is_sorted_) return reached_[taken_++];
        std::pop_heap(reached_.begin(), reached_.end(), std::greater<>{});
        const Reached nearest = reached_.back();
        reached_.pop_back();
        return nearest;
    }

private:
    bool is_sorted_;
    std::vector<Reached> reached_;
    std::size_t taken_ = 0;
};

/// The most hops from any of up to 64 nodes: to any node, and to any requester. It is one search by
/// breadth, with a bit for each.
std::pair<std::uint32_t, std::uint32_t> most_hops_from(std::span<const NodeId> sources,
                                                       const Network& network) {
    std::vector<std::uint64_t> reached(network.size());
    std::vector<std::uint64_t> arriving(network.size());
    std::vector<std::pair<NodeId, std::uint64_t>> frontier;
    frontier.reserve(network.size());
    for (const NodeId source : sources)
        frontier.emplace_back(source, reached[source] = std::uint64_t{1} << frontier.size());
    std::vector<NodeId> next;
    std::uint32_t to_requester = 0;
    for (std::uint32_t hops = 0;; ++hops, next.clear()) {
        for (const auto& [node, bits] : frontier) {
            if (to_requester < hops && network.has_users(node)) to_requester = hops;
            for (const Neighbour other : network.neighbours(node)) {
                const std::uint64_t first_here = bits & ~reached[other.node];
                if (first_here != 0 && arriving[other.node] == 0) next.push_back(other.node);
                arriving[other.node] |= first_here;
                reached[other.node] |= first_here;
            }
        }
        if (next.empty()) return {hops, to_requester};
        frontier.clear();
        for (const NodeId node : next)
            frontier.emplace_back(node, std::exchange(arriving[node], 0));
    }
}

}  // namespace

struct Network::SharedRoutes {
    std::vector<std::int64_t> key;  // All that they depend on.
    std::uint32_t levels = 1;
    std::uint32_t longest = 0;
    std::uint32_t farthest = 0;
    std::mutex mutex;
    std::unique_ptr<RouteTable> tables[2];  // Without alternatives, and with them.
};

// Dijkstra's algorithm. Of equal routes, the one whose next hop comes first in node order is kept.
std::vector<Route> Network::routes_to(NodeId target,
                                      const std::function<bool(Neighbour)>& is_open) const {
    std::vector<Route> routes(size());
    Frontier frontier(routing_);
    for (frontier.push({{}, target}); !frontier.empty();) {
        const auto [length, node] = frontier.pop();
        const Route known = routes[node];
        if (length != length_of(known, routing_)) continue;
        for (const auto [other, arc] : neighbours(node)) {
            if (other == target || other == no_node) continue;
            if (is_open && !is_open({node, reverse_of(arc)})) continue;
            Route& best = routes[other];
            if (best.next != no_node && length_of(best, routing_) <= length) continue;
            const Route via{node, reverse_of(arc), known.hops + 1, known.caches + has_cache_[other],
                            std::min(known.delay + link_of(arc).delay, Route::longest_delay)};
            const bool is_shorter =
                best.next == no_node || length_of(via, routing_) < length_of(best, routing_);
            if (is_shorter) frontier.push({length_of(via, routing_), other});
            if (is_shorter ||
                (length_of(via, routing_) == length_of(best, routing_) && node < best.next))
                best = via;
        }
    }
    return routes;
}

std::vector<Route> Network::routes_to_origin(OriginId origin) const {
    const std::size_t first = std::size_t{origin} * size();
    if (first < routes_.size()) return {&routes_[first], &routes_[first] + size()};
    std::vector<Route> routes = routes_to(origins_[origin]);
    for (const Neighbour last : neighbours(origins_[origin])) {
        if (routes[last.node].hops == 1) routes[last.node].next = no_node;
    }
    return routes;
}

std::span<const Route> Network::all_routes() const {
    return routes_.size() == origins_.size() * size() ? std::span(routes_)
                                                      : std::span<const Route>{};
}

bool Network::is_as_good(const Route& chosen, ArcId arc, Route rest) const {
    ++rest.hops;
    rest.delay += link_of(arc).delay;
    return length_of(rest, routing_) == length_of(chosen, routing_);
}

const RouteTable& Network::route_table(bool with_alternatives) const {
    const std::lock_guard lock(shared_->mutex);
    std::unique_ptr<RouteTable>& table = shared_->tables[with_alternatives ? 1 : 0];
    if (!table) table = std::make_unique<RouteTable>(*this, std::nullopt, with_alternatives);
    return *table;
}

void Network::survey_routes() {
    constexpr std::size_t few = 1 << 16;
    const std::size_t kept = origins_.size() * size() <= few ? origins_.size() : 1;
    for (OriginId origin = 0; origin < kept && !is_tree(); ++origin) {
        const std::vector<Route> routes = routes_to_origin(origin);
        routes_.insert(routes_.end(), routes.begin(), routes.end());
    }

    const auto survey = [&](std::vector<std::int64_t> key) {
        auto found = std::make_shared<SharedRoutes>();
        found->key = std::move(key);
        const auto include = [&](std::uint32_t longest, std::uint32_t farthest,
                                 std::uint32_t levels) {
            const std::lock_guard lock(found->mutex);
            found->longest = std::max(found->longest, longest);
            found->farthest = std::max(found->farthest, farthest);
            found->levels = std::max(found->levels, levels);
        };
        // Then it makes no difference which of equal routes is taken.
        if (kept < origins_.size() && routing_ == Routing::fewest_hops &&
            std::ranges::count(has_cache_, 0) == 0) {
            for_each_in_parallel(
                (origins_.size() + 63) / 64, free_threads(), [&](std::size_t lot, int) {
                    const auto rest = std::span(origins_).subspan(64 * lot);
                    const auto hops =
                        most_hops_from(rest.first(std::min<std::size_t>(rest.size(), 64)), *this);
                    include(hops.first, hops.second, hops.second);
                });
            return found;
        }
        for_each_in_parallel(origins_.size(), free_threads(), [&](std::size_t origin, int) {
            const std::vector<Route> routes = routes_to_origin(origin);
            std::uint32_t farthest = 0;
            std::uint32_t levels = 0;
            for (const NodeId node : requesters_) {
                farthest = std::max(farthest, routes[node].hops);
                levels = std::max(levels, routes[node].caches);
            }
            include(std::ranges::max(routes, {}, &Route::hops).hops, farthest, levels);
        });
        return found;
    };
    if (kept == origins_.size()) {
        shared_ = survey({});
    } else {
        std::vector<std::int64_t> key{static_cast<int>(routing_), size(), std::ssize(origins_),
                                      std::ssize(requesters_)};
        key.insert(key.end(), origins_.begin(), origins_.end());
        key.insert(key.end(), requesters_.begin(), requesters_.end());
        key.insert(key.end(), has_cache_.begin(), has_cache_.end());
        for (const Link& link : links())
            key.insert(key.end(), {link.a, link.b, link.delay.count()});
        // Each run of a study reads its topology anew, one after the other or side by side.
        static std::mutex mutex;
        static std::shared_ptr<SharedRoutes> latest;
        const std::lock_guard lock(mutex);
        if (!latest || latest->key != key) latest = survey(std::move(key));
        shared_ = latest;
    }
    levels_ = shared_->levels;
    longest_route_ = shared_->longest;
    farthest_origin_ = shared_->farthest;
}

}  // namespace cachenet
