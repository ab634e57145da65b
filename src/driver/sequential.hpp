#pragma once

#include "cache/index.hpp"
#include "driver/meter.hpp"
#include "driver/peer_links.hpp"
#include "driver/roster.hpp"
#include "spec/costs.hpp"

namespace cachenet {

/// The driver for instant timing with feedback. Its nodes hold whole paths between them, or are a
/// group of peers. Each request goes up and its response comes down before the next begins.
template <class Node>
class Sequential final : public LogicalProcess, Context {
public:
    Sequential(const Roster& roster, std::vector<Node> nodes)
        : Context(recorder_, false),
          network_(roster.spec.network),
          routes_(network_),
          origin_of_(roster.spec.origin_choice()),
          recorder_(roster.spec),
          peer_links_(roster.needs.peers, roster.seats.front().node),
          first_(roster.seats.front().node),
          is_range_(roster.seats.back().node - first_ + 1 == nodes.size()),
          visits_(nodes.size() + 2) {
        double objects = 0;
        for (Node& node : nodes) {
            const NodeId id = roster.seats[members_.size()].node;
            if (!is_range_) numbers_.insert(ObjectId{id}, members_.size());
            objects += objects_in(roster.spec.workload, roster.spec.caches[id].capacity);
            Meter meter(node.usage());
            members_.push_back({std::move(node), std::move(meter), id});
        }
        for (Member& member : members_) {
            if (!network_.has_one_origin()) break;
            member.route = routes_.next_hop(member.id, 0);
        }
        // Hints along a path cost more than they save where all caches fit in the processor's.
        const bool are_small = !Node::cooperates && objects > 0 && objects < 5e4;
        scouted_hops_ = are_small                                 ? 0
                        : roster.needs.reach == Reach::all_caches ? network_.levels()
                                                                  : 1;
        const bool is_long = scouted_hops_ >= long_path;
        step_ =
            is_long ? 1 : std::min<std::size_t>(64 / std::max<std::size_t>(scouted_hops_, 1), 16);
        lead_ = is_long ? std::min<std::size_t>(3 + scouted_hops_ / longest_stride, 16)
                        : step_ * (scouted_hops_ + 1);
    }

    void advance(const Window& window) override {
        recorder_.bind(window.tally);
        scratch_ = window.scratch.data();
        const Messages batch = window.batch;
        scouts_.clear();
        for (std::size_t served = 0, sent = 0; served < batch.size();) {
            const std::size_t more = scouted_hops_ == 0 ? 0 : std::min(step_, batch.size() - sent);
            const Messages newcomers = batch.subspan(std::exchange(sent, sent + more), more);
            scouted_hops_ < long_path ? scout(newcomers) : scout_in_strides(newcomers);
            if (more > 0 && sent < served + lead_) continue;
            const Messages due = batch.subspan(served, std::min(step_, batch.size() - served));
            network_.has_one_origin() ? take<true>(due) : take<false>(due);
            served += due.size();
        }
    }

    void report(Tally& tally) override {
        recorder_.bind(tally);
        for (Member& member : members_) {
            member.meter.report(recorder_, member.id);
            member.node.report(recorder_);
        }
        peer_links_.report(recorder_);
    }

    void serialize(Archive& archive) override {
        for (Member& member : members_) archive(member.meter);
        for (Member& member : members_) archive(member.node);
        archive(peer_links_);
    }

private:
    using Action = Decision::Action;

    static constexpr std::size_t long_path = 16;
    static constexpr std::uint32_t longest_stride = 8;

    struct Member {
        Node node;
        Meter meter;
        NodeId id;
        Routes::NextHop route{};  // If there is one origin.
    };

    /// A node that has decided on the present request, and waits for the response.
    struct Visit {
        Member* member;
        Request request;
        [[no_unique_address]] typename Node::Header header;
        Action action;
        bool is_miss;
        bool is_candidate;

        /// Field by field: a copy of a whole one would wait for the stores that had just made it.
        void begin(Member& at, const Message& message, bool is_local) {
            member = &at;
            request.access.object = message.object;
            request.access.size = message.size;
            request.access.time = message.time;
            request.is_local = is_local;
            request.memo = {};
        }
    };

