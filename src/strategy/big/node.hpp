#pragma once

#include "strategy/big/parts.hpp"
#include "strategy/epoch_clock.hpp"

namespace cachenet::big {

/// The process of one node under instant timing.
class Node final : public Process {
public:
    struct Channels {
        std::optional<ChannelId> up{};
        std::optional<ChannelId> planner{};
        bool is_fed = false;  ///< Whether other nodes send it their swaps.
    };

    Node(Parts parts, Channels channels, Time epoch)
        : parts_(std::move(parts)),
          channels_(channels),
          clock_(channels.planner ? epoch : never),
          started_(parts_.owner == nullptr) {}

    void advance(const Turn& turn) override;
    Outlook outlook() const override { return {.next = started_ ? clock_.next_end() : Time{0}}; }
    void report(Tally& tally) override { parts_.report(tally); }

private:
    void handle(Messages messages, const Turn& turn);
    /// At an inner node that has users of its own.
    void handle_mixed(Messages messages, const Turn& turn);
    void hold(Messages swaps, const Turn& turn);

    Parts parts_;
    Channels channels_;
    EpochClock clock_;
    bool started_;
    MessageBuffer own_;
    MessageBuffer passing_;
};

}  // namespace cachenet::big
