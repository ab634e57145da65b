#pragma once

#include "node/http_rules.hpp"
#include "node/meter.hpp"
#include "recorder/sliced_requests.hpp"

namespace cachenet {

/// What a driver is to do next with a request.
struct Step {
    enum class Action : std::uint8_t {
        respond,     ///< Take `Server::set_own_reply` back, once the time is `ready`.
        await,       ///< Let it wait for the earlier request that is fetching its object.
        fail,        ///< Take a failure back, since the origin is here and is down.
        forward,     ///< Send it to its target if it has one, and else toward the origin.
        refer_back,  ///< Return it to the peer that sent it.
    };

    Action action;
    bool may_wait = false;  ///< Whether it may wait for an earlier request instead of going on.
    Time ready{0};
};

/// One cache server, whatever the timing: a strategy's node, with HTTP's rules around it. It
/// decides what happens to a request and its response here, and records that. A driver decides only
/// when things happen, and takes requests and replies from one server to the next.
///
/// `Node` is AnyNode, whose server has HTTP's rules if the run needs them. For speed it can be the
/// node of one strategy, and then `IsUnderHttp` says whether the server has them.
template <class Node, bool IsUnderHttp = false>
class Server {
public:
    using Header = typename Node::Header;
    static constexpr bool is_general = std::is_same_v<Node, AnyNode>;
    static constexpr bool may_have_http = is_general || IsUnderHttp;

    /// What the setup refers to must outlive it. The origin of a tree has the id `no_node`.
    Server(const ServerSetup& setup, NodeId id, Node node)
        : node_(std::move(node)),
          id_(id),
          has_cache_(id != no_node && setup.spec.network.has_cache(id)),
          stores_on_request_(setup.needs.stores_on_request),
          relays_(setup.needs.relays),
          may_drop_on_update_(setup.needs.may_drop_on_update),
          meter_(storage().usage()),
          spec_(setup.spec) {
        const std::vector<NodeId>& origins = spec_.network.origins();
        own_origin_ = std::ranges::find(origins, id) - origins.begin();
        if (spec_.http) http_ = std::make_unique<HttpRules>(setup, id, node_.store);
        if (setup.joins_slices) slices_ = std::make_unique<SlicedRequests>();
    }

    NodeId id() const { return id_; }
    Node& node() { return node_; }
    const Node& node() const { return node_; }
    Storage& storage() const { return node_.store.storage(); }
    Meter& meter() { return meter_; }
    /// Returns null unless the run is under HTTP's rules.
    HttpRules* http() const {
        if (IsUnderHttp && !http_) __builtin_unreachable();
        return may_have_http ? http_.get() : nullptr;
    }
    /// Returns null unless the run tracks requests, and the node has users.
    RequestTracker* tracker() const { return http() ? http()->tracker() : nullptr; }
    /// The node's position among the origins, or their number if it is none.
    OriginId own_origin() const { return own_origin_; }

    /// Takes a request of the node's users in, before `on_request`.
    void begin(Context& here, const RequestState& state, HttpState& http_state) {
        if (state.mode == Mode::pass && state.is_measured)
            here.recorder().record(Visit{.node = id_, .passes = 1});
        if (http() && http()->numbers_requests() && state.is_measured)
            http()->number_request(here, state, http_state);
        if (is_general && slices_ && state.is_measured) slices_->begin(here.recorder(), here.now());
    }

    /// Takes a request that has arrived, or that a peer has referred back.
    Step on_request(Context& here, RequestState& state, HttpState& http_state, Header& header,
                    Messages attached) {
        const bool is_origin = state.origin == own_origin_;
        if (!node_.cooperates || state.ruling == Ruling::undecided) {
            if (http() && http()->skips(state, is_origin, here.now()))
                return {is_origin ? Step::Action::fail : Step::Action::forward};
            if (node_.cooperates) state.is_from_peer = state.mode == Mode::peer;
            const bool is_for_caches = state.mode != Mode::origin && state.mode != Mode::pass;
            if (!is_for_caches || (is_origin && !node_.cooperates)) {
                if (id_ != no_node) record_visit(here, state, http_state, {.arrives = true});
                if (is_origin) return {Step::Action::respond};
                return {Step::Action::forward, state.mode != Mode::pass};
            }
        }
        return ask_strategy(here, state, http_state, header, attached);
    }

    /// Fills in an empty reply for a request that this node serves, from a copy or as the origin.
    void set_own_reply(Reply& reply, const RequestState& state, const HttpState& http_state,
                       Time now) const {
        if (!http()) return;
        if (state.ruling != Ruling::hit) return reply.set_from_origin(now, http_state.asked);
        http()->set_from_copy(reply.headers, http_state, state.seen == Seen::stale, now);
    }

