#include "study/footprint.hpp"

#include "spec/costs.hpp"

namespace cachenet {
namespace {

/// Measured with glibc, on the scenarios of tests/cluster/test_resources.py and larger ones.
namespace bytes_for {
constexpr double program = 28e6;
constexpr double mpi = 14e6;
// On every rank.
constexpr double node = 70;
constexpr double named_node = 250;
constexpr double link = 50;
constexpr double entity = 32;
constexpr double channel = 32;
// On the rank that has it.
constexpr double own_entity = 1500;
constexpr double own_forwarder = 1900;
constexpr double own_process = 350;
constexpr double own_connection = 250;
constexpr double pending_request = 120;
// In results.
constexpr double node_results = 100;
constexpr double link_results = 50;
constexpr double other_results = 30e3;
}  // namespace bytes_for

constexpr double margin = 1.16;

double most_pending(const RunSpec& spec, const Strategy& strategy) {
    const Network& network = spec.network;
    const Workload& workload = spec.workload;
    double share = 1;
    // Near origins begin to fill the caches before the far ones have answered.
    if (!network.has_one_origin() && !workload.trace &&
        strategy.needs().reach == Reach::all_caches) {
        const NodeId node = network.requesters().front();
        const double room = objects_in(workload, spec.caches[node].capacity);
        share = std::max(0.8, MissEstimator(workload).miss_ratio(node, room));
    }
    return std::min(share * pending_requests(spec), workload.all_requests() * network.levels());
}

}  // namespace

Footprint::Footprint(const RunSpec& spec, const NetworkModel& model, Look look)
    : spec_(spec), model_(model), look_(look) {
    constexpr double worth_a_closer_look = 20e6;
    const auto is_open_ended = [&](const NodeCache& cache) {
        return spec.workload.trace && cache.capacity.is_unlimited();
    };
    double full = 0;
    for (const Entity& entity : model.layout().entities) full += entity.memory;
    const bool is_endless = std::ranges::any_of(spec.caches.kinds(), is_open_ended);
    const bool is_large = is_endless || full > worth_a_closer_look;
    // Tiny caches cost little beside their nodes, however they fill.
    constexpr double tiny = 1000;
    const bool is_worth_a_pilot = is_endless || (is_large && full > tiny * spec.network.size());
    if (is_large || spec.http || spec.needs_future())
        intakes_ = intakes_of(spec, is_worth_a_pilot ? look : std::min(look, Look::counted));
    foresee();
    if (spec.timed) pending_ = most_pending(spec, model.strategy());
}

/// Between the passes of `belady`, the streams of one depth are read backwards side by side.
void Footprint::foresee() {
    const std::vector<std::uint32_t>& depths = model_.foreseeing().depths;
    std::map<std::uint32_t, std::vector<double>> streams;
    for (NodeId node = 0; node < depths.size(); ++node) {
        const NodeCache& cache = spec_.caches[node];
        if (!cache.needs_future()) continue;
        std::vector<double>& bytes = streams[depths[node]];
        bytes.insert(bytes.end(), cache.shards,
                     NextUses::memory_for(intakes_[node].objects / cache.shards));
    }
    for (auto& [depth, bytes] : streams) {
        std::ranges::sort(bytes, std::greater<>{});
        bytes.resize(foreseeing_.size());
        double sum = 0;
        for (std::size_t i = 0; i < bytes.size(); ++i)
            foreseeing_[i] = std::max(foreseeing_[i], sum += bytes[i]);
    }
}

std::vector<Footprint::Own> Footprint::shares(const Plan& plan, int ranks) const {
    constexpr double copies_of_a_window = 2.5;  // Sent and delivered, with room to grow.
    const Workload& workload = spec_.workload;
    const double in_window = std::min(static_cast<double>(model_.window_requests()),
                                      workload.rate * in_seconds(plan.lookahead));
    // Even in a run of one window, requests are there as they were drawn, and as they were merged.
    double passing = sizeof(Message) * std::max(model_.messages_per_request() *
                                                    std::min(copies_of_a_window * in_window,
                                                             0.8 * workload.all_requests()),
                                                2 * std::min(in_window, workload.all_requests()));
    passing += bytes_for::pending_request * pending_;

    const double load = plan.load();
    std::vector<Own> all(ranks);
    for (const PlannedProcess& process : plan.processes) {
        Own& own = all[process.rank];
        ++own.processes;
        own.bytes += bytes_for::own_process + passing * process.load / load;
        for (const EntityId entity : process.entities) {
            const std::optional<Seat> seat = model_.cache_of(entity);
            const double cache = model_.memory_of(
                entity, seat && !intakes_.empty() ? intakes_[seat->node] : Intake{});
            own.bytes += cache + bytes_for::own_entity +
                         (spec_.goes_by_events() ? bytes_for::own_forwarder : 0);
            own.largest_cache = std::max(own.largest_cache, cache);
            own.nodes += entity < spec_.network.size() ? 1 : 0;
        }
    }
    for (const Connection& connection : plan.connections) {
        const int from = plan.processes[connection.from].rank;
        const int to = plan.processes[connection.to].rank;
        all[from].bytes += bytes_for::own_connection;
        all[to].bytes += from != to ? bytes_for::own_connection : 0;
    }
    return all;
}

double Footprint::results() const {
    const Shape shape = spec_.shape();
    const double steps = shape.has_node_series ? model_.series_steps() : 0;
    return bytes_for::other_results + bytes_for::link_results * static_cast<double>(shape.links) +
           (bytes_for::node_results + 24 * steps) * static_cast<double>(shape.nodes) +
           8.0 * static_cast<double>(shape.ranks.size() * (shape.levels + 2));
}

double Footprint::peak(const Own& own, int ranks, int threads, bool leads) const {
    constexpr double while_growing = 0.05;  // Not every table is given back as it is copied.
    const Network& network = spec_.network;
    const auto entities = static_cast<double>(model_.layout().entities.size());
    const auto channels = static_cast<double>(model_.layout().channels.size());
    const double everywhere =
        bytes_for::program + (ranks > 1 ? bytes_for::mpi : 0) + model_.route_memory(own.nodes) +
        (bytes_for::node + (network.is_tree() ? 0 : bytes_for::named_node)) * network.size() +
        bytes_for::link * static_cast<double>(network.links().size()) +
        bytes_for::entity * entities + bytes_for::channel * channels;
    const double workers = std::clamp<double>(static_cast<double>(own.processes), 1, threads);
    const double counters = results() * static_cast<double>(own.nodes) / network.size();
    const double planning = leads ? Plan::memory_for(model_.layout()) : 0;
    const double running = own.bytes + workers * (counters + while_growing * own.largest_cache);
    const double foreseeing = foreseeing_[std::min(threads, NextUseOracle::most_threads) - 1];
    const double ending = (leads ? 3.5 : 1) * results();
    return margin * (everywhere + std::max({planning, foreseeing, running, ending}));
}

std::vector<double> Footprint::by_rank(const Plan& plan, int ranks, int threads) const {
    std::vector<double> bytes;
    for (const Own& own : shares(plan, ranks))
        bytes.push_back(peak(own, ranks, threads, bytes.empty()));
    return bytes;
}

Estimate Footprint::estimate(const Plan& plan, int ranks, int threads) const {
    Own whole;
    for (const Own& own : shares(plan, ranks)) {
        whole = {whole.bytes + own.bytes, std::max(whole.largest_cache, own.largest_cache),
                 whole.nodes + own.nodes, whole.processes + own.processes};
    }
    // Only a plan that joins nodes depends on the cores.
    const double width =
        spec_.timed ? Plan(model_.layout(), 1, Plan::many_threads).width() : plan.width();
    constexpr double least_for_a_core = 1e5;  // In nanoseconds.
    const double work = std::max(1.0, spec_.workload.all_requests() * plan.load());
    return {.work = work,
            .width = std::clamp(work / least_for_a_core, 1.0, std::max(width, 1.0)),
            .memory = peak(whole, ranks, threads, true),
            .shared_memory = margin * (bytes_for::program + model_.route_memory(whole.nodes)),
            .memory_of_a_rank = std::ranges::max(by_rank(plan, ranks, threads)),
            .results = results()};
}

}  // namespace cachenet
