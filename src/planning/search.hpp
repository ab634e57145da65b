#pragma once

#include "planning/surrogate.hpp"

namespace cachenet::planning {

/// Finds the design that is best for a goal. It optimises each family on estimates, and then
/// simulates the designs that may be best, until the corrected estimates promise no better one.
class Search {
public:
    /// Simulates the largest design, and makes the first estimates of each family.
    Search(const std::vector<Family>& families, const Targets& target, Trials& trials);

    /// The best simulated design of each family that has one which meets the goal, best first.
    std::vector<Design> optimise(const Goal& goal);
    /// Simulates designs of several costs that seem to offload most for theirs.
    void spread_frontier(Figure offload);
    /// The simulated design that is nearest to meeting the goal.
    Design nearest_to(const Goal& goal) const;

private:
    /// A family, and one of its designs.
    using Pick = std::pair<Surrogate*, Surrogate::Amounts>;

    void evaluate(const std::vector<Pick>& picks, bool in_full);
    void refine_estimates(const Goal& goal);
    /// Returns whether there was anything left to simulate.
    bool simulate_next(const Goal& goal, std::size_t places);
    std::vector<std::pair<double, Design>> ranking(const Goal& goal) const;

    Trials& trials_;
    std::vector<Surrogate> families_;
    std::map<const Surrogate*, Surrogate::Proposal> proposals_;  // For the present goal.
};

}  // namespace cachenet::planning
