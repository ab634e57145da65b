#include "commands/plan/recommendation.hpp"

#include <fmt/format.h>

#include "commands/plan/least_capacity.hpp"
#include "commands/plan/node_search.hpp"
#include "commands/plan/search.hpp"
#include "core/text.hpp"

namespace cachenet::planning {
namespace {

void note_range_end(const Axis& axis, std::uint64_t amount, const std::string& cache,
                    Recommendation& answer) {
    if (!axis.varies() || amount == 0) return;
    if (amount >= axis.most - axis.most / 100)
        answer.range_ends.push_back(cache + " at the upper end");
    if (amount <= axis.least.amount + axis.least.amount / 100 && !axis.is_token_at_least &&
        !axis.is_one_server_at_least)
        answer.range_ends.push_back(cache + " at the lower end");
}

class Recommender {
public:
    Recommender(const Variant& variant, const std::vector<Family>& families, Targets& target,
                Trials& trials, int threads)
        : variant_(variant),
          families_(families),
          target_(target),
          trials_(trials),
          threads_(threads) {}

    Recommendation find() {
        Recommendation answer = best_alike();
        std::optional<Recommendation> by_node;
        if (sizes_each_node(variant_.settings())) by_node = best_by_node(answer);
        // Failures only ever make a design dearer, so one that has lost already need not face them.
        while (target_.survives != Survives::nothing && !beats(by_node, answer)) {
            answer.failures = try_failures(answer.ranked.front(), target_, trials_);
            if (answer.survives() || !meets_goal(answer) ||
                !trials_.always_try(answer.failures.front().failure))
                break;
            answer = best_alike();
        }
        if (by_node && (beats(by_node, answer) || !answer.survives() || !meets_goal(answer))) {
            by_node->ranked.insert(by_node->ranked.end(), answer.ranked.begin(),
                                   answer.ranked.end());
            answer = std::move(*by_node);
        }
        trials_.simulate(answer.ranked);
        return answer;
    }

private:
    Figures figures_of(const Design& design) { return trials_.simulate({design}).front().figures; }

    bool meets_goal(const Recommendation& answer) {
        return (families_.empty() ? answer.goal : pursued_)
            .is_met_by(figures_of(answer.ranked.front()));
    }
    bool beats(const std::optional<Recommendation>& one, const Recommendation& other) {
        return one && figures_of(one->ranked.front())[pursued_.objective] <
                          figures_of(other.ranked.front())[pursued_.objective];
    }

    /// Returns the best design in which all nodes of a level are alike.
    Recommendation best_alike() {
        return families_.empty() ? least_capacity() : best_of_families();
    }

    Recommendation least_capacity() {
        const LeastCapacity least = find_least_capacity(variant_, target_, trials_, threads_);
        return {.ranked = {least.design},
                .goal = target_.goal,
                .capacity = least.is_reached ? std::optional(least.capacity) : std::nullopt};
    }

    Recommendation best_of_families() {
        Search search(families_, target_, trials_);
        Recommendation answer{.goal = target_.goal};
        const std::optional<double> budget = read_budget(variant_.settings());
        if (budget) answer.goal.limits.emplace_back(cost, *budget);
        search.spread_frontier(target_.offload);
        picks_.clear();
        if (!budget || !target_.goal.limits.empty())
            picks_ = search.optimise(pursued_ = answer.goal);
        if (budget && picks_.empty())
            picks_ = search.optimise(pursued_ = {target_.offload, {{cost, *budget}}});
        for (const auto& [family, amounts] : picks_)
            answer.ranked.push_back(family.design_of(amounts));
        if (picks_.empty()) {
            answer.ranked = {
                search.nearest_to(budget ? Goal{cost, {{cost, *budget}}} : answer.goal)};
            return answer;
        }
        const auto& [family, amounts] = picks_.front();
        for (std::size_t level = 0; level < amounts.size(); ++level) {
            note_range_end(family.axes[level], amounts[level],
                           family.is_total ? "the total" : fmt::format("level {}", level + 1),
                           answer);
        }
        return answer;
    }

    std::optional<Recommendation> best_by_node(const Recommendation& alike) {
        const auto has_edges = [](const Family& family) { return family.axes.front().most > 0; };
        const auto pick = std::ranges::find_if(picks_, has_edges, &Search::Found::first);
        if (pick == picks_.end()) return std::nullopt;
        const auto& [family, amounts] = *pick;
        const std::optional<NodeDesign> found =
            size_each_node(family, amounts, !std::ranges::all_of(families_, has_edges), pursued_,
                           target_, trials_);
        if (!found) return std::nullopt;
        Recommendation answer{.ranked = {found->design}, .goal = alike.goal};
        if (target_.survives != Survives::nothing)
            answer.failures = try_failures(found->design, target_, trials_);
        for (const auto& [node, amount] : found->amounts)
            note_range_end(family.axes.front(), amount, quote(trials_.network().name_of(node)),
                           answer);
        for (std::size_t level = 1; level < amounts.size(); ++level)
            note_range_end(family.axes[level], amounts[level], fmt::format("level {}", level + 1),
                           answer);
        return answer;
    }

    const Variant& variant_;
    const std::vector<Family>& families_;
    Targets& target_;
    Trials& trials_;
    int threads_;
    Goal pursued_;  // What the latest search has optimised.
    std::vector<Search::Found> picks_;
};

}  // namespace

Recommendation recommend(const Variant& variant, const std::vector<Family>& families,
                         Targets& target, Trials& trials, int threads) {
    return Recommender(variant, families, target, trials, threads).find();
}

std::optional<double> read_budget(const Settings& settings) {
    const Value* budget = settings.find("search.budget");
    return budget != nullptr ? std::optional(budget->real(0, 1e100)) : std::nullopt;
}

bool sizes_each_node(const Settings& settings) {
    const Value* const value = settings.find("search.per_node");
    if (value == nullptr || !value->flag()) return false;
    if (!settings.find("search.capacity")) value->fail("needs a range in search.capacity");
    return true;
}

}  // namespace cachenet::planning
