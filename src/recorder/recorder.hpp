#pragma once

#include "engine/model.hpp"
#include "recorder/outcomes.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// Turns outcome records into counts, and into rows of the request log. No other code counts what
/// happens in the network. Each logical process has a recorder, which counts into the tally of the
/// thread that runs the process.
class Recorder {
public:
    /// The channels from the requesting nodes to the request log follow each other from
    /// `first_log_channel`. After them come those from all nodes, for their background fetches.
    explicit Recorder(const RunSpec& spec, ChannelId first_log_channel = 0)
        : spec_(spec), first_log_channel_(first_log_channel) {}

    void bind(Tally& tally) { tally_ = &tally; }
    void bind(const Window& window) {
        tally_ = &window.tally;
        window_ = &window;
    }
    std::uint64_t levels() const { return tally_->served.size() - 1; }
    /// Whether a Visit must have its requests, for the series of nodes or shards.
    bool has_node_series() const {
        return !tally_->node_series.empty() || !tally_->shard_series.empty();
    }

    [[gnu::always_inline]] void record(const Visit& visit) {
        if (visit.arrivals > 0) {
            tally_->nodes[visit.node].requests += visit.arrivals;
            tally_->nodes[visit.node].lookups += visit.lookups;
        }
        if (visit.passes > 0) dataset("summary/passed")[0] += visit.passes;
        if (visit.expired > 0) http_counts().nodes[visit.node].expired += visit.expired;
        if (visit.waiting > 0) tally_->aggregated[visit.node] += visit.waiting;
        if (!visit.requests.empty() && has_node_series()) [[unlikely]]
            add_to_node_series(visit.node, visit.requests, visit.arrivals > 0, visit.are_served);
    }

    void record(const Receipt& receipt) {
        if (receipt.rewritten > 0) {
            tally_->rewritten_at(receipt.node) += receipt.rewritten;
            if (TierCounts* counts = counts_of_tier(receipt.node, receipt.tier))
                counts->written += receipt.rewritten;
        }
        if (receipt.is_revalidation) ++http_counts().nodes[receipt.node].revalidations;
        tally_->bytes_moved += receipt.moved;
    }

    void record(const Transfer& transfer) { tally_->link_bytes[transfer.arc] += transfer.bytes; }

    void record(const QueueJob& job) {
        (job.node == no_node ? tally_->link_queues[job.arc]
                             : tally_->tier_queues[job.node * tally_->tiers_per_node + job.tier]) +=
            job.counts;
    }

    void record(const OriginSend& send) {
        const Access& sent = send.sent;
        tally_->unasked.at(sent.time) += {send.is_fetch ? 1U : 0U, sent.size};
        tally_->attribute(make_request(sent.time, sent, send.requester, true),
                          {.origin_bytes = sent.size});
    }

    void record(const ReferralDetour& detour) { tally_->request_detour_hops += 2 * detour.hops; }

    void record(const Change& change) {
        ++(change.is_purge ? dataset("summary/purges")[0] : tally_->updates);
    }

    [[gnu::always_inline]] void record(const Completion& completion, const Message& request) {
        if (completion.row) add_to_log(completion, request);
        if (completion.is_tracked) count_tracked(completion, request);
        if (completion.has_failed || completion.is_refresh)
            return count_unserved(completion, request);
        if (completion.lot == Completion::no_lot) {
            tally_->record_one(completion.service, request);
        } else {
            tally_->record_soon(completion.lot, completion.service, request);
        }
        count_served(completion, {&request, 1});
    }

    /// Records users' requests that were served alike, and are in order of time. They have no rows
    /// in the request log. Returns their bytes.
    Wide record(const Completion& completion, Messages requests);

    /// Counts any slice of a user's request among the slices, and completes its row of the log.
    void record_slice(const Completion& completion, const Message& slice);
    /// Counts the bytes and the fetch of a slice, if another slice is recorded as its request.
    void record_further_slice(const Completion& completion, const Message& slice);

