#include "commands/plan/goal.hpp"

namespace cachenet::planning {

Targets::Targets(const Variant& variant) : requirements(read_requirements(variant)) {
    using enum Requirement::Kind;
    const Settings& settings = variant.settings();
    if (const Value* given = settings.find("target.survive"); given && !given->is("nothing"))
        survives = given->one_of({"server", "node", "nothing"}) == "node" ? Survives::node
                                                                          : Survives::server;
    if (const Value* given = settings.find("target.failure_duration"))
        failure_duration = given->time(Time{1}, latest_time / 4);
    bool needs_strain = survives != Survives::nothing;
    for (const Requirement& one : requirements) {
        if (one.kind == hit_ratio) offload = misses;
        if (one.kind == in_time) longest_latency = one.longest_latency;
        const std::optional<Figure> figure = figure_of(one);
        if (figure) goal.limits.emplace_back(*figure, one.is_least() ? 1 - one.limit : one.limit);
        needs_strain |= !figure;
    }
    if (survives != Survives::nothing && requirements.empty())
        settings.at("target.survive").fail("there is no target that could hold in a failure");
    needs_nodes = survives != Survives::nothing || settings.find("search.per_node") != nullptr;
    if (needs_strain) goal.limits.emplace_back(strain, 1);
    if (const Value* given = settings.find("target.level"))
        level = given->count(1, variant.spec().network.tree_levels()) - 1;
}

std::optional<Figure> figure_of(const Requirement& requirement) {
    constexpr Figure by_kind[] = {misses, byte_misses, late, peak_rate};
    if (requirement.part || requirement.is_local()) return std::nullopt;
    return by_kind[static_cast<std::size_t>(requirement.kind)];
}

}  // namespace cachenet::planning
