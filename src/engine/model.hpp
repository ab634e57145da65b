#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/mailbox.hpp"
#include "results/tally.hpp"

/// What the engine runs: entities, the channels between them, and logical processes.
namespace cachenet {

using EntityId = std::uint32_t;
using ChannelId = std::uint32_t;

/// Something with state of its own, usually a cache.
struct Entity {
    double load = 0;    ///< Expected nanoseconds of work per request of the whole run.
    double memory = 0;  ///< Expected bytes.
    /// Whether one process can run it with any others of which that is true. That must not change
    /// what they do.
    bool can_be_joined = false;
    /// Whether it is one of several equals that hear from the whole network, like a root's shards.
    /// They are dealt evenly to the ranks, which evens out memory and traffic too.
    bool is_spread = false;
    bool stays = false;  ///< Whether it must not move to another rank during the run.
};

/// Carries messages one way, first in, first out. A message sent while handling time t must have a
/// time of at least t + delay, and no earlier than the message sent before it.
struct Channel {
    EntityId from = 0;
    EntityId to = 0;
    Time delay{};
    bool is_background = false;  ///< Whether a run may end with its messages unread.
};

struct Layout {
    std::vector<Entity> entities;
    std::vector<Channel> channels;
    bool is_tree = true;      ///< Whether ranks get whole subtrees, or the parts of a graph.
    double request_rate = 1;  ///< Per simulated second.
    /// An entity that needs what only rank 0 has, such as a trace that the ranks have decoded.
    std::optional<EntityId> on_first_rank{};

    EntityId add(const Entity& entity) {
        entities.push_back(entity);
        return static_cast<EntityId>(entities.size() - 1);
    }
    ChannelId connect(EntityId from, EntityId to, Time delay = {}, bool is_background = false) {
        channels.push_back({from, to, delay, is_background});
        return static_cast<ChannelId>(channels.size() - 1);
    }
};

/// Buffers that a process may use until its window ends. They belong to its thread.
using Scratch = std::array<MessageBuffer, 6>;

/// One window of one process.
struct Window {
    /// Every message for the process with a time before `until`. They are sorted by time; ties go
    /// by channel, then by the order of sending, so that no partition changes the order.
    Messages batch;
    Time until;
    Tally& tally;
    Scratch& scratch;
    std::span<Mailbox* const> mailboxes;  ///< By channel.

    /// Where to append messages for a channel that leaves this process.
    MessageBuffer& outbox(ChannelId channel) const { return mailboxes[channel]->sent; }
};

/// What a process or a source has still to do of its own accord.
struct Pending {
    Time next = never;    ///< When it next acts without being sent anything.
    Time limit = never;   ///< The next window should end by then, to bound its batch.
    double progress = 1;  ///< The share of its requests that it has issued.
    /// When it next does something that is not worth going on for, such as VIP's slots. How much
    /// of that is done after all else depends on the windows, so it must leave no mark.
    Time background = never;

    void include(const Pending& other) {
        next = std::min(next, other.next);
        background = std::min(background, other.background);
        limit = std::min(limit, other.limit);
        progress = std::min(progress, other.progress);
    }
};

/// Runs an entity, all the entities on a cycle of channels without delay, or some that were joined.
///
/// What it does must depend on its messages and timers alone, never on where windows end.
class LogicalProcess {
public:
    virtual ~LogicalProcess() = default;

    /// Handles the batch, and its own timers before `window.until`.
    virtual void advance(const Window& window) = 0;

    virtual Pending pending() const { return {}; }

    /// Adds what it has counted privately. Called once, at the end.
    virtual void report(Tally& /*tally*/) {}

    /// All that has changed since it was made, for a checkpoint between two turns.
    virtual void serialize(Archive& archive) = 0;

    // A checkpoint does not show which entities were joined. These two are for a process of such.

    /// For each group of its entities, what `serialize` would be for a process of that group alone.
    virtual std::vector<Serializer> serializers(
        std::span<const std::span<const EntityId>> /*groups*/) {
        return {[this](Archive& archive) { serialize(archive); }};
    }
    /// Takes over the messages that a checkpoint has on a channel inside this process.
    virtual void adopt(Messages /*messages*/) { throw Error("a process cannot take its messages"); }
};

/// Messages that arise at an entity, such as its users' requests. They are made just before the
/// entity's window, and come first among ties.
class Source {
public:
    virtual ~Source() = default;
    virtual void emit(Time until, MessageBuffer& out) = 0;
    virtual Pending pending() const = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// A run as the engine sees it. Every rank has the same model, and builds only its own processes.
class Model {
public:
    virtual ~Model() = default;

    virtual const Layout& layout() const = 0;

    /// For the user.
    virtual std::string name_of(EntityId entity) const { return std::to_string(entity); }

    /// Called before processes are made, with all their entities in increasing order.
    virtual void prepare(std::span<const EntityId> /*entities*/) {}

    /// `entities` are in increasing order. Channels inside it are the process's own business.
    virtual std::unique_ptr<LogicalProcess> process(std::span<const EntityId> entities) const = 0;

    /// Null for an entity that has none.
    virtual std::unique_ptr<Source> source(EntityId entity) const = 0;

    /// An empty tally of the right shape.
    virtual Tally tally() const = 0;

    /// The simulated time in which the sources make one batch of a good size.
    virtual Time window() const = 0;
};

}  // namespace cachenet
