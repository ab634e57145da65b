#pragma once

#include "network/routes.hpp"
#include "node/dispatch.hpp"
#include "results/tally.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// For a request that sets out on the route `whole`, and is served where `rest` of it is left.
inline Service service_between(const Network& network, const Route& whole, const Route& rest) {
    return {rest.hops == 0 ? Service::origin : whole.caches - rest.caches, whole.hops - rest.hops,
            rest.hops, 2 * (network.access_delay() + whole.delay - rest.delay)};
}

/// For `Tally::by_hops_left`.
std::vector<Service> services_of_levels(const RunSpec& spec);

/// Who served a request, and the way that its object has come.
struct Answer {
    NodeId server = no_node;  ///< `no_node` for the origin.
    std::uint32_t hops = 0;
    std::uint32_t caches = 0;
    std::uint32_t candidates = 0;  ///< Those of the caches that could hold it.
    std::uint8_t tier = 0;
    bool is_shared = false;  ///< Whether the server saw only an earlier request.
};

/// The only code that counts what happens in the network. It is to be told only of what is
/// measured. Each logical process has one, which counts into the tally of its present thread.
class Recorder {
public:
    explicit Recorder(const RunSpec& spec);

    void bind(Tally& tally) { tally_ = &tally; }
    /// Under instant timing: the requests that it is told of have first gone to a peer.
    void follow(const Dispatch* dispatch) { dispatch_ = dispatch; }
    std::uint64_t levels() const { return tally_->served.size() - 1; }

    void arrived(NodeId node, const Message& request) { arrived(node, 1, {&request, 1}); }
    /// So many requests. Only a node's series needs them to be among the messages.
    void arrived(NodeId node, std::uint64_t count, Messages messages) {
        tally_->nodes[node].requests += count;
        if (!tally_->node_series.empty()) [[unlikely]]
            add_to_node_series(node, messages, false);
    }
    void carried(ArcId arc, Wide bytes) { tally_->link_bytes[arc] += bytes; }
    /// A body that is not on the first leg of an answer: passed on by a peer, or a new version.
    void moved(Bytes size) { tally_->bytes_moved += size; }
    /// An origin sends an object that no user waits for. A push is no fetch.
    void sent_unasked(Time time, Bytes size, bool is_fetch) {
        tally_->unasked.at(time) += {is_fetch ? 1U : 0U, size};
    }
    /// A body is written over a copy that the node has.
    void rewritten(NodeId node, Bytes size) { tally_->rewritten_at(node) += size; }
    /// A new version of such a copy has come over so many links.
    void renewed(NodeId node, Bytes size, std::uint32_t hops) {
        if (hops > 0) moved(size);
        rewritten(node, size);
    }
    void updated() { ++tally_->updates; }
    void purged() { ++dataset("summary/purges")[0]; }
    /// So many requests were not for any cache to answer. Their way is counted as a miss's is.
    void passed(std::uint64_t count) { dataset("summary/passed")[0] += count; }

    // Under instant timing, for requests that have followed their routes.

    /// The node served these. They are in order of time.
    void hits(NodeId node, Messages requests) {
        if (requests.empty()) return;
        record(node, requests, true);
        arrived(node, requests.size(), requests);
        tally_->nodes[node].hits += requests.size();
        served(node, requests);
    }
    /// The requests among these went on to the next node toward the one origin, and their objects
    /// came back from there.
    void misses(NodeId node, Messages messages);
    /// These went on to the origin, past any cache above.
    void misses_to_origin(NodeId node, Messages requests);
    /// The same three for one request.
    void miss(NodeId node, ArcId onward, const Message& request) {
        arrived(node, request);
        carried(reverse_of(onward), request.size);
    }
    void hit(NodeId node, const Message& request) {
        record_one(node, request, true);
        arrived(node, request);
        ++tally_->nodes[node].hits;
        served(node, {&request, 1});
    }
    void miss_to_origin(NodeId node, const Message& request) {
        record_one(node, request, false);
        fetched(node, request);
    }

    /// A request that the node is responsible for has come from its requester, and its object goes
    /// back the same way.
    void dispatched(NodeId node, const Message& request);

    // For any other way. `answered` counts how the request was served, but not its way.

    /// `hops_to_origin` are those of the route that the request set out on.
    void answered(const Message& request, const Answer& answer, Time round_trip,
                  std::uint32_t hops_to_origin);
    /// Under instant timing, a request went from the node to the object's origin.
    void fetched(NodeId node, const Message& request) {
        pass_to_origin(node, origin_of_(request.object), {&request, 1}, request.size);
    }
    /// Under instant timing, the origin sent the node a new version.
    void pushed(NodeId node, const Access& version);

