#include "strategy/vip/station.hpp"

#include <cmath>

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet::vip {
namespace {

/// In a parcel: the sender's count of `object` is `size`; or so many VIPs flow to the receiver.
constexpr std::uint8_t new_count = 1;
constexpr std::uint8_t flow = 2;

/// What an alarm is for, in `to`. A tier's has 0.
constexpr std::uint8_t to_decide = 1;
constexpr std::uint8_t to_close = 2;

Message message_of(std::uint8_t kind, Amount amount) {
    return {{}, amount.object, static_cast<Bytes>(amount.vips), 0, kind, false, 0, 0};
}

void add_to_series(Tally& tally, const std::string& name, std::uint64_t slot, std::uint64_t value) {
    if (value == 0) return;
    Tally::Extra& series = tally.extras[name];
    if (series.values.size() <= slot) series.values.resize(slot + 1);
    series.values[slot] += value;
}

}  // namespace

Station::Station(const RunSpec& spec, timed::District& district, EntityId entity)
    : TieredStation(
          spec, district, entity,
          std::make_unique<TieredCache>(spec.caches[entity].tiers, TieredCache::Rule::scored,
                                        spec.strategy.omega, RandomStream{})),
      plane_(spec.caches[entity].tiers, allotments(), spec.strategy.omega, spec.strategy.vip.slot,
             [this](std::uint32_t port, ObjectId object) { return permits(port, object); }),
      flows_(ports_.size()) {
    options_.least_response_time = true;
    for (const Port& port : ports_)
        longest_delay_ = std::max(longest_delay_, network_.link_of(port.neighbour.arc).delay);
    set_timer(spec.strategy.vip.slot, to_close);
}

std::vector<Vips> Station::allotments() const {
    std::vector<Vips> all;
    for (const Port& port : ports_) {
        all.push_back(vips_in_slot(network_.link_of(port.neighbour.arc)
                                       .bandwidth.objects_per_second(spec_.workload.mean_size),
                                   spec_.strategy.vip.slot));
    }
    return all;
}

bool Station::permits(std::uint32_t port, ObjectId object) const {
    return network_.is_on_the_way(node_, ports_[port].neighbour, origin_of_(object));
}

void Station::arrive(const Errand& errand) {
    const ObjectId object = errand.request.object;
    if (errand.from == none && !is_origin_of(object)) plane_.receive({object, one_vip});
}

std::uint64_t Station::preference(std::uint32_t port, ObjectId object) const {
    const Vips* sent = flows_[port].find(object);
    return sent == nullptr ? 0 : *sent;
}

void Station::open(std::uint32_t port, Messages parcel) {
    for (const Message& message : parcel) {
        const Amount amount{message.object, static_cast<Vips>(message.size)};
        if (message.kind == new_count) plane_.hear(port, amount);
        if (message.kind == flow && !is_origin_of(amount.object)) plane_.receive(amount);
    }
}

void Station::hear(const Message& message) {
    if (message.to == to_decide) return decide();
    if (message.to == to_close) return close();
    TieredStation::hear(message);
}

void Station::set_timer(Time time, std::uint8_t purpose) {
    Message timer{};
    timer.to = purpose;
    set_alarm(time, timer, true);
}

void Station::decide() {
    add_to_series(turn().tally, "vip/penalty", slot_, std::llround(plane_.decide() / penalty_unit));
    for (std::uint32_t port = 0; port < ports_.size(); ++port) {
        const Message message = message_of(flow, plane_.flows()[port]);
        if (message.size > 0) send_parcel(port, timed::Track::chores, {&message, 1});
    }
    set_timer(spec_.strategy.vip.slot * static_cast<std::int64_t>(slot_ + 1), to_close);
}

void Station::close() {
    plane_.close();
    slide_window();
    add_to_series(turn().tally, "vip/backlog", slot_, plane_.backlog());
    if (++slot_ > 2 * max_slots) {
        throw InputError(
            fmt::format("the run has more than {} slots; raise strategy.slot", grouped(max_slots)));
    }
    for (std::uint32_t port = 0; port < ports_.size(); ++port) {
        const auto [other, arc] = ports_[port].neighbour;
        if (other == no_node) continue;
        news_.clear();
        for (const Amount count : plane_.changed()) {
            if (network_.is_on_the_way(other, {node_, reverse_of(arc)}, origin_of_(count.object)))
                news_.push(message_of(new_count, count));
        }
        send_parcel(port, timed::Track::chores, news_.view());
    }
    set_timer(now() + longest_delay_ + Time{1}, to_decide);
}

void Station::slide_window() {
    const VipOptions& options = spec_.strategy.vip;
    const auto add = [&](Amount amount, std::uint32_t port) {
        window_.push({slot_, amount, port});
        apply(window_.view().back(), 1);
    };
    for (const Amount amount : plane_.inflow()) add(amount, none);
    for (std::uint32_t port = 0; port < ports_.size(); ++port) {
        if (plane_.flows()[port].vips > 0) add(plane_.flows()[port], port);
    }
    for (; !window_.empty() && window_.front().slot + options.window <= slot_; window_.pop())
        apply(window_.front(), -1);
    const auto slots = static_cast<double>(std::min(options.window, slot_ + 1));
    cache_->set_score_unit(in_seconds(options.slot) / (one_vip * slots));
}

void Station::apply(const Contribution& contribution, int sign) {
    const auto [object, vips] = contribution.amount;
    if (contribution.port == none) return cache_->add_score(object, sign * vips);
    Index<Vips>& sums = flows_[contribution.port];
    if ((sums[object] += sign * vips) == 0) sums.erase(object);
}

}  // namespace cachenet::vip
