#pragma once

#include "cache/admission.hpp"

namespace cachenet {

/// AdaptSize (Berger, Sitaraman and Harchol-Balter, NSDI 2017) admits an object with the
/// probability exp(-size / c). It counts the recent requests for each object, and periodically sets
/// c to the value for which its Markov model of LRU gives the most hits.
class AdaptSize final : public Admission::Filter {
public:
    /// The capacity says only what an object weighs.
    AdaptSize(Capacity scale, const RandomStream& random) : scale_(scale), random_(random) {}

    void on_hit(const Access& request) override { count(request); }
    bool admits(const Access& request, const Admission::State& cache) override;
    void serialize(Archive& archive) override {
        archive(random_, popularities_, requests_, inverse_c_);
    }

private:
    struct Popularity {
        Bytes size;
        std::uint32_t requests;  ///< In sixteenths of a request, and fading with each period.
    };

    void count(const Access& request);
    void tune(std::uint64_t capacity);

    Capacity scale_;
    RandomStream random_;
    Index<Popularity> popularities_;
    std::uint64_t requests_ = 0;  // Since c was last set.
    double inverse_c_ = 0;        // All objects are admitted at first.
};

}  // namespace cachenet
