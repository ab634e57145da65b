#pragma once

#include "commands/validation/calibration.hpp"
#include "study/observer.hpp"
#include "study/simulation.hpp"

namespace cachenet {

/// The method of `cachenet validate`: a simulation that is compared with its log, and a diagnosis
/// of where they disagree.
class Validation final : public Method {
public:
    /// With a fit, the diagnosis need not make its own.
    explicit Validation(RunOptions options, std::optional<LogFit> fit = std::nullopt)
        : simulation_(std::move(options)), fit_(std::move(fit)) {}

    std::vector<std::string> assumptions() const override { return {"validate.from=auto"}; }
    Estimate check(const Variant& variant, const Communicator& ranks, UnusedKeys& unused,
                   bool is_only_run) const override {
        return simulation_.check(variant, ranks, unused, is_only_run);
    }
    Datasets run(const Variant& variant, const Assignment& assignment) const override;
    bool writes_request_log() const override { return true; }

private:
    Simulation simulation_;
    std::optional<LogFit> fit_;
};

/// Fits the scenario of the options to its log on rank 0, and writes the result to `file`. Changes
/// the options to validate that file on the rest of the log. Returns the fit on rank 0.
std::optional<LogFit> calibrate(RunOptions& options, const std::filesystem::path& file,
                                Communicator& ranks, Observer& observer);

}  // namespace cachenet
