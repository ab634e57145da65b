// The pipelined driver's way for requests that go through the server one by one.

#include "core/bursts.hpp"
#include "driver/instant/pipelined.hpp"

namespace cachenet {

/// A request on its way up. No response comes back down, so it carries all that the node where it
/// ends needs to record its completion.
struct Pipelined::ForwardedRequest {
    static constexpr Kind kind = 16;
    static_assert(Network::max_nodes <= 1 << 21);

    ObjectId object;
    Bytes size;
    Bits<21> requester;  ///< The node whose users made it, or the request that started it.
    Bits<3> mode;
    Bits<3> cause;  ///< Why the last cache has missed.
    bool is_background;
    bool spares_body;           ///< Whether it only confirms a copy at the node before.
    bool spares_body_at_first;  ///< Whether it only confirms a copy at the node where it began.
    std::uint16_t ttl;

    static ForwardedRequest from(const Message& message) {
        if (message.kind == kind) return unpack<ForwardedRequest>(message);
        const Mode mode = message.kind == Message::pass ? Mode::pass : Mode::each_node;
        return {.object = message.object,
                .size = message.size,
                .requester = message.node,
                .mode = static_cast<std::uint32_t>(mode),
                .cause = static_cast<std::uint32_t>(Cause::passed),
                .is_background = false,
                .spares_body = false,
                .spares_body_at_first = false,
                .ttl = message.spare};
    }
};

/// The sequential driver takes the requests of one time in the order of their requesters, and then
/// the updates. The engine sorts them by channel, which can differ in a graph or during an outage.
Messages Pipelined::with_ties_by_requester(Messages batch) const {
    const auto rank_of = [](const Message& one) -> NodeId {
        return one.kind == Message::update ? no_node : ForwardedRequest::from(one).requester.value;
    };
    const auto comes_first = [&](const Message& a, const Message& b) {
        return a.time != b.time ? a.time < b.time : rank_of(a) < rank_of(b);
    };
    if (std::ranges::is_sorted(batch, comes_first)) return batch;
    MessageBuffer& copy = window_->scratch[sorted];
    copy.clear();
    copy.append(batch);
    std::ranges::stable_sort(copy.view(), comes_first);
    return copy.view();
}

void Pipelined::handle_singly(Messages part) {
    const Storage& storage = server_.storage();
    const auto burst_at = [&](std::size_t first) {
        first = std::min(first, part.size());
        return part.subspan(first, std::min(burst, part.size() - first));
    };
    const auto probe = [&](Messages some) {
        for (const Message& message : some) storage.probe(message.object);
    };
    storage.prefetch(burst_at(0));
    storage.prefetch(burst_at(burst));
    probe(burst_at(0));
    for (std::size_t first = 0; first < part.size(); first += burst) {
        storage.prefetch(burst_at(first + 2 * burst));
        probe(burst_at(first + burst));
        for (const Message& message : burst_at(first)) serve(message);
    }
}

[[gnu::flatten]] void Pipelined::serve(const Message& message) {
    now_ = message.time;
    const ForwardedRequest request = ForwardedRequest::from(message);
    RequestState state{.object = request.object,
                       .size = request.size,
                       .arrival = now_,
                       .origin = outcomes_.origin_of(request.object),
                       .mode = static_cast<Mode>(request.mode.value),
                       .is_measured = is_measured_,
                       .is_local = message.kind != ForwardedRequest::kind};
    HttpState http{.asked = {.ttl = request.ttl,
                             .is_background = request.is_background,
                             .is_conditional = request.spares_body,
                             .outdated = never.count()}};
    Message header{};
    if (state.is_local) server_.begin(*this, state, http);
    if (server_.on_request(*this, state, http, header, {}).action == Step::Action::forward) {
        forward(state, http, request);
    } else {
        Reply reply;
        server_.set_own_reply(reply, state, http, now_);
        server_.on_response(*this, state, http, header, reply);
        if (is_measured_) complete(request, reply);
    }
    while (next_timer() <= now_) handle_timer();
    if (!http.starts_refresh) return;

    const auto [refresh, refresh_http] = server_.refresh_after(state, http, now_);
    ForwardedRequest background = request;
    background.cause = static_cast<std::uint32_t>(Cause::passed);
    background.is_background = true;
    forward(refresh, refresh_http, background);
}

/// Gives the server the response at once, as the origin would send it, and sends the request on.
[[gnu::flatten]] void Pipelined::forward(const RequestState& state, const HttpState& http,
                                         ForwardedRequest request) {
    Reply reply;
    reply.set_from_origin(now_, HttpRules::onward_headers(state, http));
    request.spares_body = reply.headers.lacks_body;
    server_.on_response(*this, state, http, {}, reply);
    if (state.is_local) request.spares_body_at_first = request.spares_body;
    if (state.cause != Cause::passed) request.cause = static_cast<std::uint32_t>(state.cause);
    request.mode = static_cast<std::uint32_t>(state.mode);

    const Bytes body = request.spares_body ? 0 : state.size;
    if (onward_ && (state.mode == Mode::each_node || visits_every_node_)) {
        upstream_->push(pack(request, now_, is_measured_));
        if (is_measured_)
            recorder_.record(Transfer{reverse_of(network_.route(present_node_).arc), body});
    } else if (is_measured_) {
        const Message plain = state.request(request.requester);
        outcomes_.past_caches(present_node_, state.origin, {&plain, 1}, body);
        complete(request, {.headers = {.origin_sent_body = !request.spares_body}});
    }
}

/// Records the end of a request, with the reply as it would have reached the requester.
void Pipelined::complete(const ForwardedRequest& request, Reply reply) {
    Outages::StandIn first{request.requester, Time{0}};
    if (HttpRules* const http = server_.http())
        first = http->availability(now_).stand_in_for(first.node).value_or(first);
    const Routes& routes = outcomes_.routes();
    const OriginId origin = outcomes_.origin_of(request.object);
    const Routes::Way way = routes.way(first.node, reply.answer.server, origin);
    reply.answer.hops = way.hops;
    reply.answer.caches = way.caches;
    reply.headers.lacks_body = request.spares_body_at_first;
    reply.headers.cause = static_cast<Cause>(request.cause.value);
    Completion completion =
        completion_of(reply, 2 * (network_.access_delay() + first.delay + way.delay),
                      routes.next_hop(first.node, origin).hops, recorder_.levels(),
                      outcomes_.services_of_levels());
    completion.is_refresh = request.is_background;
    recorder_.record(completion,
                     make_request(now_, {request.object, request.size}, first.node, true));
}

}  // namespace cachenet
