#pragma once

#include "engine/model.hpp"
#include "strategy/publisher.hpp"
#include "strategy/timed/district.hpp"

namespace cachenet {

/// What all strategies share: a site for each node, with the node's number, and the requests of
/// its users. A strategy adds its channels and any further sites, and makes the processes.
class Strategy : public Model {
public:
    const Layout& layout() const final { return layout_; }
    std::unique_ptr<Process> process(std::span<const SiteId> island) const final;
    std::unique_ptr<Source> source(SiteId site) const final;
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
    virtual double messages_per_request() const { return setting_.network.levels(); }

protected:
    /// The setting must outlive the strategy, and the strategy its processes.
    /// Under timed links, the channels between the nodes are made here.
    explicit Strategy(const Setting& setting, bool with_chores = false);

    virtual std::string instant_parallelism() const { return ""; }
    /// For any island but those of a timed network's nodes.
    virtual std::unique_ptr<Process> process_for(std::span<const SiteId> island) const;
    /// For such a node.
    virtual std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                        NodeId node) const;
    virtual std::unique_ptr<timed::Station> tree_origin(timed::District& district,
                                                        SiteId site) const;

    /// Has a site sent every update, if there are any.
    void subscribe(SiteId site);

    const Setting& setting() const { return setting_; }
    Layout& sites_and_channels() { return layout_; }

private:
    const Setting& setting_;
    Layout layout_;
    std::uint64_t window_requests_;
    std::optional<timed::Wiring> wiring_;
    std::optional<SiteId> publisher_;
    std::vector<Subscriber> subscribers_;
    std::optional<SiteId> trace_site_;
    std::vector<ChannelId> trace_channels_;  // By node.
};

std::vector<std::string> strategy_names();

/// Whether the strategy of this name runs caches of several tiers.
bool uses_tiers(std::string_view strategy);

/// Throws Refusal if the setting's strategy cannot run it.
std::unique_ptr<Strategy> make_strategy(const Setting& setting);

}  // namespace cachenet
