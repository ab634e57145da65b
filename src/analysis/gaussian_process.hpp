#pragma once

#include <span>
#include <vector>

namespace cachenet {

/// A smooth function through some points: the mean of a Gaussian process with Matérn's kernel of
/// order 5/2 and a length of 1. It has several outputs, which far from all points tend to their
/// means.
class GaussianProcess {
public:
    using Vector = std::vector<double>;

    /// Without points, it is 0.
    GaussianProcess() = default;
    /// `noise` is the variance of an output's error, over that of the function.
    GaussianProcess(std::vector<Vector> points, std::span<const Vector> outputs, double noise);

    void add_to(std::span<double> outputs, std::span<const double> point) const;

private:
    std::vector<Vector> points_;
    std::vector<Vector> weights_;  // By point and output.
    Vector means_;
};

}  // namespace cachenet
