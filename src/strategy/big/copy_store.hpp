#pragma once

#include "node/context.hpp"
#include "strategy/big/messages.hpp"

namespace cachenet::big {

/// The part of a node that holds copies. It follows the swaps of the edges at and below it, serves
/// the requests that it can, and passes upstream whatever concerns the nodes above.
class CopyStore {
public:
    virtual ~CopyStore() = default;

    /// Takes whole swaps, and appends the requests that it serves to `served`.
    virtual void follow(Context& here, Messages swaps, MessageBuffer& served) = 0;
    /// Private copies are known by name only under HTTP's rules.
    virtual bool holds(ObjectId object) = 0;
    /// Returns nothing unless it keeps its entries by name.
    virtual std::optional<Overlap> overlap() const = 0;

    /// Tells of its copies, if it keeps them by name.
    virtual void report(Recorder& recorder) const = 0;

    virtual Usage& usage() = 0;
    virtual void serialize(Archive& archive) = 0;
};

enum class Holding : std::uint8_t {
    fixed_pieces,     ///< Private, and together never larger than the node.
    changing_pieces,  ///< Private, but one may grow before another has shrunk.
    shared_copies,
};

/// Makes the store for one shard of the node, or for all.
std::unique_ptr<CopyStore> make_copy_store(const RunSpec& spec, NodeId node, Holding holding,
                                           std::optional<std::uint32_t> shard);

}  // namespace cachenet::big
