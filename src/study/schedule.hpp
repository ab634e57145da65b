#pragma once

#include "study/method.hpp"

namespace cachenet {

/// One run of a study.
struct Job {
    std::size_t number;
    std::size_t variant;
    std::uint32_t replication;
    Estimate estimate;
};

/// Runs that are done before their results are gathered: one on all ranks, or some on each.
struct Round {
    enum class Spread : std::uint8_t { none, over_ranks, over_threads };

    Spread spread = Spread::none;
    std::vector<std::vector<Job>> jobs{};  ///< By rank if they are spread, longest first.
};

/// A run that can use the cores has them all. The others are spread over the ranks, or over all
/// their threads, if that is sooner done and fits in the `memory` of a rank.
std::vector<Round> schedule(std::span<const Job> jobs, int ranks, int threads, double memory);

/// Returns the most bytes that any rank needs for the rounds.
double peak_memory(std::span<const Round> rounds, int threads);

}  // namespace cachenet
