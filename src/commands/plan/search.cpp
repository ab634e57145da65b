#include "commands/plan/search.hpp"

#include "core/portable_math.hpp"
#include "spec/costs.hpp"

namespace cachenet::planning {
namespace {

/// Enough requests for a ratio, and enough objects in a cache of middling size.
double sample_for(const Variant& largest, double requests) {
    const RunSpec& spec = largest.spec();
    double objects = 0;
    for (const NodeCache& cache : spec.caches.kinds())
        objects = std::max(objects, objects_in(spec.workload, cache.capacity) / 10);
    return std::clamp(std::max(2e4 / (requests + 1), 300 / (objects + 1)), 0.01, 0.1);
}

bool is_near(const std::vector<Surrogate::Point>& points, const Surrogate::Amounts& amounts,
             double share) {
    return std::ranges::any_of(points, [&](const Surrogate::Point& point) {
        return std::ranges::equal(point.amounts, amounts,
                                  [&](double a, double b) { return std::abs(a - b) <= share * a; });
    });
}

/// A proposal aims this far inside the limits. It grows while proposals miss them. Among listed
/// capacities, one that seems to miss them narrowly is worth a try.
double margin_for(const Surrogate& family, const Goal& goal) {
    const auto is_continuous = [](const Axis& axis) { return axis.varies() && axis.only.empty(); };
    const std::vector<Surrogate::Point>& points = family.simulations();
    if (std::ranges::none_of(family.family().axes, is_continuous))
        return -0.03 / static_cast<double>(1 + points.size());
    double margin = 1e-4;
    for (auto point = points.rbegin(); point != points.rend() && !goal.is_met_by(point->figures);
         ++point)
        margin *= 2.5;
    return std::min(margin, 0.1);
}

}  // namespace

Search::Search(const std::vector<Family>& families, const Targets& target, Trials& trials)
    : trials_(trials) {
    const Design largest = families.front().design_of(families.front().largest());
    const Outcome first = trials.simulate({largest}).front();
    trials.set_sample(sample_for(*trials.variant_of(largest), first.requests));
    Figures scales{1e-4, 1e-4, 1e-3};
    for (std::size_t i = peak_rate; i < figure_count; ++i)
        scales[i] = 1e-3 * first.figures[i] + 1e-12;
    for (const auto& [figure, limit] : target.goal.limits)
        scales[figure] = std::max(scales[figure], 0.05 * limit);
    families_.reserve(families.size());
    std::vector<Pick> picks;
    for (const Family& family : families) {
        Surrogate& surrogate = families_.emplace_back(family, scales);
        for (const Surrogate::Amounts& amounts : surrogate.first_designs())
            picks.emplace_back(&surrogate, amounts);
    }
    evaluate(picks, false);
    families_.front().add_simulation({families.front().largest(), first.figures});
}

void Search::evaluate(const std::vector<Pick>& picks, bool in_full) {
    std::vector<Design> designs;
    designs.reserve(picks.size());
    for (const auto& [family, amounts] : picks)
        designs.push_back(family->family().design_of(amounts));
    const std::vector<Outcome> outcomes =
        in_full ? trials_.simulate(designs) : trials_.screen(designs);
    for (std::size_t i = 0; i < picks.size(); ++i) {
        Surrogate& family = *picks[i].first;
        const Surrogate::Point point{picks[i].second, outcomes[i].figures};
        if (!in_full) family.add_estimate(point);
        if (in_full && !is_near(family.simulations(), point.amounts, 0))
            family.add_simulation(point);
        proposals_.erase(&family);
    }
}

void Search::add_neighbours(std::vector<Pick>& picks, Surrogate& family,
                            const Surrogate::Amounts& amounts, double factor, bool in_full) {
    for (const Surrogate::Amounts& one : family.neighbours_of(amounts, factor)) {
        if (!is_near(in_full ? family.simulations() : family.estimates(), one, (factor - 1) / 4))
            picks.emplace_back(&family, one);
    }
}

void Search::refine_estimates(const Goal& goal) {
    std::vector<Surrogate*> open;
    for (Surrogate& family : families_) open.push_back(&family);
    double best = HUGE_VAL;
    for (std::size_t round = 0; !open.empty(); ++round) {
        std::vector<Pick> picks;
        for (Surrogate* family : std::exchange(open, {})) {
            const auto [amounts, objective, excess] = family->propose(goal, 0);
            const bool is_settled = is_near(family->estimates(), amounts, 0.04);
            if (is_settled && excess == 0) best = std::min(best, objective);
            if (round > 4 + 6 * family->dimensions() || (round > 2 && objective > 1.5 * best))
                continue;
            const std::size_t before = picks.size();
            if (!is_settled) picks.emplace_back(family, amounts);
            // The design may only seem best because nothing is known of its neighbours.
            if (is_settled && excess == 0) add_neighbours(picks, *family, amounts, 2.5, false);
            if (picks.size() > before) open.push_back(family);
        }
        evaluate(picks, false);
    }
}

bool Search::simulate_next(const Goal& goal, std::size_t places) {
    constexpr std::size_t at_once = 4;
    // How much better than it seems a family may be, by the number of its simulations.
    constexpr double doubts[] = {0.12, 0.04, 0.012, 0.005, 0.0025};
    const auto ranked = ranking(goal);
    const double to_beat = ranked.size() < places ? HUGE_VAL : ranked[places - 1].objective;
    std::vector<std::pair<double, Pick>> hopes;
    for (Surrogate& family : families_) {
        const std::vector<Surrogate::Point>& done = family.simulations();
        if (!proposals_.contains(&family))
            proposals_[&family] = family.propose(
                goal, places > 1 ? 0.005 + margin_for(family, goal) : margin_for(family, goal));
        const auto& [amounts, objective, excess] = proposals_[&family];
        const Surrogate::Point* own = family.best_for(goal);
        // A runner-up need not be tuned to the last percent.
        if (places > 1 && (family.family().has_token_cache(amounts) ||
                           (own && own->figures[goal.objective] <= 1.03 * objective)))
            continue;
        const double doubt = doubts[std::min(done.size(), std::size(doubts) - 1)];
        const bool may_meet = excess <= 2 * doubt || ranked.empty();
        if (!may_meet || objective * (1 - (places > 1 ? 0 : doubt)) >= to_beat ||
            is_near(done, amounts, 0) || done.size() >= 8 + 6 * family.dimensions())
            continue;
        hopes.emplace_back(objective * (1 + 10 * excess), Pick{&family, amounts});
    }
    std::ranges::stable_sort(hopes, {}, [](const auto& hope) { return hope.first; });
    std::vector<Pick> picks;
    for (const auto& [objective, pick] : hopes) {
        if (picks.size() < at_once && objective <= 1.03 * hopes.front().first)
            picks.push_back(pick);
    }
    if (!picks.empty()) evaluate(picks, true);
    return !picks.empty();
}

std::vector<Search::Ranked> Search::ranking(const Goal& goal) {
    std::vector<Ranked> ranked;
    for (Surrogate& family : families_) {
        if (const Surrogate::Point* best = family.best_for(goal))
            ranked.push_back({best->figures[goal.objective], &family, best->amounts});
    }
    std::ranges::stable_sort(ranked, {}, &Ranked::objective);
    const auto is_token = [](const Ranked& one) {
        return one.family->family().has_token_cache(one.amounts);
    };
    if (!ranked.empty())
        ranked.erase(std::remove_if(ranked.begin() + 1, ranked.end(), is_token), ranked.end());
    return ranked;
}

std::vector<Search::Found> Search::optimise(const Goal& goal) {
    constexpr std::size_t most_ranked = 4;
    const auto settle = [&](std::size_t places) {
        proposals_.clear();
        while (simulate_next(goal, places)) {
        }
        return ranking(goal);
    };
    refine_estimates(goal);
    // Estimates may be wrong about how one level trades against another.
    if (const auto first = settle(1); !first.empty() && first.front().family->dimensions() > 1) {
        std::vector<Pick> picks;
        add_neighbours(picks, *first.front().family, first.front().amounts, 1.4, true);
        evaluate(picks, true);
    }
    settle(most_ranked);
    std::vector<Found> found;
    for (const Ranked& one : settle(1)) {
        if (found.size() < most_ranked) found.emplace_back(one.family->family(), one.amounts);
    }
    return found;
}

void Search::spread_frontier(Figure offload) {
    constexpr int points = 5;
    double least = HUGE_VAL;
    double most = 0;
    for (const Surrogate& family : families_) {
        least = std::min(least, family.propose({}, 0).objective);
        most = std::max(most, family.estimates().front().figures[cost]);
    }
    least = std::max(least, most / 100);
    std::vector<Pick> picks;
    for (int point = 0; point < points && most > 0; ++point) {
        const Goal goal{offload,
                        {{cost, 1.02 * least * portable::pow(most / least, 1.0 * point / points)}}};
        Surrogate::Proposal best{{}, HUGE_VAL, HUGE_VAL};
        Surrogate* chosen = nullptr;
        for (Surrogate& family : families_) {
            const Surrogate::Proposal own = family.propose(goal, 0);
            if (std::tie(own.excess, own.objective) >= std::tie(best.excess, best.objective))
                continue;
            best = own;
            chosen = &family;
        }
        picks.emplace_back(chosen, best.amounts);
    }
    evaluate(picks, true);
}

Design Search::nearest_to(const Goal& goal) const {
    const auto excess = [&](const auto& one) {
        return families_.front().excess_of(one.second.figures, goal);
    };
    return std::ranges::min(trials_.simulated(), {}, excess).first;
}

}  // namespace cachenet::planning
