#include "study/pilot.hpp"

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "engine/engine.hpp"
#include "scenario/variant.hpp"
#include "spec/costs.hpp"

namespace cachenet {
namespace {

/// Leaves a share of a synthetic catalogue, at evenly spaced ranks and each at its own rate. To
/// draw all requests and drop most would take as long as the run. Returns the share of them left.
double thin_catalogue(Workload& workload, double share) {
    const auto fewer = [=](std::uint64_t objects) {
        return std::max<std::uint64_t>(std::llround(static_cast<double>(objects) * share), 1);
    };
    std::map<const Mix*, Demand> thinned;  // With the factor of its rate.
    workload.demands.edit([&](NodeId /*node*/, Demand& demand) {
        if (!demand.mix) return;
        Demand& thin = thinned[demand.mix.get()];
        if (!thin.mix) {
            std::vector<ObjectClass> classes = demand.mix->classes();
            for (ObjectClass& one : classes) {
                auto [law, stands_for] = one.law().thinned(fewer(one.law().objects()));
                one.ranks = RankSampler(std::move(law));
                one.share *= share * stands_for;
                thin.rate += one.share;
            }
            thin.mix = thin.rate > 0 ? std::make_shared<Mix>(std::move(classes)) : demand.mix;
        }
        demand.mix = thin.mix;
        demand.rate *= thin.rate;
    });
    double rate = 0;
    for (NodeId node = 0; node < workload.demands.size(); ++node)
        rate += workload.demands[node].rate;
    workload.objects = fewer(workload.objects);
    workload.sample = 1;
    workload.flash_crowds.clear();
    return rate / workload.rate;
}

/// All its requests are measured. Nothing if it would have none.
std::optional<RunSpec> miniature_of(RunSpec spec, double requests, double share) {
    take_sample(spec, share);
    spec.single_objects = 0;
    spec.interval.reset();
    spec.has_node_series = false;
    // A cache fills alike under both, and LRU needs no passes beforehand.
    spec.caches.edit([](NodeId /*node*/, NodeCache& cache) {
        if (cache.needs_future()) cache.policy = {"lru"};
    });
    Workload& workload = spec.workload;
    workload.warmup = 0;
    workload.warmup_time.reset();
    workload.duration.reset();
    workload.is_in_step = false;
    if (!workload.trace) {
        workload.updates.reset();
        requests *= thin_catalogue(workload, share);
    }
    if (requests < 1) return std::nullopt;
    workload.requests = static_cast<std::uint64_t>(requests);
    if (!workload.trace) workload.split_by_rate();
    return spec;
}

std::optional<Tally> tally_within(const RunSpec& spec, double seconds) try {
    const Stopwatch clock;
    NetworkModel model(spec, make_drivers(spec));
    model.set_window(std::max<std::uint64_t>(1 << 13, spec.network.size()), 1);
    Communicator alone;
    Engine engine(model, alone, free_threads());
    const auto wish = [&] {
        return clock.seconds() < seconds ? Engine::Wish::go_on : Engine::Wish::stop;
    };
    return engine.run(never, {}, wish) ? std::optional(engine.finish()) : std::nullopt;
} catch (const Error&) {
    // Such as pieces that are given by hand, and no longer fit. What is wrong with the run itself,
    // the run will say.
    return std::nullopt;
}

}  // namespace

std::vector<Intake> pilot_run(const RunSpec& spec, double requests, double seconds) {
    constexpr NodeId most_nodes = 100'000;  // It has them all, at some kilobytes each.
    constexpr double fewest_held = 16;      // A smaller cache says little of the real one.
    const NodeId nodes = spec.network.size();
    if (nodes > most_nodes || std::ranges::any_of(spec.caches.kinds(), &NodeCache::starts_full))
        return {};
    const double share = std::min(0.1, std::max(4e5, 20.0 * nodes) / requests);
    const std::optional<RunSpec> miniature = miniature_of(spec, requests, share);
    const std::optional<Tally> tally = miniature ? tally_within(*miniature, seconds) : std::nullopt;
    if (!tally) return {};

    // A little more, since a table that is just too small grows fourfold.
    const auto scaled = [=](std::uint64_t count) {
        const auto seen = static_cast<double>(count);
        return (seen + std::min(2 * std::sqrt(seen), 0.03 * seen) + 0.5) / share;
    };
    const double per_copy =
        std::min(1.0, scaled(tally->objects_held.estimate()) / scaled(tally->copies));
    std::vector<Intake> intakes(nodes);
    for (NodeId node = 0; node < nodes; ++node) {
        const Capacity capacity = spec.caches[node].capacity;
        if (!capacity.is_unlimited() && share * objects_in(spec.workload, capacity) < fewest_held)
            continue;
        const Tally::Node& seen = tally->nodes[node];
        // The few objects that most requests are for are seldom in the sample. They hit at once.
        const double own = spec.network.has_users(node) && !spec.workload.trace
                               ? requests * request_share(spec, node)
                               : 0;
        const double all = std::max(scaled(seen.requests), own);
        intakes[node] = {
            .requests = all,
            .held = scaled(capacity.in_bytes() ? seen.insertions - seen.evictions : seen.peak_used),
            .hits = all - scaled(seen.requests) + scaled(seen.hits),
            .insertions = scaled(seen.insertions),
            .objects_per_copy = per_copy};
    }
    return intakes;
}

}  // namespace cachenet
