#pragma once

#include "node/any_node.hpp"
#include "node/availability.hpp"
#include "node/request_state.hpp"
#include "node/request_tracker.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// What all servers of a run have in common.
struct ServerSetup {
    const RunSpec& spec;
    const Strategy& strategy;
    const Needs& needs;
    const Outages* outages;     ///< This is null unless the run is under HTTP's rules.
    bool joins_slices = false;  ///< Whether a user's request may be several slices.
};

/// Calls a node's `on_response` for a request that it has decided on.
template <class Node>
void tell_strategy(Node& node, Context& here, const RequestState& state,
                   const typename Node::Header& header, const Reply& reply, bool is_storable) {
    const Request request{.access = {{state.object, state.size}, state.arrival},
                          .is_local = state.is_local,
                          .number = state.number,
                          .is_wanted = state.is_wanted};
    const Response response{.server = reply.answer.server,
                            .previous = reply.previous,
                            .caches = reply.answer.candidates,
                            .is_storable = is_storable};
    call_on_response(node, here, request, response, header);
}

/// What a server does around its strategy when copies expire or something is down, in the manner of
/// an HTTP cache (RFC 9111, RFC 5861). It is the same for every strategy and every driver.
class HttpRules {
public:
    /// The store must outlive it. The origin of a tree has the id `no_node`.
    HttpRules(const ServerSetup& setup, NodeId id, ContentStore& store);

    /// Returns the outages as they are at this time.
    Availability& availability(Time now) {
        availability_.advance_to(now);
        return availability_;
    }

    /// Whether the node is down. `drop_lost_copies` must have been called at the present time.
    bool is_down() const { return availability_.is_down(); }

    /// Returns null unless the run tracks requests.
    RequestTracker* tracker() const { return tracker_.get(); }
    /// Whether the run logs or tracks requests.
    bool numbers_requests() const { return numbers_requests_; }
    /// Gives a measured request of the node's users its number, and its row of the request log.
    void number_request(Context& here, const RequestState& state, HttpState& http);
    /// Whether the node is down, and lets the request through without asking its strategy.
    bool skips(RequestState& state, bool is_origin, Time now) {
        return (availability(now).is_down() || state.mode == Mode::pass) &&
               skips_unusual(state, is_origin);
    }
    /// Drops the copies that an outage or their age has taken. This is done only when the cache is
    /// next used, so that idle nodes need no timers. It also brings `availability_` up to date.
    void drop_lost_copies(Time now) {
        if (now >= next_outage_change_) [[unlikely]]
            follow_outages(now);
        freshness_->discard_expired(now);
    }
    /// Returns a request as the load of a shard counts it: under the alias that gives its shard,
    /// and without the bytes that its user does not get.
    Message as_served(const RequestState& state, const HttpState& http, Time now);
    /// Turns the strategy's hit on an expired copy into a miss, and notes the cause of any miss.
    void review(Context& here, RequestState& state, HttpState& http, Decision& decision);
    /// Returns the headers with which a request goes on to the next node.
    static RequestHeaders onward_headers(const RequestState& state, const HttpState& http) {
        RequestHeaders headers = http.asked;
        // A cache needs the body for itself, and answers the condition from that.
        const bool passes_on = state.seen != Seen::miss && !state.is_wanted;
        headers.is_conditional = http.revalidates || (passes_on && headers.is_conditional);
        if (http.revalidates) headers.outdated = http.own.outdated.count();
        if (headers.has_row() && state.seen != Seen::none && headers.caches_below < Trail::longest)
            ++headers.caches_below;
        return headers;
    }
    /// Whether a background fetch that this request starts here, at another node than its
    /// requester, will continue its row of the request log.
    static bool continues_row(const RequestState& state, const HttpState& http) {
        return http.starts_refresh && !state.is_local && http.asked.has_row() &&
               http.asked.caches_below + 1U < Trail::longest;
    }

