#pragma once

#include "commands/plan/space.hpp"

namespace cachenet::planning {

/// Lists the nodes whose own capacities a plan replaces. Those are all of a level that it sizes, if
/// none there has the level's capacity, as after a calibration. `search.per_node` replaces any of
/// the first level.
std::vector<NodeId> nodes_to_resize(const Variant& variant, const std::vector<Family>& families,
                                    const Targets& target);

/// Whether a plan leaves out a warm-up of its own choice: for a log, if `[run]` says nothing.
bool has_default_warmup(const Variant& variant);
/// Returns that warm-up, which is a third of the log, and at most a day.
Time default_warmup(const Variant& variant);

/// Returns the scenario over which a plan lays its designs.
std::unique_ptr<Variant> starting_point(const Variant& variant, const std::vector<Family>& families,
                                        const Targets& target, std::optional<Time> warmup);

}  // namespace cachenet::planning
