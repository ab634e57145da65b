#pragma once

#include "driver/network_model.hpp"

namespace cachenet {

/// Runs a strategy that needs one origin on a network that has many. Each cache is divided among
/// the origins, by the demand whose routes pass it. The objects of one origin then meet no others,
/// so each origin's *part* is a network of its own, with entities of its own.
class OriginParts final : public Drivers, public Strategy {
public:
    using Make = std::unique_ptr<Drivers> (*)(const RunSpec&);

    /// Throws Refusal for what would tie the parts together.
    OriginParts(const RunSpec& spec, Make make);

    /// Adds the parts' entities and channels. The nodes' own entities are left idle.
    void lay_out(Layout& layout, AuxiliaryEntities& auxiliaries);
    /// Lists a node's entity in each part, by origin.
    std::vector<EntityId> entities_of(NodeId node) const;
    std::vector<EntityId> hearers_of_updates() const;
    std::optional<NodeShard> cache_of(EntityId entity) const;
    bool has(EntityId entity) const {
        return entity >= parts_.front().first_entity && entity < end_;
    }

    const Strategy& strategy() const override { return *this; }
    std::vector<AnyNode> nodes(std::span<const NodeShard> /*shards*/) const override { return {}; }
    OriginParts* origin_parts() override { return this; }

    Needs needs() const override;
    Use use_of(NodeId node) const override;
    void add_datasets(const Tally& tally, Datasets& out) const override;

private:
    struct Part {
        std::unique_ptr<RunSpec> spec;
        std::unique_ptr<NetworkModel> model{};
        EntityId first_entity = 0;
        ChannelId first_channel = 0;
    };

    const Part& part_of(EntityId entity) const;
    std::string name_of(EntityId entity) const;
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> entities) const;

    std::vector<Part> parts_;
    EntityId end_ = 0;
};

}  // namespace cachenet
