#include "strategy/big/station.hpp"

#include "strategy/big/messages.hpp"

namespace cachenet::big {

Station::Station(const RunSpec& spec, timed::District& district, EntityId entity, Parts parts)
    : timed::Station(spec, district, entity), parts_(std::move(parts)) {
    // A swap has one way to go, and cannot wait for another's.
    options_.least_response_time = options_.aggregate = false;
    hits_wait_ = true;
    if (parts_.owner) set_alarm(Time{0}, {});
}

void Station::report(Tally& tally) {
    if (parts_.holder) parts_.report(tally);
}

std::optional<Station::Hit> Station::look_up(Errand& errand) {
    if (errand.from == none) {
        parts_.owner ? parts_.owner->handle({&errand.request, 1}, swap_)
                     : swap_.push(errand.request);
        follow_swap();
    }
    return passage_.is_served ? std::optional(Hit{}) : std::nullopt;
}

void Station::open(std::uint32_t port, Messages parcel) {
    for (const Message& message : parcel) {
        if (message.kind == cargo) transmit(port, message.size, message.measured);
        if (message.kind != cargo && parts_.holder) swap_.push(message);
    }
    if (!swap_.empty()) follow_swap();
}

void Station::hear(const Message& message) {
    if (message.kind == piece_size) {
        parts_.owner->handle({&message, 1}, swap_);
    } else if (now() == Time{0}) {
        parts_.owner->start(swap_);
        if (!swap_.empty()) follow_swap();
    } else {
        awaits_epoch_ = false;
        parts_.end_epoch(now(), turn());
    }
}

void Station::follow_swap() {
    const Time epoch = spec_.strategy.epoch;
    if (parts_.planner && !std::exchange(awaits_epoch_, true))
        set_alarm(epoch * (now() / epoch + 1), {});

    const bool measured = swap_.view().front().measured;
    passage_.is_served = false;
    passage_.going_up.clear();
    passage_.coming_down.clear();
    parts_.holder->handle(swap_.view(), turn().tally, &enclosure_, &passage_);
    swap_.clear();

    const std::uint32_t up = port_towards(0);
    for (const Bytes size : passage_.going_up.view()) transmit(up, size, measured);
    for (const Bytes size : passage_.coming_down.view())
        enclosure_.push({now(), {}, size, node_, cargo, measured, 0, 0});
    const Messages rest = enclosure_.view();
    if (std::any_of(rest.begin(), rest.end(),
                    [](const Message& one) { return one.kind == Message::request; }))
        return;
    send_parcel(up, timed::Track::requests, rest);
    enclosure_.clear();
}

}  // namespace cachenet::big
