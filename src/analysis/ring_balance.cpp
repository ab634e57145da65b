#include "analysis/ring_balance.hpp"

#include <algorithm>
#include <numeric>

namespace cachenet {

void balance_ring(std::span<std::uint32_t> ends, std::span<const double> capabilities,
                  std::span<const std::uint64_t> loads, bool detail) {
    std::vector<double> known(loads.begin(), loads.end());
    const auto sum = [&](std::uint32_t first, std::uint32_t end) {
        return std::accumulate(known.begin() + first, known.begin() + end, 0.0);
    };
    for (std::size_t i = 0; i < ends.size() && !detail; ++i) {
        const std::uint32_t first = i == 0 ? 0 : ends[i - 1];
        if (first < ends[i])
            std::fill(&known[first], &known[first] + (ends[i] - first),
                      sum(first, ends[i]) / (ends[i] - first));
    }
    const double load_per_capability =
        sum(0, ends.back()) / std::accumulate(capabilities.begin(), capabilities.end(), 0.0);
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
        const std::uint32_t first = i == 0 ? 0 : ends[i - 1];
        std::uint32_t& end = ends[i];
        const bool is_last = std::all_of(capabilities.begin() + i + 1, capabilities.end(),
                                         [](double c) { return c == 0; });
        end = is_last ? ends.back() : capabilities[i] == 0 ? first : std::max(first, end);
        if (is_last || capabilities[i] == 0) continue;
        // A value changes hands if that brings the member nearer to its share.
        double surplus = sum(first, end) - load_per_capability * capabilities[i];
        while (end > first && surplus > known[end - 1] / 2) surplus -= known[--end];
        while (end < ends.back() && -surplus > known[end] / 2) surplus += known[end++];
    }
}

}  // namespace cachenet
