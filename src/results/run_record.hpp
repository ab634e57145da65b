#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/hdf5.hpp"
#include "network/network.hpp"
#include "results/tally.hpp"

namespace cachenet {

/// Which run of a study this is.
struct RunLabel {
    std::string case_name{};
    std::uint32_t replication = 0;
    std::vector<std::pair<std::string, hdf5::Scalar>> parameters{};  ///< The swept keys.
    std::string scenario{};                                          ///< The resolved TOML.
};

/// A run's datasets, by their paths within its group.
using Datasets = std::map<std::string, hdf5::Array>;

/// The first value of a dataset of counts.
inline std::uint64_t count_in(const Datasets& datasets, const std::string& name) {
    return std::get<std::vector<std::uint64_t>>(datasets.at(name).values).front();
}

/// A dataset of numbers of any type; empty if there is none.
std::vector<double> reals_in(const Datasets& datasets, const std::string& name);
/// Its first value, or 0.
double real_in(const Datasets& datasets, const std::string& name);

/// Returns a dataset of texts, or an empty list if there is none.
std::vector<std::string> texts_in(const Datasets& datasets, const std::string& name);

/// What the rows of a run's tables stand for.
struct Legend {
    const Network& network;
    std::vector<Capacity> capacities;
    std::vector<std::string> class_names;
    std::vector<std::vector<Tier>> tiers{};  ///< By node.
    std::optional<Time>
        measured_time{};  ///< If that is not just from the first request to the last.
};

/// Lays the totals out as datasets, and derives the ratios.
Datasets datasets_of(const Tally& tally, const Legend& legend);
Datasets datasets_of(const Expectation& expectation, const Legend& legend);

/// The part of that for a run under HTTP's rules.
void add_http(const Tally& tally, Datasets& out);

/// A simulation agrees with a log if it gives this share of the requests and of their bytes the
/// logged outcome, and if Cohen's kappa shows that this is no chance.
inline constexpr double least_agreement = 0.98;
inline constexpr double least_kappa = 0.9;

/// Adds the groups `validation` and `disagreements`.
void add_validation(const ValidationCounts& counts, const Legend& legend, Datasets& out);

/// Adds the groups `requesters` and `shards`, and the origins' bytes and the series of each class.
void add_breakdowns(const Tally& tally, const Legend& legend, Datasets& out);

/// Adds the updates and the traffic, by which clouds are compared with independent caches.
void add_traffic(const Tally& tally, Datasets& out);

}  // namespace cachenet
