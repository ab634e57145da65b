#pragma once

#include "node/freshness.hpp"
#include "node/heavy_hitters.hpp"
#include "node/request_state.hpp"
#include "recorder/recorder.hpp"
#include "workload/trace_messages.hpp"

namespace cachenet {

/// Follows the measured requests of one node's users from their arrival to their end. It joins each
/// one's outcome with its RequestNote, and finds the objects for `output.top`.
class RequestTracker {
public:
    /// The spec, the storage and its ages must outlive it.
    RequestTracker(const RunSpec& spec, NodeId node, Storage& storage, const Freshness& freshness);

    /// Keeps the note for the request that comes next.
    void take_note(const RequestNote& note) { next_note_ = note; }
    /// Gives that note to the node that takes the request in this one's place.
    void hand_note_to(RequestTracker& stand_in) {
        stand_in.next_note_ = std::exchange(next_note_, {});
    }

    /// Takes the next request in under its number. Returns the bytes that its user will not get.
    Bytes begin(std::uint32_t number);
    /// Returns those bytes for a request that has begun.
    Bytes unsent_of(std::uint32_t number) const {
        const OpenNote* const note = open_notes_.find(ObjectId{number});
        return note != nullptr ? note->unsent : 0;
    }
    /// Adds to the record of a user's request or of a background fetch that has ended here.
    void complete(Completion& completion, const RequestState& state, const HttpState& http,
                  Seen seen);
    void on_purge(ObjectId object);
    void report(Recorder& recorder) const;

    void serialize(Archive& archive) { archive(open_notes_, heavy_hitters_, compared_from_); }

private:
    /// The part of a RequestNote that is kept until the request ends.
    struct OpenNote {
        Bytes unsent;
        CacheStatus logged_status;
    };

    bool is_compared(Time arrival);
    void count_load(const Completion& completion, const RequestState& state);

    const HttpOptions& options_;
    NodeId node_;
    Storage& storage_;
    const Freshness& freshness_;
    Capacity capacity_;
    RequestNote next_note_{};
    Index<OpenNote> open_notes_;  // By the number of the request.
    HeavyHitters heavy_hitters_;
    Time compared_from_ = never;
};

}  // namespace cachenet
