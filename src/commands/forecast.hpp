#pragma once

#include "study/method.hpp"

namespace cachenet {

/// The method of `cachenet predict`: each run by its analytical model, on rank 0.
class Forecast final : public Method {
public:
    /// Ratios do not depend on the length of a run, so a scenario need not give one.
    std::vector<std::string> assumptions() const override { return {"run.requests=1e6"}; }
    Estimate check(const Variant& variant, const Communicator& ranks, UnusedKeys& unused,
                   bool is_only_run) const override;
    Datasets run(const Variant& variant, const Assignment& assignment) const override;
};

}  // namespace cachenet
