#pragma once

#include "cache/future.hpp"
#include "driver/network_model.hpp"
#include "engine/plan.hpp"
#include "study/intakes.hpp"
#include "study/method.hpp"

namespace cachenet {

/// Estimates a run's peak memory, so that it is seldom more.
class Footprint {
public:
    /// Both must outlive it. It looks no closer than the caches' size is worth.
    Footprint(const RunSpec& spec, const NetworkModel& model, Look look = Look::quick);

    /// The one that was asked for.
    Look look() const { return look_; }

    /// In bytes.
    std::vector<double> by_rank(const Plan& plan, int ranks, int threads) const;

    /// For scheduling it among other runs. The plan is for so many ranks and threads.
    Estimate estimate(const Plan& plan, int ranks, int threads) const;

private:
    /// What a rank has of its own, apart from counters.
    struct Own {
        double bytes = 0;
        double largest_cache = 0;
        std::size_t nodes = 0;
        std::size_t processes = 0;
    };

    void foresee();
    std::vector<Own> shares(const Plan& plan, int ranks) const;
    double peak(const Own& own, int ranks, int threads, bool leads) const;
    double results() const;

    const RunSpec& spec_;
    const NetworkModel& model_;
    Look look_;
    double pending_ = 0;           // Entries of the pending-interest tables.
    std::vector<Intake> intakes_;  // By node. Empty where the caches are too small to matter.
    std::array<double, NextUseOracle::most_threads> foreseeing_{};  // On 1, 2, ... threads.
};

}  // namespace cachenet