    /// Takes the reply to a request, and leaves it as it goes on to the node before or the user.
    void on_response(Context& here, const RequestState& state, const HttpState& http_state,
                     const Header& header, Reply& reply) {
        if (state.ruling == Ruling::hit) {
            reply.answer = {.server = id_, .tier = state.tier};
        } else {
            reply.answer.count_miss(state.ruling);
        }
        const bool has_decided = state.ruling != Ruling::undecided;
        // Only the timed driver, which runs AnyNode, takes other requests before this response.
        if ((is_general && has_decided) || (http() && http_state.is_refresh()))
            meter_.set(here.is_measured());
        if (http()) http()->on_response(here, node_, state, http_state, header, reply);
        if (!http() && has_decided) tell_strategy(node_, here, state, header, reply, true);

        ResponseHeaders& headers = reply.headers;
        if (node_.cooperates && state.is_from_peer && state.is_measured && !relays_ &&
            reply.answer.hops > 0 && !headers.lacks_body && !headers.has_failed)
            here.recorder().record(Receipt{.node = id_, .moved = state.size});
        if (http() && !state.is_local)
            headers.lacks_body = headers.spares_body_of(http_state.asked);
    }

    /// Records the end of a measured request that began here, after `on_response`. See
    /// `completion_of` for the last two arguments.
    void complete(Context& here, const RequestState& state, const HttpState& http_state,
                  const Reply& reply, std::uint32_t direct_hops,
                  std::span<const Service> usual = {}) {
        const Time latency =
            here.now() - state.arrival + 2 * (reply.unspent_delay + spec_.network.access_delay());
        const bool is_unusual =
            (is_general && slices_) ||
            (http() && (http()->numbers_requests() || http_state.is_refresh() ||
                        reply.headers.has_failed || http_state.detour != Time{0}));
        if (is_unusual) [[unlikely]]
            return complete_unusual(here, state, http_state, reply, latency, direct_hops, usual);
        here.recorder().record(
            completion_of(reply, latency, direct_hops, here.recorder().levels(), usual),
            state.request(id_));
    }

    /// Returns the state of the background fetch that follows the response to `cause`. The driver
    /// forwards it.
    std::pair<RequestState, HttpState> refresh_after(const RequestState& cause,
                                                     const HttpState& http_cause, Time now) const {
        return {{.object = cause.object,
                 .size = cause.size,
                 .arrival = now,
                 .origin = cause.origin,
                 .mode = http_->refetch_mode(),
                 .is_measured = cause.is_measured,
                 .is_local = true},
                http_->refresh_after(cause, http_cause)};
    }

    /// `changes_peers` says whether the strategy may change the caches of peers for a new version.
    void on_update(Context& here, Update update, bool changes_peers) {
        if (http() || changes_peers || may_drop_on_update_ || update.is_purge())
            meter_.set(here.is_measured());
        if (!http() || http()->on_update(update, here.now())) node_.on_update(here, update);
    }

    void on_control(Context& here, Messages messages, Port from) {
        if (const Message& note = messages.front(); tracker() && note.kind == RequestNote::kind) {
            if (note.measured) tracker()->take_note(unpack<RequestNote>(note));
            return;
        }
        meter_.set(here.is_measured());
        if (messages.front().kind == ContentStore::Demotion::kind)
            return node_.store.on_timer(here, messages.front());
        node_.on_control(here, messages, from);
    }

    void start(Context& here) { notify(here, pack(RunBegins{})); }

    /// Records what the cache has done and holds. The recorder must be bound to the final tally.
    void finish(Context& here) {
        Recorder& recorder = here.recorder();
        if (slices_) slices_->finish(recorder);
        if (tracker()) tracker()->report(recorder);
        meter_.report(recorder, id_);
        const std::size_t level = spec_.network.level_of(id_);
        const Capacity capacity = spec_.caches[id_].capacity;
        storage().for_each_entry(Walk::any, [&](Entry entry) {
            recorder.record(Holding{.entry = entry, .level = level, .capacity = capacity});
        });
        notify(here, pack(RunEnds{}));
    }

    /// Lists the copies and the strategy's state. The meter and HTTP's rules are listed apart.
    void serialize(Archive& archive) {
        archive(storage(), node_);
        if (slices_) archive(*slices_);
    }

private:
    /// The Visit of a single request. Unlike a Visit, it is small enough to stay in registers.
    struct OneVisit {
        bool arrives = false;
        bool is_looked_up = false;
        bool is_served = false;
    };

