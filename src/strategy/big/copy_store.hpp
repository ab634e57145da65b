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
    /// Whether the node has a copy. Private copies are listed by id only under HTTP's rules.
    virtual bool holds(ObjectId object) = 0;
    /// Returns how far the pieces overlap, or nothing if the store does not list its entries by id.
    virtual std::optional<Overlap> overlap() const = 0;

    /// Records the copies that are held at the end, if the store lists them by id.
    virtual void report(Recorder& recorder) const = 0;

    virtual Usage& usage() = 0;
    virtual void serialize(Archive& archive) = 0;
};

enum class Holding : std::uint8_t {
    fixed_pieces,     ///< The pieces are private, and together never larger than the node.
    changing_pieces,  ///< The pieces are private, and one may grow before another has shrunk.
    shared_copies,
};

/// Makes the store for one shard of the node, or for all.
std::unique_ptr<CopyStore> make_copy_store(const RunSpec& spec, NodeId node, Holding holding,
                                           std::optional<std::uint32_t> shard);

}  // namespace cachenet::big
