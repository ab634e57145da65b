#pragma once

#include "commands/validation/log_fit.hpp"

namespace cachenet {

/// Adds to the datasets of a validated run the URLs of its sample of disagreements, and the largest
/// groups of those with their likely causes. A cause is a way in which the fit differs from the
/// spec. Without a fit, it is guessed from the two statuses alone.
void add_diagnosis(const RunSpec& spec, const LogFit* fit, Datasets& datasets);

}  // namespace cachenet