    void record(const CacheTotals& totals);
    void record(const Holding& holding);
    void record(const HeaviestObjects& heaviest);
    void record(const ColdTime& cold) {
        tally_->validation.value().cold_until[cold.node] = cold.until;
    }

    /// Gives a measured request the next row of its node in the request log.
    void open_row(const Message& request) const { log_of(request.node).push(request); }

    /// Adds the trail of a background fetch to the row of the request that caused it. The fetch is
    /// that of a node above the requester.
    void continue_row(NodeId node, const RowPlace& place, Trail trail, Time now) const;

    // `dataset` and `add_to_series` are for a strategy's own datasets, whose values begin as zeros.
    std::span<std::uint64_t> dataset(const std::string& path,
                                     std::vector<std::uint64_t> shape = {}) {
        return tally_->extra(path, std::move(shape));
    }
    void add_to_series(const std::string& path, std::uint64_t step, std::uint64_t value);

private:
    /// This is where a hit is counted for the node that served it. The tally counts the same
    /// requests by level, class and time, from their service.
    [[gnu::always_inline]] void count_served(const Completion& completion, Messages requests) {
        const std::uint64_t count = requests.size();
        tally_->detour_hops += count * completion.detour_hops;
        tally_->request_detour_hops += count * completion.request_detour_hops;
        if (completion.server != no_node && !completion.is_shared)
            tally_->nodes[completion.server].hits += count;
        if (spec_.timed || spec_.http) count_details(completion, requests);
    }

    /// Counts what only a timed run, or a run under HTTP's rules, has.
    [[gnu::always_inline]] void count_details(const Completion& completion, Messages requests) {
        const NodeId server = completion.server;
        const std::uint64_t count = requests.size();
        if (spec_.timed) extend_span(requests, completion);
        if (server == no_node) {
            if (spec_.http)
                http_counts().misses[static_cast<std::size_t>(completion.cause)] += count;
            if (completion.is_shared || completion.origin_spared_body)
                count_spared(requests, completion.is_shared ? 1 : 0);
            return;
        }
        if (completion.is_shared) {
            tally_->aggregated_hits[server] += count;
        } else if (TierCounts* counts = counts_of_tier(server, completion.tier)) {
            counts->hits += count;
        }
        if (completion.is_stale) http_counts().nodes[server].stale_hits += count;
        if (completion.is_outdated) http_counts().nodes[server].outdated_hits += count;
    }

    void extend_span(Messages requests, const Completion& completion) {
        tally_->extend_span(requests.front().time, requests.back().time);
        // The way from the users to the node counts in the latency, but takes no simulated time.
        const Time outside = 2 * (spec_.network.access_delay() + completion.way_to_stand_in);
        const Time answered = requests.back().time + completion.service.latency - outside;
        tally_->span.last_answer = std::max(tally_->span.last_answer, answered);
    }

    /// Counts misses whose bodies the origin did not send. `unseen` is 1 if it did not see them
    /// either.
    void count_spared(Messages requests, std::uint64_t unseen);
    /// Counts the bytes that a user did not get, and compares the request with the log.
    void count_tracked(const Completion& completion, const Message& request);
    void count_unserved(const Completion& completion, const Message& request);
    void add_to_node_series(NodeId node, Messages messages, bool have_arrived, bool are_served);
    void add_to_shard_series(NodeId node, Messages messages);
    void add_to_log(const Completion& completion, const Message& request) const;

    /// Returns null if the node has no tiers.
    TierCounts* counts_of_tier(NodeId node, std::size_t tier) {
        if (tally_->tiers_per_node == 0 || spec_.caches[node].tiers.empty()) return nullptr;
        return &tally_->tiers[node * tally_->tiers_per_node + tier];
    }
    HttpCounts& http_counts() { return tally_->http.value(); }
    MessageBuffer& log_of(NodeId requester) const {
        return window_->outbox(first_log_channel_ + spec_.network.row_of(requester));
    }

    const RunSpec& spec_;
    ChannelId first_log_channel_;
    Tally* tally_ = nullptr;
    const Window* window_ = nullptr;
};

}  // namespace cachenet
