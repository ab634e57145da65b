#include "protocol/node_cache.hpp"
#include "strategy/on_path/processes.hpp"
#include "strategy/timed/tiered_station.hpp"

namespace cachenet {
namespace {

class CacheStation final : public timed::Station {
public:
    CacheStation(Stop stop, timed::District& district, const Admission& rule)
        : Station(stop.spec, district, stop.node), stop_(std::move(stop)), rule_(rule) {}

    void report(Tally& tally) override {
        stop_.ledger.report(tally, *stop_.cache);
        if (stop_.report) stop_.report(tally);
    }

    void serialize(Archive& archive) override {
        Station::serialize(archive);
        archive(stop_);
    }

private:
    const Cache* cache() const override {
        return rule_.reach != Reach::own_cache ? stop_.cache.get() : nullptr;
    }

    std::optional<Hit> look_up(Errand& errand) override {
        const bool caches = network_.has_cache(node_);
        errand.passes_caches =
            rule_.reach != Reach::all_caches && (caches || rule_.reach != Reach::first_cache);
        if (!caches) return std::nullopt;
        Verdict verdict = Verdict::unwanted;
        stop_.ledger.meter(turn().tally, stop_.cache->usage(), errand.request.measured, [&] {
            stop_.cache->observe(errand.request);
            verdict = stop_.cache->lookup(errand.request.entry());
        });
        errand.number = stop_.lookups++;
        errand.is_wanted = verdict == Verdict::wanted;
        return verdict == Verdict::hit ? std::optional(Hit{}) : std::nullopt;
    }

    void deliver(const Errand& errand) override {
        const Entry entry = errand.request.entry();
        if (!errand.is_wanted || !rule_.admits({entry, errand.number, spec_.strategy, stop_.random,
                                                errand.answer.caches}))
            return;
        stop_.ledger.meter(turn().tally, stop_.cache->usage(), errand.request.measured,
                           [&] { stop_.cache->insert_late(entry); });
    }

    Stop stop_;
    Admission rule_;
};

class TieredCacheStation final : public timed::TieredStation {
public:
    TieredCacheStation(const RunSpec& spec, NodeId node, timed::District& district,
                       const Admission& rule)
        : TieredStation(spec, district, node, make_tiers(spec, node)),
          rule_(rule),
          random_(spec.seed, Purpose::admission, node) {}

    void serialize(Archive& archive) override {
        TieredStation::serialize(archive);
        archive(lookups_);
    }

private:
    std::optional<Hit> look_up(Errand& errand) override {
        errand.passes_caches = rule_.reach != Reach::all_caches;
        errand.number = lookups_++;
        return TieredStation::look_up(errand);
    }

    bool admits(const Errand& errand) const override {
        return rule_.admits(
            {errand.request.entry(), errand.number, spec_.strategy, random_, errand.answer.caches});
    }

    Admission rule_;
    RandomStream random_;
    std::uint64_t lookups_ = 0;
};

}  // namespace

std::unique_ptr<timed::Station> make_cache_station(Stop stop, timed::District& district,
                                                   const Admission& rule) {
    return std::make_unique<CacheStation>(std::move(stop), district, rule);
}

std::unique_ptr<timed::Station> make_tiered_station(const RunSpec& spec, NodeId node,
                                                    timed::District& district,
                                                    const Admission& rule) {
    return std::make_unique<TieredCacheStation>(spec, node, district, rule);
}

}  // namespace cachenet
