#pragma once

#include <span>
#include <vector>

#include "engine/communicator.hpp"
#include "engine/plan.hpp"

namespace cachenet {

/// The messages of one connection. During a step its sender appends to `sent` while its receiver
/// takes from `arrived`, so neither needs a lock.
struct Mailbox {
    alignas(64) MessageBuffer sent;
    alignas(64) MessageBuffer arrived;
    std::size_t taken = 0;
    std::uint64_t all_taken = 0;
    bool is_background = false;

    /// The time of the first message that has arrived and is not taken.
    Time next_time() const { return taken < arrived.size() ? arrived.view()[taken].time : never; }

    /// Takes the messages before `until`. They are valid until the next delivery.
    Messages take_before(Time until);

    void serialize(Archive& archive) {
        arrived.drop_front(std::exchange(taken, 0));
        archive(arrived);
    }
};

/// The mailboxes of the connections that touch one rank, and the delivery between two steps.
class Exchange {
public:
    Exchange(const Plan& plan, Communicator& ranks);

    Mailbox& mailbox(std::uint32_t connection) { return *mailboxes_[connection]; }

    /// By channel; null where this rank cannot send.
    std::span<MessageBuffer* const> outboxes() const { return outboxes_; }

    /// May be called during a step, once all processes that send to other ranks have had their
    /// turn, and then again. It sets their parcels on the way, while the other processes work.
    void hurry();
    bool has_neighbours() const { return !outgoing_.empty() || !incoming_.empty(); }

    /// Moves all that was sent to its receivers, in one parcel per neighbouring rank. Returns the
    /// times of the earliest messages that wait on this rank.
    Pending deliver();

    std::uint64_t messages_sent_away() const { return messages_sent_away_; }

private:
    /// The connections to or from one other rank, in the same order on both.
    using Bundle = std::vector<Mailbox*>;

    void start();

    Communicator& ranks_;
    std::vector<std::unique_ptr<Mailbox>> mailboxes_;  // By connection.
    std::vector<MessageBuffer*> outboxes_;
    Bundle local_;
    std::vector<Bundle> outgoing_;
    std::vector<Bundle> incoming_;
    std::vector<Parcel> outgoing_parcels_;
    std::vector<Parcel> incoming_parcels_;
    bool has_started_ = false;
    std::uint64_t messages_sent_away_ = 0;
};

}  // namespace cachenet
