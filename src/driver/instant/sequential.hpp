#pragma once

#include "driver/instant/instant_process.hpp"
#include "driver/instant/path_prefetcher.hpp"
#include "driver/instant/peer_links.hpp"
#include "node/server.hpp"

namespace cachenet {

/// The driver for instant timing with feedback. Its nodes hold whole paths between them, or are
/// groups of peers. Each request goes up, and its response comes down, before the next begins.
///
/// With AnyNode it runs any strategy. For speed it is also compiled for the nodes of some
/// strategies, which set no timers and send nothing upstream. See Server for the template's
/// parameters.
template <class Node, bool IsUnderHttp = false>
class Sequential final : public InstantProcess {
public:
    Sequential(const ProcessSetup& setup, std::vector<Node> nodes)
        : InstantProcess(setup, nullptr),
          has_timers_(setup.needs.timer_period != never),
          positions_(setup.shards),
          path_(4) {
        upstream_ = &going_up_;
        std::vector<Storage*> storages;
        members_.reserve(nodes.size());
        for (Node& node : nodes) {
            const NodeId id = setup.shards[members_.size()].node;
            members_.push_back({{setup, id, std::move(node)},
                                outcomes_.routes().next_hop(id, 0),
                                links_of_group(setup.needs.peers, id)});
            storages.push_back(&members_.back().server.storage());
        }
        prefetcher_ = std::make_unique<PathPrefetcher>(setup, positions_, storages);
        for (Member& member : members_) {
            link_meters(setup.needs, member.server.id(),
                        [&](NodeId node) -> Meter& { return member_at(node).server.meter(); });
            enter(member).start(*this);
        }
    }

    void advance(const Window& window) override {
        bind(window, 0);
        prefetcher_->run_ahead_of(window.batch, [&](Messages due) { take(due); });
        if (!has_endless_timers_) handle_timers_before(window.until);
    }

    void report(Tally& tally) override {
        recorder_.bind(tally);
        for (Member& member : members_) enter(member).finish(*this);
        for (const auto& [group, links] : peer_links_) links.report(recorder_);
    }

    void serialize(Archive& archive) override {
        for (Member& member : members_) archive(member.server.meter());
        for (Member& member : members_) archive(member.server);
        for (auto& [group, links] : peer_links_) archive(links);
        if (peer_links_.empty()) archive.length(0);
        const bool is_under_http = members_.front().server.http() != nullptr;
        for (Member& member : is_under_http ? std::span(members_) : std::span<Member>{})
            archive(*member.server.http());
        if (is_under_http || has_timers_) serialize_timers(archive, true);
    }

private:
    using NodeServer = Server<Node, IsUnderHttp>;
    static constexpr bool is_general = NodeServer::is_general;
    static constexpr bool may_have_http = NodeServer::may_have_http;
    /// Under HTTP's rules, any content store with tiers sets timers to demote its victims.
    static constexpr bool may_have_timers = may_have_http;
    static constexpr bool asks_peers = [] {
        if constexpr (!is_general) return Node::cooperates;
        return true;
    }();
    /// Whether every request keeps to its route, so that its completion follows from where it ends.
    static constexpr bool follows_routes = !asks_peers && !may_have_http;

    struct Member {
        NodeServer server;
        Routes::NextHop to_first_origin;
        PeerLinks* peer_links;
    };

    /// A node that the present request has reached, and that waits for the response.
    struct PathEntry {
        Member* member;
        RequestState state;
        [[no_unique_address]] typename Node::Header header;
        ArcId onward;  // The link by which the request left, unless it went to a peer.
        HttpState http;
    };

    Member& member_at(NodeId node) { return members_[positions_[node]]; }
    /// Makes this the member's context, and returns its server.
    NodeServer& enter(Member& member) {
        if (may_have_timers) present_node_ = member.server.id();
        return member.server;
    }
    PeerLinks* links_of_group(const PeerRoutes* peers, NodeId node) {
        const std::uint32_t group = peers ? peers->membership_of(node).group : PeerRoutes::no_group;
        if (group == PeerRoutes::no_group) return nullptr;
        return &peer_links_.try_emplace(group, *peers, group).first->second;
    }

    [[gnu::flatten, gnu::noinline]] void take(Messages messages) {
        for (const Message& message : messages) {
            if (may_have_timers && next_timer() <= message.time)
                handle_timers_before(message.time + Time{1});
            turn_to(message);
            const bool is_users = message.kind == Message::request || message.kind == Message::pass;
            is_users ? serve(message) : take_other(message);
        }
    }

    /// Takes an update, or an order of the coordinator.
    [[gnu::noinline]] void take_other(const Message& message) {
        Member& member = member_at(message.node);
        if (message.kind == Message::update) {
            enter(member).on_update(*this, {message.entry()}, member.server.node().cooperates);
        } else {
            enter(member).on_control(*this, {&message, 1}, no_port);
        }
        flush_upstream(member);
    }

    [[gnu::noinline]] void handle_timers_before(Time end) {
        while (next_timer() < end) {
            const Timer timer = pop_timer();
            turn_to(timer.message);
            Member& member = member_at(timer.node);
            enter(member).on_control(*this, {&timer.message, 1}, no_port);
            flush_upstream(member);
        }
    }

