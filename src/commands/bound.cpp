#include "commands/bound.hpp"

#include <numeric>

#include <fmt/format.h>

#include "bounds/tree_bounds.hpp"
#include "commands/requests.hpp"
#include "core/units.hpp"
#include "engine/engine.hpp"
#include "results/columns.hpp"
#include "strategy/on_path/rules.hpp"
#include "study/simulation.hpp"

namespace cachenet {
namespace {

/// The peak for one cache, where the hits and the bytes are bounded at the same time.
constexpr double bytes_per_bounded_request = 250;

std::uint64_t most_requests_for_flow(const Settings& settings) {
    const Value* const limit = settings.find("bound.flow_requests");
    return limit != nullptr ? limit->count(0, 100'000'000) : 200'000;
}

/// Simulates plain caches of the run's capacities under one policy, with a copy left everywhere.
Datasets run_plain_caches(const Variant& variant, const std::string& policy, int threads) {
    RunSpec spec = variant.spec();
    spec.caches.edit([&](NodeId /*node*/, NodeCache& cache) {
        cache = {.policy = {policy}, .capacity = cache.capacity, .resized = cache.resized};
    });
    spec.strategy = {.name = "lce", .own = LeaveCopyEverywhere{}};
    spec.http.reset();
    spec.has_shard_series = false;
    Communicator alone;
    Simulation({}).learn_next_uses(variant, spec, *variant.model(spec), {alone, threads});
    const std::unique_ptr<NetworkModel> model = variant.model(spec);
    Engine engine(*model, alone, threads);
    engine.run();
    return model->datasets(engine.finish());
}

std::vector<double> cumulative(const Datasets& run, const char* name) {
    std::vector<double> values = reals_in(run, name);
    std::partial_sum(values.begin(), values.end(), values.begin());
    return values;
}

/// Raises the lower bounds to what a policy has reached.
void raise_to(const std::vector<double>& reached, const std::string& policy, LevelBounds& bounds) {
    for (std::size_t level = 0; level < reached.size(); ++level) {
        if (reached[level] <= bounds.lower[level]) continue;
        bounds.lower[level] = reached[level];
        bounds.lower_methods[level] = "a run of " + policy;
    }
}

void add_bounds(const std::string& name, const LevelBounds& bounds, Datasets& out) {
    out["bound/" + name + "_lower"] = columns::list(bounds.lower);
    out["bound/" + name + "_upper"] = columns::list(bounds.upper);
    out["bound/" + name + "_lower_method"] = columns::list(bounds.lower_methods);
    out["bound/" + name + "_upper_method"] =
        columns::list(std::vector(bounds.upper.size(), bounds.upper_method));
}

TreeBounds bounds_of_requests(const Variant& variant, const Assignment& assignment) {
    const RunSpec& spec = variant.spec();
    RequestList list(spec.update_delivery == UpdateDelivery::purge);
    for_all_requests(spec, [&](Messages records, double /*share*/) {
        for (const Message& record : records) list.add(record);
        return true;
    });
    const bool uses_flow = list.requests().size() <= most_requests_for_flow(variant.settings());
    return bounds_of_tree(spec, list, uses_flow, assignment.threads,
                          [&](double share) { assignment.progress(0.8 * share); });
}

Datasets find_bounds(const Variant& variant, const Assignment& assignment) {
    TreeBounds bounds = bounds_of_requests(variant, assignment);
    const auto raise_by = [&](const std::string& policy) {
        Datasets run = run_plain_caches(variant, policy, assignment.threads);
        raise_to(cumulative(run, "levels/hits"), policy, bounds.hits);
        raise_to(cumulative(run, "levels/hit_bytes"), policy, bounds.hit_bytes);
        return run;
    };
    Datasets out = raise_by("lru");
    out["bound/hits_lru"] = columns::list(cumulative(out, "levels/hits"));
    out["bound/hit_bytes_lru"] = columns::list(cumulative(out, "levels/hit_bytes"));
    out["bound/capacity"] = out.at("nodes/capacity");
    std::erase_if(out, [](const auto& dataset) {
        const std::string& name = dataset.first;
        return !name.starts_with("bound/") && !name.starts_with("trace/") &&
               name != "summary/requests" && name != "summary/bytes";
    });
    // With one size, Belady's schedule at each cache is at least as good as any policy there.
    if (!variant.spec().workload.one_size) {
        for (const char* policy : {"gdsf", "belady", "belady-size"}) raise_by(policy);
    }
    add_bounds("hits", bounds.hits, out);
    add_bounds("hit_bytes", bounds.hit_bytes, out);
    return out;
}

std::string all_but_the_way_of_caching(const Variant& variant) {
    Settings settings = variant.settings();
    settings.remove("cache.policy strategy.name");
    std::string text = settings.to_toml();
    for (NodeId node = 0; node < variant.spec().network.size(); ++node)
        text += fmt::format(" {}", variant.spec().caches[node].capacity.amount);
    return text;
}

}  // namespace

Estimate Bound::check(const Variant& variant, const Communicator& ranks, UnusedKeys& unused,
                      bool /*is_only_run*/) const {
    const RunSpec& spec = variant.spec();
    variant.blaming_keys([&] { check_boundable(spec); });
    most_requests_for_flow(variant.settings());
    unused.add_for_bound(variant);
    const double requests = spec.workload.all_requests();
    const double memory = bytes_per_bounded_request * requests;
    if (memory > ranks.memory_of(0)) {
        throw InputError(fmt::format(
            "{}: bounds keep all requests in memory, and about {:.2g} would take {} of the {} that "
            "there are; lower run.requests",
            variant.settings().file(), requests, format_bytes(memory),
            format_bytes(ranks.memory_of(0))));
    }
    return {.work = requests * spec.network.tree_levels(), .memory = memory};
}

Datasets Bound::run(const Variant& variant, const Assignment& assignment) const {
    Datasets datasets;
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        const std::string key = all_but_the_way_of_caching(variant);
        if (const std::lock_guard lock(mutex_); known_.contains(key)) datasets = known_.at(key);
        if (datasets.empty()) datasets = find_bounds(variant, assignment);
        const std::lock_guard lock(mutex_);
        known_[key] = datasets;
    });
    return datasets;
}

}  // namespace cachenet
