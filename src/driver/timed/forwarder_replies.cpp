// An answer's way down under HTTP's rules.

#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {

void Forwarder::take_way(Port port, Messages notes) {
    Http& http = *http_;
    follow_outages();
    http.way = {};
    for (const Message& note : notes) {
        if (note.kind == Reply::kind) http.reply = unpack<Reply>(note);
        if (note.kind == Way::kind) http.way = unpack<Way>(note);
    }
    http.way.nanoseconds += ports_.unspent_delay(port).count();
}

[[gnu::noinline, gnu::flatten]] void Forwarder::reply_to(std::uint32_t number, Answer answer,
                                                         NodeId previous) {
    Http& http = *http_;
    follow_outages();
    const PendingInterest& entry = table_[number];
    const Exchange exchange = http.exchange(number);
    const bool is_hit = entry.seen == Seen::hit || entry.seen == Seen::stale;
    const bool is_origin =
        answer.hops == 0 && !is_hit && entry.seen != Seen::wait && !exchange.has_no_way;
    Reply reply = is_hit || is_origin ? Reply{} : http.reply;
    Way way = is_hit || is_origin ? Way{} : http.way;
    const bool came_without_body = reply.lacks_body && entry.seen != Seen::wait;
    if (is_hit) {
        reply.is_stale = entry.seen == Seen::stale;
        reply.set(http.freshness.value().told(exchange.own, now_));
        tell_strategy(number, answer, previous);
    } else {
        if (is_origin) reply.set({now_});
        if (is_origin)
            reply.origin_sent_body =
                !exchange.asked.is_conditional || exchange.asked.outdated != never.count();
        if (entry.seen == Seen::down && !hits_wait_) ++answer.caches;  // Levels keep their numbers.
        if (reply.cause == Cause::passed) reply.cause = entry.cause;
        if (entry.outcome != Outcome::undecided || exchange.is_refresh)
            receive(number, answer, previous, reply);
    }
    Seen seen = entry.seen;
    bool serves_now = seen == Seen::wait && entry.outcome == Outcome::hit && !reply.has_failed;
    if (reply.has_failed && entry.cause == Cause::expired && serves_on_error(entry.object)) {
        seen = Seen::stale;
        reply = {.is_stale = true};
        reply.set(http.freshness.value().told(exchange.own, now_));
        answer = {.server = id_};
        serves_now = true;
    }
    if (serves_now && is_measured_ && !exchange.asked.is_background) {
        const Message request = entry.request(id_);
        recorder().served(id_, {&request, 1});
    }
    way = {way.nanoseconds + exchange.delay.count(),
           Trail{seen == Seen::wait ? 0 : way.trail}.after(seen).bits};
    if (is_measured_ && answer.hops > 0 && entry.is_from_peer && !node_->relays &&
        !came_without_body && !reply.has_failed)
        recorder().moved(entry.size);

    if (entry.from != no_port) {
        reply.lacks_body = reply.has_failed || (exchange.asked.is_conditional &&
                                                reply.outdated <= exchange.asked.outdated);
        const Time leaves = reply.lacks_body
                                ? ports_.free_at(entry.from, now_)
                                : ports_.transmit(entry.from, entry.size, now_, is_measured_);
        send_reply(entry.from, entry.there, answer, reply, way, leaves);
    } else if (is_measured_) {
        reply.lacks_body = came_without_body;
        count_reply(number, answer, reply, way);
    }
    const Entry object{entry.object, entry.size};
    const bool is_own = entry.from == no_port;
    table_.remove(number);
    if (exchange.starts_refresh) refresh(object, exchange, is_own);
}

void Forwarder::send_reply(Port port, std::uint32_t there, const Answer& answer, const Reply& reply,
                           const Way& way, Time leaves) {
    const ArcId arc = ports_[port].arc;
    if (!http_->tells_ways && AgedData::can_stand_for(answer, reply)) [[likely]] {
        const AgedData data = AgedData::of(arc, there, answer, reply.cause, Time{reply.born});
        return ports_.send(port, Track::data, leaves, pack(data, now_, is_measured_));
    }
    const Message packet[] = {pack(Data::of(arc, there, answer), now_, is_measured_), pack(reply),
                              pack(way)};
    ports_.send_bundle(port, Track::data, leaves, {{packet, http_->tells_ways ? 3U : 2U}});
}

void Forwarder::take_aged_data(const Message& message) {
    const auto data = unpack<AgedData>(message);
    http_->reply = {.origin_sent_body = data.server == no_node,
                    .cause = static_cast<Cause>(data.cause.value),
                    .born = data.born};
    http_->way = {};
    take_answer(data.number, data.answer(), ports_.entered_by(message));
}

