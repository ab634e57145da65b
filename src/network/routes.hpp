#pragma once

#include "core/bursts.hpp"
#include "network/route_table.hpp"

namespace cachenet {

/// The routes from every node to every origin, for code that follows them. The network must outlive
/// it.
class Routes {
public:
    /// The first three of a Route.
    struct NextHop {
        NodeId next;
        ArcId arc;
        std::uint32_t hops;
    };

    /// A stretch of a route.
    struct Way {
        std::uint32_t hops = 0;
        std::uint32_t caches = 0;  ///< Without that at its end.
        Time delay{};
    };

    Routes() = default;
    explicit Routes(const Network& network)
        : network_(&network),
          nodes_(network.size()),
          all_(network.all_routes().data()),
          table_(all_ == nullptr ? &network.route_table() : nullptr) {}

    NextHop next_hop(NodeId node, OriginId origin) const {
        if (all_ != nullptr) {
            const Route& route = all_[origin * nodes_ + node];
            return {route.next, route.arc, route.hops};
        }
        const auto [port, hops] = table_->at(node, origin);
        const auto [next, arc] = network_->neighbours(node)[port];
        return {hops > 1 ? next : no_node, arc, hops};
    }

    /// A hint that the route will be followed. In a small graph it covers all its nodes.
    void prefetch(NodeId node, OriginId origin) const {
        constexpr std::size_t small = 1024;
        constexpr std::size_t per_line = 32;
        if (all_ != nullptr) return fetch_ahead(&all_[origin * nodes_ + node]);
        if (nodes_ > small) return fetch_ahead(table_->address_of(node, origin));
        for (std::size_t column = 0; column < nodes_; column += per_line)
            fetch_ahead(table_->address_of(column, origin));
    }

    /// From a node to one on its route, or with `no_node` to the origin.
    Way way(NodeId from, NodeId to, OriginId origin) const {
        if (all_ != nullptr) {
            const Route& whole = all_[origin * nodes_ + from];
            const Route rest = to == no_node ? Route{} : all_[origin * nodes_ + to];
            return {whole.hops - rest.hops, whole.caches - rest.caches, whole.delay - rest.delay};
        }
        Way way;
        for (NextHop hop{}; from != to && from != no_node; from = hop.next) {
            if ((hop = next_hop(from, origin)).hops == 0) break;
            way = {way.hops + 1, way.caches + (network_->has_cache(from) ? 1 : 0),
                   std::min(way.delay + network_->link_of(hop.arc).delay, Route::longest_delay)};
        }
        return way;
    }

private:
    const Network* network_ = nullptr;
    std::size_t nodes_ = 0;
    const Route* all_ = nullptr;         // Where they are few,
    const RouteTable* table_ = nullptr;  // and else this.
};

}  // namespace cachenet
