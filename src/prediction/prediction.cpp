#include "prediction/prediction.hpp"

#include <cmath>
#include <utility>

#include <boost/math/tools/toms748_solve.hpp>
#include <fmt/format.h>

#include "core/text.hpp"
#include "prediction/accounts.hpp"

namespace cachenet {
namespace {

std::uint64_t whole(double amount) {
    return amount < 0x1p63 ? std::llround(amount) : Capacity::unlimited;
}

Datasets predict_over(const Catalogue& catalogue, const RunSpec& spec) {
    Accounts accounts(spec, catalogue);
    if (spec.strategy.name != "big") {
        (expires_in_layers(spec) ? predict_expiring_tree : predict_independent)(spec, catalogue,
                                                                                accounts);
        return datasets_of(accounts.totals, spec.legend());
    }
    std::vector<std::uint64_t> pieces = predict_big(spec, catalogue, accounts);
    Datasets datasets = datasets_of(accounts.totals, spec.legend());
    datasets["big/pieces"] = {{spec.network.requesters().size(), spec.network.levels()},
                              std::move(pieces)};
    std::erase_if(datasets, [](const auto& dataset) {  // The model does not follow the swaps.
        const std::string& name = dataset.first;
        return name.ends_with("/insertions") || name.ends_with("/evictions") ||
               name.starts_with("links/");
    });
    return datasets;
}

}  // namespace

void check_predictable(const RunSpec& spec) {
    const auto refuse = [](const char* key, std::string_view what, NodeId node = no_node) {
        throw Refusal(
            key,
            fmt::format(
                "there is no model of {}; use `cachenet run`, or for a target `cachenet plan`",
                what),
            node);
    };
    const Workload& workload = spec.workload;
    const std::string& strategy = spec.strategy.name;
    if (!spec.network.is_tree()) refuse("topology.origin", "a graph, only of a tree");
    if (spec.timed) refuse("run.timing", "queues");
    if (spec.shape().tiers > 0) refuse("cache.tier", "tiers");
    if (workload.updates)
        refuse(workload.updates->trace ? "workload.update_trace" : "workload.update_rate",
               "updates");
    if (workload.trace && workload.trace->shot_noise) refuse("workload.shot_noise", "shot noise");
    if (workload.trace && workload.trace->chunks) refuse("workload.chunks", "chunks");
    if (workload.burstiness > 1) refuse("workload.burstiness", "bursty gaps");
    if (workload.has_size_laws) refuse("workload.sizes", "sizes that differ within a class");
    if (workload.cycle) refuse("workload.cycle", "a demand that changes");
    if (workload.trace) refuse("workload.trace", "a trace, whose requests are not independent");
    if (workload.reshuffle) refuse("workload.reshuffle", "a demand that changes");
    if (!workload.flash_crowds.empty()) refuse("workload.flash", "a demand that changes");
    check_expiry(spec);
    const bool layered = strategy == "lce" || strategy == "lcp";
    if (!layered && strategy != "none" && strategy != "edge" && strategy != "big") {
        refuse("strategy.name", quote(strategy));
    }
    for (NodeId node = 0; node < spec.network.size() && strategy != "none"; ++node) {
        const std::string& policy = spec.caches[node].policy.name;
        if ((layered || spec.network.has_users(node)) && !CacheModel::kind_of(policy)) {
            refuse("cache.policy", "the policy " + quote(policy), node);
        }
        if (layered && workload.demands[node].has_own_ranking() && spec.network.levels() > 1) {
            refuse("workload.ranking", "a cache above nodes with rankings of their own", node);
        }
    }
}

Datasets predict(const RunSpec& spec) {
    return predict_over(Catalogue(spec), spec);
}

Datasets plan_capacity(RunSpec& spec, const Target& target) {
    const Catalogue catalogue(spec);
    NodeId first = 0;
    while (spec.network.level_of(first) != target.level) ++first;
    if (expires_in_layers(spec))
        throw Refusal("workload.ttl",
                      "there is no model of TTLs in limited caches at several levels");
    const std::uint64_t given = spec.caches[first].capacity.amount;
    const Capacity::Unit unit = spec.caches[first].capacity.unit;
    Datasets datasets;
    // Positive if the target is reached, and never 0, at which the search would stop early.
    const auto surplus = [&](double amount) {
        spec.caches.edit([&](NodeId node, NodeCache& cache) {
            if (spec.network.level_of(node) == target.level)
                cache.capacity = {whole(amount), unit, cache.capacity.padding};
        });
        datasets = predict_over(catalogue, spec);
        const hdf5::Array& ratio =
            datasets.at(target.of_bytes ? "summary/byte_hit_ratio" : "summary/hit_ratio");
        const double above =
            std::get<std::vector<double>>(ratio.values).front() - target.ratio + 1e-12;
        return above == 0 ? 1e-18 : above;
    };
    const auto set = [&](const char* name, std::uint64_t value) {
        datasets[name] = {{}, std::vector<std::uint64_t>{value}};
    };
    if (surplus(HUGE_VAL) < 0) {
        set("summary/target_reached", 0);
        return datasets;
    }
    double enough = 0;
    if (surplus(0) < 0) {
        double too_little = 0;
        enough = given == Capacity::unlimited ? 1 : std::max(static_cast<double>(given), 1.0);
        while (surplus(enough) < 0) too_little = std::exchange(enough, 8 * enough);
        const auto is_close = [](double a, double b) { return b - a <= std::max(1.0, 1e-9 * b); };
        std::uintmax_t most_steps = 300;
        enough =
            boost::math::tools::toms748_solve(surplus, too_little, enough, is_close, most_steps)
                .second;
        surplus(enough);
    }
    set("summary/target_reached", 1);
    set("summary/target_capacity", whole(enough));
    set("summary/target_in_bytes", unit == Capacity::Unit::bytes ? 1 : 0);
    return datasets;
}

}  // namespace cachenet
