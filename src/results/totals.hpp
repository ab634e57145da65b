#pragma once

#include <vector>

#include "core/zeroed_vector.hpp"
#include "results/bins.hpp"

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
          moves_body(hops_made > 0),
          latency(delay) {}

    std::uint32_t level = origin;  ///< How many caches the request passed first, or `origin`.
    std::uint32_t hops = 0;
    std::uint32_t hops_saved = 0;
    std::uint32_t bin = 0;
    bool moves_body = false;  ///< Whether the object came to the requester from another node.
    Time latency{};           ///< Round trip.
};

/// The lengths of a run's tables.
struct Shape {
    std::size_t nodes = 0;
    std::size_t links = 0;
    std::size_t levels = 0;
    std::size_t classes = 0;  ///< 0 if the demand has none.
    RankBins ranks{};
    std::size_t tiers = 0;  ///< The most at any node.
    bool timed = false;
    bool has_node_series = false;
    bool has_class_series = false;
    bool has_http = false;
    bool has_validation = false;
    /// The first row of each node in the group `shards`, and then their end. It may be empty.
    std::vector<std::uint32_t> first_shards{};
};

/// What a simulation counts, and what a prediction expects.
template <class Count, class Sum>
struct Totals {
    struct Served {
        Count requests = 0;
        Sum bytes = 0;

        void operator+=(const Served& more) {
            requests += more.requests;
            bytes += more.bytes;
        }
    };

    struct Node {
        Count requests = 0;
        Count hits = 0;
        Count insertions = 0;
        Count evictions = 0;
        Count peak_used = 0;
        Count lookups = 0;

        void operator+=(const Node& more) {
            requests += more.requests;
            hits += more.hits;
            insertions += more.insertions;
            evictions += more.evictions;
            peak_used += more.peak_used;  // Each shard reports once.
            lookups += more.lookups;
        }
        void serialize(auto& archive) {
            archive(requests, hits, insertions, evictions, peak_used);
            if (!archive.is_before(5)) archive(lookups);
        }
    };

    explicit Totals(const Shape& shape)
        : ranks(shape.ranks),
          classes(shape.classes),
          served(shape.levels + 1),
          by_rank(served.size() * ranks.size()),
          by_class(served.size() * classes),
          failed_by_rank(shape.has_http ? ranks.size() : 0),
          failed_by_class(shape.has_http ? classes : 0),
          held(shape.levels * classes),
          nodes(shape.nodes),
          link_bytes(2 * shape.links) {}

    std::size_t row_of(const Service& service) const {
        return service.level != Service::origin ? service.level : served.size() - 1;
    }

    /// Counts requests that were all served alike, but not by rank or class.
    void add(const Service& service, Served amount) {
        served[row_of(service)] += amount;
        if (by_latency.size() <= service.bin) by_latency.resize(service.bin + 1);
        by_latency[service.bin] += amount.requests;
        delay += Sum{amount.requests} * static_cast<Count>(service.latency.count());
        bytes_moved += service.moves_body ? amount.bytes : 0;
        hops += amount.requests * service.hops;
        hops_saved += amount.requests * service.hops_saved;
    }

    RankBins ranks;
    std::size_t classes;
    std::vector<Served> served;    ///< By level, and last by the origin.
    std::vector<Count> by_rank;    ///< A row of bins for each entry of `served`.
    std::vector<Served> by_class;  ///< A row of classes for each.
    // Only a run under HTTP's rules has the next two, for the requests that got no answer.
    std::vector<Count> failed_by_rank;
    std::vector<Served> failed_by_class;
    std::vector<Sum> held;  ///< By level and class, in the unit of the capacities.
    std::vector<Count> by_latency;
    Sum delay = 0;        ///< In nanoseconds.
    Sum bytes_moved = 0;  ///< From one node to another, however far.
    Sum hops = 0;
    Sum hops_saved = 0;
    // A rank counts only at its own nodes.
    ZeroedVector<Node> nodes;
    ZeroedVector<Sum> link_bytes;  ///< For each link, from a to b and then from b to a.
};

using Expectation = Totals<double, double>;

}  // namespace cachenet
