#include "scenario/footprint.hpp"

#include <cmath>
#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

namespace cachenet {

namespace {

/// The share of the caches that the run is long enough to fill.
double share_filled(const RunSpec& spec, const Plan& plan) {
    constexpr double most_per_copy = 150;
    const auto preloads = [](const NodeCache& cache) { return cache.policy.name == "static"; };
    if (std::any_of(spec.caches.begin(), spec.caches.end(), preloads) && !spec.workload.trace)
        return 1;
    double full = 1;
    for (const PlannedProcess& process : plan.processes) full += process.memory;
    return std::min(1.0,
                    spec.workload.all_requests() * spec.network.levels() * most_per_copy / full);
}

/// The least limit of this process's control groups, in either version of their files.
double control_group_limit() {
    double least = HUGE_VAL;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool is_unified = line.starts_with("0::");
        if (!is_unified && line.find(":memory:") == std::string::npos) continue;
        for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
             group = group.parent_path()) {
            std::ifstream file(is_unified ? "/sys/fs/cgroup" + group.string() + "/memory.max"
                                          : "/sys/fs/cgroup/memory" + group.string() +
                                                "/memory.limit_in_bytes");
            if (double limit = 0; file >> limit) least = std::min(least, limit);
            if (group == group.parent_path()) break;
        }
    }
    return least;
}

}  // namespace

double memory_available(int ranks_on_host) {
    const double physical =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    double bytes = std::min(physical, control_group_limit()) / ranks_on_host;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0)
            bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
    return bytes;
}

std::vector<double> memory_by_rank(const RunSpec& spec, const NetworkModel& model, const Plan& plan,
                                   int ranks) {
    constexpr double program = 40e6;   // With MPI and HDF5.
    constexpr double per_node = 1000;  // What every rank knows of every node.
    constexpr double per_process = 8000;
    constexpr double while_growing = 1.1;  // One table at a time is copied from a quarter its size.
    constexpr double copies_of_a_window = 4;  // Drawn, sent, delivered and merged.

    const RankBins bins(spec.workload.objects, spec.single_objects);
    const double counters =
        3 * 8.0 * static_cast<double>(bins.size()) * (spec.network.levels() + 1);
    const double window =
        copies_of_a_window * sizeof(Message) * model.messages_per_request() *
        std::min(static_cast<double>(model.window_requests()), spec.workload.all_requests());
    const double filled = share_filled(spec, plan);
    const double total_load = plan.load();
    std::vector<double> bytes(ranks, program + per_node * spec.network.size() + counters);
    for (const PlannedProcess& process : plan.processes) {
        bytes[process.rank] += while_growing * filled * process.memory +
                               per_process * process.entities.size() +
                               window * process.load / total_load;
    }
    return bytes;
}

}  // namespace cachenet
