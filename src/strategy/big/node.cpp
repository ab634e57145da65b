#include "strategy/big/node.hpp"

namespace cachenet::big {

Decision Node::on_request(Context& here, Request& request) {
    Messages swap = request.attached;
    if (request.is_local) {
        const Message own = make_request(here.now(), request.access, parts_.id, here.is_measured());
        MessageBuffer& made = here.scratch(0);
        parts_.owner ? order({&own, 1}, made) : made.push(own);
        swap = made.view();
    }
    return follow(here, swap) ? Decision::serve() : Decision::forward(parts_.has_cache);
}

void Node::on_batch(Context& here, Messages batch, MessageBuffer& served) {
    await_epoch(here, batch);
    if (!parts_.owner) return parts_.copies->follow(here, batch, served);
    if (parts_.is_fed) return parts_.copies->follow(here, with_own_swaps(here, batch), served);
    constexpr std::size_t part = 256;  // So that its swaps stay in the processor's first cache.
    for (std::size_t at = 0; at < batch.size(); at += part) {
        MessageBuffer& swaps = here.scratch(0);
        order(batch.subspan(at, std::min(part, batch.size() - at)), swaps);
        parts_.copies->follow(here, swaps.view(), served);
    }
}

void Node::order(Messages requests, MessageBuffer& swaps) const {
    parts_.owner->handle(requests, swaps);
    usage().outgrown = parts_.owner->outgrown();
}

Messages Node::with_own_swaps(Context& here, Messages batch) const {
    MessageBuffer& own = here.scratch(0);
    MessageBuffer& passing = here.scratch(1);
    for (const Message& message : batch)
        (parts_.owner->wants(message) ? own : passing).push(message);
    MessageBuffer& swaps = here.scratch(2);
    order(own.view(), swaps);
    const std::size_t count = swaps.size() + passing.size();
    Message* const merged = here.scratch(0).room(count);
    std::merge(swaps.view().begin(), swaps.view().end(), passing.view().begin(),
               passing.view().end(), merged,
               [](const Message& a, const Message& b) { return a.time < b.time; });
    return {merged, count};
}

void Node::on_update(Context& here, Entry version) {
    if (parts_.shares_copies && parts_.copies->holds(version.object))
        here.transfer(no_node, parts_.id, {version, here.now()});
    if (!parts_.owner) return;
    MessageBuffer& swaps = here.scratch(0);
    parts_.owner->refresh(make_request(here.now(), version, parts_.id, here.is_measured()), swaps);
    follow(here, swaps.view());
}

/// The copies go when the owners' entries do.
void Node::on_purge(Context& here, ObjectId object) {
    if (!parts_.owner) return;
    MessageBuffer& swaps = here.scratch(0);
    parts_.owner->purge(make_request(here.now(), {object}, parts_.id, here.is_measured()), swaps);
    if (!swaps.empty()) follow(here, swaps.view());
}

void Node::on_control(Context& here, Messages messages, Port /*from*/) {
    MessageBuffer& swaps = here.scratch(0);
    switch (messages.front().kind) {
        case PieceSize::kind:
            return parts_.owner->handle(messages, swaps);
        case EpochEnd::kind:
            return end_epoch(here);
        case Start::kind:
            parts_.owner->start(swaps);
            messages = swaps.view();
            [[fallthrough]];
        default:
            if (!parts_.is_origin) follow(here, messages);
    }
}

bool Node::follow(Context& here, Messages swaps) {
    await_epoch(here, swaps);
    MessageBuffer& served = here.scratch(1);
    parts_.copies->follow(here, swaps, served);
    return !served.empty();
}

/// An epoch without work passes unnoticed, so idle time costs nothing and a run comes to an end.
void Node::await_epoch(Context& here, Messages work) {
    const auto is_refresh = [](const Message& message) { return message.kind == refresh; };
    if (!parts_.epoch || awaits_epoch_ || std::all_of(work.begin(), work.end(), is_refresh)) return;
    awaits_epoch_ = true;
    here.set_timer(pack(EpochEnd{}, *parts_.epoch * (here.now() / *parts_.epoch + 1)), false);
}

void Node::end_epoch(Context& here) {
    awaits_epoch_ = false;
    MessageBuffer& reports = here.scratch(0);
    if (const auto overlap = parts_.copies->overlap()) reports.push(pack(*overlap, here.now()));
    if (parts_.owner) parts_.owner->report_demand(here.now(), reports);
    for (const Message& report : reports.view()) here.tell_coordinator(report);
}

}  // namespace cachenet::big
