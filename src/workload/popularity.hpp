#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace cachenet {

/// How often each object is asked for, as a function of its rank that never rises.
class Popularity {
public:
    static constexpr std::uint64_t max_objects = 1'000'000'000'000'000;

    /// Ranks from `first` to `last`.
    struct Band {
        std::uint64_t first;
        std::uint64_t last;

        std::uint64_t count() const { return last - first + 1; }
    };

    /// A term stands for `count` objects, each requested with `probability`.
    struct Term {
        double probability;
        double count;
    };

    /// A rank, which need not be whole, that stands for `count` objects in a sum.
    struct Point {
        double rank;
        double count;
    };

    static Popularity zipf(std::uint64_t objects, double exponent);
    /// Each object is `ratio` times as popular as the one before.
    static Popularity geometric(std::uint64_t objects, double ratio);
    /// Popularity is proportional to exp(-(rank / scale)^shape).
    static Popularity weibull(std::uint64_t objects, double shape, double scale);
    /// Popularity is proportional to `weights`, which are positive and sorted, highest first.
    static Popularity listed(std::vector<double> weights);

    std::uint64_t objects() const { return objects_; }

    /// Returns the probability of a rank. Ranks count from 1.
    double probability(std::uint64_t rank) const { return at(static_cast<double>(rank)); }
    /// Whether `at` has a meaning between two ranks.
    bool is_smooth() const { return smooth_; }
    double at(double rank) const { return weight_(rank) / total_weight_; }

    /// Cuts the ranks into bands in which the last object is at least `ratio` times as popular as
    /// the first. Ranks that together draw less than `negligible` of the requests form one band.
    std::vector<Band> bands(double ratio, double negligible) const;

    /// Turns a sum over all objects into a short one, most popular first: the head object by
    /// object, and the tail by quadrature.
    const std::vector<Term>& terms() const { return terms_; }

    /// Appends the points for the sum over a band of a function that is smooth and falls little.
    static void add_points(Band band, std::vector<Point>& points);

private:
    /// `weight` need not be normalised.
    Popularity(std::uint64_t objects, std::function<double(double)> weight, bool smooth = true);

    std::uint64_t objects_;
    std::function<double(double)> weight_;
    bool smooth_;
    double total_weight_ = 1;
    std::vector<Term> terms_;
};

}  // namespace cachenet
