#include "strategy/vip/vip.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "protocol/costs.hpp"
#include "strategy/vip/station.hpp"

namespace cachenet {
namespace {

void check_for_vip(const RunSpec& spec) {
    if (!spec.timed)
        throw Refusal("run.timing", "\"vip\" goes by queues and rates; set timing = \"timed\"");
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        const auto has_rate = [](const Tier& tier) { return tier.read.per_second > 0; };
        if (cache.tiers.empty() ? cache.capacity.amount == 0
                                : std::all_of(cache.tiers.begin(), cache.tiers.end(), has_rate))
            continue;
        throw Refusal(cache.tiers.empty() ? "cache.capacity" : "cache.tier",
                      "\"vip\" needs each cache as [[cache.tier]] tables with a read_rate", node);
    }
    const Time slot = spec.strategy.vip.slot;
    for (const Link& link : spec.network.links()) {
        if (slot > 2 * link.delay + Time{1}) continue;
        throw Refusal(
            "strategy.slot",
            fmt::format("must be longer than the round trip of every link, and one has {}",
                        format_seconds(in_seconds(2 * link.delay))));
    }
    if (!spec.workload.trace &&
        static_cast<std::uint64_t>(spec.workload.expected_end() / slot) > vip::max_slots) {
        throw Refusal("strategy.slot",
                      fmt::format("makes more than {} slots", grouped(vip::max_slots)));
    }
}

class Vip final : public Strategy {
public:
    explicit Vip(const RunSpec& spec) : Strategy(spec, true) {
        const VipOptions& options = spec.strategy.vip;
        const double in_window =
            spec.workload.rate * in_seconds(options.slot) * static_cast<double>(options.window);
        for (NodeId node = 0; node < spec.network.size(); ++node) {
            const double scored =
                spec.network.has_users(node) ? in_window * request_share(spec, node) : 0;
            entities_and_channels().entities[node].memory =
                TieredCache::bytes_per_object *
                (objects_in(spec.workload, spec.caches[node].capacity) + 2 * scored);
        }
    }

    /// Slots go on to the end of the last window.
    Time window() const override {
        return std::min(Strategy::window(), 8 * spec().strategy.vip.slot);
    }

    Datasets datasets(const Tally& tally) const override {
        Datasets out = Strategy::datasets(tally);
        const Time slot = spec().strategy.vip.slot;
        for (const auto& [name, unit] :
             {std::pair{"vip/backlog", 1.0 / vip::one_vip}, {"vip/penalty", vip::penalty_unit}}) {
            const auto counted = tally.extras.find(name);
            std::vector<double> series;
            // The slots that closed from the first measured request on, and before the last answer.
            for (auto i = tally.span.first_request / slot;
                 i < (tally.span.last_answer - Time{1}) / slot; ++i) {
                const bool is_counted =
                    counted != tally.extras.end() && i < std::ssize(counted->second.values);
                series.push_back(is_counted ? unit * static_cast<double>(counted->second.values[i])
                                            : 0);
            }
            out[name] = {{series.size()}, series};
        }
        return out;
    }

private:
    std::unique_ptr<timed::Station> station_for(timed::District& district,
                                                NodeId node) const override {
        return std::make_unique<vip::Station>(spec(), district, node);
    }
};

}  // namespace

std::unique_ptr<Strategy> make_vip(const RunSpec& spec) {
    check_for_vip(spec);
    return std::make_unique<Vip>(spec);
}

}  // namespace cachenet
