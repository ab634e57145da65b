#pragma once

#include "analysis/gaussian_process.hpp"
#include "commands/plan/space.hpp"

namespace cachenet::planning {

/// What is known of a family of designs, and a guess at all the others: a smooth function through
/// the estimates, and another through what the simulations add to those. Both go from the
/// logarithms of the capacities to those of the figures.
class Surrogate {
public:
    using Amounts = std::vector<std::uint64_t>;

    struct Point {
        Amounts amounts;
        Figures figures;
    };

    struct Proposal {
        Amounts amounts;
        double objective;
        double excess;  ///< The logarithm of the factor by which it misses the worst limit, or 0.
    };

    /// `scales` gives, for each figure, the value below which it is as good as 0.
    Surrogate(Family family, const Figures& scales) : family_(std::move(family)), scales_(scales) {}

    const Family& family() const { return family_; }
    std::size_t dimensions() const { return std::ranges::count_if(family_.axes, &Axis::varies); }
    /// Returns the designs to estimate first: the largest, each level at its least, and two more.
    std::vector<Amounts> first_designs() const;

    /// Returns the designs that have one level larger or smaller by this factor.
    std::vector<Amounts> neighbours_of(const Amounts& amounts, double factor) const;

    void add_estimate(const Point& point);
    void add_simulation(const Point& point);
    const std::vector<Point>& estimates() const { return estimates_; }
    const std::vector<Point>& simulations() const { return simulations_; }

    /// The best simulation that meets the goal, or null.
    const Point* best_for(const Goal& goal) const;
    /// The design that seems best, if each limit is narrowed by the share `margin`.
    Proposal propose(const Goal& goal, double margin) const;
    double excess_of(const Figures& figures, const Goal& goal) const;

private:
    GaussianProcess::Vector position_of(const Amounts& amounts) const;
    GaussianProcess::Vector logarithms_of(const Figures& figures) const;
    Figures guess(const Amounts& amounts) const;
    void fit();

    Family family_;
    Figures scales_;
    std::vector<Point> estimates_;
    std::vector<Point> simulations_;
    GaussianProcess trend_;
    GaussianProcess correction_;
};

}  // namespace cachenet::planning
