#pragma once

#include "commands/plan/failures.hpp"
#include "commands/plan/space.hpp"

namespace cachenet::planning {

/// What a plan has found.
struct Recommendation {
    std::vector<Design> ranked{};        ///< The best design, and then the runners-up.
    Goal goal{};                         ///< The targets, with any budget.
    std::optional<Capacity> capacity{};  ///< This is set if a least capacity was sought and found.
    /// Each names a cache that is as large or as small as `[search]` allows.
    std::vector<std::string> range_ends{};
    std::vector<FailureTrial> failures{};  ///< Those that the best design was tried with.

    bool survives() const {
        return failures.empty() || failures.front().outcome.figures[strain] <= 1;
    }
};

/// Searches the families, or without any for the least capacity.
///
/// To try every design under every failure would take too long. So only the best design meets all
/// of them. If one breaks it, all further designs must survive that one, and the search is
/// repeated.
Recommendation recommend(const Variant& variant, const std::vector<Family>& families,
                         Targets& target, Trials& trials, int threads);

std::optional<double> read_budget(const Settings& settings);
bool sizes_each_node(const Settings& settings);

}  // namespace cachenet::planning
