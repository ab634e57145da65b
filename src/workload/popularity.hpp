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

    /// Stands for `count` objects, each asked for with `probability`.
    struct Term {
        double probability;
        double count;
    };

    static Popularity zipf(std::uint64_t objects, double exponent);

    std::uint64_t objects() const { return objects_; }

    /// For ranks from 1.
    double probability(std::uint64_t rank) const {
        return weight_(static_cast<double>(rank)) / total_weight_;
    }

    /// Cuts the ranks into bands in which the last object is at least `ratio` times as popular as
    /// the first. Ranks that together draw less than `negligible` of the requests form one band.
    std::vector<Band> bands(double ratio, double negligible) const;

    /// Turns a sum over all objects into a short one, most popular first: the head object by
    /// object, and the tail by quadrature.
    const std::vector<Term>& terms() const { return terms_; }

private:
    /// `weight` is smooth in the rank, and need not be normalised.
    Popularity(std::uint64_t objects, std::function<double(double)> weight);

    void add_terms(Band band);

    std::uint64_t objects_;
    std::function<double(double)> weight_;
    double total_weight_ = 1;
    std::vector<Term> terms_;
};

}  // namespace cachenet
