#include "driver/timed/event_loop.hpp"

#include <algorithm>
#include <tuple>

#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {
namespace {

Messages first_packet(Messages messages) {
    const Message& head = messages.front();
    return messages.first(head.kind == Bundle::kind ? 1 + unpack<Bundle>(head).count : 1);
}

}  // namespace

bool EventLoop::Event::operator>(const Event& other) const {
    if (message.time != other.message.time) return message.time > other.message.time;
    return std::tuple(member, inlet, std::uint64_t{number}) >
           std::tuple(other.member, other.inlet, std::uint64_t{other.number});
}

EventLoop::EventLoop(const Roster& roster, const Wiring& wiring, std::span<const EntityId> entities,
                     std::vector<std::unique_ptr<AnyNode>> nodes)
    : wiring_(wiring), recorder_(roster.spec) {
    for (const EntityId entity : entities) {
        const std::size_t i = forwarders_.size();
        members_.insert(ObjectId{entity}, i);
        const bool has_node = i < nodes.size();
        forwarders_.push_back(std::make_unique<Forwarder>(
            roster, *this, entity, has_node ? std::move(nodes[i]) : nullptr,
            has_node ? roster.reports[i] : std::nullopt));
    }
    for (const auto& forwarder : forwarders_) forwarder->start();
}

EventLoop::~EventLoop() = default;

void EventLoop::advance(const Window& window) {
    window_ = &window;
    recorder_.bind(window.tally);
    if (forwarders_.size() == 1)
        forwarders_.front()->prefetch(
            window.batch.first(std::min<std::size_t>(window.batch.size(), 256)));
    const auto next_event = [&] { return events_.empty() ? never : events_.front().message.time; };
    for (Messages rest = window.batch; !rest.empty() || next_event() < window.until;) {
        if (rest.empty() || next_event() < rest.front().time) {
            handle_first_event();
            continue;
        }
        const Messages packet = first_packet(rest);
        const Message& head = packet.front();
        rest = rest.subspan(packet.size());
        // Only ties need the heap.
        if (next_event() == head.time || (!rest.empty() && rest.front().time == head.time)) {
            push(address_of(head), packet);
        } else {
            forwarders_[forwarders_.size() == 1 ? 0 : address_of(head).member]->handle(
                head, packet.subspan(1));
        }
    }
}

void EventLoop::handle_first_event() {
    std::pop_heap(events_.begin(), events_.end(), std::greater<>{});
    const Event event = events_.back();
    events_.pop_back();
    background_events_ -= event.is_background ? 1 : 0;
    Forwarder& forwarder = *forwarders_[event.member];
    if (event.message.kind != Bundle::kind) return forwarder.handle(event.message, {});
    const std::uint32_t slot = unpack<Bundle>(event.message).slot;
    forwarder.handle(event.message, bundles_[slot].view());
    unused_bundles_.push_back(slot);
}

Pending EventLoop::pending() const {
    if (events_.empty()) return {};
    const Time first = events_.front().message.time;
    return events_.size() > background_events_ ? Pending{.next = first}
                                               : Pending{.background = first};
}

void EventLoop::report(Tally& tally) {
    recorder_.bind(tally);
    for (const auto& forwarder : forwarders_) forwarder->finish();
}

void EventLoop::serialize(Archive& archive) {
    for (const auto& forwarder : forwarders_) forwarder->serialize_meter(archive);
    archive(forwarders_);
    // The packets that wait, in the order in which they are due.
    std::vector<std::pair<Address, std::vector<Message>>> packets;
    std::sort(events_.rbegin(), events_.rend(), std::greater<>{});  // That is a heap too.
    for (const Event& event : events_) {
        std::vector<Message> packet{event.message};
        if (event.message.kind == Bundle::kind) {
            const Messages contents = bundles_[unpack<Bundle>(event.message).slot].view();
            packet.insert(packet.end(), contents.begin(), contents.end());
        }
        packets.emplace_back(Address{event.member, event.inlet, event.is_background},
                             std::move(packet));
    }
    archive(packets);
    if (!archive.is_reading()) return;
    events_.clear();
    background_events_ = 0;
    for (const auto& [address, packet] : packets) push(address, packet);
}

void EventLoop::send(ArcId arc, Track track, Messages packet) {
    const auto [entity, port] = wiring_.end_of(arc);
    const std::uint32_t* member =
        forwarders_.size() == 1 ? nullptr : members_.find(ObjectId{entity});
    if (member != nullptr) {
        return push({*member, inlet_of(port, track), track == Track::background}, packet);
    }
    MessageBuffer& outbox = window_->outbox(wiring_.channel(arc, track));
    packet.size() == 1 ? outbox.push(packet.front()) : outbox.append(packet);
}

EventLoop::Address EventLoop::address_of(const Message& head) const {
    if (head.kind < first_kind)
        return {member_of(head.node), head.kind == Message::request ? users : outside, false};
    const auto [entity, port] = wiring_.end_of(unpack<Hop>(head).arc);
    const bool is_background = head.kind == Bundle::kind && unpack<Bundle>(head).is_background;
    const Track track = is_background             ? Track::background
                        : head.kind == Data::kind ? Track::data
                                                  : Track::requests;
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
    events_.push_back({head, address.member, address.inlet, events_made_++, address.is_background});
    std::push_heap(events_.begin(), events_.end(), std::greater<>{});
    background_events_ += address.is_background ? 1 : 0;
}

}  // namespace cachenet::timed
