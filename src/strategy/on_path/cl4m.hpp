#pragma once

#include "network/betweenness.hpp"
#include "network/routes.hpp"
#include "node/on_path_node.hpp"

namespace cachenet {

/// Cache less for more (Chai, He, Psaras and Pavlou 2012): one copy, at the cache below the server
/// with the highest betweenness. In a tie, the cache nearest the user takes it.
class CacheLessForMore : public AdmissionRule {
public:
    static constexpr bool needs_server = true;
    static constexpr Forwarding forwarding = Forwarding::shortest;

    struct Header {
        bool has_passed_any;
        bool is_highest;  ///< Whether the last cache has a higher betweenness than all before it.
        double highest;
    };

    void prepare(const RunSpec& spec) {
        betweenness_ = betweenness_of(spec.network);
        origin_of_ = spec.origin_choice();
        routes_ = Routes(spec.network);
    }

    void on_pass(Header& below, const Delivery& coming) const {
        const double own = (*betweenness_)[coming.node];
        below = {true, !below.has_passed_any || own > below.highest, std::max(below.highest, own)};
    }

    bool admits(const Delivery& delivery, const Header& below) const {
        if (!below.is_highest) return false;
        const RunSpec& spec = delivery.spec;
        const OriginId origin = origin_of_(delivery.entry.object);
        for (NodeId node = routes_.next_hop(delivery.node, origin).next;
             node != no_node && node != delivery.response.server;
             node = routes_.next_hop(node, origin).next) {
            if ((*betweenness_)[node] > below.highest &&
                spec.caches[node].could_hold(delivery.entry))
                return false;
        }
        return true;
    }

private:
    std::shared_ptr<const std::vector<double>> betweenness_;
    OriginChoice origin_of_;
    Routes routes_;
};

}  // namespace cachenet
