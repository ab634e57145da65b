#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// What the machine, its control groups and SLURM let this process use.
namespace cachenet {

/// By core of the machine: 1 if this process may run there, and else 0.
std::vector<int> allowed_cores();

/// Its share of those cores, where `takers` says for each how many ranks may run there.
int fair_share(std::span<const int> allowed, std::span<const int> takers);

/// How many cores the job has on this machine at most, whatever the ranks are bound to.
double cores_of_job();

/// What one of so many ranks on this machine can have: its share of the memory, or of its control
/// group's, or its own limit.
double memory_available(int ranks_on_host);

std::uint64_t peak_resident_bytes();

/// Hands freed memory back to the system, before a phase that needs blocks of other sizes.
void release_free_memory();

/// 0 unless it is set to a whole number.
std::uint64_t number_in_environment(const char* name);

}  // namespace cachenet
