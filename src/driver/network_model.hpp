#pragma once

#include "driver/driver_choice.hpp"
#include "driver/drivers.hpp"
#include "driver/network_shards.hpp"
#include "driver/next_use_passes.hpp"
#include "driver/publisher.hpp"
#include "driver/shard_entities.hpp"
#include "driver/timed/wiring.hpp"

namespace cachenet {

/// A run as the engine sees it: the entities and channels for the driver that was chosen, and the
/// processes that run them. Each node has the entity of its own number.
///
/// The order of entities and channels breaks ties, and is part of the format of checkpoints.
class NetworkModel final : public Model {
public:
    /// The spec must outlive the model, and the model its processes. A model that `is_part` of
    /// another gets its requests and updates from that.
    NetworkModel(const RunSpec& spec, std::unique_ptr<Drivers> drivers, bool is_part = false);
    NetworkModel(const NetworkModel&) = delete;
    NetworkModel& operator=(const NetworkModel&) = delete;

    const Layout& layout() const override { return layout_; }
    std::string name_of(EntityId entity) const override;
    void prepare(std::span<const EntityId> entities) override;
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> entities) const override;
    std::unique_ptr<Source> source(EntityId entity) const override;
    Tally tally() const override;
    Time window() const override;

    const Drivers& drivers() const { return *drivers_; }
    const Strategy& strategy() const { return drivers_->strategy(); }
    const NextUsePasses& next_use_passes() const { return next_use_passes_; }

    /// Returns the cache that an entity has, if it has one.
    std::optional<NodeShard> cache_of(EntityId entity) const;
    /// Returns what a driver needs to run these entities.
    ProcessSetup setup_of(std::span<const EntityId> entities) const;

    /// Derives the results from the tally of the whole run.
    Datasets datasets(const Tally& tally) const;

    /// Sets how many requests make a window, or with 0 what suits this number of ranks. That
    /// changes the speed and the memory, not the results.
    void set_window(std::uint64_t requests, int ranks);
    /// Names the file of `output.requests`. If this is not called, the rows are not written.
    void set_request_log(std::filesystem::path path) { request_log_ = std::move(path); }
    std::uint64_t window_requests() const { return window_requests_; }

    /// Tells the user how the run will be parallel, or what prevents it.
    std::string parallelism() const;
    /// At most how many messages a request causes on all channels together.
    double messages_per_request() const;

private:
    using Driver = DriverChoice::Driver;
    using Coupling = DriverChoice::Coupling;

    // The constructor calls these steps in this order. They are in network_model_layout.cpp.
    void add_dispatchers();
    void add_sources();
    void add_players();
    void add_tree_origin();
    void add_nodes(std::span<const double> work, bool is_part);
    void connect(NodeId node);
    void add_coordinator(const Coordinator::Setup& setup);
    void add_request_log();
    void add_network_shards(std::span<const double> work);
    void connect_dispatchers();
    void find_largest_objects();

    /// Returns the entity at which a node's requests arise.
    EntityId inlet_of(NodeId node) const {
        return dispatchers_ ? dispatchers_->entity_of(node) : node;
    }
    bool needs_updates(NodeId node) const;
    void subscribe(EntityId entity);

    const RunSpec& spec_;
    std::unique_ptr<Drivers> drivers_;
    OriginParts* parts_;
    Needs needs_;
    NextUsePasses next_use_passes_;
    std::unique_ptr<Outages> outages_;
    DriverChoice choice_;
    std::uint64_t window_requests_;
    std::vector<Bytes> largest_objects_;  // See Tally.
    std::vector<Service> services_of_levels_;

    Layout layout_;
    AuxiliaryEntities auxiliaries_;
    std::optional<timed::Wiring> wiring_;
    std::unique_ptr<ShardEntities> shards_;
    std::unique_ptr<UserDispatchers> dispatchers_;
    std::optional<NetworkShards> network_shards_;
    std::vector<ChannelId> trace_channels_;  // The channel from a trace's player to each node.
    std::size_t players_ = 0;
    std::map<EntityId, ChannelId> to_publisher_;  // The channel from each player.
    EntityId publisher_ = 0;
    std::vector<Subscriber> subscribers_;
    std::map<EntityId, ChannelId> reports_;
    ChannelId first_log_channel_ = 0;
    std::filesystem::path request_log_;
};

}  // namespace cachenet
