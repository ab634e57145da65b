#pragma once

#include "core/archive.hpp"
#include "core/message.hpp"
#include "workload/bursty_gaps.hpp"
#include "workload/object_choice.hpp"

namespace cachenet {

/// The Poisson requests of one node. Request number i comes from block i of the node's random
/// stream, so the requests do not depend on how many are asked for at a time.
///
/// Where the nodes are in step, the stream is conditioned on its count: the requests of the
/// warm-up, and the measured ones, fall evenly at random into times that all nodes have in common.
class RequestStream {
public:
    /// The workload must outlive the stream.
    RequestStream(const Workload& workload, NodeId node, Seed seed);

    /// `never` after the last request.
    Time next_time() const { return next_time_; }
    double progress() const;

    /// Appends the requests before `until`.
    void emit(Time until, MessageBuffer& out);

    void serialize(Archive& archive) {
        archive(issued_, last_time_, next_time_);
        if (workload_.is_thinned()) archive(kept_);
    }

private:
    static constexpr std::size_t chunk = 256;

    /// Writes the next `count` requests without taking them.
    void draw(std::size_t count, Message* requests) const;
    /// Marks the requests whose objects are off. They must still have their ranks.
    void mark_gaps(std::span<Message> requests) const;
    /// Drops the marked requests and those that the cycle lacks, and returns how many are left.
    std::size_t thin(std::span<Message> requests);
    /// Sets their times from exponential numbers with a mean of 1.
    void set_times_in_step(std::span<const double> gaps, Message* requests) const;

    const Workload& workload_;
    const Demand& demand_;
    NodeId node_;
    RandomStream random_;
    RandomStream class_random_;
    ObjectChoice choice_;
    RandomStream thinning_;
    BurstyGaps bursts_;
    double mean_gap_;  // In nanoseconds.
    Time end_;
    std::uint64_t issued_ = 0;
    std::uint64_t kept_ = 0;  // Of those, if they are thinned.
    Time last_time_{0};
    Time next_time_{0};
};

}  // namespace cachenet
