#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/bursts.hpp"
#include "results/http_counts.hpp"
#include "results/validation_counts.hpp"
#include "trace/distinct_count.hpp"

namespace cachenet {

/// Everything that a run counts. All of it is integers that add up, so threads and ranks count
/// apart and merge in any order to the same bits.
struct Tally : Totals<std::uint64_t, Wide> {
    /// A dataset that belongs to one strategy or workload.
    struct Extra {
        std::vector<std::uint64_t> shape;
        std::vector<std::uint64_t> values;

        void serialize(Archive& archive) { archive(shape, values); }
    };

    /// The counts of the queue at one direction of a link, or at a tier.
    struct QueueCounts {
        Wide busy = 0;  ///< In nanoseconds.
        std::uint64_t peak = 0;

        void operator+=(const QueueCounts& more) {
            busy += more.busy;
            peak = std::max(peak, more.peak);
        }
    };

    /// When the measured requests of a timed run or a trace were made, and when the last of a timed
    /// run was answered.
    struct Span {
        Time first_request = never;
        Time last_request{0};
        Time last_answer{0};
    };

    /// The requests that were made in one step of time.
    struct Step {
        Served hits{};
        Served misses{};
        Served aggregated{};  ///< The misses that the origin never saw.

        void operator+=(const Step& more) {
            hits += more.hits;
            misses += more.misses;
            aggregated += more.aggregated;
        }
    };

    /// The requests that reached a node in one step.
    struct NodeStep {
        std::uint64_t requests = 0;
        std::uint64_t hits = 0;
        Wide bytes = 0;

        void operator+=(const NodeStep& more) {
            requests += more.requests;
            hits += more.hits;
            bytes += more.bytes;
        }
    };

    /// The traffic of one requesting node, or of one class in one step.
    struct Traffic {
        std::uint64_t requests = 0;
        std::uint64_t hits = 0;
        std::uint64_t failed = 0;
        Wide bytes = 0;
        Wide hit_bytes = 0;
        Wide origin_bytes = 0;  ///< It counts modulo 2^128, so that bytes can be taken back.
        Wide delay = 0;         ///< In nanoseconds.

        /// Returns the traffic of requests that were all served alike.
        static Traffic of(const Service& service, Served amount) {
            const bool is_hit = service.level != Service::origin;
            return {.requests = amount.requests,
                    .hits = is_hit ? amount.requests : 0,
                    .bytes = amount.bytes,
                    .hit_bytes = is_hit ? amount.bytes : 0,
                    .origin_bytes = is_hit ? 0 : amount.bytes,
                    .delay = Wide{amount.requests} *
                             static_cast<std::uint64_t>(service.latency.count())};
        }
        void operator+=(const Traffic& more) {
            requests += more.requests;
            hits += more.hits;
            failed += more.failed;
            bytes += more.bytes;
            hit_bytes += more.hit_bytes;
            origin_bytes += more.origin_bytes;
            delay += more.delay;
        }
    };

    /// The other series may reach a little further than that of the requests, and must not have
    /// longer steps for that.
    static constexpr std::int64_t slack = 4;

    Tally(const Shape& shape, std::optional<Time> interval)
        : Totals(shape),
          series(interval),
          unasked(interval, slack),
          node_series(shape.has_node_series ? shape.nodes : 0, Series<NodeStep>(interval, slack)),
          first_shards(shape.first_shards),
          shard_series(first_shards.empty() ? 0 : first_shards.back(),
                       Series<Served>(interval, slack)),
          by_requester(shape.nodes),
          class_series(shape.classes,
                       Series<Traffic>(shape.has_class_series ? interval : std::nullopt, slack)),
          has_class_series(shape.has_class_series),
          tiers_per_node(shape.tiers),
          tiers(shape.nodes * shape.tiers),
          tier_queues(shape.timed ? tiers.size() : 0),
          link_queues(shape.timed ? 2 * shape.links : 0),
          aggregated(shape.timed ? shape.nodes : 0),
          aggregated_hits(aggregated.size()) {
        if (shape.has_http)
            http = HttpCounts{ZeroedVector<HttpCounts::Node>(shape.nodes),
                              Series<Served>(interval, slack)};
        if (shape.has_validation) validation.emplace(shape.nodes, shape.classes);
    }

    /// Counts measured requests, in order of time, that were all served alike. Returns their bytes.
    Wide record(const Service& service, Messages requests);

