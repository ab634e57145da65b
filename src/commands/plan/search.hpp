#pragma once

#include "commands/plan/surrogate.hpp"

namespace cachenet::planning {

/// Finds the design that is best for a goal. It optimises each family on estimates, and then
/// simulates the designs that may be best, until the corrected estimates promise no better one.
class Search {
public:
    /// A family, and the capacities of one of its designs.
    using Found = std::pair<Family, Surrogate::Amounts>;

    /// Simulates the largest design, and makes the first estimates of each family.
    Search(const std::vector<Family>& families, const Targets& target, Trials& trials);

    /// The best design that meets the goal, and then the best of up to three other families.
    std::vector<Found> optimise(const Goal& goal);
    /// Simulates designs of several costs that seem to offload most for theirs.
    void spread_frontier(Figure offload);
    /// The simulated design that is nearest to meeting the goal.
    Design nearest_to(const Goal& goal) const;

private:
    /// A family, and one of its designs.
    using Pick = std::pair<Surrogate*, Surrogate::Amounts>;

    struct Ranked {
        double objective;
        Surrogate* family;
        Surrogate::Amounts amounts;
    };

    /// Adds the neighbours that have not been simulated yet, or without `in_full`, estimated.
    static void add_neighbours(std::vector<Pick>& picks, Surrogate& family,
                               const Surrogate::Amounts& amounts, double factor, bool in_full);
    void evaluate(const std::vector<Pick>& picks, bool in_full);
    void refine_estimates(const Goal& goal);
    /// Returns whether there was anything left to simulate.
    bool simulate_next(const Goal& goal, std::size_t places);
    std::vector<Ranked> ranking(const Goal& goal);

    Trials& trials_;
    std::vector<Surrogate> families_;
    std::map<const Surrogate*, Surrogate::Proposal> proposals_;  // For the present goal.
};

}  // namespace cachenet::planning
