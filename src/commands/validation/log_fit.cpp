#include "commands/validation/log_fit.hpp"

#include <cmath>

#include "core/parallel.hpp"

namespace cachenet {
namespace {

using namespace std::chrono_literals;

/// Rules with their TTLs, and for how long an expired copy is still served.
struct Ageing {
    std::vector<FittedRule> rules{};
    Time stale{0};
    Time life_after_ttl{0};
    std::size_t errors = 0;
};

class AgeingFitter {
public:
    AgeingFitter(const RunSpec& spec, const LogSample& log, const CacheKeys& keys)
        : log_(log),
          keys_(keys),
          given_(spec.caches[spec.network.requesters().front()].freshness),
          takes_logged_ttls_(spec.workload.trace.value().wants_ttls),
          objects_(log, keys),
          may_be_evicted_(possible_evictions(log, objects_)) {}

    /// Tries the usual times for which servers serve stale copies, and keeps the scenario's unless
    /// another is clearly better.
    Ageing fit() const {
        constexpr Time graces[] = {0s, 1s, 2s, 5s, 10s, 30s, 1min, 5min, 1h, 24h, never};
        const bool logs_stale = log_.count(CacheStatus::stale) > 0;
        const std::vector<FittedRule> plain = rules_if(Refreshes::logged);
        // A server that logs expiries logs its stale copies too.
        const std::vector<FittedRule> hidden =
            log_.tells_expiries ? plain : rules_if(Refreshes::hidden);
        std::vector<Ageing> ways{{.stale = given_.stale}};
        for (const Time grace : graces) {
            if (grace == 0s || logs_stale || (!log_.tells_expiries && grace != never))
                ways.push_back({.stale = grace});
        }
        for_each_in_parallel(ways.size(), free_threads(), [&](std::size_t i, int /*worker*/) {
            const bool is_hidden = !logs_stale && ways[i].stale > 0s && ways[i].stale != never;
            try_out(ways[i], is_hidden ? hidden : plain, is_hidden);
        });
        const Ageing& best = *std::ranges::min_element(ways, {}, &Ageing::errors);
        return best.errors + best.errors / 4 + 5 <= ways.front().errors ? best : ways.front();
    }

    SampleReplay replay_of(const Ageing& ageing) const {
        SampleReplay replay{log_, objects_, may_be_evicted_, {}, given_};
        replay.rules.stale = ageing.stale;
        for (const std::uint32_t position : rules_of_paths(log_, ageing.rules)) {
            const FittedRule& rule = ageing.rules[position];
            const Time ttl = takes_logged_ttls_ ? given_.default_ttl : rule.ttl;
            replay.ttl_of_path.push_back(rule.lifetime.passes ? std::nullopt : std::optional(ttl));
        }
        return replay;
    }

private:
    std::vector<FittedRule> rules_if(Refreshes refreshes) const {
        return fit_rules(log_, keys_, evidence_in(log_, objects_, may_be_evicted_, refreshes));
    }

    void try_out(Ageing& way, std::span<const FittedRule> rules, bool hides_refreshes) const {
        way.life_after_ttl =
            (hides_refreshes ? way.stale : 0s) + (given_.counts_whole_seconds ? 1s : 0s);
        for (const FittedRule& rule : rules) {
            Bracket likely = rule.lifetime;
            // Hits then understate their ages, so the lifetime is near that of the youngest misses.
            if (hides_refreshes && likely.up_to != never)
                likely.above = std::max(likely.above, likely.up_to - likely.up_to / 20 - 1s);
            const Time ttl = LifetimeFitter(log_).likely_ttl(
                rule.evidence, likely, way.life_after_ttl, given_.counts_whole_seconds);
            way.rules.push_back({rule.glob, rule.name, rule.dropped, rule.lifetime, {}, ttl});
        }
        SampleReplay replay = replay_of(way);
        if (log_.tells_expiries) replay.rules.keep = never;
        for (const auto requests : log_.by_node())
            way.errors += replay.errors_of(requests, nullptr).all;
    }

    const LogSample& log_;
    const CacheKeys& keys_;
    FreshnessRules given_;
    bool takes_logged_ttls_;
    SampleObjects objects_;
    std::vector<bool> may_be_evicted_;
};

SampleReplay::Errors errors_of_all(std::span<const FittedCapacity> capacities) {
    SampleReplay::Errors sum;
    for (const FittedCapacity& one : capacities) {
        sum.all += one.errors.all;
        sum.late += one.errors.late;
    }
    return sum;
}

/// Puts each request at the start of its second, as a server does that counts whole seconds.
void truncate_times(LogSample& log) {
    for (LogSample::Request& request : log.requests)
        request.time = std::chrono::floor<std::chrono::seconds>(request.time);
    log.has_whole_seconds = true;
}

}  // namespace

LogFit::LogFit(const RunSpec& spec, Time until) {
    LogSample log(spec, until);
    share = log.share;
    has_whole_seconds = log.has_whole_seconds;
    tells_expiries = log.tells_expiries;
    if (spec.caches[spec.network.requesters().front()].freshness.counts_whole_seconds)
        truncate_times(log);
    keys = fit_keys(log, spec.workload.trace.value().slice > 0);
    const AgeingFitter fitter(spec, log, keys);
    Ageing ageing = fitter.fit();
    SampleReplay replay = fitter.replay_of(ageing);
    rules = std::move(ageing.rules);
    life_after_ttl = ageing.life_after_ttl;
    if (log.count(CacheStatus::revalidated) > 0) replay.rules.revalidates = true;
    freshness = replay.rules;
    capacities = fit_capacities(replay, spec);

    // A server that drops expired copies at once has more room for the others.
    replay.rules.keep = freshness.keep == never ? 0s : never;
    if (!log.tells_expiries || replay.rules.keep == never) {
        std::vector<FittedCapacity> others = fit_capacities(replay, spec);
        const std::size_t errors = errors_of_all(others).all;
        if (errors + 2 + std::llround(std::sqrt(errors)) <= errors_of_all(capacities).all) {
            capacities = std::move(others);
            freshness = replay.rules;
        }
    }
    // Few errors mean little in a log that has hardly any hits, or hardly any misses.
    const std::size_t hits = log.count(CacheStatus::hit) + log.count(CacheStatus::stale);
    const std::size_t known = log.requests.size() - log.count(CacheStatus::unknown);
    const std::size_t errors = 2 * errors_of_all(capacities).late;
    explains_log = errors <= known / 30 && errors <= std::min(hits, known - hits) / 5;
}

bool LogFit::rules_out(const FittedRule& rule, Time ttl) const {
    if (ttl >= latest_time) return rule.ttl != never;
    const bool is_close = rule.ttl != never && abs(ttl - rule.ttl) <= rule.ttl / 50;
    const Time lifetime = ttl + life_after_ttl;
    return !is_close && (lifetime < rule.lifetime.above || lifetime > rule.lifetime.up_to);
}

bool can_be_fitted(const Workload& workload) {
    return !workload.traits.is_binary && workload.traits.has_times;
}

}  // namespace cachenet
