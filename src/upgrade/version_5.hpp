#pragma once

#include "results/run_record.hpp"

/// Going on from a checkpoint of version 5 or earlier.
namespace cachenet::version_5 {

/// Removes the datasets that such a run has not counted from its start.
inline void drop_incomplete(Datasets& datasets) {
    std::erase_if(datasets, [](const auto& dataset) {
        const std::string& name = dataset.first;
        return name.starts_with("requesters/") || name.starts_with("class_series/") ||
               name.starts_with("shards/") || name == "classes/origin_bytes";
    });
}

}  // namespace cachenet::version_5