    /// Follows a user's request, and then each background fetch that it causes.
    void serve(const Message& request) {
        Member* member = &member_at(request.node);
        // Many requests end at their first node, and a local entry can stay in registers.
        PathEntry local;
        PathEntry* first = follows_routes ? &local : path_.data();
        if constexpr (may_have_http) {
            first->http = {.asked = {.ttl = request.spare}};
            if (HttpRules* const http = member->server.http()) {
                if (const auto other = http->availability(now_).stand_in_for(request.node)) {
                    member = &member_at(other->node);
                    if (http->tracker()) http->tracker()->hand_note_to(*member->server.tracker());
                    first->http.detour = other->delay;
                }
            }
        }
        const Mode mode = request.kind == Message::pass ? Mode::pass : Mode::each_node;
        arrive(*first, *member, request.entry(), outcomes_.origin_of(request.object), mode, true);
        first->header = {};
        if (!member->server.http() && mode != Mode::pass) member->server.meter().set(is_measured_);
        member->server.begin(*this, first->state, first->http);
        Step step = ask(*first, {});
        if constexpr (follows_routes) {
            if (step.action == Step::Action::respond) {
                Reply reply;
                return bring_back(local, local, reply);
            }
            first = path_.data();
            std::tie(first->member, first->state, first->header) =
                std::tie(member, local.state, local.header);
        }
        for (;; step = {Step::Action::forward}) {
            const PathEntry& last = follow(step);
            if (!may_have_http) return;
            if (next_timer() <= now_) handle_timers_before(now_ + Time{1});
            if (!last.http.starts_refresh) return;
            first = path_.data();
            std::tie(first->state, first->http) =
                last.member->server.refresh_after(last.state, last.http, now_);
            first->member = last.member;
            first->header = {};
        }
    }

    /// Takes the request of the first entry of the path up until it is answered, and the reply back
    /// down. `step` is what its first server has said. Returns the last entry that it reached.
    const PathEntry& follow(Step step) {
        PathEntry* at = path_.data();
        Reply reply;
        Time referrals{0};  // The way to the peers that referred it back.
        for (;;) {
            if (step.action == Step::Action::forward) {
                Member* const next = leave(*at, reply);
                if (next == nullptr) break;
                at = pass_on(at, *next);
                step = ask(*at, hand_over_upstream(*at[-1].member, *next));
            } else if (asks_peers && step.action == Step::Action::refer_back) {
                at[-1].header = at->header;
                referrals += way_to_peer(*--at).delay;
                step = ask(*at, {});
            } else {
                flush_upstream(*at->member);
                at->member->server.set_own_reply(reply, at->state, at->http, now_);
                if (may_have_http && step.action == Step::Action::fail) reply = Reply::failure();
                break;
            }
        }
        bring_back(*at, path_.front(), reply, referrals);
        return *at;
    }

    /// Takes the reply down from one entry of a path to its first, and records the request's end.
    void bring_back(const PathEntry& last, const PathEntry& first, Reply& reply,
                    Time referrals = {}) {
        const PathEntry* at = &last;
        for (;; --at) {
            enter(*at->member).on_response(*this, at->state, at->http, at->header, reply);
            if (at == &first) break;
            carry_back(at[-1], at->member->server.id(), reply);
        }
        if (!is_measured_) return;
        NodeServer& requester = at->member->server;
        if constexpr (follows_routes) {
            outcomes_.complete(last.member->server.id(), at->state.request(requester.id()),
                               last.state.ruling == Ruling::hit);
        } else {
            reply.unspent_delay += referrals;
            requester.complete(*this, at->state, at->http, reply, route_of(*at).hops,
                               outcomes_.services_of_levels());
        }
    }

    Step ask(PathEntry& at, Messages attached) {
        return enter(*at.member).on_request(*this, at.state, at.http, at.header, attached);
    }

    void arrive(PathEntry& at, Member& member, Entry entry, OriginId origin, Mode mode,
                bool is_local) {
        at.member = &member;
        new (&at.state) RequestState{.object = entry.object,
                                     .size = entry.size,
                                     .arrival = now_,
                                     .origin = origin,
                                     .mode = mode,
                                     .is_measured = is_measured_,
                                     .is_local = is_local};
    }

    /// Appends the next node to the path, and returns its entry.
    PathEntry* pass_on(PathEntry* at, Member& next) {
        if (at == &path_.back()) [[unlikely]] {
            path_.resize(2 * path_.size());
            at = &path_[path_.size() / 2 - 1];
        }
        const RequestState& state = at->state;
        arrive(at[1], next, {state.object, state.size}, state.origin, state.mode, false);
        at[1].header = at->header;
        if (may_have_http)
            new (&at[1].http) HttpState{.asked = HttpRules::onward_headers(state, at->http)};
        return at + 1;
    }

    Routes::NextHop route_of(const PathEntry& at) const {
        return at.state.origin == 0
                   ? at.member->to_first_origin
                   : outcomes_.routes().next_hop(at.member->server.id(), at.state.origin);
    }
    const PeerRoutes::Way& way_to_peer(const PathEntry& at) const {
        return at.member->peer_links->way(at.member->server.id(), at.state.target);
    }

