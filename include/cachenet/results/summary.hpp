#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace cachenet {

/// One run of a results file, in brief.
struct RunSummary {
    using Parameter = std::variant<std::int64_t, double, std::string>;
    using Figure = std::variant<std::uint64_t, double>;

    std::size_t number = 0;
    std::string case_name;
    std::int64_t replication = 0;

    /// The swept keys, in the scenario's order.
    std::vector<std::pair<std::string, Parameter>> parameters;

    /// The scalars of the group `summary`, by name.
    std::vector<std::pair<std::string, Figure>> figures;

    /// The hits at the first, second, ... cache of the requests' paths.
    std::vector<Figure> level_hits;
    std::vector<Figure> level_hit_bytes;
    /// The hit ratio of each class of a traffic mix, by name.
    std::vector<std::pair<std::string, double>> class_hit_ratios;

    /// A figure as a real number; NaN if the run does not have it.
    double figure(const std::string& name) const;
};

/// Throws InputError for a file that is not a results file, or is of a later format version.
std::vector<RunSummary> read_summaries(const std::filesystem::path& path);

}  // namespace cachenet
