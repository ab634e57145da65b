#include "strategy/distance/distance.hpp"

#include "protocol/costs.hpp"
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
    explicit Distance(const RunSpec& spec)
        : Strategy(spec), farthest_(SplitCache::farthest(spec.network)) {
        for (const NodeId node : spec.network.requesters()) {
            subscribe(node);
            Entity& entity = entities_and_channels().entities[node];
            entity.memory = SplitCache::check(spec, node);
            entity.load += cost::inner_lookup * request_share(spec, node);
        }
    }

    std::string instant_parallelism() const override {
        return "Each node serves its own users, and a miss goes straight to the origin, so all run "
               "at once.";
    }

    double messages_per_request() const override { return 1; }

private:
    std::unique_ptr<LogicalProcess> process_for(std::span<const EntityId> island) const override {
        return make_lone_cache(stop_at(island.front()), {}, Admission::of<OwnCacheOnly>());
    }

    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        return make_cache_station(stop_at(node), district, Admission::of<OwnCacheOnly>());
    }

    Stop stop_at(NodeId node) const {
        auto cache = std::make_unique<SplitCache>(spec(), node);
        const auto report = [&split = *cache, columns = farthest_](Tally& tally) {
            split.report(tally, columns);
        };
        return {spec(), node, std::move(cache), Ledger(spec(), node), {}, report};
    }

    std::uint32_t farthest_;
};

}  // namespace

std::unique_ptr<Strategy> make_distance(const RunSpec& spec) {
    return std::make_unique<Distance>(spec);
}

}  // namespace cachenet
