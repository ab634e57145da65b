#include "strategy/timed/district.hpp"

#include <algorithm>
#include <tuple>

#include "strategy/timed/station.hpp"

namespace cachenet::timed {

bool District::Event::operator>(const Event& other) const {
    if (message.time != other.message.time) return message.time > other.message.time;
    return std::tuple(member, inlet, std::uint64_t{number}) >
           std::tuple(other.member, other.inlet, std::uint64_t{other.number});
}

District::District(const Wiring& wiring, std::span<const EntityId> entities, const Maker& make)
    : wiring_(wiring) {
    for (const EntityId entity : entities)
        members_.insert(ObjectId{entity}, static_cast<std::uint32_t>(members_.size()));
    for (const EntityId entity : entities) stations_.push_back(make(*this, entity));
}

District::~District() = default;

void District::advance(const Window& turn) {
    turn_ = &turn;
    if (stations_.size() == 1)
        stations_.front()->prefetch(
            turn.batch.first(std::min<std::size_t>(turn.batch.size(), 256)));
    for (Messages rest = turn.batch;;) {
        while (!rest.empty() &&
               (events_.empty() || rest.front().time <= events_.front().message.time))
            rest = accept_first(rest);
        if (events_.empty() || events_.front().message.time >= turn.until) return;
        std::pop_heap(events_.begin(), events_.end(), std::greater<>{});
        const Event event = events_.back();
        events_.pop_back();
        chores_ -= event.is_chore ? 1 : 0;
        now_ = event.message.time;
        stations_[event.member]->handle(event.message);
    }
}

Pending District::pending() const {
    if (events_.empty()) return {};
    const Time first = events_.front().message.time;
    return events_.size() > chores_ ? Pending{.next = first} : Pending{.background = first};
}

void District::report(Tally& tally) {
    for (const auto& station : stations_) station->report(tally);
}

void District::serialize(Archive& archive) {
    archive(stations_, events_, events_made_, chores_);
}

void District::send(const Message& message, Messages contents) {
    const Address address = Address::of(message);
    if (members_.find(ObjectId{wiring_.end_of(address.arc).entity}) != nullptr)
        return accept(message, contents);
    MessageBuffer& outbox = turn_->outbox(wiring_.channel(address.arc, address.track));
    outbox.push(message);
    for (Message content : contents) {
        content.time = message.time;
        outbox.push(content);
    }
}

void District::remind(EntityId entity, const Message& message, bool is_chore) {
    push(entity, itself, message, is_chore);
}

Messages District::accept_first(Messages batch) {
    const Message& message = batch.front();
    if (message.kind < asks) {
        push(message.node, message.kind == Message::request ? users : outside, message, false);
        return batch.subspan(1);
    }
    const std::size_t contents =
        message.kind == parcel || message.kind == parcel_asks ? number_of(message.object) : 0;
    accept(message, batch.subspan(1, contents));
    return batch.subspan(1 + contents);
}

void District::accept(const Message& message, Messages contents) {
    const Address address = Address::of(message);
    const auto [entity, port] = wiring_.end_of(address.arc);
    if (!contents.empty())
        stations_[*members_.find(ObjectId{entity})]->store(port, message.time, contents);
    push(entity, links + tracks * port + static_cast<std::uint32_t>(address.track), message,
         address.track == Track::chores);
}

void District::push(EntityId entity, std::uint32_t inlet, const Message& message, bool is_chore) {
    events_.push_back({message, *members_.find(ObjectId{entity}), inlet, events_made_++, is_chore});
    std::push_heap(events_.begin(), events_.end(), std::greater<>{});
    chores_ += is_chore ? 1 : 0;
}

}  // namespace cachenet::timed
