#pragma once

#include <span>
#include <string_view>

namespace cachenet {

inline constexpr std::string_view results_format = "cachenet-results";
inline constexpr int results_format_version = 1;

struct DatasetInfo {
    std::string_view name;  ///< Its path within a run, or from the root for provenance.
    std::string_view units;
    std::string_view description;
};

/// Every dataset that a results file can hold, in the order in which they are shown.
std::span<const DatasetInfo> dataset_table();

}  // namespace cachenet