    struct Scout {
        const Message* message;
        const Member* member;
        OriginId origin;
        std::uint32_t hops;  // Of its stride, from that member on.
    };

    Member& member_at(NodeId node) {
        return members_[is_range_ ? node - first_ : *numbers_.find(ObjectId{node})];
    }

    /// Fetches from memory what coming messages will read. Each has a scout that goes a hop up its
    /// path at every call, for as long as it seems to miss.
    void scout(Messages newcomers) {
        Scout* const going_on = scouts_.room(newcomers.size()) - scouts_.size();
        std::size_t count = 0;
        for (const Scout& one : scouts_.view()) {
            const Message* const message = one.message;
            const OriginId origin = one.origin;
            const NodeId next = routes_.next_hop(one.member->id, origin).next;
            const bool seems_held = one.member->node.probe(message->object);
            going_on[count].message = message;
            going_on[count].member =
                &member_at(next == no_node || scouted_hops_ == 1 ? first_ : next);
            going_on[count].origin = origin;
            count += !seems_held & (next != no_node) & (scouted_hops_ > 1) &
                     (message->kind == Message::request);
        }
        for (const Message& message : newcomers) {
            going_on[count].message = &message;
            going_on[count].member = &member_at(message.node);
            going_on[count++].origin = origin_of_(message.object);
        }
        scouts_.clear();
        scouts_.commit(count);
        for (const Scout& one : scouts_.view()) one.member->node.prefetch({one.message, 1});
    }

    /// The same for long paths. Scouts that went a hop at a time would have to start so far ahead
    /// that their pages had left the TLB again, so these take strides.
    void scout_in_strides(Messages newcomers) {
        std::size_t count = 0;
        for (Scout one : scouts_.view()) {
            NodeId node = one.member->id;
            for (std::uint32_t left = one.hops; left > 0 && node != no_node; --left) {
                const Node& at = member_at(node).node;
                const ObjectId object = one.message->object;
                const bool ends = at.probe(object) && at.holds(object);
                if (!ends) at.prefetch_victim(object);
                node = ends ? no_node : routes_.next_hop(node, one.origin).next;
            }
            if (node == no_node || one.message->kind != Message::request) continue;
            scouts_.view()[count++] = {one.message, &member_at(node), one.origin,
                                       std::min(3 * one.hops, longest_stride)};
        }
        scouts_.clear();
        scouts_.commit(count);
        for (const Message& message : newcomers) {
            scouts_.push({&message, &member_at(message.node), origin_of_(message.object), 1});
            routes_.prefetch(message.node, scouts_.view().back().origin);
        }
        for (const Scout& one : scouts_.view()) {
            NodeId node = one.member->id;
            for (std::uint32_t left = one.hops; left > 0 && node != no_node;
                 node = --left > 0 ? routes_.next_hop(node, one.origin).next : no_node)
                member_at(node).node.prefetch({one.message, 1});
        }
    }

    /// Peers change each other's caches, so they are measured together.
    void measure(Member& member) {
        if (member.meter.is_on() == is_measured_) return;
        for (Member& one : Node::cooperates ? std::span(members_) : std::span(&member, 1))
            one.meter.set(is_measured_);
    }

    template <bool HasOneOrigin>
    [[gnu::flatten, gnu::noinline]] void take(Messages messages) {
        for (const Message& message : messages) {
            now_ = message.time;
            is_measured_ = message.measured;
            message.kind == Message::request ? serve<HasOneOrigin>(message) : take_other(message);
        }
    }

    /// An update, a purge or a pass.
    [[gnu::noinline]] void take_other(Message message) {
        if (std::exchange(message.kind, Message::request) == Message::pass) {
            if (!is_measured_) return;
            recorder_.passed(1);
            return recorder_.miss_to_origin(message.node, message);
        }
        Member& member = member_at(message.node);
        if (Node::cooperates || message.size == 0) measure(member);
        change(member.node, *this, message.entry());
    }

