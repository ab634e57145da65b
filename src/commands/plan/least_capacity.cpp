#include "commands/plan/least_capacity.hpp"

#include <deque>

#include "cache/shards.hpp"
#include "commands/curve_passes.hpp"
#include "commands/plan/space.hpp"

namespace cachenet::planning {
namespace {

class CapacitySearch {
public:
    CapacitySearch(const Variant& variant, Targets& target, Trials& trials, int threads)
        : variant_(variant),
          target_(target),
          trials_(trials),
          threads_(threads),
          is_total_(variant.settings().find("cache.total") != nullptr),
          capacities_(capacities_in(variant)),
          level_(is_total_ ? 0 : target.level),
          server_(is_total_ ? std::nullopt : server_capacity_at(variant, level_)) {
        Capacity& own = capacities_[level_];
        if (server_) own = *server_;
        if (own.amount > 0 && !own.is_unlimited()) return;
        const auto has_unit = [](Capacity one) { return one.amount > 0 && !one.is_unlimited(); };
        const auto other = std::ranges::find_if(capacities_, has_unit);
        const bool in_bytes =
            other != capacities_.end() ? other->in_bytes() : !variant.spec().workload.one_size;
        own = {
            static_cast<std::uint64_t>(1000 * (in_bytes ? variant.spec().workload.mean_size : 1)),
            in_bytes ? Capacity::Unit::bytes : Capacity::Unit::objects};
    }

    LeastCapacity find();

private:
    std::uint64_t in_whole_servers(std::uint64_t amount) const {
        if (!server_) return amount;
        return std::min<std::uint64_t>((amount + server_->amount - 1) / server_->amount,
                                       max_shards) *
               server_->amount;
    }
    Design design_of(std::uint64_t amount) const {
        std::vector<Capacity> all = capacities_;
        all[level_].amount = in_whole_servers(amount);
        return {assignment_of(all, is_total_)};
    }
    Outcome outcome_of(std::uint64_t amount) {
        return trials_.simulate({design_of(amount)}).front();
    }
    bool meets(std::uint64_t amount) { return target_.goal.is_met_by(outcome_of(amount).figures); }
    /// The first of growing capacities that meets the target, or beyond which nothing changes.
    std::uint64_t grow(bool stops_if_met);
    std::optional<std::uint64_t> guess_from_curve(std::uint64_t enough) const;
    std::uint64_t bisect(std::uint64_t too_little, std::uint64_t enough);

    const Variant& variant_;
    Targets& target_;
    Trials& trials_;
    int threads_;
    bool is_total_;
    std::vector<Capacity> capacities_;
    std::size_t level_;
    std::optional<Capacity> server_;
};

std::uint64_t CapacitySearch::grow(bool stops_if_met) {
    // Shards, pieces and budgets fill unevenly, and in bytes a large object may not have fitted.
    const double parts = is_total_ ? variant_.spec().network.size() : 1;
    double held_before = -1;
    for (std::uint64_t amount = capacities_[level_].amount;; amount *= 16) {
        const Outcome outcome = outcome_of(amount);
        const double held =
            is_total_ ? std::ranges::max(outcome.most_held) : outcome.most_held[level_];
        const bool has_room =
            4 * parts * held <= static_cast<double>(amount) &&
            (std::exchange(held_before, held) == held || !capacities_[level_].in_bytes());
        if ((stops_if_met && meets(amount)) || has_room || amount > Capacity::unlimited / 64)
            return amount;
    }
}

/// For one LRU cache, each pass of stack distances narrows the capacity down 4,000-fold.
std::optional<std::uint64_t> CapacitySearch::guess_from_curve(std::uint64_t enough) const {
    constexpr std::uint64_t points = 4000;
    const std::unique_ptr<Variant> variant = trials_.variant_of(design_of(enough));
    const RunSpec& spec = variant->spec();
    const auto& limits = target_.goal.limits;
    if (spec.network.size() > 1 || spec.caches[0].policy.name != "lru" || spec.http || server_ ||
        limits.size() > 1 || limits.front().first > byte_misses)
        return std::nullopt;
    const auto part =
        limits.front().first == misses ? &Curves::Served::requests : &Curves::Served::bytes;
    for (std::uint64_t too_little = 0; enough - too_little > 1;) {
        CurveOptions options{.scale = capacities_[level_], .memory = 4e9, .is_guess = true};
        const std::uint64_t step = (enough - too_little + points - 1) / points;
        for (std::uint64_t amount = too_little + step; amount < enough; amount += step)
            options.capacities.push_back(amount);
        const Curves curves = measure_curves(spec, options, threads_, [](double /*share*/) {});
        const Curves::Stream& all = curves.streams.front();
        for (std::size_t i = 0; i < all.hits.size() && options.capacities[i] < enough; ++i) {
            Figures figures{};
            figures[limits.front().first] = (all.all.*part - all.hits[i].*part) / all.all.*part;
            (target_.goal.is_met_by(figures) ? enough : too_little) = options.capacities[i];
        }
        if (curves.sample < 1) break;
    }
    return enough;
}

std::uint64_t CapacitySearch::bisect(std::uint64_t too_little, std::uint64_t enough) {
    while (enough - too_little > 1) {
        // The middles that may come next, nearest first.
        std::vector<Design> designs;
        std::deque<std::pair<std::uint64_t, std::uint64_t>> ranges{{too_little, enough}};
        for (; !ranges.empty() && std::ssize(designs) < trials_.cores(); ranges.pop_front()) {
            const auto [low, high] = ranges.front();
            if (high - low < 2) continue;
            const std::uint64_t middle = low + (high - low) / 2;
            designs.push_back(design_of(middle));
            ranges.insert(ranges.end(), {{low, middle}, {middle, high}});
        }
        const Outcome outcome = trials_.simulate({designs.front()}, designs).front();
        const std::uint64_t middle = too_little + (enough - too_little) / 2;
        (target_.goal.is_met_by(outcome.figures) ? enough : too_little) = middle;
    }
    return enough;
}

LeastCapacity CapacitySearch::find() {
    const auto answer = [&](std::uint64_t amount, bool is_reached) {
        return LeastCapacity{design_of(amount), capacities_[level_].of(in_whole_servers(amount)),
                             is_reached};
    };
    if (target_.goal.limits.empty())
        target_.goal.limits = {
            {byte_misses, 1 - 0.9 * (1 - outcome_of(grow(false)).figures[byte_misses])}};
    std::uint64_t enough = grow(true);
    if (!meets(enough)) return answer(enough, false);
    if (meets(0)) return answer(0, true);
    std::uint64_t too_little = enough > capacities_[level_].amount ? enough / 16 : 0;
    // From a guess, steps that grow lead to its other side.
    if (const auto guess = guess_from_curve(enough); guess > too_little) {
        const bool is_enough = meets(*guess);
        (is_enough ? enough : too_little) = *guess;
        for (std::uint64_t step = 1; step < enough - too_little;
             step = std::max(16 * step, *guess / 256)) {
            const std::uint64_t next = is_enough ? enough - step : too_little + step;
            (meets(next) ? enough : too_little) = next;
            if (meets(next) != is_enough) break;
        }
    }
    return answer(bisect(too_little, enough), true);
}

}  // namespace

LeastCapacity find_least_capacity(const Variant& variant, Targets& target, Trials& trials,
                                  int threads) {
    return CapacitySearch(variant, target, trials, threads).find();
}

}  // namespace cachenet::planning