void Forwarder::receive(std::uint32_t number, const Answer& answer, NodeId previous, Reply& reply) {
    const PendingInterest& entry = table_[number];
    const Exchange& exchange = http_->exchange(number);
    measure();
    Freshness& freshness = tidied_copies();
    const bool is_renewed =
        exchange.revalidates && reply.lacks_body && !reply.has_failed && entry.seen != Seen::wait;
    if (is_renewed) reply.outdated = std::max(reply.outdated, exchange.own.outdated.count());
    if (is_renewed && is_measured_) ++recorder().http(id_).revalidations;
    const Freshness::Copy copy =
        freshness.copy_of(entry.object, reply.version(), exchange.asked.ttl, entry.arrival, now_);
    const bool is_usable = !reply.has_failed && !http_->is_down;
    may_store_ = is_usable && freshness.is_worth_storing(copy, now_);
    if (is_measured_ && may_store_ && !is_renewed && entry.seen != Seen::wait &&
        (entry.cause == Cause::expired || exchange.is_refresh) && node_->keeps(entry.object))
        recorder().rewritten(id_, entry.size);
    tell_strategy(number, answer, previous);
    const bool is_cache = entry.seen != Seen::none || entry.is_wanted || exchange.is_refresh;
    if (std::exchange(may_store_, true)) {
        if (is_cache) freshness.store(entry.object, copy);
    } else if (is_usable && is_cache && freshness.rules().refuses_stale) {
        freshness.discard(entry.object, Cause::expired_and_gone);
    } else if (exchange.is_refresh) {
        freshness.set_refreshing(entry.object, false);
    }
    if (is_usable && is_cache) reply.set(freshness.told(copy.version, now_));
}

bool Forwarder::serves_on_error(ObjectId object) {
    const Freshness& freshness = http_->freshness.value();
    return !http_->is_down && freshness.serves_on_error(freshness.peek(object), now_) &&
           node_->keeps(object);
}

void Forwarder::count_reply(std::uint32_t number, const Answer& answer, const Reply& reply,
                            const Way& way) {
    const PendingInterest& entry = table_[number];
    const Exchange& exchange = http_->exchange(number);
    const Message request = entry.request(id_);
    const bool is_fetch = answer.server == no_node && !answer.is_shared && !reply.has_failed;
    const Time round_trip = now_ - request.time + 2 * Time{way.nanoseconds};
    if (exchange.is_refresh) {
        if (is_fetch)
            recorder().sent_unasked(request.time, reply.origin_sent_body ? request.size : 0, true);
        if (!reply.lacks_body && !reply.has_failed) recorder().moved(request.size);
    } else if (reply.has_failed) {
        recorder().failed(request);
    } else {
        recorder().answered(request, answer, round_trip, routes_.toward(entry.origin).hops);
        recorder().spared(request, reply.lacks_body && answer.hops > 0,
                          is_fetch && !reply.origin_sent_body);
        if (answer.server == no_node) {
            recorder().missed(reply.cause);
        } else {
            recorder().http(answer.server) +=
                {.stale_hits = reply.is_stale ? 1U : 0U,
                 .outdated_hits = reply.outdated != never.count() ? 1U : 0U};
        }
    }
    if (!exchange.has_row) return;
    MessageBuffer& log = loop_.window().outbox(http_->log.value_or(0));
    const Time latency = round_trip + 2 * network_.access_delay();
    if (!exchange.is_refresh)
        log.push(
            pack(RowAnswered{id_, reply.has_failed, exchange.row, answer.server, latency.count()},
                 now_));
    const Trail trail = Trail{way.trail}.after(exchange.is_refresh ? Seen::stale : Seen::none);
    if (!exchange.starts_refresh) log.push(pack(RowComplete{id_, exchange.row, trail.bits}, now_));
}

[[gnu::noinline]] void Forwarder::refresh(Entry object, const Exchange& cause, bool is_own) {
    const std::uint32_t number = enter(object, no_port, 0, http_->refetching);
    if (Message* header = table_.header(number)) *header = {};
    Exchange& exchange = http_->begin_exchange(number);
    exchange.asked = {cause.asked.ttl, true, false, 0};
    exchange.own = cause.own;
    exchange.revalidates = http_->freshness.value().rules().revalidates;
    exchange.is_refresh = true;
    exchange.has_row = cause.has_row && is_own;
    exchange.row = cause.row;
    forward(number);
}

}  // namespace cachenet::timed
