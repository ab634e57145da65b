#pragma once

#include <map>
#include <string>
#include <vector>

#include "results/bins.hpp"
#include "results/series.hpp"

namespace cachenet {

/// How a request was served.
struct Service {
    static constexpr std::uint32_t origin = ~std::uint32_t{0};

    Service() = default;
    Service(std::uint32_t at_level, std::uint32_t hops_made, std::uint32_t hops_left, Time delay)
        : level(at_level),
          hops(hops_made),
          hops_saved(hops_left),
          bin(latency_bin(delay)),
          latency(delay) {}

    std::uint32_t level = origin;  ///< How many caches the request passed first, or `origin`.
    std::uint32_t hops = 0;
    std::uint32_t hops_saved = 0;
    std::uint32_t bin = 0;
    Time latency{};  ///< Round trip.
};

struct NodeCounts {
    std::uint64_t requests = 0;
    std::uint64_t hits = 0;
    std::uint64_t insertions = 0;
    std::uint64_t evictions = 0;
    std::uint64_t peak_used = 0;
};

/// Everything that a run counts. All of it is integers that add up, so threads and ranks count
/// apart and merge in any order to the same bits.
struct Tally {
    struct Shape {
        std::size_t nodes = 0;
        std::size_t links = 0;
        std::size_t levels = 0;
        RankBins ranks{};
        std::optional<Time> interval{};
    };

    /// A dataset that belongs to one strategy or workload.
    struct Extra {
        std::vector<std::uint64_t> shape;
        std::vector<std::uint64_t> values;

        static void fields(auto& self, auto& archive) { archive(self.shape, self.values); }
    };

    struct Served {
        std::uint64_t requests = 0;
        Wide bytes = 0;
    };

    explicit Tally(const Shape& shape);

    /// Counts measured requests, in order of time, that were all served alike. Returns their bytes.
    Wide record(const Service& service, Messages requests);

    /// The values of the dataset at `path`, which begin as zeros.
    std::span<std::uint64_t> extra(const std::string& path, std::vector<std::uint64_t> shape = {});

    void merge(const Tally& other);

    static void fields(auto& self, auto& archive) {
        archive(self.served, self.by_rank, self.by_latency, self.delay, self.hops, self.hops_saved,
                self.series, self.nodes, self.link_bytes, self.extras);
    }

    RankBins ranks;
    std::vector<Served> served;          ///< By level, and last by the origin.
    std::vector<std::uint64_t> by_rank;  ///< A row of bins for each entry of `served`.
    std::vector<std::uint64_t> by_latency;
    Wide delay = 0;  ///< In nanoseconds.
    Wide hops = 0;
    Wide hops_saved = 0;
    Series series;
    std::vector<NodeCounts> nodes;
    std::vector<Wide> link_bytes;  ///< For each link, from a to b and then from b to a.
    std::map<std::string, Extra> extras;
};

}  // namespace cachenet
