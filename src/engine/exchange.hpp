#pragma once

#include <span>
#include <vector>

#include "engine/communicator.hpp"
#include "engine/share.hpp"

namespace cachenet {

/// The mailboxes of the connections that touch one rank, and the delivery between two steps.
class Exchange {
public:
    /// The whole layout has so many `channels`.
    Exchange(const Share& share, std::size_t channels, Communicator& ranks);

    /// In the order of their connections.
    std::span<Mailbox> mailboxes() { return mailboxes_; }
    /// Null for a channel inside a process, or between other ranks.
    std::span<Mailbox* const> by_channel() const { return by_channel_; }
    /// Null for a connection between other ranks.
    Mailbox* find(std::uint32_t connection);

    /// May be called during a step, once all processes that send to other ranks have had their
    /// turn, and then again. It sets their buffers on the way, while the other processes work.
    void hurry();
    bool has_neighbours() const { return !outgoing_.empty() || !incoming_.empty(); }

    /// Moves all that was sent to its receivers, in one buffer per neighbouring rank. Returns the
    /// times of the earliest messages that wait on this rank.
    Pending deliver();

    /// Since the last call.
    std::uint64_t count_sent_away() { return std::exchange(messages_sent_away_, 0); }

private:
    /// The connections to or from one other rank, in the same order on both.
    using Bundle = std::vector<Mailbox*>;

    void start();

    Communicator& ranks_;
    std::vector<Mailbox> mailboxes_;
    ZeroedVector<Mailbox*> by_channel_;
    Bundle local_;
    std::vector<Bundle> outgoing_;
    std::vector<Bundle> incoming_;
    std::vector<ExchangeBuffer> outgoing_buffers_;
    std::vector<ExchangeBuffer> incoming_buffers_;
    bool has_started_ = false;
    std::uint64_t deliveries_ = 0;
    std::uint64_t messages_sent_away_ = 0;
};

}  // namespace cachenet
