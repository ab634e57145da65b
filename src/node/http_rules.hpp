#pragma once

#include "node/any_node.hpp"
#include "node/availability.hpp"
#include "node/request_state.hpp"
#include "node/strategy.hpp"

namespace cachenet {

/// What all servers of a run have in common.
struct ServerSetup {
    const RunSpec& spec;
    const Strategy& strategy;
    const Needs& needs;
    const Outages* outages;  ///< This is null unless the run is under HTTP's rules.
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

    bool logs_requests() const { return logs_requests_; }
    /// Gives a measured request of the node's users its row of the request log.
    void open_row(Context& here, const RequestState& state, HttpState& http);
    /// Whether the node is down, and lets the request through without asking its strategy.
    bool skips(RequestState& state, bool is_origin, Time now) {
        return (availability(now).is_down() || state.mode == Mode::pass) &&
               skips_unusual(state, is_origin);
    }
    /// Drops the copies that an outage or their age has taken. This is done only when the cache is
    /// next used, so that idle nodes need no timers.
    void drop_lost_copies(Time now) {
        if (availability(now).has_lost_cache()) [[unlikely]]
            freshness_->discard_all();
        freshness_->discard_expired(now);
    }
    /// Turns the strategy's hit on an expired copy into a miss, and notes the cause of any miss.
    Decision review(Context& here, RequestState& state, HttpState& http, Decision decision);
    /// Returns the headers with which a request goes on to the next node.
    static RequestHeaders onward_headers(const RequestState& state, const HttpState& http) {
        RequestHeaders headers = http.asked;
        // A cache needs the body for itself, and answers the condition from that.
        const bool passes_on = state.seen != Seen::miss && !state.is_wanted;
        headers.is_conditional = http.revalidates || (passes_on && headers.is_conditional);
        if (http.revalidates) headers.outdated = http.own.outdated.count();
        return headers;
    }

    /// Makes new headers those of a response from the node's own copy.
    void set_from_copy(ResponseHeaders& headers, const HttpState& http, bool is_stale,
                       Time now) const {
        headers.is_stale = is_stale;
        headers.set(freshness_->told(http.own, now));
    }
    /// Stores a response with its age, or serves a stale copy in place of an error.
    void on_response(Context& here, AnyNode& node, const RequestState& state, const HttpState& http,
                     const Message& header, Reply& reply);
    /// Returns the state of the background fetch that a request has started.
    HttpState refresh_after(const HttpState& cause, bool is_local) const;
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
    bool skips_unusual(RequestState& state, bool is_origin);
    void receive(Context& here, AnyNode& node, const RequestState& state, const HttpState& http,
                 const Message& header, Reply& reply);

    Availability availability_;
    Storage& storage_;
    Freshness* freshness_ = nullptr;  // The origin of a tree has none.
    const Needs& needs_;
    NodeId id_;
    bool has_cache_;
    bool hears_updates_;
    bool logs_requests_;
    UpdateDelivery delivery_;
    Mode refetch_mode_;
    std::uint32_t rows_ = 0;
};

}  // namespace cachenet
