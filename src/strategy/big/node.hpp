#pragma once

#include "strategy/big/holder.hpp"
#include "strategy/big/owner.hpp"
#include "strategy/epoch_clock.hpp"

namespace cachenet::big {

/// The process of one node: a holder of copies, and at an edge also the owner of a BIG cache.
class Node final : public Process {
public:
    struct Channels {
        std::optional<ChannelId> up{};
        std::optional<ChannelId> planner{};
        bool is_fed = false;  ///< Whether other nodes send it their swaps.
    };

    Node(std::unique_ptr<Holder> holder, std::unique_ptr<Owner> owner, Channels channels,
         Time epoch)
        : holder_(std::move(holder)),
          owner_(std::move(owner)),
          channels_(channels),
          clock_(channels.planner ? epoch : never),
          started_(owner_ == nullptr) {}

    void advance(const Turn& turn) override;
    Outlook outlook() const override { return {.next = started_ ? clock_.next_end() : Time{0}}; }
    void report(Tally& tally) override;

private:
    void handle(Messages messages, const Turn& turn);
    /// At an inner node that has users of its own.
    void handle_mixed(Messages messages, const Turn& turn);
    void hold(Messages swaps, const Turn& turn);

    std::unique_ptr<Holder> holder_;
    std::unique_ptr<Owner> owner_;
    Channels channels_;
    EpochClock clock_;
    bool started_;
    MessageBuffer own_;
    MessageBuffer passing_;
};

}  // namespace cachenet::big
