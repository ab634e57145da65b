#pragma once

#include "strategy/big/parts.hpp"
#include "strategy/epoch_clock.hpp"
#include "strategy/shard_entities.hpp"

namespace cachenet::big {

/// The process of one node under instant timing.
class Node final : public LogicalProcess {
public:
    /// It `is_fed` if other nodes send it their swaps.
    Node(Parts parts, Onward up, bool is_fed, Time epoch)
        : parts_(std::move(parts)),
          up_(std::move(up)),
          is_fed_(is_fed),
          clock_(parts_.planner ? epoch : never),
          started_(parts_.owner == nullptr) {}

    void advance(const Window& turn) override;
    Pending pending() const override { return {.next = started_ ? clock_.next_end() : Time{0}}; }
    void report(Tally& tally) override { parts_.report(tally); }

    void serialize(Archive& archive) override { archive(parts_, clock_, started_); }

private:
    void handle(Messages messages, const Window& turn);
    /// At an inner node that has users of its own.
    void handle_mixed(Messages messages, const Window& turn);
    void hold(Messages swaps, const Window& turn);

    Parts parts_;
    Onward up_;
    bool is_fed_;
    EpochClock clock_;
    bool started_;
    MessageBuffer own_;
    MessageBuffer passing_;
};

}  // namespace cachenet::big
