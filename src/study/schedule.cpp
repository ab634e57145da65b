#include "study/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

namespace cachenet {
namespace {

using Spread = Round::Spread;

/// Returns the time that the jobs take if `at_once` run concurrently, each on `cores` cores.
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

/// Returns the bytes that one rank needs to run the `at_once` largest jobs concurrently.
double memory_of(std::span<const Job> jobs, std::size_t at_once) {
    double shared = 0;
    std::vector<double> own;
    own.reserve(jobs.size());
    for (const Job& job : jobs) {
        shared = std::max(shared, job.estimate.shared_memory);
        own.push_back(job.estimate.memory - job.estimate.shared_memory);
    }
    std::ranges::sort(own, std::greater<>{});
    own.resize(std::min(own.size(), at_once));
    return std::accumulate(own.begin(), own.end(), shared);
}

Spread best_spread(std::span<const Job> jobs, int ranks, int threads, double memory) {
    const double together = 0.9 * time_of(jobs, 1, ranks * threads);
    const double by_rank = memory_of(jobs, 1) <= memory ? time_of(jobs, ranks, threads) : HUGE_VAL;
    const double by_thread =
        memory_of(jobs, threads) <= memory ? time_of(jobs, ranks * threads, 1) : HUGE_VAL;
    return together <= std::min(by_rank, by_thread) ? Spread::none
           : by_rank < by_thread                    ? Spread::over_ranks
                                                    : Spread::over_threads;
}

Round deal(std::vector<Job> jobs, Spread spread, int ranks) {
    std::stable_sort(jobs.begin(), jobs.end(),
                     [](const Job& a, const Job& b) { return a.estimate.work > b.estimate.work; });
    Round round{spread, std::vector<std::vector<Job>>(ranks)};
    using Load = std::pair<double, int>;
    std::priority_queue<Load, std::vector<Load>, std::greater<>> least_busy;
    for (int rank = 0; rank < ranks; ++rank) least_busy.emplace(0, rank);
    for (const Job& job : jobs) {
        const auto [work, rank] = least_busy.top();
        least_busy.pop();
        least_busy.emplace(work + job.estimate.work, rank);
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
    double results = 1;
    for (const Job& job : narrow) results = std::max(results, job.estimate.results);
    const auto waiting = static_cast<std::size_t>(std::min(1024.0, 50e6 / results));
    const std::size_t length = workers * std::clamp<std::size_t>(waiting / workers, 1, 32);
    for (std::size_t first = 0; spread != Spread::none && first < narrow.size(); first += length) {
        rounds.push_back(
            deal({narrow.begin() + first, narrow.begin() + std::min(first + length, narrow.size())},
                 spread, ranks));
    }
    return rounds;
}

double peak_memory(std::span<const Round> rounds, int threads) {
    double peak = 0;
    double runs = 0;
    double unwritten = 0;  // The results of the round before.
    for (const Round& round : rounds) {
        double running = 0;
        double results = 0;
        for (const std::vector<Job>& jobs : round.jobs) {
            runs += static_cast<double>(jobs.size());
            for (const Job& job : jobs) results += job.estimate.results;
            running = std::max(
                running, round.spread == Spread::none
                             ? jobs.front().estimate.memory_of_a_rank
                             : memory_of(jobs, round.spread == Spread::over_threads ? threads : 1));
        }
        peak = std::max(peak, running + unwritten + (round.spread == Spread::none ? 0 : results));
        unwritten = results;
    }
    // HDF5's cache fills in the first runs, and each run has a job and a line of the summary.
    return peak + std::min(3e5 * runs, 25e6) + 3500 * runs;
}

}  // namespace cachenet
