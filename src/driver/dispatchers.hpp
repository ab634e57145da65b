#pragma once

#include "cache/shards.hpp"
#include "core/bursts.hpp"
#include "driver/auxiliary_entities.hpp"
#include "spec/run_spec.hpp"

/// A dispatcher is a process without state that sends each message on over one of its channels.
namespace cachenet {

/// Sends each message over the channel `choose(message)`.
void dispatch(const Window& window, Messages messages, const auto choose) {
    const std::span<Mailbox* const> mailboxes = window.mailboxes;
    for (const Message& message : messages) {
        MessageBuffer& outbox = mailboxes[choose(message)]->sent;
        outbox.push(message);
        fetch_ahead(&outbox.view().back() + 6);
    }
}

template <class Choose>
std::unique_ptr<LogicalProcess> make_dispatcher(Choose choose) {
    struct Dispatcher final : LogicalProcess {
        explicit Dispatcher(Choose given) : choose(std::move(given)) {}
        void advance(const Window& window) override { dispatch(window, window.batch, choose); }
        void serialize(Archive& /*archive*/) override {}

        Choose choose;
    };
    return std::make_unique<Dispatcher>(std::move(choose));
}

/// The channels from a process toward the shards of a node: one for each run of 2^`run_bits`
/// shards.
class Onward {
public:
    Onward() = default;
    Onward(ChannelId first, std::uint32_t shards, int run_bits = 0)
        : first_(first), shards_(shards), run_bits_(run_bits) {}

    explicit operator bool() const { return shards_ > 0; }

    /// Returns the channel toward the shard of the message's object.
    ChannelId operator()(const Message& message) const {
        return first_ + (shard_of(message.object, shards_) >> run_bits_);
    }

    /// Returns where to append messages, which `flush` then sends on. `spare` is empty.
    MessageBuffer& outbox(const Window& window, MessageBuffer& spare) const {
        return shards_ == 1 ? window.outbox(first_) : spare;
    }

    void flush(const Window& window, MessageBuffer& spare) const {
        if (shards_ > 1) dispatch(window, spare.view(), *this);
        spare.clear();
    }

private:
    ChannelId first_ = 0;
    std::uint32_t shards_ = 0;
    int run_bits_ = 0;
};

/// Dispatchers that take the users' requests in place of their nodes. They serve where a request's
/// first cache is known beforehand, and is not the requester's own: a responsible peer, the part of
/// a cache for one origin, or the stand-in for a node that is down.
class UserDispatchers {
public:
    /// Returns the position of a request's entity among the targets of its requester.
    using Choice = std::function<std::size_t(const Message&)>;

    /// Adds an entity for each of `requesters`, which are in node order. The spec must outlive it.
    UserDispatchers(const RunSpec& spec, std::vector<NodeId> requesters, Choice choice,
                    Layout& layout, AuxiliaryEntities& auxiliaries);
    UserDispatchers(const UserDispatchers&) = delete;
    UserDispatchers& operator=(const UserDispatchers&) = delete;

    /// Connects some requesters to the targets that they have in common.
    void connect(std::span<const NodeId> requesters, std::span<const EntityId> targets);

    /// Returns the entity at which a node's requests arise.
    EntityId entity_of(NodeId requester) const;
    /// Returns the node whose requests arise at an entity, or else `no_node`.
    NodeId requester_at(EntityId entity) const;

private:
    struct Outlets {
        ChannelId first;
        bool chooses;
    };

    std::unique_ptr<LogicalProcess> process(EntityId entity) const;

    std::vector<NodeId> requesters_;
    Choice choice_;
    Layout& layout_;
    AuxiliaryEntities& auxiliaries_;
    EntityId first_;
    std::map<EntityId, Outlets> outlets_;
};

}  // namespace cachenet