    /// Fills in empty headers for a response from the node's own copy.
    void set_from_copy(ResponseHeaders& headers, const HttpState& http, bool is_stale,
                       Time now) const {
        headers.is_stale = is_stale;
        headers.set(freshness_->told(http.own, now));
    }
    /// Stores a response with its age, or serves a stale copy in place of an error.
    template <class Node>
    void on_response(Context& here, Node& node, const RequestState& state, const HttpState& http,
                     const typename Node::Header& header, Reply& reply);
    /// Adds what only these rules know to the record of a request that began here.
    void complete(Context& here, const RequestState& state, const HttpState& http, Trail trail,
                  Completion& completion);
    /// Returns the state of the background fetch that a request has started.
    HttpState refresh_after(const RequestState& state, const HttpState& cause) const;
    /// Who deals with a request for a copy that has expired here.
    Mode refetch_mode() const { return refetch_mode_; }

    /// Notes an update, and returns whether the strategy is to hear of it.
    bool on_update(Update update, Time now);

    /// Returns the age of the copy that a message for the next node may move there.
    std::optional<AgeOfCopy> age_for(const Message& message) const;
    void take_age(const AgeOfCopy& age, Time now);

    /// The store must have been read before.
    void serialize(Archive& archive);

private:
    /// Drops the copies that the outages of the node or its shards have taken.
    void follow_outages(Time now);
    void change_shards(Time now);
    /// Does what `skips` does for a pass, or at a node that is down.
    bool skips_unusual(RequestState& state, bool is_origin);
    /// Whether this node's policy decides what all caches on the request's path admit and evict.
    /// Only this node then knows which of the two has caused a miss.
    bool decides_for_path(const RequestState& state) const {
        return needs_.policy_runs_at_requester && state.is_local;
    }
    /// Whether a cache has missed because its copy had expired or had been purged.
    static bool is_expiry_or_purge(Cause cause) {
        return cause == Cause::expired || cause == Cause::expired_and_gone ||
               cause == Cause::purged;
    }
    /// Offers the strategy a response that has come from another node, and stamps the copy.
    template <class Node>
    void receive(Context& here, Node& node, const RequestState& state, const HttpState& http,
                 const typename Node::Header& header, Reply& reply);
    /// Records the response to a request for a copy that had expired here.
    void record_refetch(Context& here, const RequestState& state, bool is_storable,
                        bool is_confirmed);
    /// Deals with a usable response that has left no stamped copy here.
    void note_not_stored(const RequestState& state, const HttpState& http, bool is_storable);
    /// Serves a request whose response has failed from a stale copy, if the rules allow that.
    /// Returns whether they do.
    bool serve_stale_on_error(Context& here, const RequestState& state, const HttpState& http,
                              Reply& reply);
    /// Records that a request is served here, where that is known only from its response.
    void record_late_hit(Context& here, const RequestState& state, const HttpState& http) const;
    /// Whether the node has acted as a cache for the request.
    static bool is_cache_for(const RequestState& state, const HttpState& http) {
        return state.seen != Seen::none || state.is_wanted || http.is_refresh();
    }

    Availability availability_;
    Storage& storage_;
    Time next_outage_change_{0};      // When any node or own shard next goes down or comes back.
    Freshness* freshness_ = nullptr;  // The origin of a tree has none.
    std::unique_ptr<RequestTracker> tracker_;
    ShardRouter* router_;  // Most nodes have none.
    Time next_shard_change_;
    const Needs& needs_;
    NodeId id_;
    bool has_cache_;
    bool hears_updates_;
    bool numbers_requests_;
    bool logs_requests_;
    bool logs_all_refreshes_;
    UpdateDelivery delivery_;
    Mode refetch_mode_;
    std::uint32_t rows_ = 0;
};

