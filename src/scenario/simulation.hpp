#pragma once

#include "cachenet/scenario/run.hpp"
#include "scenario/method.hpp"

namespace cachenet {

/// The method of `cachenet run`: each run on the engine.
class Simulation final : public Method {
public:
    explicit Simulation(RunOptions options) : options_(std::move(options)) {}

    Estimate check(const Variant& variant, const Communicator& ranks,
                   UnusedKeys& unused) const override;
    Datasets run(const Variant& variant, const Assignment& assignment) const override;

private:
    std::unique_ptr<NetworkModel> model_of(const Variant& variant, int ranks) const;

    RunOptions options_;
};

}  // namespace cachenet
