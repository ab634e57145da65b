#pragma once

#include "core/hash.hpp"
#include "results/series.hpp"
#include "trace/record.hpp"

namespace cachenet {

/// The statuses that a validation tells apart are `hit` to `pass`. A revalidation is an expiry.
inline constexpr std::string_view status_names[] = {"hit", "stale", "expired", "miss", "pass"};
inline constexpr std::size_t status_count = std::size(status_names);

/// Returns the position of a status among `status_names`. The status must be known.
constexpr std::size_t position_of(CacheStatus status) {
    return static_cast<std::size_t>(status == CacheStatus::revalidated ? CacheStatus::expired
                                                                       : status) -
           1;
}

/// Whether the cache answered without asking upstream first.
constexpr bool counts_as_hit(CacheStatus status) {
    return status == CacheStatus::hit || status == CacheStatus::stale;
}

/// A request with its status in the log, and the one that the simulation gave it at its first
/// cache.
struct Comparison {
    Time time;
    ObjectId object;
    NodeId node;
    CacheStatus logged;
    CacheStatus simulated;

    bool agrees() const { return counts_as_hit(logged) == counts_as_hit(simulated); }
    auto operator<=>(const Comparison&) const = default;
};

/// An even sample of the requests on which log and simulation disagree. It has those whose hash
/// lacks some bits, and no more bits than keep it within `limit`. So the order in which requests
/// are added or samples are merged makes no difference.
class DisagreementSample {
public:
    static constexpr std::size_t limit = 4096;

    void add(const Comparison& request) {
        if (!is_sampled(request)) return;
        requests_.push_back(request);
        while (requests_.size() > limit) narrow_to(2 * mask_ + 1);
    }
    void merge(const DisagreementSample& other) {
        narrow_to(std::max(mask_, other.mask_));
        for (const Comparison& request : other.requests_) add(request);
    }
    /// Returns the requests in order of time.
    std::vector<Comparison> sorted() const {
        std::vector<Comparison> all = requests_;
        std::ranges::sort(all);
        return all;
    }
    void serialize(Archive& archive) { archive(requests_, mask_); }

private:
    bool is_sampled(const Comparison& request) const {
        const std::uint64_t hash = scramble(scramble(request.time.count()) + request.node);
        return (scramble(hash ^ number_of(request.object)) & mask_) == 0;
    }
    void narrow_to(std::uint64_t mask) {
        mask_ = mask;
        std::erase_if(requests_, [&](const Comparison& request) { return !is_sampled(request); });
    }

    std::vector<Comparison> requests_;
    std::uint64_t mask_ = 0;
};

/// What a run counts that compares its outcomes with those of its log.
struct ValidationCounts {
    struct Agreement {
        std::uint64_t requests = 0;
        std::uint64_t logged_hits = 0;
        std::uint64_t simulated_hits = 0;
        std::uint64_t agreeing = 0;

        void operator+=(const Agreement& more) {
            requests += more.requests;
            logged_hits += more.logged_hits;
            simulated_hits += more.simulated_hits;
            agreeing += more.agreeing;
        }
    };

    ValidationCounts(std::size_t nodes, std::size_t classes)
        : by_class(classes), by_node(nodes), cold_until(nodes) {}

    void add(const Comparison& request, Bytes size) {
        const Agreement one{.requests = 1,
                            .logged_hits = counts_as_hit(request.logged) ? 1U : 0U,
                            .simulated_hits = counts_as_hit(request.simulated) ? 1U : 0U,
                            .agreeing = request.agrees() ? 1U : 0U};
        ++table[position_of(request.logged) * status_count + position_of(request.simulated)];
        if (!by_class.empty()) by_class[class_of(request.object)] += one;
        by_node[request.node] += one;
        by_hour.at(request.time) += one;
        bytes += size;
        agreeing_bytes += request.agrees() ? size : 0;
        if (!request.agrees()) disagreements.add(request);
    }

    void serialize(Archive& archive) {
        archive(table, by_class, by_node, by_hour, bytes, agreeing_bytes, cold_requests,
                unknown_requests, cold_until, disagreements);
    }

    /// A row for each logged status, with a column for each simulated one.
    std::vector<std::uint64_t> table = std::vector<std::uint64_t>(status_count * status_count);
    std::vector<Agreement> by_class;
    ZeroedVector<Agreement> by_node;
    Series<Agreement> by_hour{std::chrono::hours{1}};
    Wide bytes = 0;
    Wide agreeing_bytes = 0;
    // The next two are left out of the comparison.
    std::uint64_t cold_requests = 0;
    std::uint64_t unknown_requests = 0;
    ZeroedVector<Time> cold_until;  ///< By node. Only one process sets it, so it adds up too.
    DisagreementSample disagreements;
};

}  // namespace cachenet
