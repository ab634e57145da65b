#include "strategy/distance/distance.hpp"

#include "strategy/costs.hpp"
#include "strategy/distance/split_cache.hpp"
#include "strategy/on_path/processes.hpp"
#include "strategy/on_path/rules.hpp"

namespace cachenet {
namespace {

class Distance final : public Strategy {
public:
    explicit Distance(const Setting& setting)
        : Strategy(setting), farthest_(SplitCache::farthest(setting.network)) {
        for (const NodeId node : setting.network.requesters()) {
            Site& site = sites_and_channels().sites[node];
            site.memory = SplitCache::check(setting, node);
            site.load += cost::inner_lookup * request_share(setting, node);
        }
    }

    std::string parallelism() const override {
        return "Each node serves its own users, and a miss goes straight to the origin, so all run "
               "at once.";
    }

    double messages_per_request() const override { return 1; }

private:
    std::unique_ptr<Process> process_for(std::span<const SiteId> island) const override {
        const NodeId node = island.front();
        auto cache = std::make_unique<SplitCache>(setting(), node);
        const auto report = [&split = *cache, columns = farthest_](Tally& tally) {
            split.report(tally, columns);
        };
        return make_lone_cache(
            {setting(), node, std::move(cache), Ledger(setting(), node), {}, report}, std::nullopt,
            Admission::of<EdgeOnly>());
    }

    std::uint32_t farthest_;
};

}  // namespace

std::unique_ptr<Strategy> make_distance(const Setting& setting) {
    return std::make_unique<Distance>(setting);
}

}  // namespace cachenet
