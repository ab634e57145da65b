// A request's way up under HTTP's rules: past what is down, and past copies that have expired.

#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {

void Forwarder::follow_outages() {
    if (now_ >= http_->phase_end) [[unlikely]]
        begin_phase();
}

[[gnu::noinline]] void Forwarder::begin_phase() {
    Http& http = *http_;
    http.phase = http.outages.phase_at(now_);
    http.phase_end = http.outages.end_of(http.phase);
    http.is_calm = http.outages.is_calm(http.phase);
    http.is_down = http.outages.is_down(http.phase, id_);
    http.ways.clear();
}

/// It is done only when the cache is next used, so that idle nodes need no timers.
Freshness& Forwarder::tidied_copies() {
    Http& http = *http_;
    Freshness& freshness = http.freshness.value();
    if (http.tidied_phase != http.phase &&
        http.outages.was_emptied(id_, std::exchange(http.tidied_phase, http.phase), http.phase))
        freshness.discard_all();
    freshness.discard_expired(now_);
    return freshness;
}

[[gnu::noinline, gnu::flatten]] void Forwarder::take_user(Message request, Time detour) {
    Http& http = *http_;
    follow_outages();
    if (const auto other =
            http.is_down ? http.outages.stand_in_for(http.phase, id_) : std::nullopt) {
        Forwarder& stand_in = loop_.forwarder(other->node);
        stand_in.now_ = now_;
        stand_in.is_measured_ = is_measured_;
        stand_in.scratch_ = scratch_;
        return stand_in.take_user(request, other->delay);
    }
    const bool passes = request.kind == Message::pass;
    if (passes && is_measured_) recorder().passed(1);
    const std::uint32_t number =
        enter(request.entry(), no_port, 0, passes ? Mode::pass : Mode::each_node);
    Exchange& exchange = http.begin_exchange(number);
    exchange.asked.ttl = request.spare;
    exchange.delay = detour;
    if (http.log && is_measured_) {
        exchange.has_row = true;
        exchange.row = http.rows++;
        loop_.window().outbox(*http.log).push(table_[number].request(id_));
    }
    take_request(number, {});
}

[[gnu::noinline]] bool Forwarder::is_out_of_service(std::uint32_t number) {
    PendingInterest& entry = table_[number];
    const bool is_cache = node_ && network_.has_cache(id_) && !is_origin_for(entry);
    if (entry.mode == Mode::pass && is_cache) entry.seen = Seen::pass;
    if (!http_->is_down) return false;
    if (is_cache && entry.mode == Mode::each_node) entry.seen = Seen::down;
    // A strategy that moves objects between its nodes must not lose track of them.
    if (hits_wait_ && entry.mode == Mode::each_node && node_ && !is_origin_for(entry)) return false;
    if (entry.mode == Mode::peer) {
        entry.mode = Mode::origin;
        entry.target = no_node;
    }
    is_origin_for(entry) ? fail(number) : forward(number);
    return true;
}

[[gnu::noinline, gnu::flatten]] Decision Forwarder::vet(std::uint32_t number, Decision decision) {
    using State = Freshness::State;
    Http& http = *http_;
    Freshness& freshness = http.freshness.value();
    PendingInterest& entry = table_[number];
    const ObjectId object = entry.object;
    Exchange& exchange = http.exchange(number);
    const Decision refetch =
        http.refetching == Mode::origin ? Decision::fetch(true) : Decision::forward(true);
    if (http.is_down) return decision.action == Decision::Action::serve ? refetch : decision;
    if (decision.action != Decision::Action::serve) {
        if (decision.is_miss && std::exchange(entry.seen, Seen::miss) == Seen::none) {
            entry.cause = freshness.cause_of_miss(object);
            if (entry.cause == Cause::expired_and_gone && is_measured_)
                recorder().http(id_).expired += freshness.sample_weight();
        }
        const bool is_cut_off =
            decision.action == Decision::Action::ask_peer && !reaches(decision.peer);
        return is_cut_off ? Decision::fetch(decision.is_miss) : decision;
    }
    const std::optional<Freshness::Copy> copy = freshness.find(object, exchange.asked.ttl);
    const State state = freshness.state_of(copy, now_);
    if (copy) exchange.own = copy->version;
    if (state == State::fresh || state == State::stale) {
        entry.seen = state == State::fresh ? Seen::hit : Seen::stale;
        exchange.starts_refresh = state == State::stale && !freshness.set_refreshing(object, true);
        return decision;
    }
    entry.seen = Seen::miss;
    if (hits_wait_ && can_follow(number)) return decision;
    const bool is_expired = state == State::expired;
    exchange.revalidates = is_expired && freshness.rules().revalidates;
    entry.cause = is_expired ? Cause::expired : freshness.cause_of_miss(object);
    if (is_expired && is_measured_) ++recorder().http(id_).expired;
    return refetch;
}

