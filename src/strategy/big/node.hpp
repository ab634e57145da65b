#pragma once

#include "node/node.hpp"
#include "strategy/big/copy_store.hpp"
#include "strategy/big/owner.hpp"

namespace cachenet::big {

/// What a node has under `big`: a store of copies, and at an edge also the owner of a BIG cache.
class NodeCopies final : public Storage {
public:
    NodeCopies(std::unique_ptr<CopyStore> its_copies, std::unique_ptr<Owner> its_owner)
        : copies(std::move(its_copies)), owner(std::move(its_owner)) {}

    /// An edge counts as holding every object of its BIG cache. So it keeps their ages, and can
    /// tell them to the nodes that the objects move to.
    bool holds(ObjectId object) override {
        return copies->holds(object) || (owner && owner->has(object));
    }
    /// A copy goes only when its owner's entry does.
    void erase(ObjectId /*object*/) override {}
    Usage& usage() override { return copies->usage(); }
    void serialize(Archive& archive) override { archive(copies, owner); }

    std::unique_ptr<CopyStore> copies;
    std::unique_ptr<Owner> owner;
};

/// A node under `big`. The edge decides when a request arrives, and contents change as its swap
/// travels up.
class Node : public cachenet::Node {
public:
    struct Role {
        bool is_origin;
        bool has_cache;
        bool is_fed;                ///< Whether other nodes send it their swaps.
        bool shares_copies;         ///< If false, updates reach its copies through their owners.
        std::optional<Time> epoch;  ///< This is set if it reports to the planner.
    };

    Node(NodeId node, std::unique_ptr<NodeCopies> parts, const Role& role)
        : cachenet::Node(node, std::move(parts)),
          copies_(*static_cast<NodeCopies&>(store.storage()).copies),
          owner_(static_cast<NodeCopies&>(store.storage()).owner.get()),
          role_(role) {}

    Decision on_request(Context& here, Request& request);
    void on_update(Context& here, Update update);
    void on_control(Context& here, Messages messages, Port from);
    void serialize(Archive& archive) { archive(awaits_epoch_); }

    /// Takes a pipelined run's batch. It does what `on_request` would, with longer loops.
    void serve_batch(Context& here, Messages batch, MessageBuffer& served);

private:
    /// Has the owner make the swaps.
    void order(Messages requests, MessageBuffer& swaps) const;
    /// Applies swaps to the node's copies. Returns whether the node serves a request among them.
    bool follow(Context& here, Messages swaps);
    void await_epoch(Context& here, Messages work);
    void end_epoch(Context& here);
    /// Merges the swaps of an inner node's own users with those that pass it.
    Messages with_own_swaps(Context& here, Messages batch) const;

    CopyStore& copies_;
    Owner* owner_;
    Role role_;
    bool awaits_epoch_ = false;
};

}  // namespace cachenet::big
