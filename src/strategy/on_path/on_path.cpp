#include "strategy/on_path/on_path.hpp"

#include "strategy/costs.hpp"
#include "strategy/node_cache.hpp"
#include "strategy/on_path/processes.hpp"

namespace cachenet {
namespace {

class OnPath final : public Strategy {
public:
    OnPath(const Setting& setting, const Admission& rule)
        : Strategy(setting), rule_(rule), onward_(setting.network.size()) {
        Layout& layout = sites_and_channels();
        for (NodeId node = 0; node < setting.network.size(); ++node) {
            layout.sites[node].memory = memory_of(setting, node, role_of(node));
            const NodeId next = setting.network.route(node).next;
            if (next == no_node || rule.reach != Reach::all_caches) continue;
            onward_[node] = layout.connect(node, next);
            if (rule.needs_server) layout.connect(next, node);
        }
        estimate_loads();
    }

    std::string parallelism() const override {
        if (rule_.needs_server) {
            return "A cache waits for those above it to know where the object came from, so the "
                   "caches that share a path run as one process.";
        }
        return "A cache decides at the miss and nothing flows back down, so all run at once.";
    }

private:
    std::unique_ptr<Process> process_for(std::span<const SiteId> island) const override {
        if (!rule_.needs_server) {
            return make_lone_cache(stop_at(island.front()), onward_[island.front()], rule_);
        }
        std::vector<Stop> stops;
        for (const NodeId node : island) stops.push_back(stop_at(node));
        return make_cache_island(std::move(stops), rule_);
    }

    CacheRole role_of(NodeId node) const {
        const bool first_only = rule_.reach == Reach::first_cache;
        const bool used =
            first_only ? setting().network.has_users(node) : rule_.reach != Reach::no_cache;
        const Capacity capacity = used ? setting().caches[node].capacity : Capacity{};
        return {.expected = capacity, .most = capacity, .own_users = first_only};
    }

    Stop stop_at(NodeId node) const {
        return {setting(), node, make_cache(setting(), node, role_of(node)),
                Ledger(setting().network, node),
                RandomStream(setting().seed, Purpose::admission, node)};
    }

    /// The caches of a path hold much the same, so together they miss what the largest would.
    void estimate_loads() {
        const Workload& workload = setting().workload;
        MissEstimator estimator(workload);
        for (const NodeId edge : setting().network.requesters()) {
            double largest = 0;
            for (const NodeId node : setting().network.path(edge)) {
                const double each = node == edge ? cost::edge_lookup : cost::inner_lookup;
                sites_and_channels().sites[node].load +=
                    each * request_share(setting(), edge) * estimator.miss_ratio(edge, largest);
                if (rule_.reach != Reach::all_caches) break;
                largest = std::max(largest, objects_in(workload, setting().caches[node].capacity));
            }
        }
    }

    Admission rule_;
    std::vector<std::optional<ChannelId>> onward_;
};

}  // namespace

std::unique_ptr<Strategy> make_on_path(const Setting& setting, const Admission& rule) {
    return std::make_unique<OnPath>(setting, rule);
}

}  // namespace cachenet
