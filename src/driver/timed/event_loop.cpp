#include "driver/timed/event_loop.hpp"

#include <numeric>

#include "driver/timed/fast_path.hpp"

namespace cachenet::timed {
namespace {

/// The origin of a tree serves every request, so its server never asks this.
struct TreeOrigin : Node {
    TreeOrigin() : Node(no_node, std::make_unique<NoStorage>()) {}
    static Decision on_request(Context& /*here*/, Request& /*request*/) {
        return Decision::forward(false);
    }
    static std::optional<Decision> fixed_miss() { return Decision::forward(false); }
    void perform(std::span<CacheOperation> /*operations*/, std::span<OperationNotes> /*notes*/) {}
};

Messages first_packet(Messages messages) {
    const Message& head = messages.front();
    return messages.first(head.kind == Bundle::kind ? 1 + unpack<Bundle>(head).count : 1);
}

}  // namespace

EventLoop::EventLoop(const ProcessSetup& setup, const Wiring& wiring,
                     std::span<const EntityId> entities, std::vector<AnyNode> nodes)
    : wiring_(wiring), recorder_(setup.spec, setup.first_log_channel), first_(entities.front()) {
    for (const EntityId entity : entities) {
        consecutive_ += entity == first_ + consecutive_ ? 1 : 0;
        members_.insert(ObjectId{entity}, members_.size());
    }
    if (nodes.size() < entities.size()) nodes.push_back(AnyNode::of(TreeOrigin()));
    for (const EntityId entity : entities) {
        forwarders_.push_back(std::make_unique<Forwarder>(setup, *this, entity,
                                                          std::move(nodes[forwarders_.size()])));
    }
    for (const NodeShard& shard : setup.shards) {
        link_meters(setup.needs, shard.node,
                    [&](NodeId node) -> Meter& { return forwarder(node).meter(); });
    }
    for (const auto& forwarder : forwarders_) {
        forwarder->start();
        lookups_.push_back(forwarder->lookups());
    }
    has_fast_path_ = forwarders_.size() == 1 && forwarders_.front()->suits_fast_path();
}

EventLoop::~EventLoop() = default;

void EventLoop::advance(const Window& window) {
    window_ = &window;
    recorder_.bind(window);
    const Messages batch = window.batch;
    const auto burst_at = [&](std::size_t first) {
        first = std::min(first, batch.size());
        return batch.subspan(first, std::min(burst, batch.size() - first));
    };
    if (!has_fast_path_ || batch.size() < FastPath::shortest_run) {
        prefetch(burst_at(0), {});
        prefetch(burst_at(burst), burst_at(0));
    }
    for (std::size_t at = 0, hinted = 0; at < batch.size();) {
        if (const std::size_t taken = has_fast_path_ ? take_plain_run(batch.subspan(at)) : 0) {
            hinted = (at += taken) + burst;
            continue;
        }
        if (at >= hinted) {
            hinted += burst;
            prefetch(burst_at(hinted + burst), burst_at(hinted));
        }
        const Messages packet = first_packet(batch.subspan(at));
        const Message& head = packet.front();
        while (events_.next_time() < head.time) handle_first_event();
        at += packet.size();
        // Only ties need the queue.
        if (events_.next_time() == head.time ||
            (at < batch.size() && batch[at].time == head.time)) {
            push(address_of(head), packet);
        } else {
            forwarders_[forwarders_.size() == 1 ? 0 : address_of(head).member]->handle(
                head, packet.subspan(1), window.scratch);
        }
    }
    while (events_.next_time() < window.until) handle_first_event();
}

std::size_t EventLoop::take_plain_run(Messages messages) {
    if (messages.size() < FastPath::shortest_run) return 0;
    while (events_.next_time() < messages.front().time) handle_first_event();
    return events_.empty() ? FastPath::take(*forwarders_.front(), messages) : 0;
}

void EventLoop::prefetch(Messages far, Messages near) const {
    if (forwarders_.size() == 1) return forwarders_.front()->prefetch(far, near);
    for (const Message& message : far) {
        if (message.kind == Message::request && is_member(message.node))
            lookups_[member_of(message.node)].prefetch({&message, 1});
    }
    for (const Message& message : near) {
        if (message.kind == Message::request && is_member(message.node))
            lookups_[member_of(message.node)].probe({&message, 1});
    }
}

void EventLoop::announce(std::uint32_t member, const Message& interest) {
    constexpr std::size_t together = 8;
    far_hints_.push({&lookups_[member], interest});
    if (far_hints_.size() < together) return;
    for (const Hint& hint : far_hints_.view()) hint.lookups->prefetch({&hint.request, 1});
    for (const Hint& hint : near_hints_.view()) hint.lookups->probe({&hint.request, 1});
    near_hints_.clear();
    near_hints_.swap(far_hints_);
}

void EventLoop::handle_first_event() {
    const Event event = events_.pop();
    background_events_ -= event.is_background ? 1 : 0;
    Forwarder& forwarder = *forwarders_[event.member];
    if (event.message.kind != Bundle::kind)
        return forwarder.handle(event.message, {}, window_->scratch);
    const std::uint32_t slot = unpack<Bundle>(event.message).slot;
    forwarder.handle(event.message, bundles_[slot].view(), window_->scratch);
    unused_bundles_.push_back(slot);
}

Pending EventLoop::pending() const {
    if (events_.empty()) return {};
    const Time first = events_.next_time();
    return events_.size() > background_events_ ? Pending{.next = first}
                                               : Pending{.background = first};
}

void EventLoop::report(Tally& tally) {
    recorder_.bind(tally);
    for (const auto& forwarder : forwarders_) forwarder->finish();
}

EventLoop::Packets EventLoop::take_packets() {
    Packets packets;
    while (!events_.empty()) {
        const Event event = events_.pop();
        std::vector<Message> packet{event.message};
        if (event.message.kind == Bundle::kind) {
            const Messages contents =
                bundles_[unused_bundles_.emplace_back(unpack<Bundle>(event.message).slot)].view();
            packet.insert(packet.end(), contents.begin(), contents.end());
        }
        packets.emplace_back(Address{event.member, event.inlet, event.is_background},
                             std::move(packet));
    }
    background_events_ = 0;
    return packets;
}

void EventLoop::serialize_group(Archive& archive, std::span<const std::uint32_t> members,
                                Packets& packets) {
    for (const std::uint32_t member : members) forwarders_[member]->serialize_meter(archive);
    if (archive.length(members.size()) != members.size())
        throw Error("the saved state has another shape");
    for (const std::uint32_t member : members) archive(forwarders_[member]);
    archive(packets);
}

void EventLoop::serialize(Archive& archive) {
    std::vector<std::uint32_t> all(forwarders_.size());
    std::iota(all.begin(), all.end(), 0);
    Packets packets = take_packets();
    serialize_group(archive, all, packets);
    for (const auto& [address, packet] : packets) push(address, packet);
}

std::vector<Serializer> EventLoop::serializers(std::span<const std::span<const EntityId>> groups) {
    if (groups.size() == 1) return LogicalProcess::serializers(groups);
    struct State {
        std::vector<std::vector<std::uint32_t>> members;  // This and `packets` are by group.
        std::vector<Packets> packets;
        bool is_read = false;
    };
    const auto state = std::make_shared<State>();
    std::vector<std::pair<std::size_t, std::uint32_t>> places(forwarders_.size());
    for (const std::span<const EntityId> group : groups) {
        std::vector<std::uint32_t>& members = state->members.emplace_back();
        for (const EntityId entity : group) {
            places[member_of(entity)] = {state->members.size() - 1, members.size()};
            members.push_back(member_of(entity));
        }
    }
    state->packets.resize(groups.size());
    for (auto& [address, packet] : take_packets()) {
        push(address, packet);
        const auto [group, position] = places[address.member];
        address.member = position;
        state->packets[group].emplace_back(address, std::move(packet));
    }
    std::vector<Serializer> all;
    for (std::size_t i = 0; i < groups.size(); ++i) {
        all.emplace_back([this, state, i](Archive& archive) {
            serialize_group(archive, state->members[i], state->packets[i]);
            if (!archive.is_reading()) return;
            // The timers that the nodes set at their start give way to those of the checkpoint.
            if (!std::exchange(state->is_read, true)) take_packets();
            for (auto& [address, packet] : state->packets[i]) {
                address.member = state->members[i].at(address.member);
                push(address, packet);
            }
        });
    }
    return all;
}

void EventLoop::adopt(Messages messages) {
    while (!messages.empty()) {
        const Messages packet = first_packet(messages);
        push(address_of(packet.front()), packet);
        messages = messages.subspan(packet.size());
    }
}

EventLoop::Destination EventLoop::destination_of(ArcId arc) const {
    const auto [entity, port] = wiring_.end_of(arc);
    if (is_member(entity)) return {member_of(entity), port, {}};
    return {Destination::elsewhere, port, wiring_.channels_of(arc)};
}

void EventLoop::send_bundle(const Destination& to, Track track, Messages packet) {
    if (to.member == Destination::elsewhere)
        return window_->outbox(to.channels[static_cast<std::size_t>(track)]).append(packet);
    push({to.member, inlet_of(to.port, track), track == Track::background}, packet);
}

EventLoop::Address EventLoop::address_of(const Message& head) const {
    if (head.kind == RequestNote::kind) return {member_of(head.node), users, false};
    if (head.kind < first_kind)
        return {member_of(head.node),
                head.kind == Message::request || head.kind == Message::pass ? users : outside,
                false};
    const auto [entity, port] = wiring_.end_of(unpack<Hop>(head).arc);
    const bool is_background = head.kind == Bundle::kind && unpack<Bundle>(head).is_background;
    const bool is_data = head.kind == Bundle::kind
                             ? unpack<Bundle>(head).is_data
                             : head.kind == Data::kind || head.kind == AgedData::kind;
    const Track track = is_background ? Track::background : is_data ? Track::data : Track::requests;
    return {member_of(entity), inlet_of(port, track), is_background};
}

void EventLoop::push(Address address, Messages packet) {
    Message head = packet.front();
    if (head.kind == Bundle::kind) {
        if (unused_bundles_.empty()) {
            unused_bundles_.push_back(bundles_.size());
            bundles_.emplace_back();
        }
        auto bundle = unpack<Bundle>(head);
        bundle.slot = unused_bundles_.back();
        unused_bundles_.pop_back();
        bundles_[bundle.slot].clear();
        bundles_[bundle.slot].append(packet.subspan(1));
        head = pack(bundle, head.time);
    }
    events_.push({head, address.member, address.inlet, events_made_++, address.is_background});
    background_events_ += address.is_background ? 1 : 0;
}

}  // namespace cachenet::timed