    /// Counts one request. `settle` must follow the last.
    void record_one(const Service& service, const Message& request) {
        const std::size_t row = row_of(service);
        if (ranks.size() > 0) {  // Its counter is sent for now, and raised at the next call.
            raise();
            unraised_ = row * ranks.size() + ranks.of(rank_of(request.object));
            fetch_ahead(&by_rank[unraised_]);
        }
        if (classes > 0) by_class[row * classes + class_of(request.object)] += {1, request.size};
        add(service, {1, request.size});
        attribute(request, Traffic::of(service, {1, request.size}));
        if (tracks_span) extend_span(request.time, request.time);
        Step& step = series.at(request.time);
        (service.level != Service::origin ? step.hits : step.misses) += {1, request.size};
        if (!largest_objects.empty() && service.level == Service::origin) check_size(request);
    }
    /// Adds traffic to the class of a request's object, and to its node unless that is `no_node`.
    void attribute(const Message& request, const Traffic& traffic) {
        if (request.node != no_node) by_requester[request.node] += traffic;
        if (classes > 0) class_series[class_of(request.object)].at(request.time) += traffic;
    }
    /// Counts a request that got no answer.
    void record_failure(const Message& request);
    void extend_span(Time first, Time last) {
        span.first_request = std::min(span.first_request, first);
        span.last_request = std::max(span.last_request, last);
    }
    /// Counts one request, where there are few ways to be served, each with a number. Requests wait
    /// until they are enough to be counted together.
    void record_soon(std::size_t number, const Service& service, const Message& request) {
        if (number >= lots_.size()) [[unlikely]]
            lots_.resize(number + 1);
        Lot& lot = lots_[number];
        if (lot.size == 0) [[unlikely]]
            lot.service = service;
        // A copy of the whole would wait for the stores that have just made the request.
        lot.requests[lot.size++] =
            make_request(request.time, request.entry(), request.node, request.measured);
        if (lot.size == lot.requests.size()) [[unlikely]]
            record(lot);
    }
    void settle() {
        raise();
        for (Lot& lot : lots_) record(lot);
    }
    /// Counts a miss whose object, with the bytes that its user did not get, fits no cache.
    void check_size(const Message& request, Bytes unsent = 0) {
        if (request.size + unsent > largest_objects[request.node]) oversized += {1, request.size};
    }

    /// The values of the dataset at `path`, which begin as zeros.
    std::span<std::uint64_t> extra(const std::string& path, std::vector<std::uint64_t> shape = {});

    std::uint64_t& rewritten_at(NodeId node) {
        static const std::string path = "nodes/bytes_written";
        const auto found = extras.find(path);
        return found != extras.end() ? found->second.values[node]
                                     : extra(path, {nodes.size()})[node];
    }

    void merge(const Tally& other);

    void serialize(Archive& archive) {
        archive(served, by_rank, by_class, held, by_latency, delay, bytes_moved, updates, hops,
                hops_saved, series, nodes, link_bytes, tiers, tier_queues, link_queues, aggregated,
                span, extras, unasked, node_series, oversized);
        if (http) archive(*http);
        if (!archive.is_before(3)) archive(detour_hops, request_detour_hops, copies, objects_held);
        if (!archive.is_before(5)) archive(failed_by_rank, failed_by_class, aggregated_hits);
        if (!archive.is_before(6)) archive(by_requester, class_series, shard_series);
        if (validation) archive(*validation);
    }

    Series<Step> series;
    Series<Served> unasked;  ///< What origins sent for another reason than a user's request.
    std::vector<Series<NodeStep>> node_series;
    std::vector<std::uint32_t> first_shards;  ///< See Shape.
    std::vector<Series<Served>> shard_series;
    ZeroedVector<Traffic> by_requester;  ///< By node.
    std::vector<Series<Traffic>> class_series;
    bool has_class_series;  ///< If not, the series of the classes are coarse, and only summed.
    /// By requesting node: what any cache on its way can hold. Empty if every object fits.
    std::span<const Bytes> largest_objects;
    Served oversized;  ///< The misses for larger ones.
    std::uint64_t updates = 0;
    /// Modulo 2^64: `hops` and `hops_saved` less the hops of the requests' own routes; and the hops
    /// that requests made beyond those of their answers.
    std::uint64_t detour_hops = 0;
    std::uint64_t request_detour_hops = 0;
    // At the end.
    std::uint64_t copies = 0;
    DistinctCount objects_held;
    std::size_t tiers_per_node;
    ZeroedVector<TierCounts> tiers;  ///< By node and tier.
    // Only a timed run has the next five.
    ZeroedVector<QueueCounts> tier_queues;
    ZeroedVector<QueueCounts> link_queues;
    ZeroedVector<std::uint64_t> aggregated;  ///< By the node where they waited.
    /// The waiting requests that shared a hit, by the node that served the earlier request.
    ZeroedVector<std::uint64_t> aggregated_hits;
    Span span;
    bool tracks_span = false;
    std::optional<HttpCounts> http;
    std::optional<ValidationCounts> validation;
    std::map<std::string, Extra> extras;

private:
    static constexpr std::size_t none = ~std::size_t{0};

    struct Lot {
        Service service;
        std::size_t size = 0;
        std::array<Message, 64> requests{};
    };

    void attribute(const Service& service, Messages requests, Wide bytes);
    void raise() {
        if (unraised_ != none) ++by_rank[std::exchange(unraised_, none)];
    }
    void record(Lot& lot) {
        if (lot.size > 0) record(lot.service, {lot.requests.data(), std::exchange(lot.size, 0)});
    }

    std::size_t unraised_ = none;
    std::vector<Lot> lots_;
};

}  // namespace cachenet
