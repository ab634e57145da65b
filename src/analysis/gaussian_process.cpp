#include "analysis/gaussian_process.hpp"

#include <algorithm>

#include "core/portable_math.hpp"

namespace cachenet {
namespace {

double matern(std::span<const double> a, std::span<const double> b) {
    double square = 0;
    for (std::size_t i = 0; i < a.size(); ++i) square += 5 * (a[i] - b[i]) * (a[i] - b[i]);
    const double distance = std::sqrt(square);
    return (1 + distance + square / 3) * portable::exp(-distance);
}

}  // namespace

GaussianProcess::GaussianProcess(std::vector<Vector> points, std::span<const Vector> outputs,
                                 double noise)
    : points_(std::move(points)), weights_(outputs.begin(), outputs.end()) {
    const std::size_t count = points_.size();
    if (count == 0) return;
    // Cholesky's factor. A library's would round differently from one processor to the next.
    std::vector<Vector> lower(count);
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            double sum = matern(points_[i], points_[j]) + (i == j ? noise : 0);
            for (std::size_t k = 0; k < j; ++k) sum -= lower[i][k] * lower[j][k];
            lower[i].push_back(i == j ? std::sqrt(std::max(sum, noise)) : sum / lower[j][j]);
        }
    }
    means_.resize(outputs.front().size());
    for (std::size_t output = 0; output < means_.size(); ++output) {
        for (const Vector& one : outputs)
            means_[output] += one[output] / static_cast<double>(count);
        for (std::size_t i = 0; i < count; ++i) {
            double& weight = weights_[i][output] -= means_[output];
            for (std::size_t k = 0; k < i; ++k) weight -= lower[i][k] * weights_[k][output];
            weight /= lower[i][i];
        }
        for (std::size_t i = count; i-- > 0;) {
            double& weight = weights_[i][output];
            for (std::size_t k = i + 1; k < count; ++k) weight -= lower[k][i] * weights_[k][output];
            weight /= lower[i][i];
        }
    }
}

void GaussianProcess::add_to(std::span<double> outputs, std::span<const double> point) const {
    for (std::size_t output = 0; output < means_.size(); ++output)
        outputs[output] += means_[output];
    for (std::size_t i = 0; i < points_.size(); ++i) {
        const double nearness = matern(points_[i], point);
        for (std::size_t output = 0; output < means_.size(); ++output)
            outputs[output] += nearness * weights_[i][output];
    }
}

}  // namespace cachenet
