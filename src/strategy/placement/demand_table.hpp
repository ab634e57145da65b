#pragma once

#include "spec/run_spec.hpp"

namespace cachenet {

/// The objects that may be worth a place in a cache, and how often some nodes request each.
class DemandTable {
public:
    /// It takes about `depth` objects from each of these requesters, or of each class. A synthetic
    /// workload is taken as it is at the start, and a trace is read whole. Throws Refusal if the
    /// table would take too much memory.
    DemandTable(const RunSpec& spec, std::vector<NodeId> requesters, double depth);

    std::span<const Entry> objects() const { return objects_; }
    /// Returns the requests for the object of this number from the users of a node.
    float rate(std::size_t object, NodeId node) const {
        return column_of_[node] == no_node ? 0 : rates_[object * columns_ + column_of_[node]];
    }

private:
    void add_synthetic(const RunSpec& spec, NodeId node, std::uint64_t depth);
    void add_trace(const RunSpec& spec, std::uint64_t depth);
    float* row_of(Entry entry);

    std::size_t columns_;
    std::vector<NodeId> column_of_;  // By node.
    Index<std::uint32_t> rows_;
    std::vector<Entry> objects_;
    std::vector<float> rates_;
};

}  // namespace cachenet
