#pragma once

#include "scenario/execution.hpp"

namespace cachenet {

/// The method of `cachenet predict`: each run by its analytical model, on rank 0.
class Forecast final : public Method {
public:
    explicit Forecast(Communicator& ranks) : ranks_(ranks) {}

    /// Ratios do not depend on the length of a run, so a scenario need not give one.
    std::vector<std::string> assumptions() const override { return {"run.requests=1e6"}; }
    double check(const Variant& variant) const override;
    Datasets run(const Variant& variant, const std::function<void(double)>& progress) override;

private:
    Communicator& ranks_;
};

}  // namespace cachenet
