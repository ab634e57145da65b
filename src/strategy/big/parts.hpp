#pragma once

#include "engine/model.hpp"
#include "strategy/big/holder.hpp"
#include "strategy/big/owner.hpp"

namespace cachenet::big {

/// What a node is made of under either timing: a holder of copies, and at an edge also the owner of
/// a BIG cache.
struct Parts {
    std::unique_ptr<Holder> holder;
    std::unique_ptr<Owner> owner;
    std::optional<ChannelId> planner;

    void end_epoch(Time time, const Window& turn) const {
        if (!planner) return;
        MessageBuffer& reports = turn.outbox(*planner);
        if (const auto overlap = holder->overlap_report(time)) reports.push(*overlap);
        if (owner) owner->report_demand(time, reports);
    }

    void serialize(Archive& archive) { archive(holder, owner); }

    void report(Tally& tally) const {
        holder->report(tally);
        if (owner) owner->report(tally);
    }
};

}  // namespace cachenet::big
