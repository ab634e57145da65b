#include "commands/plan/surrogate.hpp"

#include "core/portable_math.hpp"

namespace cachenet::planning {
namespace {

double logarithm_of(std::uint64_t amount) {
    return portable::log(static_cast<double>(std::max<std::uint64_t>(amount, 1)));
}

}  // namespace

std::vector<Surrogate::Amounts> Surrogate::first_designs() const {
    std::vector<Amounts> designs{family_.largest()};
    Amounts middle = designs.front();
    Amounts least = middle;
    for (std::size_t i = 0; i < family_.axes.size(); ++i) {
        const Axis& axis = family_.axes[i];
        if (!axis.varies()) continue;
        least[i] = designs.emplace_back(family_.largest())[i] = axis.least.amount;
        middle[i] = axis.nearest((logarithm_of(least[i]) + logarithm_of(axis.most)) / 2);
    }
    for (const Amounts& more : {middle, least}) {
        if (std::ranges::count(designs, more) == 0) designs.push_back(more);
    }
    return designs;
}

std::vector<Surrogate::Amounts> Surrogate::neighbours_of(const Amounts& amounts,
                                                         double factor) const {
    std::vector<Amounts> neighbours;
    for (std::size_t i = 0; i < amounts.size(); ++i) {
        for (const double step : {-portable::log(factor), portable::log(factor)}) {
            const std::uint64_t amount = family_.axes[i].nearest(logarithm_of(amounts[i]) + step);
            if (amount != amounts[i]) neighbours.emplace_back(amounts)[i] = amount;
        }
    }
    return neighbours;
}

GaussianProcess::Vector Surrogate::position_of(const Amounts& amounts) const {
    constexpr double length = 5;  // A factor of 150 in capacity.
    GaussianProcess::Vector position;
    for (const std::uint64_t amount : amounts) position.push_back(logarithm_of(amount) / length);
    return position;
}

GaussianProcess::Vector Surrogate::logarithms_of(const Figures& figures) const {
    GaussianProcess::Vector logarithms;
    for (std::size_t i = 0; i < cost; ++i)
        logarithms.push_back(portable::log(figures[i] + scales_[i]));
    return logarithms;
}

void Surrogate::add_estimate(const Point& point) {
    estimates_.push_back(point);
    fit();
}

void Surrogate::add_simulation(const Point& point) {
    simulations_.push_back(point);
    fit();
}

void Surrogate::fit() {
    const auto through = [&](const std::vector<Point>& points, const GaussianProcess& less,
                             double noise) {
        std::vector<GaussianProcess::Vector> positions;
        std::vector<GaussianProcess::Vector> outputs;
        for (const Point& point : points) {
            GaussianProcess::Vector known(cost);
            less.add_to(known, positions.emplace_back(position_of(point.amounts)));
            outputs.push_back(logarithms_of(point.figures));
            for (std::size_t i = 0; i < cost; ++i) outputs.back()[i] -= known[i];
        }
        return GaussianProcess(positions, outputs, noise);
    };
    trend_ = through(estimates_, {}, 1e-5);
    correction_ = through(simulations_, trend_, 1e-7);
}

Figures Surrogate::guess(const Amounts& amounts) const {
    const auto known = std::ranges::find(simulations_, amounts, &Point::amounts);
    if (known != simulations_.end()) return known->figures;
    Figures figures{};
    const GaussianProcess::Vector position = position_of(amounts);
    trend_.add_to(figures, position);
    correction_.add_to(figures, position);
    for (std::size_t i = 0; i < cost; ++i)
        figures[i] = std::max(portable::exp(std::min(figures[i], 600.0)) - scales_[i], 0.0);
    // The rest of the cost is linear in the capacities, and the first designs give its slopes.
    const auto rest_of = [](const Point& point) {
        return point.figures[cost] - point.figures[traffic_cost];
    };
    figures[cost] = figures[traffic_cost] + rest_of(estimates_.front());
    for (std::size_t i = 0, next = 1; i < amounts.size(); ++i) {
        const Axis& axis = family_.axes[i];
        if (!axis.varies()) continue;
        figures[cost] -= (rest_of(estimates_.front()) - rest_of(estimates_[next++])) *
                         static_cast<double>(axis.most - amounts[i]) /
                         static_cast<double>(axis.most - axis.least.amount);
    }
    return figures;
}

double Surrogate::excess_of(const Figures& figures, const Goal& goal) const {
    double excess = -HUGE_VAL;
    for (const auto& [figure, limit] : goal.limits) {
        excess = std::max(excess, portable::log((std::max(figures[figure], 0.0) + scales_[figure]) /
                                                (limit + scales_[figure])));
    }
    return excess;
}

const Surrogate::Point* Surrogate::best_for(const Goal& goal) const {
    const Point* best = nullptr;
    for (const Point& point : simulations_) {
        if (goal.is_met_by(point.figures) &&
            (best == nullptr || point.figures[goal.objective] < best->figures[goal.objective]))
            best = &point;
    }
    return best;
}

/// A random search about the best so far, in steps that shrink.
Surrogate::Proposal Surrogate::propose(const Goal& goal, double margin) const {
    constexpr int rounds = 70;
    Proposal best{family_.largest(), HUGE_VAL, HUGE_VAL};
    const auto consider = [&](const Amounts& amounts) {
        const Figures figures = guess(amounts);
        const bool is_known = std::ranges::count(simulations_, amounts, &Point::amounts) > 0;
        const double excess =
            is_known && goal.is_met_by(figures)
                ? 0
                : std::max(excess_of(figures, goal) + (is_known ? 0 : margin), 0.0);
        if (std::tie(excess, figures[goal.objective]) < std::tie(best.excess, best.objective))
            best = {amounts, figures[goal.objective], excess};
    };
    for (const std::vector<Point>* points : {&estimates_, &simulations_}) {
        for (const Point& point : *points) consider(point.amounts);
    }
    RandomStream random;
    const std::size_t tries = 16 * dimensions() * dimensions();
    for (int round = 0; round < rounds; ++round) {
        const double reach = portable::pow(0.9, std::max(round - 8, 0));
        for (std::size_t i = 0; i < tries; ++i) {
            Amounts amounts = best.amounts;
            for (std::size_t level = 0; level < amounts.size(); ++level) {
                const Axis& axis = family_.axes[level];
                const double width = logarithm_of(axis.most) - logarithm_of(axis.least.amount);
                amounts[level] =
                    axis.nearest(logarithm_of(amounts[level]) +
                                 reach * width * (2 * unit_interval(random.next()[0]) - 1));
            }
            if (amounts != best.amounts) consider(amounts);
        }
    }
    return best;
}

}  // namespace cachenet::planning
