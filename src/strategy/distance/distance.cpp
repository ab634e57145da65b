#include "strategy/distance/distance.hpp"

#include "strategy/costs.hpp"
#include "strategy/distance/split_cache.hpp"
#include "strategy/on_path/processes.hpp"
#include "strategy/timed/station.hpp"

namespace cachenet {
namespace {

struct OwnCacheOnly : AdmissionRule {
    static constexpr Reach reach = Reach::own_cache;
};

class Distance final : public Strategy {
public:
    explicit Distance(const Setting& setting)
        : Strategy(setting), farthest_(SplitCache::farthest(setting.network)) {
        for (const NodeId node : setting.network.requesters()) {
            subscribe(node);
            Site& site = sites_and_channels().sites[node];
            site.memory = SplitCache::check(setting, node);
            site.load += cost::inner_lookup * request_share(setting, node);
        }
    }

    std::string instant_parallelism() const override {
        return "Each node serves its own users, and a miss goes straight to the origin, so all run "
               "at once.";
    }

    double messages_per_request() const override { return 1; }

private:
    std::unique_ptr<Process> process_for(std::span<const SiteId> island) const override {
        return make_lone_cache(stop_at(island.front()), {}, Admission::of<OwnCacheOnly>());
    }

    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        return make_cache_station(stop_at(node), district, Admission::of<OwnCacheOnly>());
    }

    Stop stop_at(NodeId node) const {
        auto cache = std::make_unique<SplitCache>(setting(), node);
        const auto report = [&split = *cache, columns = farthest_](Tally& tally) {
            split.report(tally, columns);
        };
        return {setting(), node, std::move(cache), Ledger(setting(), node), {}, report};
    }

    std::uint32_t farthest_;
};

}  // namespace

std::unique_ptr<Strategy> make_distance(const Setting& setting) {
    return std::make_unique<Distance>(setting);
}

}  // namespace cachenet
