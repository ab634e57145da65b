#pragma once

#include "core/random.hpp"
#include "trace/decoder.hpp"

namespace cachenet {

class Audience;

/// A factor of `workload.scale`. That of a request is the product of all that apply to it.
struct ScaleFactor {
    double all = 1;
    std::vector<double> by_class{};  ///< It is empty if no class has its own, and so is `by_node`.
    std::vector<double> by_node{};

    double of(ObjectId object, NodeId node) const {
        return all * (by_class.empty() ? 1 : by_class[class_of(object)]) *
               (node < by_node.size() ? by_node[node] : 1);
    }
    bool is_one() const { return all == 1 && by_class.empty() && by_node.empty(); }
    /// Returns the highest factor that any request has.
    double most() const;
};

/// How a run's demand differs from that of its trace.
struct Growth {
    ScaleFactor users{};
    ScaleFactor content{};
    std::shared_ptr<const Audience> audience{};  ///< It is set unless `users` is one.

    bool is_none() const { return users.is_one() && content.is_one(); }
};

/// Returns an id for another object of the same class, of which there is one for each `number`.
/// Objects that are slices of one thing stay so.
ObjectId other_object(ObjectId object, std::uint64_t number);

/// Returns a decoder that repeats each record at once for every copy of the catalogue. A fraction
/// of a copy has that share of the objects. `node` makes all requests, unless it is `no_node`. The
/// factor must outlive the decoder.
std::unique_ptr<TraceDecoder> with_more_content(std::unique_ptr<TraceDecoder> source,
                                                const ScaleFactor& copies, NodeId node);

}  // namespace cachenet
