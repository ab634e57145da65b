#pragma once

#include "driver/publisher.hpp"
#include "engine/model.hpp"
#include "strategy/timed/district.hpp"

namespace cachenet {

/// What all strategies share: an entity for each node, with the node's number, and the requests of
/// its users. A strategy adds its channels and any further entities, and makes the processes.
class Strategy : public Model {
public:
    const Layout& layout() const final { return layout_; }
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> island) const final;
    std::unique_ptr<Source> source(EntityId entity) const final;
    Tally tally() const override;
    Time window() const override;

    /// The results, from the tally of the whole run.
    virtual Datasets datasets(const Tally& tally) const;

    /// Sets how many requests make a window; with 0, as suits so many ranks. That changes the speed
    /// and the memory, not the results.
    void set_window(std::uint64_t requests, int ranks);
    std::uint64_t window_requests() const { return window_requests_; }

    /// What can run side by side, and why: a sentence for the user.
    std::string parallelism() const {
        return wiring_ ? wiring_->parallelism() : instant_parallelism();
    }

    /// At most how many messages a request causes on all channels together.
    virtual double messages_per_request() const { return spec_.network.levels(); }

protected:
    /// The spec must outlive the strategy, and the strategy its processes.
    /// Under timed links, the channels between the nodes are made here.
    explicit Strategy(const RunSpec& spec, bool with_chores = false);

    virtual std::string instant_parallelism() const { return ""; }
    /// For any island but those of a timed network's nodes.
    virtual std::unique_ptr<LogicalProcess> process_for(std::span<const EntityId> island) const;
    /// For such a node.
    virtual std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                        NodeId node) const;
    virtual std::unique_ptr<timed::Station> tree_origin(timed::District& district,
                                                        EntityId entity) const;

    /// Has an entity sent every update, if there are any.
    void subscribe(EntityId entity);

    const RunSpec& spec() const { return spec_; }
    Layout& entities_and_channels() { return layout_; }

private:
    const RunSpec& spec_;
    Layout layout_;
    std::uint64_t window_requests_;
    std::optional<timed::Wiring> wiring_;
    std::optional<EntityId> publisher_;
    std::vector<Subscriber> subscribers_;
    std::optional<EntityId> trace_entity_;
    std::vector<ChannelId> trace_channels_;  // By node.
};

std::vector<std::string> strategy_names();

/// Whether the strategy of this name runs caches of several tiers.
bool uses_tiers(std::string_view strategy);

/// Throws Refusal if the spec's strategy cannot run it.
std::unique_ptr<Strategy> make_strategy(const RunSpec& spec);

}  // namespace cachenet
