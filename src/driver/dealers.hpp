#pragma once

#include "engine/model.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// Entities that take the users' requests in place of their nodes, and deal each to one of several
/// others by its object. They serve the passes themselves, and the requests whose origin the
/// requester is.
class Dealers {
public:
    /// The position of a request's entity among the targets of its group.
    using Choice = std::function<std::size_t(const Message&)>;

    /// Adds an entity for each requesting node. The spec must outlive it.
    Dealers(const RunSpec& spec, Layout& layout, Choice choice);

    /// Some requesters have these targets in common.
    void connect(std::span<const NodeId> requesters, std::span<const EntityId> targets,
                 Layout& layout);

    /// Where the requests of a node arise.
    EntityId entity_of(NodeId requester) const { return first_ + spec_.network.row_of(requester); }
    /// The reverse; `no_node` for any other entity.
    NodeId requester_at(EntityId entity) const;
    bool has(EntityId entity) const { return outlets_.contains(entity); }
    std::unique_ptr<LogicalProcess> process(EntityId entity) const;

private:
    struct Outlets {
        ChannelId first;
        bool chooses;
    };

    const RunSpec& spec_;
    Choice choice_;
    EntityId first_;
    std::map<EntityId, Outlets> outlets_;
};

}  // namespace cachenet