bool Forwarder::reaches(NodeId peer) const {
    const Http& http = *http_;
    if (http.is_calm) return true;
    for (NodeId at = id_; !peers_->have_own_links() && at != peer;
         at = peers_->next(at, peer).node) {
        if (!http.outages.is_open(http.phase, peers_->next(at, peer))) return false;
    }
    return !http.outages.is_down(http.phase, peer);
}

[[gnu::noinline]] Port Forwarder::open_port(const PendingInterest& entry, Port usual) {
    constexpr Port unknown = no_port - 1;
    Http& http = *http_;
    if (http.is_calm || entry.target != no_node) return usual;
    http.ways.resize(network_.origins().size(), unknown);
    Port& way = http.ways[entry.origin];
    if (way == unknown)
        way = http.outages.way_on(http.phase, id_, entry.origin, routes_.toward(entry.origin).port);
    if (way != usual) flush_upstream();  // The strategy's messages keep to their route.
    return way;
}

[[gnu::noinline]] void Forwarder::fail(std::uint32_t number) {
    http_->exchange(number).has_no_way = true;
    http_->reply = {.has_failed = true};
    http_->way = {};
    answer(number, {}, no_node);
}

[[gnu::noinline]] bool Forwarder::attach_conditions(std::uint32_t number) {
    const Exchange& exchange = http_->exchange(number);
    const PendingInterest& entry = table_[number];
    Conditions conditions = exchange.asked;
    // A cache needs the body for itself, and answers the condition from that.
    const bool passes_on = entry.seen != Seen::miss && !entry.is_wanted;
    conditions.is_conditional = exchange.revalidates || (passes_on && conditions.is_conditional);
    if (exchange.revalidates) conditions.outdated = exchange.own.outdated.count();
    if (conditions.ttl != 0 || conditions.is_background || conditions.is_conditional)
        own_attachments_.push(pack(conditions));
    attach_ages();
    return (exchange.revalidates || !conditions.is_conditional) &&
           !(hits_wait_ && exchange.is_refresh);
}

void Forwarder::attach_ages() {
    for (const Message& message : going_up_.view()) {
        const auto copy = message.kind == Message::request
                              ? std::nullopt
                              : http_->freshness.value().peek(message.object);
        if (!copy) continue;
        own_attachments_.push(pack(AgeOfCopy{message.object, copy->version.born.count(), copy->ttl,
                                             copy->version.outdated != never}));
    }
}

void Forwarder::take_age(const Message& message) {
    if (!node_) return;
    follow_outages();
    const auto [object, born, ttl, is_outdated] = unpack<AgeOfCopy>(message);
    Freshness& freshness = tidied_copies();
    const auto known = freshness.peek(object);
    if (known && known->version.born >= Time{born}) return;
    // It moves within one cache, and so keeps its age.
    freshness.store(
        object,
        freshness.copy_of(object, {Time{born}, is_outdated ? now_ : never}, ttl, now_, Time{born}),
        true);
}

void Forwarder::take_change(const Message& change) {
    follow_outages();
    measure();
    const UpdateDelivery delivery = change.is_purge() ? UpdateDelivery::purge : http_->delivery;
    tidied_copies().on_update(change.object, delivery, now_);
    if (delivery == UpdateDelivery::none || !http_->hears_updates) return;
    node_->on_update(*this, change.entry());
    flush_upstream();
}

}  // namespace cachenet::timed
