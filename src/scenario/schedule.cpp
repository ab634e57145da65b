#include "scenario/schedule.hpp"

#include <algorithm>
#include <cmath>

namespace cachenet {
namespace {

using Spread = Round::Spread;

/// If `at_once` runs go side by side, each with so many cores.
double time_of(std::span<const Job> jobs, int at_once, int cores) {
    double sum = 0;
    double longest = 0;
    for (const Job& job : jobs) {
        const double time = job.estimate.work / std::min<double>(job.estimate.width, cores);
        sum += time;
        longest = std::max(longest, time);
    }
    const auto count = static_cast<double>(jobs.size());
    return std::max(longest, sum / count * std::ceil(count / at_once));
}

Spread best_spread(std::span<const Job> jobs, int ranks, int threads, double memory) {
    double largest = 0;
    for (const Job& job : jobs) largest = std::max(largest, job.estimate.memory);
    const double together = 0.9 * time_of(jobs, 1, ranks * threads);
    const double by_rank = largest <= memory ? time_of(jobs, ranks, threads) : HUGE_VAL;
    const double by_thread =
        largest * threads <= memory ? time_of(jobs, ranks * threads, 1) : HUGE_VAL;
    return together <= std::min(by_rank, by_thread) ? Spread::none
           : by_rank < by_thread                    ? Spread::over_ranks
                                                    : Spread::over_threads;
}

Round deal(std::vector<Job> jobs, Spread spread, int ranks) {
    std::stable_sort(jobs.begin(), jobs.end(),
                     [](const Job& a, const Job& b) { return a.estimate.work > b.estimate.work; });
    Round round{spread, std::vector<std::vector<Job>>(ranks)};
    std::vector<double> work(ranks);
    for (const Job& job : jobs) {
        const auto rank = std::min_element(work.begin(), work.end()) - work.begin();
        work[rank] += job.estimate.work;
        round.jobs[rank].push_back(job);
    }
    return round;
}

}  // namespace

std::vector<Round> schedule(std::span<const Job> jobs, int ranks, int threads, double memory) {
    const auto is_narrow = [&](const Job& job) {
        return job.estimate.width < 0.7 * ranks * threads;
    };
    std::vector<Job> narrow;
    std::copy_if(jobs.begin(), jobs.end(), std::back_inserter(narrow), is_narrow);
    const Spread spread =
        narrow.empty() ? Spread::none : best_spread(narrow, ranks, threads, memory);

    std::vector<Round> rounds;
    for (const Job& job : jobs) {
        if (spread == Spread::none || !is_narrow(job)) rounds.push_back({Spread::none, {{job}}});
    }
    // Long rounds even out the runs' lengths, but their results wait in memory.
    const std::size_t workers = spread == Spread::over_threads ? ranks * threads : ranks;
    const std::size_t length = workers * std::clamp<std::size_t>(1024 / workers, 1, 32);
    for (std::size_t first = 0; spread != Spread::none && first < narrow.size(); first += length) {
        rounds.push_back(
            deal({narrow.begin() + first, narrow.begin() + std::min(first + length, narrow.size())},
                 spread, ranks));
    }
    return rounds;
}

}  // namespace cachenet