    /// Returns the node that a forwarded request goes to. Returns null, and sets the reply as it
    /// comes back, if no other node has a say in it.
    Member* leave(PathEntry& at, Reply& reply) {
        const RequestState& state = at.state;
        if (asks_peers && state.target != no_node) return &member_at(state.target);
        const Routes::NextHop route = route_of(at);
        Neighbour next{state.mode == Mode::each_node ? route.next : no_node, route.arc};
        if (may_have_http && visits_every_node_) {
            const std::optional<Neighbour> open = open_hop(at, route);
            if (!open) {
                reply = Reply::failure();
                return nullptr;
            }
            next = *open;
        }
        at.onward = next.arc;
        if (next.node != no_node) return &member_at(next.node);

        const NodeId node = at.member->server.id();
        if (is_general) going_up_.clear();
        if (may_have_http) reply.set_from_origin(now_, HttpRules::onward_headers(state, at.http));
        if constexpr (!follows_routes) {
            const Routes::Way way = outcomes_.routes().way(node, no_node, state.origin);
            reply.answer.hops = way.hops;
            reply.unspent_delay = way.delay;
        }
        if (is_measured_) {
            const Message request = state.request(node);
            outcomes_.past_caches(node, state.origin, {&request, 1},
                                  reply.headers.lacks_body ? 0 : state.size);
        }
        return nullptr;
    }

    /// Returns the next hop toward the origin around whatever is down, if there is any.
    std::optional<Neighbour> open_hop(const PathEntry& at, const Routes::NextHop& route) {
        Availability& availability = at.member->server.http()->availability(now_);
        if (!availability.has_outage()) {
            const NodeId origin = network_.origins()[at.state.origin];
            return Neighbour{route.next == no_node ? origin : route.next, route.arc};
        }
        const std::span<const Neighbour> all = network_.neighbours(at.member->server.id());
        const Port usual = std::ranges::find(all, route.arc, &Neighbour::arc) - all.begin();
        const Port port = availability.way_to(at.state.origin, usual);
        if (port != usual) flush_upstream(*at.member);  // A strategy's messages keep to its route.
        return port == no_port ? std::nullopt : std::optional(all[port]);
    }

    /// Takes the reply from the node `from` back to the node before it.
    void carry_back(const PathEntry& to, NodeId from, Reply& reply) {
        const bool has_body = is_measured_ && !reply.headers.lacks_body;
        if (asks_peers && to.state.target != no_node) {
            reply.come_from(from, way_to_peer(to).hops);
            reply.unspent_delay += way_to_peer(to).delay;
            if (has_body)
                to.member->peer_links->carry_back(to.member->server.id(), from, to.state.size);
            return;
        }
        if constexpr (follows_routes) {
            reply.previous = from;
        } else {
            reply.come_from(from, 1);
            reply.unspent_delay += network_.link_of(to.onward).delay;
        }
        if (has_body) recorder_.record(Transfer{reverse_of(to.onward), to.state.size});
    }

    /// Returns what the strategy has left upstream at `from`, and tells `to` the ages of the copies
    /// that this may move there.
    Messages hand_over_upstream(Member& from, Member& to) {
        if (!is_general || going_up_.empty()) return {};
        arrived_.clear();
        arrived_.swap(going_up_);
        for (const Message& message : from.server.http() ? arrived_.view() : Messages{}) {
            if (const auto age = from.server.http()->age_for(message))
                to.server.http()->take_age(*age, now_);
        }
        return arrived_.view();
    }

    /// Takes what the strategy has left upstream along the route, without a request.
    void flush_upstream(Member& first) {
        for (Member* from = &first; is_general && !going_up_.empty();) {
            const NodeId next = from->to_first_origin.next;
            if (next == no_node) return going_up_.clear();
            Member& to = member_at(next);
            const Messages messages = hand_over_upstream(*from, to);
            enter(to).on_control(*this, messages, no_port);
            from = &to;
        }
    }

    void transfer(NodeId from, NodeId to, const Access& version) override {
        Member& member = member_at(to);
        if (from == no_node) {
            if (is_measured_) outcomes_.pushed(to, version, member.server.storage());
            if (!member.server.node().cooperates) return;
            const Message done =
                pack(Transferred{version.object, version.size}, now_, is_measured_);
            enter(member).on_control(*this, {&done, 1}, no_port);
        } else if (is_measured_) {
            member.peer_links->carry_back(to, from, version.size);
            recorder_.record(Receipt{.node = to, .rewritten = version.size, .moved = version.size});
        }
    }

    bool has_timers_;
    NodePositions positions_;
    std::map<std::uint32_t, PeerLinks> peer_links_;  // By group.
    std::vector<Member> members_;
    std::vector<PathEntry> path_;
    std::unique_ptr<PathPrefetcher> prefetcher_;
    MessageBuffer going_up_;  // What the present node has left upstream.
    MessageBuffer arrived_;   // What the node before has sent it.
};

}  // namespace cachenet