    template <bool HasOneOrigin>
    void serve(const Message& message) {
        const OriginId origin = HasOneOrigin ? 0 : origin_of_(message.object);
        bool was_asked = true;  // The last node.
        Visit* const first = visits_.data();
        Visit* visit = first;
        visit->begin(member_at(message.node), message, true);
        visit->header = {};
        Time lookups{0};  // One way, to peers that referred it back.
        for (;;) {
            Member& member = *visit->member;
            const Routes::NextHop route =
                HasOneOrigin ? member.route : routes_.next_hop(member.id, origin);
            measure(member);
            if (route.hops == 0 && !Node::cooperates) {
                visit->action = Action::fetch;
                was_asked = false;
                break;
            }
            const Decision decision = decide(member.node, *this, visit->request, visit->header);
            visit->action = decision.action;
            visit->is_miss = decision.is_miss;
            visit->is_candidate = decision.is_miss && decision.could_hold;
            NodeId next = decision.action == Action::forward ? route.next : no_node;
            if constexpr (Node::cooperates) {
                if (decision.action == Action::ask_peer) next = decision.peer;
                if (decision.action == Action::refer_back) {
                    visit[-1].header = visit->header;
                    --visit;
                    lookups += peer_links_.way(visit->member->id, member.id).delay;
                    continue;
                }
            } else if (next != no_node && is_measured_) {
                recorder_.miss(member.id, route.arc, message);
            }
            if (next == no_node) break;
            visit[1].begin(member_at(next), message, false);
            visit[1].header = visit->header;
            ++visit;
        }

        const NodeId last = visit->member->id;
        const bool hit = visit->action == Action::serve;
        if (is_measured_ && Node::cooperates) {
            count_detours(message, {first, visit + 1}, lookups);
        } else if (is_measured_) {
            hit ? recorder_.hit(last, message) : recorder_.miss_to_origin(last, message);
        }
        Response response{hit ? last : no_node};
        for (Visit* at = visit + (was_asked ? 1 : 0); at != first;
             response.previous = at->member->id) {
            --at;
            response.caches += at->is_candidate ? 1 : 0;
            respond(at->member->node, *this, at->request, response, at->header);
        }
    }

    /// The request went from peer to peer, and its object comes back the same way.
    void count_detours(const Message& message, std::span<const Visit> visits, Time delay) {
        const NodeId last = visits.back().member->id;
        const OriginId origin = origin_of_(message.object);
        Answer answer;
        if (visits.back().action == Action::serve) {
            answer.server = last;
            recorder_.arrived(last, message);
        } else {
            const Routes::Way rest = routes_.way(last, no_node, origin);
            answer.hops = rest.hops;
            delay += rest.delay;
            recorder_.fetched(last, message);
        }
        for (std::size_t i = visits.size() - 1; i-- > 0;) {
            const NodeId from = visits[i].member->id;
            const NodeId to = visits[i + 1].member->id;
            if (answer.hops > 0 && !Node::relays) recorder_.moved(message.size);
            recorder_.arrived(from, message);
            peer_links_.carry_back(from, to, message.size);
            delay += peer_links_.way(from, to).delay;
            answer.hops += peer_links_.way(from, to).hops;
            answer.caches += visits[i].is_miss ? 1 : 0;
        }
        recorder_.answered(message, answer, 2 * delay, routes_.next_hop(message.node, origin).hops);
    }

    void transfer(NodeId from, NodeId to, const Access& version) override {
        if (is_measured_ && from == no_node) {
            recorder_.pushed(to, version);
        } else if (is_measured_) {
            peer_links_.carry_back(to, from, version.size);
            recorder_.moved(version.size);
            recorder_.rewritten(to, version.size);
        }
        if (!Node::cooperates || from != no_node) return;
        const Message done = pack(Transferred{version.object, version.size}, now_, is_measured_);
        member_at(to).node.on_control(*this, {&done, 1}, no_port);
    }

    const Network& network_;
    Routes routes_;
    OriginChoice origin_of_;
    Recorder recorder_;
    PeerLinks peer_links_;
    NodeId first_;
    bool is_range_;                 // Whether the nodes follow each other without a gap.
    Index<std::uint32_t> numbers_;  // From nodes to members, if not.
    std::vector<Member> members_;
    std::vector<Visit> visits_;
    Buffer<Scout> scouts_;
    std::size_t scouted_hops_ = 0;
    std::size_t step_ = 0;  // The messages that are served between two moves of the scouts.
    std::size_t lead_ = 0;  // How many messages they start ahead.
};

}  // namespace cachenet
