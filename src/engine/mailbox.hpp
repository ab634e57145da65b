#pragma once

#include "core/archive.hpp"
#include "core/message.hpp"

namespace cachenet {

/// The messages of one connection. During a step its sender appends to `sent` while its receiver
/// takes from `arrived`, so neither needs a lock.
struct Mailbox {
    alignas(64) MessageBuffer sent;
    // What the plan says of the connection.
    std::uint32_t number = 0;
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    int from_rank = 0;
    int to_rank = 0;
    // Some of its messages, and what they would take between ranks.
    std::uint32_t sampled = 0;
    std::uint32_t sampled_bytes = 0;

    alignas(64) MessageBuffer arrived;
    std::size_t taken = 0;
    std::uint64_t all_taken = 0;
    bool is_background = false;
    Time* receivers_next = nullptr;  ///< Each delivery lowers it to `next_time`.

    /// The time of the first message that has arrived and is not taken.
    Time next_time() const { return taken < arrived.size() ? arrived.view()[taken].time : never; }

    /// About how many bytes all that were taken would take between ranks.
    std::uint64_t packed_bytes() const {
        return sampled == 0 ? all_taken * sizeof(Message) : all_taken * sampled_bytes / sampled;
    }

    /// Takes the messages before `until`. They are valid until the next delivery.
    Messages take_before(Time until) {
        const Messages due = messages_before(arrived.view().subspan(taken), until);
        taken += due.size();
        all_taken += due.size();
        return due;
    }

    void serialize(Archive& archive) {
        arrived.drop_front(std::exchange(taken, 0));
        archive(arrived);
    }
};

}  // namespace cachenet
