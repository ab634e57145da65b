#include "core/resources.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <malloc.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/text.hpp"

namespace cachenet {
namespace {

/// The least of `limit_in(folder, is_unified)` over this process's control groups and those above
/// them, in either version of their files.
double control_group_limit(const std::string& controller, const auto& limit_in) {
    double least = HUGE_VAL;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool is_unified = line.starts_with("0::");
        if (!is_unified && line.find(':' + controller + ':') == std::string::npos &&
            line.find(':' + controller + ',') == std::string::npos)
            continue;
        const std::string root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/" + controller;
        for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
             group = group.parent_path()) {
            least = std::min(least, limit_in(root + group.string() + '/', is_unified));
            if (group == group.parent_path()) break;
        }
    }
    return least;
}

/// The file's number at that position from 0. "max" and -1 stand for no limit.
double limit_in_file(const std::string& path, int position = 0) {
    std::ifstream file(path);
    std::string word;
    for (int i = 0; i <= position; ++i) file >> word;
    const std::optional<std::uint64_t> limit = parse_unsigned(word);
    return limit ? static_cast<double>(*limit) : HUGE_VAL;
}

}  // namespace

std::vector<int> allowed_cores() {
    std::vector<int> allowed(CPU_SETSIZE);
    // With OMP_PROC_BIND, this thread is already bound to the first of OpenMP's places.
    for (int place = 0; place < omp_get_num_places(); ++place) {
        std::vector<int> cores(omp_get_place_num_procs(place));
        omp_get_place_proc_ids(place, cores.data());
        for (const int core : cores) allowed[core % CPU_SETSIZE] = 1;
    }
    if (omp_get_num_places() > 0) return allowed;
    cpu_set_t set;
    const bool is_known = sched_getaffinity(0, sizeof set, &set) == 0;
    for (int core = 0; core < CPU_SETSIZE; ++core)
        allowed[core] = !is_known || CPU_ISSET(core, &set) ? 1 : 0;
    return allowed;
}

int fair_share(std::span<const int> allowed, std::span<const int> takers) {
    double share = 1e-9;  // Thirds do not add up.
    for (std::size_t core = 0; core < allowed.size(); ++core)
        share += allowed[core] != 0 ? 1.0 / takers[core] : 0;
    return std::max(static_cast<int>(share), 1);
}

double cores_of_job() {
    const double quota = control_group_limit("cpu", [](const std::string& folder, bool is_unified) {
        const double time = limit_in_file(folder + (is_unified ? "cpu.max" : "cpu.cfs_quota_us"));
        if (time == HUGE_VAL) return time;
        return time / (is_unified ? limit_in_file(folder + "cpu.max", 1)
                                  : limit_in_file(folder + "cpu.cfs_period_us"));
    });
    // Not every cluster binds a job to its cores.
    const auto allotted = static_cast<double>(number_in_environment("SLURM_CPUS_ON_NODE"));
    return std::min(std::ceil(quota), allotted > 0 ? allotted : HUGE_VAL);
}

double memory_available(int ranks_on_host) {
    const double physical =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    const double of_group =
        control_group_limit("memory", [](const std::string& folder, bool is_unified) {
            return limit_in_file(folder + (is_unified ? "memory.max" : "memory.limit_in_bytes"));
        });
    double bytes = std::min(physical, of_group) / ranks_on_host;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0)
            bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
    return bytes;
}

std::uint64_t peak_resident_bytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

void release_free_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

std::uint64_t number_in_environment(const char* name) {
    const char* text = std::getenv(name);
    return text == nullptr ? 0 : parse_unsigned(text).value_or(0);
}

}  // namespace cachenet
