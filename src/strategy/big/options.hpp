#pragma once

#include "strategy/epochs.hpp"

namespace cachenet::big {

struct Options : EpochOptions {
    enum class Allotment : std::uint8_t { equal, heuristic, optimal };

    bool dedupe = true;
    Allotment allotment = Allotment::equal;
    bool grow = true;
    std::map<NodeId, std::vector<Capacity>> pieces{};  ///< The sizes set by hand, for each edge.

    void declare(Keys& keys) {
        keys.choice(dedupe,
                    {"strategy.sharing", "'dedupe'",
                     "Whether the pieces at a node share their copies under big"},
                    {"none", "dedupe"});
        keys.choice(
            allotment,
            {"strategy.allotment", "'equal'", "How a cache is divided among the edges under big"},
            {"equal", "heuristic", "optimal"});
        keys.flag(grow, {"strategy.grow", "true",
                         "Whether the room that sharing frees goes back to the pieces"});
        EpochOptions::declare(keys);
        keys.declare_for_nodes(
            {"node.pieces", "", "The edge's piece of each cache on its path under big"},
            [&](NodeId node, const Value& sizes) {
                if (!keys.spec().network.has_one_origin())
                    sizes.fail("pieces lie along one path; name one origin");
                std::vector<Capacity>& own = pieces[node];
                for (const Value& size : sizes.list()) own.push_back(size.capacity());
            });
        const bool by_need = allotment != Allotment::equal;
        if (!dedupe) keys.unused("strategy.grow", "private pieces free no room");
        if (!by_need) keys.unused("strategy.popularity", "equal pieces do not go by popularity");
        if (!(dedupe && grow) && !(by_need && measures_popularity))
            keys.unused("strategy.epoch", "the pieces keep their sizes");
    }
};

}  // namespace cachenet::big
