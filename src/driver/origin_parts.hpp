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

    /// Adds their entities and channels.
    void lay_out(Layout& layout);
    /// By origin.
    std::vector<EntityId> entities_of(NodeId node) const;
    std::vector<EntityId> hearers_of_updates() const;
    /// Each with its node, if it has one.
    std::optional<Seat> cache_of(EntityId entity) const;
    /// Of an entity with a cache. The intake is that of its whole node.
    double memory_of(EntityId entity, Intake intake) const;
    bool has(EntityId entity) const {
        return entity >= parts_.front().first_entity && entity < end_;
    }
    std::string name_of(EntityId entity) const;
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> entities) const;

    const Strategy& strategy() const override { return *this; }
    Needs needs() const override;
    Use use_of(NodeId node) const override;
    bool hears_updates(NodeId /*node*/) const override { return false; }
    double memory_at(NodeId /*node*/, Intake /*intake*/) const override { return 0; }
    std::vector<double> work() const override { return std::vector<double>(spec_.network.size()); }
    void add_datasets(const Tally& tally, Datasets& out) const override;

private:
    struct Part {
        std::unique_ptr<RunSpec> spec;
        std::unique_ptr<NetworkModel> model{};
        EntityId first_entity = 0;
        ChannelId first_channel = 0;
    };

    const Part& part_of(EntityId entity) const;

    std::vector<Part> parts_;
    EntityId end_ = 0;
};

}  // namespace cachenet
