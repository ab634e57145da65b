#pragma once

#include "scenario/execution.hpp"

namespace cachenet {

/// The method of `cachenet run`: each run on the engine, over all ranks and threads.
class Simulation final : public Method {
public:
    Simulation(const RunOptions& options, Communicator& ranks);

    double check(const Variant& variant) const override;
    Datasets run(const Variant& variant, const std::function<void(double)>& progress) override;
    int threads() const override { return threads_; }
    Effort effort() const override { return effort_; }

private:
    std::unique_ptr<Strategy> strategy_of(const Variant& variant) const;

    Communicator& ranks_;
    int threads_;
    std::uint64_t window_;
    bool overcommits_;
    double memory_;
    Effort effort_;
};

}  // namespace cachenet