    // Under timed links.

    /// As `answered` for each of the node's own requests that it has served without delay.
    void answered_at_once(NodeId node, Messages requests, std::uint32_t hops_to_origin);
    bool has_node_series() const { return !tally_->node_series.empty(); }
    /// For the node's series, at their times. `answered` counts the hits themselves.
    void served(NodeId node, Messages requests) {
        if (!tally_->node_series.empty()) [[unlikely]]
            add_to_node_series(node, requests, true);
    }
    void aggregated(NodeId node) {
        if (spec_.timed) ++tally_->aggregated[node];
    }
    void queued_at_link(ArcId arc, const Tally::QueueCounts& job) {
        tally_->link_queues[arc] += job;
    }
    void queued_at_tier(NodeId node, std::size_t tier, const Tally::QueueCounts& job) {
        tally_->tier_queues[node * tally_->tiers_per_node + tier] += job;
    }

    // Under HTTP's rules.

    HttpCounts::Node& http(NodeId node) { return tally_->http.value().nodes[node]; }
    /// After `answered`, of a request that went to the origin.
    void missed(Cause cause) { ++tally_->http.value().misses[static_cast<std::size_t>(cause)]; }
    /// After `answered`: its own node got no body, or the origin sent none.
    void spared(const Message& request, bool own_node, bool origin) {
        if (own_node) tally_->bytes_moved -= request.size;
        if (origin) tally_->series.at(request.time).aggregated += {0, request.size};
    }
    /// Instead of `answered`.
    void failed(const Message& request) {
        widen_span(request.time, Time{0});
        tally_->series.at(request.time);
        tally_->http.value().failed.at(request.time) += {1, request.size};
    }

    // At the end.

    /// `measured` is the part of a cache's usage that was.
    void changed(NodeId node, const Usage& measured, std::uint64_t peak_in_warmup);
    bool counts_classes() const { return tally_->classes > 0; }
    /// A level holds an object of this weight. Only if it `counts_classes`.
    void holds(std::size_t level, ObjectId object, std::uint64_t weight) {
        tally_->held[level * tally_->classes + class_of(object)] += weight;
    }
    /// So many copies of an object are held.
    void copies(ObjectId object, std::uint64_t count) {
        tally_->copies += count;
        tally_->objects_held.add_one({object});
    }
    void holds(NodeId node, Cache& cache);

    // For a strategy's own datasets, whose values begin as zeros.

    std::span<std::uint64_t> dataset(const std::string& path,
                                     std::vector<std::uint64_t> shape = {}) {
        return tally_->extra(path, std::move(shape));
    }
    void add_to_series(const std::string& path, std::uint64_t step, std::uint64_t value);

private:
    void widen_span(Time asked, Time round_trip) {
        Tally::Span& span = tally_->span;
        span = {std::min(span.first_request, asked), std::max(span.last_request, asked),
                std::max(span.last_answer, asked + round_trip)};
    }

    void add_to_node_series(NodeId node, Messages messages, bool as_hits);
    Service service_at(NodeId node, const Message& request, bool hit) const {
        if (!tally_->by_hops_left.empty())
            return tally_->by_hops_left[hit ? network_.route(node).hops : 0];
        const OriginId origin = origin_of_(request.object);
        const Routes::Way way = routes_.way(request.node, hit ? node : no_node, origin);
        const std::uint32_t left = hit ? routes_.next_hop(node, origin).hops : 0;
        return {left == 0 ? Service::origin : way.caches, way.hops, left,
                2 * (network_.access_delay() + way.delay)};
    }
    void record_one(NodeId node, const Message& request, bool hit) {
        if (tally_->by_hops_left.empty())
            return tally_->record_one(service_at(node, request, hit), request);
        const std::uint32_t left = hit ? network_.route(node).hops : 0;
        tally_->record_soon(left, tally_->by_hops_left[left], request);
    }
    void record_detour(NodeId node, const Message& request, bool hit);
    /// For a miss whose object takes the requester's own route.
    void record_shortcut(NodeId node, const Message& request);
    /// Returns their bytes.
    Wide record(NodeId node, Messages requests, bool hit);
    void pass_to_origin(NodeId node, OriginId origin, Messages requests, Wide bytes);

    const RunSpec& spec_;
    const Network& network_;
    Routes routes_;  // Not under timed links.
    OriginChoice origin_of_;
    Tally* tally_ = nullptr;
    const Dispatch* dispatch_ = nullptr;
};

}  // namespace cachenet
