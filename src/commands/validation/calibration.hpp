#pragma once

#include "commands/validation/log_fit.hpp"
#include "scenario/variant.hpp"

namespace cachenet {

/// A scenario that has been fitted to the first two thirds of its log.
struct Calibration {
    /// The variant must have `validate.from`. Throws InputError if its trace cannot be fitted.
    explicit Calibration(const Variant& variant);

    Time fitted_until;
    LogFit fit;
    std::string scenario;  ///< The text of its file, with a comment on each fitted value.
};

/// Formats a time exactly and briefly, as a scenario takes it: "2 s", "90 min" or "forever".
std::string lifetime_as_text(Time time);

}  // namespace cachenet
