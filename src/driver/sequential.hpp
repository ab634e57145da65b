#pragma once

#include "cache/index.hpp"
#include "driver/meter.hpp"
#include "driver/peer_links.hpp"
#include "driver/roster.hpp"
#include "protocol/costs.hpp"

namespace cachenet {

/// The driver for instant timing with feedback. Its nodes hold whole paths between them, or are a
/// group of peers. Each request goes up and its response comes down before the next begins.
template <class Node>
class Sequential final : public LogicalProcess, Context {
public:
    Sequential(const Roster& roster, std::vector<Node> nodes)
        : Context(recorder_, false),
          network_(roster.spec.network),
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
        // Hints along a path cost more than they save where all caches fit in the processor's.
        hops_ahead_ = Node::cooperates ? 1 : objects > 0 && objects < 1e5 ? 0 : 6;
    }

    void advance(const Window& window) override {
        recorder_.bind(window.tally);
        scratch_ = window.scratch.data();
        const Messages batch = window.batch;
        in_bursts(
            batch.size(), [&](std::size_t i) { prefetch(batch[i]); },
            [&](std::size_t i) {
                now_ = batch[i].time;
                is_measured_ = batch[i].measured;
                batch[i].kind == Message::update ? update(batch[i]) : serve(batch[i]);
            });
    }

    void report(Tally& tally) override {
        recorder_.bind(tally);
        for (Member& member : members_) {
            member.meter.report(recorder_, member.id);
            member.node.report(recorder_);
        }
        peer_links_.report(recorder_, network_);
    }

    void serialize(Archive& archive) override {
        for (Member& member : members_) archive(member.meter);
        for (Member& member : members_) archive(member.node);
        archive(peer_links_);
    }

private:
    using Action = Decision::Action;

    struct Member {
        Node node;
        Meter meter;
        NodeId id;
    };

    /// A node that has decided on the present request, and waits for the response.
    struct Visit {
        Member* member;
        Request request;
        [[no_unique_address]] typename Node::Header header;
        Action action;
        bool is_miss;
        bool is_candidate = false;
    };

    Member& member_at(NodeId node) {
        return members_[is_range_ ? node - first_ : *numbers_.find(ObjectId{node})];
    }

    void prefetch(const Message& message) {
        if (hops_ahead_ == 0) return;
        const OriginId origin = origin_of_(message.object);
        NodeId node = message.node;
        for (int hop = 1; node != no_node; ++hop) {
            member_at(node).node.prefetch({&message, 1});
            node = hop < hops_ahead_ ? network_.route(node, origin).next : no_node;
        }
    }

    /// Peers change each other's caches, so they are measured together.
    void measure(Member& member) {
        if (member.meter.is_on() == is_measured_) return;
        for (Member& one : Node::cooperates ? std::span(members_) : std::span(&member, 1))
            one.meter.set(is_measured_);
    }

    void update(const Message& message) {
        Member& member = member_at(message.node);
        if (Node::cooperates) measure(member);
        member.node.on_update(*this, message.entry());
    }

    void serve(const Message& message) {
        const OriginId origin = origin_of_(message.object);
        Visit* const first = visits_.data();
        Visit* visit = first;
        *visit = {&member_at(message.node), {message.access(), true}, {}, {}, false};
        Time lookups{0};  // One way, to peers that referred it back.
        for (;;) {
            Member& member = *visit->member;
            const Route& route = network_.route(member.id, origin);
            measure(member);
            const Decision decision =
                route.hops == 0 && !Node::cooperates
                    ? Decision::fetch(false)
                    : decide(member.node, *this, visit->request, visit->header);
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
                recorder_.miss(member.id, route, message);
            }
            if (next == no_node) break;
            visit[1] = {&member_at(next), {message.access()}, visit->header, {}, false};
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
        const bool was_asked = Node::cooperates || network_.route(last, origin).hops > 0;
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
        Answer answer;
        if (visits.back().action == Action::serve) {
            answer.server = last;
            recorder_.arrived(last, message);
        } else {
            const Route& rest = network_.route(last, origin_of_(message.object));
            answer.hops = rest.hops;
            delay += rest.delay;
            recorder_.fetched(last, message);
        }
        for (std::size_t i = visits.size() - 1; i-- > 0;) {
            const NodeId from = visits[i].member->id;
            const NodeId to = visits[i + 1].member->id;
            if (answer.hops > 0) recorder_.moved(message.size);
            recorder_.arrived(from, message);
            peer_links_.carry_back(from, to, message.size);
            delay += peer_links_.way(from, to).delay;
            answer.hops += peer_links_.way(from, to).hops;
            answer.caches += visits[i].is_miss ? 1 : 0;
        }
        recorder_.answered(message, answer, 2 * delay);
    }

    void transfer(NodeId from, NodeId to, const Access& version) override {
        if (is_measured_ && from == no_node) {
            recorder_.pushed(to, version);
        } else if (is_measured_) {
            peer_links_.carry_back(to, from, version.size);
            recorder_.moved(version.size);
        }
        if (!Node::cooperates || from != no_node) return;
        const Message done = pack(Transferred{version.object, version.size}, now_, is_measured_);
        member_at(to).node.on_control(*this, {&done, 1}, no_port);
    }

    const Network& network_;
    OriginChoice origin_of_;
    Recorder recorder_;
    PeerLinks peer_links_;
    NodeId first_;
    bool is_range_;                 // Whether the nodes follow each other without a gap.
    Index<std::uint32_t> numbers_;  // From nodes to members, if not.
    std::vector<Member> members_;
    std::vector<Visit> visits_;
    int hops_ahead_ = 0;
};

}  // namespace cachenet
