#include "study/memory_estimate.hpp"

#include <cmath>
#include <numeric>

#include "cache/policies/k_hit.hpp"
#include "spec/costs.hpp"
#include "strategy/vip/node.hpp"
#include "study/warmup.hpp"
#include "workload/audience.hpp"
#include "workload/trace_stream.hpp"

// The costs in bytes are rounded up from the peaks in tests/cluster/test_resources.py.
namespace cachenet {
namespace {

constexpr double program_bytes = 50e6;

/// Bounds the number of distinct objects among any number of the run's requests.
struct DistinctObjects {
    double requests;   // The length of the run, with its warm-up.
    double catalogue;  // Infinite for a trace.
    std::map<double, double>
        points{};  // Distinct objects by requests, about one for each doubling.

    double among(double count) const {
        // The curve rises and is concave, so the points on both sides give a bound.
        double most = std::min(count, catalogue);
        const auto above = points.lower_bound(count);
        if (above != points.end()) most = std::min(most, above->second);
        if (above == points.begin()) return most;
        return std::min(most, count * std::prev(above)->second / std::prev(above)->first);
    }

    void count_in_trace(const Workload& workload) {
        TraceStream stream(workload);
        requests = 0;
        for (MessageBuffer batch; !stream.at_end(); batch.clear()) {
            stream.read(4096, batch);
            requests += static_cast<double>(batch.size());
            if (points.empty() || requests >= 2 * points.rbegin()->first || stream.at_end())
                points[std::max(requests, 1.0)] =
                    static_cast<double>(stream.facts().distinct_objects);
        }
    }