inline void HttpRules::review(Context& here, RequestState& state, HttpState& http,
                              Decision& decision) {
    using State = Freshness::State;
    const ObjectId object = state.object;
    const bool is_hit = decision.action == Decision::Action::serve;
    const auto refetch = [&] {
        decision = refetch_mode_ == Mode::origin ? Decision::fetch(true) : Decision::forward(true);
    };
    const auto record_expired = [&](std::uint64_t count) {
        if (state.is_measured) here.recorder().record(Visit{.node = id_, .expired = count});
    };
    if (availability_.is_down()) {
        if (is_hit) refetch();
        return;
    }
    if (!is_hit) {
        if (decision.is_miss && std::exchange(state.seen, Seen::miss) == Seen::none) {
            state.cause = freshness_->cause_of_miss(object, http.asked.ttl);
            if (state.cause == Cause::expired_and_gone) record_expired(freshness_->sample_weight());
        } else if (decides_for_path(state)) {
            state.cause = freshness_->cause_of_miss(object, http.asked.ttl);
        }
        const bool is_cut_off = decision.action == Decision::Action::ask_peer &&
                                !availability_.reaches(*needs_.peers, decision.peer);
        if (is_cut_off) decision = Decision::fetch(decision.is_miss);
        return;
    }

    const std::optional<Freshness::Copy> copy = freshness_->find(object, http.asked.ttl);
    const State found = freshness_->state_of(copy, here.now());
    if (copy) http.own = copy->version;
    if (found == State::fresh || found == State::stale) {
        if (freshness_->rules().hits_renew && found == State::fresh) [[unlikely]]
            http.own = freshness_->renew(object, *copy, here.now());
        state.seen = found == State::fresh ? Seen::hit : Seen::stale;
        http.starts_refresh = found == State::stale && !freshness_->set_refreshing(object, true);
        return;
    }
    state.seen = Seen::miss;
    if (needs_.stores_on_request && here.can_wait_for_earlier()) return;
    http.revalidates = found == State::expired && freshness_->rules().revalidates;
    state.cause = found == State::expired ? Cause::expired
                                          : freshness_->cause_of_miss(object, http.asked.ttl);
    if (found == State::expired) record_expired(1);
    refetch();
}

template <class Node>
void HttpRules::on_response(Context& here, Node& node, const RequestState& state,
                            const HttpState& http, const typename Node::Header& header,
                            Reply& reply) {
    ResponseHeaders& headers = reply.headers;
    Seen seen = state.seen;
    if (here.is_timed()) availability_.advance_to(here.now());
    if (seen == Seen::wait) [[unlikely]] {
        // The response to the earlier request has brought this node the body, if it lacked that.
        headers.lacks_body = false;
        reply.trail = {};
        if (state.ruling == Ruling::hit && !headers.has_failed) record_late_hit(here, state, http);
    }
    if (seen == Seen::hit || seen == Seen::stale) {
        tell_strategy(node, here, state, header, reply, true);
    } else {
        // A cache that is down still counts, so that the levels above it keep their numbers.
        if (seen == Seen::down && state.ruling == Ruling::undecided) ++reply.answer.caches;
        if (headers.cause == Cause::passed ||
            (decides_for_path(state) && state.cause != Cause::passed &&
             !is_expiry_or_purge(headers.cause)))
            headers.cause = state.cause;
        if (state.ruling != Ruling::undecided || http.is_refresh())
            receive(here, node, state, http, header, reply);
    }
    if (headers.has_failed && serve_stale_on_error(here, state, http, reply)) [[unlikely]]
        seen = Seen::stale;
    reply.unspent_delay += http.detour;
    if (numbers_requests_) [[unlikely]]
        reply.trail = reply.trail.after(continues_row(state, http) ? Seen::refreshing : seen);
}

template <class Node>
void HttpRules::receive(Context& here, Node& node, const RequestState& state, const HttpState& http,
                        const typename Node::Header& header, Reply& reply) {
    const Time now = here.now();
    ResponseHeaders& headers = reply.headers;
    drop_lost_copies(now);
    const bool is_confirmed = http.revalidates && headers.lacks_body && !headers.has_failed;
    if (is_confirmed) headers.outdated = std::max(headers.outdated, http.own.outdated.count());
    const Freshness::Copy copy =
        freshness_->received(state.object, headers.version(), http.asked.ttl, state.arrival, now);
    const bool is_usable = !headers.has_failed && !availability_.is_down();
    const bool is_storable = is_usable && freshness_->is_worth_storing(copy, now);
    if (state.cause == Cause::expired || http.is_refresh())
        record_refetch(here, state, is_storable, is_confirmed);

    if (state.ruling != Ruling::undecided)
        tell_strategy(node, here, state, header, reply, is_storable);
    if (!is_usable) [[unlikely]] {
        if (http.is_refresh()) freshness_->set_refreshing(state.object, false);
        return;
    }
    const bool is_cache = is_cache_for(state, http);
    if (!is_storable || !is_cache || !freshness_->store(state.object, copy)) [[unlikely]]
        note_not_stored(state, http, is_storable);
    if (is_cache) headers.set(freshness_->told(copy.version, now));
}

}  // namespace cachenet
