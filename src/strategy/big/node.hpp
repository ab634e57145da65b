#pragma once

#include "node/node.hpp"
#include "strategy/big/copy_store.hpp"
#include "strategy/big/owner.hpp"

namespace cachenet::big {

/// A node under `big`: a store of copies, and at an edge also the owner of a BIG cache. The edge
/// decides when a request arrives, and contents change as its swap travels up.
class Node : public cachenet::Node {
public:
    static constexpr bool can_be_sequential = false;

    struct Parts {
        NodeId id;
        std::unique_ptr<CopyStore> copies;
        std::unique_ptr<Owner> owner;
        bool is_origin;
        bool has_cache;
        bool is_fed;                ///< Whether other nodes send it their swaps.
        bool shares_copies;         ///< Else updates reach its copies through their owners.
        std::optional<Time> epoch;  ///< If it reports to the planner.
    };

    explicit Node(Parts parts) : parts_(std::move(parts)) {}

    void start(Context& here) const {
        if (parts_.owner) here.set_timer(pack(Start{}), false);
    }
    Decision on_request(Context& here, Request& request);
    void on_batch(Context& here, Messages batch, MessageBuffer& served);
    void on_update(Context& here, Entry version);
    void on_purge(Context& here, ObjectId object);
    void on_control(Context& here, Messages messages, Port from);

    /// An edge knows of all that its BIG cache has, and tells the nodes that it moves them to.
    bool keeps(ObjectId object) const {
        return parts_.copies->holds(object) || (parts_.owner && parts_.owner->has(object));
    }
    bool may_set_timer() const { return parts_.epoch && !awaits_epoch_; }
    Usage& usage() const { return parts_.copies->usage(); }
    void report(Recorder& recorder) const {
        if (parts_.owner) parts_.owner->report(recorder);
        if (parts_.shares_copies) parts_.copies->report(recorder);
    }
    void serialize(Archive& archive) { archive(parts_.copies, parts_.owner, awaits_epoch_); }

private:
    /// Has the owner make the swaps.
    void order(Messages requests, MessageBuffer& swaps) const;
    /// Returns whether it serves a request among them.
    bool follow(Context& here, Messages swaps);
    void await_epoch(Context& here, Messages work);
    void end_epoch(Context& here);
    /// At an inner node that has users of its own: their swaps, among those that pass.
    Messages with_own_swaps(Context& here, Messages batch) const;

    Parts parts_;
    bool awaits_epoch_ = false;
};

}  // namespace cachenet::big
