#include "scenario/sections.hpp"

#include <fmt/format.h>

#include "core/table.hpp"
#include "core/text.hpp"
#include "results/series.hpp"
#include "scenario/plugin_section.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet {
namespace {

std::optional<Time> read_interval(const Value& value, const Workload& workload) {
    if (value.is("auto")) return std::nullopt;
    const Time interval = value.time(Time{1}, latest_time / 2);
    const std::int64_t steps = workload.expected_end() / interval;
    if (!workload.trace && steps > max_steps) {
        value.fail(
            fmt::format("makes {}; the limit is {}", counted(steps, "step"), grouped(max_steps)));
    }
    return interval;
}

double expected_steps(const RunSpec& spec) {
    const double seconds = spec.workload.all_requests() / spec.workload.rate;
    return spec.interval ? seconds / in_seconds(*spec.interval) : 140;
}

bool read_node_series(const Value& value, const RunSpec& spec) {
    constexpr double most_values = 1e8;
    const double steps = expected_steps(spec);
    if (value.flag() && steps * spec.network.size() > most_values) {
        value.fail(fmt::format("{} with about {:.2g} steps are too many; raise output.interval",
                               counted(spec.network.size(), "node"), steps));
    }
    return value.flag();
}

/// Each level has a counter for each, so very long paths get fewer than the default.
std::uint64_t read_single_objects(Settings& settings, const RunSpec& spec, Notes& notes) {
    const std::uint64_t count = settings.at("output.objects").count(0, 100'000'000);
    const std::uint64_t most = 2'000'000 / spec.network.levels();
    if (!settings.is_default("output.objects") || std::min(count, spec.workload.objects) <= most)
        return count;
    settings.resolve("output.objects", static_cast<std::int64_t>(most));
    notes.push_back(fmt::format("paths have up to {}, so output.objects is {}",
                                counted(spec.network.levels(), "cache"), most));
    return most;
}

std::optional<TimedOptions> read_timing(const Settings& settings, const RunSpec& spec) {
    // By default the queues together stay within a few gigabytes.
    const std::size_t queues =
        2 * spec.network.links().size() + spec.network.size() * spec.shape().tiers;
    const Value& limit = settings.at("run.queue_limit");
    const Value& aggregate = settings.at("strategy.aggregate");
    const TimedOptions options{
        .requests_queue = settings.at("topology.requests_queue").flag(),
        .aggregate = !aggregate.is("auto") && aggregate.flag(),
        .least_response_time =
            settings.at("strategy.forwarding").one_of({"shortest", "lrt"}) == "lrt",
        .queue_limit = limit.is("auto")
                           ? std::clamp<std::uint64_t>(10'000'000 / (queues + 1), 10'000, 1'000'000)
                           : limit.count(1, 1'000'000'000)};
    return settings.at("run.timing").one_of({"instant", "timed"}) == "timed"
               ? std::optional(options)
               : std::nullopt;
}

void warn_of_missing_sizes(const Settings& settings, const RunSpec& spec, Notes& notes) {
    const auto in_bytes = [](const NodeCache& cache) { return cache.capacity.in_bytes(); };
    const bool is_given = settings.find("workload.size") && !settings.is_default("workload.size");
    if (is_given || spec.workload.one_size != 1 ||
        std::ranges::none_of(spec.caches.kinds(), in_bytes))
        return;
    notes.push_back(
        fmt::format("warning: {}: capacities are in bytes, but objects have no sizes, so each "
                    "takes 1 byte; give the objects sizes, or the capacities in objects",
                    settings.file()));
}

}  // namespace

std::vector<Key> run_keys() {
    return {
        {"run.seed", "1", "The seed of all random numbers"},
        {"run.requests", "", "How many requests are measured", "run.duration"},
        {"run.duration", "", "For how long requests are measured"},
        {"run.warmup", "0",
         "What fills the caches before the measurement: requests, a time, a share of a trace, or "
         "auto"},
        {"run.timing", "'instant'", "Whether requests take time and overlap"},
        {"run.queue_limit", "'auto'", "The most objects that may wait for a link or a tier"},
        {"run.replications", "1", "How many runs are made with independent random numbers"},
        {"run.first_replication", "0", "The number of the first replication"},
        {"run.plugins", "", "Shared libraries or Python files with policies or strategies"},
    };
}

std::vector<Key> output_keys() {
    return {
        {"output.objects", "10000", "How many objects are counted singly"},
        {"output.interval", "'auto'", "The step of the time series"},
        {"output.node_series", "false", "Whether each node has a time series too"},
        {"output.requests", "", "A CSV file with the outcome of each request"},
        {"output.top", "", "How many of the URLs that cost the origin most are listed"},
        {"output.shards", "'auto'", "Whether the load of each server is counted"},
    };
}

const Value& value_for(const Settings& settings, const NodeTables& nodes, NodeId node,
                       const std::string& name) {
    const Value* own = own_value(nodes, node, name);
    return own != nullptr ? *own : settings.at("workload." + name);
}

const Value* own_value(const NodeTables& nodes, NodeId node, std::string_view name) {
    const auto table = nodes.find(node);
    return table == nodes.end() ? nullptr : table->second->find(name);
}

RunSpec read_spec(Settings& settings, Notes& notes) {
    RunSpec spec;
    spec.seed = {settings.at("run.seed").count(0, INT64_MAX),
                 static_cast<std::uint32_t>(
                     settings.at("run.first_replication").count(0, Seed::max_replications / 2))};
    spec.network = read_network(settings, notes);
    const NodeTables nodes = read_node_tables(settings, spec.network);
    spec.workload = read_workload(settings, spec.network, nodes, notes);
    spec.caches = read_caches(settings, spec.network, nodes, spec.workload);
    read_http(settings, spec);
    spec.strategy = read_strategy(settings, spec, nodes);
    const std::string own_policy(row_named(strategy_table(), spec.strategy.name).own_policy);
    if (!own_policy.empty())
        spec.caches.edit([&](NodeId /*node*/, NodeCache& cache) { cache.policy = {own_policy}; });
    note_plugins(settings, spec);
    divide_budget(settings, nodes, spec);
    read_servers(settings, nodes, spec);
    warn_of_missing_sizes(settings, spec, notes);
    fit_tiers(settings, nodes, spec, notes);
    spec.timed = read_timing(settings, spec);
    spec.single_objects = read_single_objects(settings, spec, notes);
    spec.interval = read_interval(settings.at("output.interval"), spec.workload);
    spec.has_node_series = read_node_series(settings.at("output.node_series"), spec);
    spec.has_shard_series = read_shard_series(settings, spec, expected_steps(spec));
    spec.has_class_series =
        expected_steps(spec) * static_cast<double>(spec.workload.class_names.size()) <= 1e6;
    return spec;
}

}  // namespace cachenet
