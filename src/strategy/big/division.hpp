#pragma once

#include "analysis/allotment.hpp"
#include "strategy/big/options.hpp"

namespace cachenet::big {

/// The sizes of all pieces: a row for each requester, with its path's levels from the edge up.
using PieceSizes = std::vector<std::vector<std::uint64_t>>;

/// Who shares which cache, and how to divide each among them.
class Division {
public:
    /// An edge's piece of a node.
    struct Share {
        std::uint32_t row;
        std::uint32_t level;
    };

    /// What an edge would gain from places, and its rate of requests.
    struct Need {
        std::shared_ptr<const GainCurve> gains{};
        double rate = 0;
    };

    /// Throws Refusal if the capacities or the pieces set by hand do not add up.
    explicit Division(const RunSpec& spec);

    const std::vector<Share>& shares_of(NodeId node) const { return shares_[node]; }

    PieceSizes equally() const;

    /// `needs` has an entry for each requester.
    PieceSizes by_need(std::span<const Need> needs) const;

    /// Returns the needs under the synthetic workload as it is at the start.
    std::vector<Need> known_needs() const;

    /// The most objects that an edge's pieces could hold.
    std::uint64_t most_places(std::size_t row) const;

private:
    using Divider = std::function<std::vector<std::uint64_t>(Capacity room, std::span<const Share>,
                                                             const PieceSizes& so_far)>;

    void check_path(NodeId edge) const;
    void set_by_hand(NodeId edge, const std::vector<Capacity>& pieces);
    PieceSizes divide(const Divider& divider) const;
    std::uint64_t place_size(Capacity::Unit unit) const;

    const RunSpec& spec_;
    std::vector<std::vector<Share>> shares_;  // The pieces in each node.
    PieceSizes by_hand_;                      // The sizes set by hand, and 0 for other edges.
    std::vector<bool> is_by_hand_;
    std::vector<Capacity> rooms_;  // The room that the pieces set by hand leave at each node.
};

}  // namespace cachenet::big
