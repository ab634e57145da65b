#pragma once

#include "driver/dealers.hpp"
#include "driver/foreseeing.hpp"
#include "driver/publisher.hpp"
#include "driver/roster.hpp"
#include "driver/slices.hpp"
#include "driver/timed/any_node.hpp"
#include "driver/timed/wiring.hpp"
#include "driver/trace_player.hpp"

namespace cachenet {

/// A strategy, and the means to run its nodes. See driver/drivers.hpp.
class Drivers {
public:
    virtual ~Drivers() = default;

    virtual const Strategy& strategy() const = 0;
    // Each is empty if it does not suit the strategy.
    virtual std::unique_ptr<LogicalProcess> pipelined(const Roster& /*roster*/) const { return {}; }
    virtual std::unique_ptr<LogicalProcess> sequential(const Roster& /*roster*/) const {
        return {};
    }
    virtual std::vector<std::unique_ptr<timed::AnyNode>> timed_nodes(
        const Roster& /*roster*/) const {
        return {};
    }
};

class OriginParts;

/// A run for the engine: it chooses the driver from what the strategy needs, and lays out the
/// entities and channels for it. Each node has the entity of its own number.
///
/// The order of entities and channels breaks ties, and is part of the format of checkpoints.
class NetworkModel final : public Model {
public:
    /// The spec must outlive the model, and the model its processes. One that `is_part` of another
    /// gets its requests and updates from that.
    NetworkModel(const RunSpec& spec, std::unique_ptr<Drivers> drivers, bool is_part = false);

    const Layout& layout() const override { return layout_; }
    std::string name_of(EntityId entity) const override;
    void prepare(std::span<const EntityId> entities) override;
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> entities) const override;
    std::unique_ptr<Source> source(EntityId entity) const override;
    Tally tally() const override;
    Time window() const override;

    const Strategy& strategy() const { return drivers_->strategy(); }

    const Foreseeing& foreseeing() const { return foreseeing_; }

    Seat seat_of(EntityId entity) const;
    /// The same, or nothing for an entity that has no cache.
    std::optional<Seat> cache_of(EntityId entity) const;

    /// The results, from the tally of the whole run.
    Datasets datasets(const Tally& tally) const;

    /// Sets how many requests make a window; with 0, as suits so many ranks. That changes the speed
    /// and the memory, not the results.
    void set_window(std::uint64_t requests, int ranks);
    /// Without this, the rows of `output.requests` go nowhere.
    void set_request_log(std::filesystem::path path) { request_log_ = std::move(path); }
    std::uint64_t window_requests() const { return window_requests_; }

    /// What can run side by side, and why: a sentence for the user.
    std::string parallelism() const;
    /// The bytes of an entity's cache, or 0. The intake is that of its whole node.
    double memory_of(EntityId entity, Intake intake) const;
    /// The bytes of the routes that a rank with so many of the nodes keeps.
    double route_memory(std::size_t nodes) const;
    /// At most how many messages a request causes on all channels together.
    double messages_per_request() const;
    /// At most about how many steps its time series have.
    double series_steps() const;

private:
    /// How requests pass between the nodes under instant timing.
    enum class Flow : std::uint8_t {
        none,         // A miss goes straight to the origin.
        upward,       // Along the routes to one origin.
        up_and_down,  // The same, with feedback.
        tangled,      // Toward many origins.
        among_peers,
    };

    Flow choose_flow() const;
    bool has_ages(NodeId node) const { return spec_.http && strategy().use_of(node).capacity; }
    double memory_at(NodeId node, Intake intake) const;

    bool is_sequential() const { return flow_ > Flow::upward; }
    void find_largest_objects();
    /// Where the requests of a node arise.
    EntityId inlet_of(NodeId node) const { return dealers_ ? dealers_->entity_of(node) : node; }
    void add_dealers();
    void connect_dealers();
    void add_sources();
    void add_players();
    void connect(NodeId node);
    void subscribe(EntityId entity);
    void slice(std::uint32_t count, std::span<const double> work);
    void add_coordinator(const Coordinator::Plan& plan);

    const RunSpec& spec_;
    std::unique_ptr<Drivers> drivers_;
    OriginParts* parts_;  // The same, if they are such.
    Needs needs_;
    Foreseeing foreseeing_;
    Flow flow_;
    Layout layout_;
    std::uint64_t window_requests_;
    std::vector<Bytes> largest_objects_;  // See Tally.
    std::optional<timed::Wiring> wiring_;
    std::unique_ptr<ShardEntities> shards_;
    std::optional<Dealers> dealers_;
    std::optional<Slices> slices_;
    std::string why_not_sliced_;

    std::map<EntityId, TraceOutlets> players_;
    std::vector<ChannelId> trace_channels_;  // By node.
    std::optional<EntityId> publisher_;
    std::vector<Subscriber> subscribers_;
    std::optional<EntityId> log_;
    std::filesystem::path request_log_;
    std::optional<EntityId> coordinator_;
    std::string coordinator_name_;
    std::map<EntityId, ChannelId> reports_;
    ChannelId first_order_ = 0;
};

}  // namespace cachenet
