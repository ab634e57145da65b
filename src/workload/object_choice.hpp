#pragma once

#include "workload/shuffle.hpp"
#include "workload/workload.hpp"

namespace cachenet {

/// Which object stands behind a rank that a node has drawn. In a plain workload it is the object of
/// that number; a node's own ranking, the periodic reshuffle and flash crowds change that.
class ObjectChoice {
public:
    /// The workload must outlive this object.
    ObjectChoice(const Workload& workload, NodeId node, Seed seed);

    /// Returns the object of a rank before the first reshuffle, and outside flash crowds.
    ObjectId at_start(std::uint64_t rank) const;

    /// Turns ranks into objects. The first of the requests is the node's request number `first`.
    void apply(std::span<Message> requests, std::uint64_t first) const;

    /// Applies only the periodic reshuffle, which all nodes share. The workload must have one.
    void reshuffle(std::span<Message> requests) const;

private:
    void divert(Message& request, std::uint64_t number) const;

    const Workload& workload_;
    std::optional<Shuffle> own_;
    double shuffled_;
    std::uint64_t selection_ = 0;  // The key of the hash that says which ranks are shuffled.
    RandomStream reshuffles_;
    RandomStream crowd_;
};

}  // namespace cachenet
