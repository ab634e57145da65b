#pragma once

#include "protocol/run_spec.hpp"
#include "results/tally.hpp"

namespace cachenet::big {

/// What came of a swap at a node, for a timed run, which counts requests itself.
struct Passage {
    bool is_served = false;
    /// The sizes of the objects that cross the link above the node unasked.
    Buffer<Bytes> going_up;
    Buffer<Bytes> coming_down;
};

/// The part of a node that holds copies. It follows the swaps of the edges at and below it, serves
/// the requests that it can, and passes up whatever concerns the nodes above.
class Holder {
public:
    virtual ~Holder() = default;

    /// Takes whole swaps. `up` is null at the last node of a path.
    virtual void handle(Messages swaps, Tally& tally, MessageBuffer* up,
                        Passage* passage = nullptr) = 0;

    /// A message of the kind `overlap`, if the pieces share their copies.
    virtual std::optional<Message> overlap_report(Time time) const = 0;

    virtual void report(Tally& tally) = 0;
    virtual void serialize(Archive& archive) = 0;
};

enum class Holding : std::uint8_t {
    fixed_pieces,     ///< Private, and together never larger than the node.
    changing_pieces,  ///< Private, but one may grow before another has shrunk.
    shared_copies,
};

std::unique_ptr<Holder> make_holder(const RunSpec& spec, NodeId node, Holding holding,
                                    std::uint32_t shard);

/// The bytes that a holder takes when it is full.
double holder_memory(const RunSpec& spec, NodeId node, Holding holding);

}  // namespace cachenet::big
