#pragma once

#include "core/bursts.hpp"
#include "driver/instant/pipelined.hpp"

/// The pipelined driver's way for requests that go through the server one by one.
namespace cachenet {

template <class Node, bool IsUnderHttp>
void Pipelined<Node, IsUnderHttp>::handle_singly(Messages part) {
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

template <class Node, bool IsUnderHttp>
[[gnu::flatten]] void Pipelined<Node, IsUnderHttp>::serve(const Message& message) {
    now_ = message.time;
    if (!ForwardedRequest::is_in(message)) [[unlikely]]
        return take_control(message);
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
    typename Node::Header header{};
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
    background.began_above = !state.is_local;
    forward(refresh, refresh_http, background);
}

/// Gives the server the response at once, as the origin would send it, and sends the request on.
template <class Node, bool IsUnderHttp>
[[gnu::flatten]] void Pipelined<Node, IsUnderHttp>::forward(const RequestState& state,
                                                            const HttpState& http,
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
template <class Node, bool IsUnderHttp>
void Pipelined<Node, IsUnderHttp>::complete(const ForwardedRequest& request, Reply reply) {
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
    completion.is_own_refresh = request.is_background && !request.began_above;
    recorder_.record(completion,
                     make_request(now_, {request.object, request.size}, first.node, true));
}

}  // namespace cachenet
