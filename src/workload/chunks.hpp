#pragma once

#include "workload/workload.hpp"

namespace cachenet {

/// Objects that consist of chunks, as in ccnSim. A user's *download* requests the chunks of one
/// object in order. To the caches, each chunk is an object.
struct Chunks {
    std::uint64_t count = 1;  ///< The chunks of each object, which have equal parts of its size.
    Time gap{1};              ///< The time from one request of a download to the next.
    double leave = 0;         ///< The chance that a user leaves after a chunk.
    /// The starts of the downloads, as an endless synthetic workload of whole objects.
    Workload downloads{};

    Bytes size_of_chunk(Bytes whole) const { return (whole + count - 1) / count; }
    /// Returns how many chunks a download requests on average.
    double mean_length() const;
};

/// Opens the endless trace of the requests for chunks. The model and the nodes must outlive it.
std::unique_ptr<TraceDecoder> open_chunks(const Chunks& model, std::span<const NodeId> nodes,
                                          Seed seed);

}  // namespace cachenet
