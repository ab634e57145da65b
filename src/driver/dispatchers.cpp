#include "driver/dispatchers.hpp"

#include "spec/costs.hpp"

namespace cachenet {

UserDispatchers::UserDispatchers(const RunSpec& spec, std::vector<NodeId> requesters, Choice choice,
                                 Layout& layout, AuxiliaryEntities& auxiliaries)
    : requesters_(std::move(requesters)),
      choice_(std::move(choice)),
      layout_(layout),
      auxiliaries_(auxiliaries),
      first_(layout.entities.size()) {
    for (const NodeId node : requesters_)
        layout.add({.load = cost::reading * request_share(spec, node)});
    auxiliaries.describe(
        first_, requesters_.size(),
        [this, &spec](EntityId entity) {
            return "users of " + spec.network.name_of(requester_at(entity));
        },
        [this](std::span<const EntityId> entities) { return process(entities.front()); });
}

void UserDispatchers::connect(std::span<const NodeId> requesters,
                              std::span<const EntityId> targets) {
    // Many requesters share a few dispatchers, so that channels do not grow with their square.
    constexpr std::size_t shared = 8;
    const bool shares = requesters.size() > 2 * shared && targets.size() > 2 * shared;
    const auto add_shared = [this] {
        return auxiliaries_.add(
            layout_, {.load = cost::reading / shared}, "dispatcher",
            [this](std::span<const EntityId> entities) { return process(entities.front()); });
    };
    std::vector<EntityId> choosers;
    for (std::size_t i = 0; i < requesters.size(); ++i) {
        const EntityId own = entity_of(requesters[i]);
        if (!shares || i * shared / requesters.size() >= choosers.size())
            choosers.push_back(shares ? add_shared() : own);
        if (shares) outlets_[own] = {layout_.connect(own, choosers.back()), false};
    }
    for (const EntityId chooser : choosers) {
        outlets_[chooser] = {static_cast<ChannelId>(layout_.channels.size()), true};
        for (const EntityId target : targets) layout_.connect(chooser, target);
    }
}

EntityId UserDispatchers::entity_of(NodeId requester) const {
    const auto found = std::ranges::lower_bound(requesters_, requester);
    if (found == requesters_.end() || *found != requester) return requester;
    return first_ + (found - requesters_.begin());
}

NodeId UserDispatchers::requester_at(EntityId entity) const {
    if (entity < first_) return entity_of(entity) == entity ? entity : no_node;
    return entity - first_ < requesters_.size() ? requesters_[entity - first_] : no_node;
}

std::unique_ptr<LogicalProcess> UserDispatchers::process(EntityId entity) const {
    const Outlets outlets = outlets_.at(entity);
    return make_dispatcher([this, outlets](const Message& request) {
        return outlets.first + (outlets.chooses ? choice_(request) : 0);
    });
}

}  // namespace cachenet