    /// Adds the expected values, if all nodes draw from one law of popularity that never changes.
    void derive_from_popularity(const RunSpec& spec) {
        const Workload& workload = spec.workload;
        const Mix* mix = workload.demands[spec.network.requesters().front()].mix.get();
        const auto differs = [&](const Demand& demand) {
            return demand.mix && (demand.has_own_ranking() || demand.mix.get() != mix);
        };
        if (workload.reshuffle || std::ranges::any_of(workload.demands.kinds(), differs)) return;
        for (double count = requests; count > 1; count /= 2) {
            double& distinct = points[count];
            for (const auto [probability, objects] : mix->terms())
                distinct -= objects * std::expm1(-probability * count);
        }
    }
};

/// Returns the bytes of a node that `objects` distinct objects reach, of which `room` fit.
double cache_bytes(const RunSpec& spec, const NodeCache& cache, double room, double objects) {
    static const std::map<std::string_view, double> strategy_bytes = {
        {"nearest", 50}, {"vip", 100}, {"cloud", 350}};
    const Workload& workload = spec.workload;
    const bool stores_sizes = !workload.one_size && !workload.sizes_seem_alike &&
                              (cache.capacity.in_bytes() || cache.resized.compares);
    double each = bytes_per_cached_object(cache.policy, stores_sizes);
    if (strategy_bytes.contains(spec.strategy.name)) each += strategy_bytes.at(spec.strategy.name);
    if (spec.strategy.name == "big") each = stores_sizes ? 70 : 30;  // The edges keep the order.
    if (!cache.tiers.empty()) each += 120;
    // Tiers and BIG keep the ages of their copies in a table of their own.
    if (spec.http) each += cache.tiers.empty() && spec.strategy.name != "big" ? 50 : 150;
    if (cache.admission.filter == AdmissionOptions::Filter::tinylfu) each += 30;
    // Tables grow in large steps, so a cache that does not fill has room to spare.
    const bool has_sparse_table =
        (cache.policy.name == "lru" || cache.policy.name == "fifo") && spec.strategy.name != "big";
    double bytes = each * std::min(room, (has_sparse_table ? 1.7 : 1.4) * objects);

    // These tables also have entries for objects that are not cached.
    if (cache.admission.min_uses > 1) bytes += 100 * std::min(objects, 2e6 + 16 * room);
    if (cache.admission.filter == AdmissionOptions::Filter::bloom) bytes += 6 * objects;
    if (cache.admission.filter == AdmissionOptions::Filter::adaptsize)
        bytes += 100 * std::min(objects, 1e5 + 12 * room);
    if (cache.policy.name == "lhd") bytes += 12e4 * cache.shards;  // Its model.
    if (cache.policy.name == cost_aware_lfu) bytes += 40 * objects;
    if (spec.http) bytes += 30 * std::min(objects, 4e6 / spec.network.size());  // Causes of misses.
    return bytes;
}

/// Returns the bytes of each node, given the share of all requests that can reach it.
std::vector<double> bytes_by_node(const RunSpec& spec, const std::vector<double>& room,
                                  const std::vector<double>& flows,
                                  const DistinctObjects& distinct) {
    const double all_room = std::reduce(room.begin(), room.end());
    const std::string& strategy = spec.strategy.name;
    std::vector<double> bytes(room.size());
    for (NodeId node = 0; node < room.size(); ++node) {
        if (room[node] == 0) continue;
        const NodeCache& cache = spec.caches[node];
        double objects = distinct.among(distinct.requests * flows[node]);
        if (strategy == "hash") objects = distinct.among(distinct.requests * room[node] / all_room);
        if (cache.starts_full() && !spec.workload.trace) objects = room[node];
        bytes[node] = cache_bytes(spec, cache, room[node], objects);
    }
    for (const NodeId node : spec.network.requesters()) {
        const double requests = distinct.requests * request_share(spec, node);
        if (strategy == "big") {
            // An edge keeps the order of all its pieces, including those at the nodes above it.
            const double pieces = all_room / static_cast<double>(spec.network.requesters().size());
            bytes[node] += bytes_per_cached_object(spec.caches[node].policy, true) *
                           std::min(pieces, distinct.among(requests));
        } else if (strategy == "vip") {
            // The virtual plane has a count for each object, and the requests of a sliding window.
            const auto& options = spec.options<vip::Options>();
            const double in_window = request_share(spec, node) * spec.workload.rate *
                                     in_seconds(options.slot) * static_cast<double>(options.window);
            bytes[node] += 100 * distinct.among(requests) + 250 * std::min(requests, in_window);
        }
    }
    return bytes;
}

/// Returns the bytes of the trace that `workload.scale.users` keeps in memory.
double audience_bytes(const Workload& workload) {
    const Audience* const audience =
        workload.trace ? workload.trace->growth.audience.get() : nullptr;
    return audience != nullptr ? 200 * static_cast<double>(audience->records.size()) : 0;
}

/// Applies Little's law to cold caches, with the routes to a sample of the origins. A request waits
/// at each node for the rest of its round trip, which on average is half of it.
double most_pending(const RunSpec& spec) {
    const std::size_t origins = spec.network.origins().size();
    const std::size_t samples = std::min<std::size_t>(origins, 8);
    double seconds = 0;
    double visits = 0;
    for (std::size_t i = 0; i < samples; ++i) {
        const auto routes =
            spec.network.routes_to_origin(static_cast<OriginId>(i * origins / samples));
        for (const NodeId node : spec.network.requesters()) {
            const double hops = request_share(spec, node) * (routes[node].hops + 1);
            seconds += hops * in_seconds(routes[node].delay);
            visits += hops;
        }
    }
    return std::min(seconds * spec.workload.rate, visits * spec.workload.all_requests()) /
           static_cast<double>(samples);
}

}  // namespace

double bytes_per_cached_object(const PolicyOptions& policy, bool stores_sizes) {
    static const std::map<std::string_view, double> known = {
        {"lru", 40},        {"fifo", 40},      {"clock", 40},  {"sieve", 40},   {"static", 40},
        {"slru", 50},       {"climb", 50},     {"dclimb", 50}, {"k-hit", 50},   {"random", 50},
        {"lfu", 70},        {"belady", 70},    {"2q", 70},     {"s3-fifo", 80}, {"arc", 80},
        {"gdsf", 100},      {"w-tinylfu", 80}, {"lirs", 110},  {"lhd", 100},    {"hyperbolic", 90},
        {"belady-size", 90}};
    double bytes = known.contains(policy.name) ? known.at(policy.name) : 200;
    if (policy.name == "k-lru") bytes = 30.0 * policy[KHit::k];  // It has k lists.
    return stores_sizes ? 1.6 * bytes : bytes;
}

MemoryEstimate::MemoryEstimate(const RunSpec& spec, const NetworkModel& model, Trace trace)
    : spec_(spec), model_(model), trace_(trace), cache_bytes_(model.layout().entities.size()) {
    const Workload& workload = spec.workload;
    DistinctObjects distinct{.requests = workload.all_requests(),
                             .catalogue = workload.trace ? HUGE_VAL : workload.catalogue()};
    if (workload.has_automatic_warmup && workload.warmup == 0 && !workload.trace)
        distinct.requests += longest_warmup(spec);
    std::vector<double> room(spec.network.size());  // In objects.
    for (NodeId node = 0; node < room.size(); ++node) {
        if (!model.strategy().use_of(node).capacity) continue;
        const Capacity capacity = spec.caches[node].capacity;
        const bool is_endless = workload.trace && trace == Trace::read && capacity.is_unlimited();
        room[node] = is_endless ? Workload::max_requests : objects_in(workload, capacity);
    }

    // First assume that every request reaches every node. Only a large result is worth refining.
    auto bytes = bytes_by_node(spec, room, std::vector(room.size(), 1.0), distinct);
    if (std::reduce(bytes.begin(), bytes.end()) > 20e6 || spec.needs_future()) {
        if (!workload.trace) distinct.derive_from_popularity(spec);
        if (workload.trace && trace == Trace::read) distinct.count_in_trace(workload);
        bytes = bytes_by_node(spec, room, request_flows(spec, 1), distinct);
    }
    if (spec.needs_future())
        next_use_bytes_ = std::min(50 * distinct.among(distinct.requests), 1e9);
    if (spec.timed) pending_requests_ = most_pending(spec);

    // A node may be split into several entities, by shard or by origin.
    std::vector<double> parts(room.size());
    for (EntityId entity = 0; entity < cache_bytes_.size(); ++entity) {
        if (const auto cache = model.cache_of(entity)) ++parts[cache->node];
    }
    for (EntityId entity = 0; entity < cache_bytes_.size(); ++entity) {
        if (const auto cache = model.cache_of(entity))
            cache_bytes_[entity] = bytes[cache->node] / parts[cache->node];
    }
}

double MemoryEstimate::route_bytes(double own_nodes) const {
    const Network& network = spec_.network;
    const double whole_table = RouteTable::bytes_per_node(network, false) * network.size();
    if (!spec_.timed) return 1.2 * whole_table;
    // A timed rank keeps only the routes of its own nodes, unless its strategy looks up all, or
    // outages make it follow whole routes.
    const bool needs_all =
        model_.strategy().needs().reach == Reach::own_cache || !spec_.outages.empty();
    return 1.2 *
           (RouteTable::bytes_per_node(network, true) * own_nodes + (needs_all ? whole_table : 0));
}

double MemoryEstimate::outage_bytes(double own_nodes) const {
    if (spec_.outages.empty()) return 0;
    // Each outage is a table in the scenario, and a bit in each of up to twice as many phases.
    const auto outages = static_cast<double>(spec_.outages.size());
    const double schedule = outages * (5000 + 2 * outages / 8);
    if (spec_.network.is_tree()) return schedule;
    // Each node remembers its way to each origin.
    const auto origins = static_cast<double>(spec_.network.origins().size());
    const double all_detours = 2 * outages * origins * (100 + 16.0 * spec_.network.size());
    return schedule + sizeof(Port) * origins * own_nodes +
           std::min<double>(all_detours, Outages::most_detour_bytes);
}

double MemoryEstimate::result_bytes() const {
    const Shape shape = spec_.shape();
    const double seconds = spec_.workload.all_requests() / spec_.workload.rate;
    const double steps = spec_.interval ? seconds / in_seconds(*spec_.interval) : 140;
    return 30e3 + 50 * static_cast<double>(shape.links) +
           (200 + (shape.has_node_series ? 24 * steps : 0)) * static_cast<double>(shape.nodes) +
           32 * steps * (shape.first_shards.empty() ? 0 : shape.first_shards.back()) +
           8 * static_cast<double>(shape.ranks.size() * (shape.levels + 2));
}

std::vector<double> MemoryEstimate::by_rank(const Plan& plan, int ranks, int threads) const {
    const Network& network = spec_.network;
    const Workload& workload = spec_.workload;
    // The messages of a window exist as sent and as delivered, in buffers with room to grow.
    const double in_window = std::min(static_cast<double>(model_.window_requests()),
                                      workload.rate * in_seconds(plan.lookahead));
    const double messages = std::max(2.0, model_.messages_per_request()) *
                            std::min(3 * in_window, workload.all_requests());
    const double per_load = (sizeof(Message) * messages + 150 * pending_requests_) / plan.load();
    const double per_entity = (spec_.timed ? 4500 : 2000) +
                              (spec_.strategy.name == "big" ? 1500 : 0) +
                              (spec_.strategy.name == "nearest" ? 50.0 * network.size() : 0);
    std::vector<double> bytes(ranks);
    std::vector<double> own_nodes(ranks);
    for (const PlannedProcess& process : plan.processes) {
        const int rank = ranks > 1 ? process.rank : 0;
        bytes[rank] += 1000 + per_load * process.load;
        for (const EntityId entity : process.entities) {
            bytes[rank] += per_entity + cache_bytes_[entity];
            own_nodes[rank] += entity < network.size() ? 1 : 0;
        }
    }

    // Every rank has the network and the layout, and each thread has counters for the rank's nodes.
    const auto layout =
        static_cast<double>(model_.layout().entities.size() + model_.layout().channels.size());
    const double common = program_bytes + (network.is_tree() ? 100.0 : 400.0) * network.size() +
                          60 * static_cast<double>(network.links().size()) + 40 * layout +
                          next_use_bytes_ * std::min(threads, 4) + audience_bytes(workload);
    const double results = result_bytes();
    const double workers = std::min<double>(threads, static_cast<double>(plan.processes.size()));
    for (int rank = 0; rank < ranks; ++rank) {
        bytes[rank] += common + route_bytes(own_nodes[rank]) + outage_bytes(own_nodes[rank]) +
                       results * (1 + workers * own_nodes[rank] / network.size());
    }
    bytes[0] += 150 * layout + 2.5 * results;  // Rank 0 makes the plan and gathers the results.
    return bytes;
}

Estimate MemoryEstimate::for_scheduling(const Plan& plan, int ranks, int threads) const {
    // Only a timed plan joins nodes, so only its width depends on the cores that it was made for.
    const double width =
        spec_.timed ? Plan(model_.layout(), 1, Plan::many_threads).width() : plan.width();
    constexpr double least_work_for_a_core = 1e5;  // In nanoseconds.
    const double work = std::max(1.0, spec_.workload.all_requests() * plan.load());
    return {.work = work,
            .width = std::clamp(work / least_work_for_a_core, 1.0, std::max(width, 1.0)),
            .memory = by_rank(plan, 1, threads).front(),
            .shared_memory = program_bytes + route_bytes(spec_.network.size()),
            .memory_of_a_rank = std::ranges::max(by_rank(plan, ranks, threads)),
            .results = result_bytes()};
}

}  // namespace cachenet