    Step ask_strategy(Context& here, RequestState& state, HttpState& http_state, Header& header,
                      Messages attached) {
        using Action = Decision::Action;
        meter_.set(here.is_measured());
        if (http()) http()->drop_lost_copies(here.now());
        Request request{.access = {{state.object, state.size}, here.now()},
                        .is_local = state.is_local,
                        .number = state.number,
                        .is_wanted = state.is_wanted,
                        .attached = attached};
        if (node_.cooperates && http() && http()->availability(here.now()).has_outage())
            request.outages = &http()->availability(here.now());
        Decision decision = call_on_request(node_, here, request, header);
        if (node_.cooperates && decision.action == Action::refer_back) {
            if (decision.is_miss && state.ruling == Ruling::undecided && !is_down()) {
                record_visit(
                    here, state, http_state,
                    {.arrives = true, .is_looked_up = !(http() && http_state.asked.is_background)});
            }
            return {Step::Action::refer_back};
        }
        if (http()) http()->review(here, state, http_state, decision);

        const bool is_new = !node_.cooperates || state.ruling == Ruling::undecided;
        const bool arrives = is_new && !is_down();
        const bool is_users = !(http() && http_state.asked.is_background);
        const bool is_looked_up = has_cache_ && (decision.action == Action::serve ||
                                                 decision.is_miss || request.is_wanted);
        OneVisit visit{.arrives = arrives, .is_looked_up = is_users && is_looked_up};
        state.number = request.number;
        state.is_wanted = request.is_wanted;
        if (decision.action == Action::serve) {
            state.ruling = Ruling::hit;
            state.tier = decision.tier;
            const bool waits = is_general && stores_on_request_ && here.can_wait_for_earlier();
            // Under HTTP's rules the fetch that it waits for may fail, so it is served only later.
            visit.is_served = is_users && !(http() && waits);
            record_visit(here, state, http_state, visit);
            return {waits ? Step::Action::await : Step::Action::respond, false, decision.ready};
        }
        record_visit(here, state, http_state, visit);
        state.ruling = ruling_of_miss(decision.is_miss, decision.could_hold);
        state.target = decision.peer;
        state.mode = decision.action == Action::ask_peer ? Mode::peer
                     : decision.action == Action::fetch  ? Mode::origin
                                                         : Mode::each_node;
        if (node_.cooperates && state.mode != Mode::peer && state.origin == own_origin_)
            return {Step::Action::respond};
        return {Step::Action::forward, is_new};
    }

    /// Does what `complete` does for a slice, a background fetch, or a request that is logged or
    /// tracked, has failed, or was taken by a stand-in.
    [[gnu::noinline]] void complete_unusual(Context& here, const RequestState& state,
                                            const HttpState& http_state, const Reply& reply,
                                            Time latency, std::uint32_t direct_hops,
                                            std::span<const Service> usual) {
        Recorder& recorder = here.recorder();
        Completion completion =
            completion_of(reply, latency, direct_hops, recorder.levels(), usual);
        if (http()) http()->complete(here, state, http_state, reply.trail, completion);
        Message request = state.request(id_);
        request.size -= completion.unsent;
        if (is_general && slices_ && !completion.is_refresh)
            return slices_->complete(recorder, completion, request);
        recorder.record(completion, request);
    }

    void record_visit(Context& here, const RequestState& state, const HttpState& http_state,
                      OneVisit visit) {
        if (!here.is_measured()) return;
        Recorder& recorder = here.recorder();
        const auto record = [&](Messages requests) {
            recorder.record(Visit{.node = id_,
                                  .requests = requests,
                                  .arrivals = visit.arrives ? 1U : 0U,
                                  .are_served = visit.is_served,
                                  .lookups = visit.is_looked_up ? 1U : 0U});
        };
        if (!recorder.has_node_series()) [[likely]]
            return record({});
        const Message request =
            http() ? http()->as_served(state, http_state, here.now()) : state.request(id_);
        record({&request, 1});
    }

    bool is_down() const { return http() && http()->is_down(); }
    void notify(Context& here, const Message& message) {
        node_.on_control(here, {&message, 1}, no_port);
    }

    Node node_;
    std::unique_ptr<HttpRules> http_;
    std::unique_ptr<SlicedRequests> slices_;
    NodeId id_;
    OriginId own_origin_;
    bool has_cache_;
    bool stores_on_request_;
    bool relays_;
    bool may_drop_on_update_;
    Meter meter_;
    const RunSpec& spec_;
};

/// Links the meters of peers that share their state. `meter_of(node)` returns a node's meter.
void link_meters(const Needs& needs, NodeId node, const auto& meter_of) {
    if (!needs.peers_share_state()) return;
    const auto [group, position] = needs.peers->membership_of(node);
    if (group == PeerRoutes::no_group) return;
    const std::vector<NodeId>& peers = needs.peers->groups()[group];
    meter_of(node).link_to(meter_of(peers[(position + 1) % peers.size()]));
}

}  // namespace cachenet
