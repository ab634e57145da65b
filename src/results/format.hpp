#pragma once

#include <span>
#include <string_view>

#include "io/hdf5.hpp"

namespace cachenet {

inline constexpr std::string_view results_format = "cachenet-results";
inline constexpr int results_format_version = 1;

struct DatasetInfo {
    std::string_view name;  ///< Its path within a run, or from the root for provenance.
    std::string_view axes;  ///< What its indices stand for. It is empty for a single value.
    std::string_view units;
    std::string_view description;
};

/// Every dataset that a results file can hold, in the order in which they are shown.
std::span<const DatasetInfo> dataset_table();

/// Writes a dataset of the table under `group`, with its description and units.
hdf5::Dataset write_described(hdf5::File& file, const std::string& group, const std::string& name,
                              const hdf5::Array& array);

}  // namespace cachenet
