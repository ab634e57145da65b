#include "driver/timed/forwarder.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet::timed {

[[gnu::flatten]] void Forwarder::handle(const Message& head, Messages contents, Scratch& scratch) {
    now_ = head.time;
    is_measured_ = head.measured;
    scratch_ = &scratch[1];
    if (http_) [[unlikely]]
        return handle_under_http(head, contents);
    if (head.kind == Data::kind) return take_data(head);
    if (head.kind == Interest::kind) return take_interest(head, {});
    if (head.kind != Message::request) return handle_other(head, contents);
    take_request(enter(head.entry(), no_port, 0, Mode::each_node), {});
}

[[gnu::noinline, gnu::flatten]] void Forwarder::handle_under_http(const Message& head,
                                                                  Messages contents) {
    if (head.kind == AgedData::kind) return take_aged_data(head);
    if (head.kind == Interest::kind) return take_interest(head, {});
    if (head.kind == Message::request) return take_user(head, Time{0});
    head.kind == Data::kind ? take_data(head) : handle_other(head, contents);
}

[[gnu::noinline]] void Forwarder::handle_other(const Message& head, Messages contents) {
    switch (head.kind) {
        case Bundle::kind:
            return open_bundle(head, contents);
        case Referral::kind:
            return take_referral(head, {});
        case ReadEnds::kind:
            return answer(unpack<ReadEnds>(head).number, {}, no_node);
        case Fetch::kind: {
            const auto [object, size, from] = unpack<Fetch>(head);
            return take_request(enter({object, size}, no_port, 0, Mode::transfer),
                                {.target = from});
        }
        case Interest::of_pass:
            return take_interest(head, {});
        case Message::request:
        case Message::pass:
            if (http_) return take_user(head, Time{0});
            if (is_measured_) recorder().passed(1);
            return take_request(enter(head.entry(), no_port, 0, Mode::pass), {});
        case Message::update:
            if (http_) return take_change(head);
            if (node_->cooperates || head.is_purge()) measure();
            node_->on_update(*this, head.entry());
            return flush_upstream();
        default:
            return take_control({&head, 1}, no_port);
    }
}

void Forwarder::open_bundle(const Message& head, Messages contents) {
    const Port from = ports_.entered_by(head);
    const Message& first = contents.front();
    is_measured_ = first.measured;
    if (first.kind == Data::kind) {
        take_way(from, contents);
        return take_data(first);
    }
    const bool is_control = first.kind < first_kind || first.kind == Cargo::kind;
    Attachments attached{contents.subspan(is_control ? 0 : 1)};
    std::size_t own = attached.own.size();
    while (own > 0 && attached.own[own - 1].kind >= first_kind) --own;
    for (const Message& message : attached.own.subspan(own)) {
        if (message.kind == Cargo::kind)
            ports_.occupy(from, unpack<Cargo>(message).size, now_, message.measured);
        if (message.kind == Target::kind) attached.target = unpack<Target>(message).node;
        if (message.kind == header_kind) attached.header = message;
        if (message.kind == AgeOfCopy::kind) take_age(message);
    }
    attached.notes = attached.own.subspan(own);
    attached.own = attached.own.first(own);
    if (is_control) return take_control(attached.own, from);
    first.kind != Referral::kind ? take_interest(first, attached) : take_referral(first, attached);
}

void Forwarder::take_control(Messages messages, Port from) {
    if (!node_ || messages.empty()) return;
    measure();
    node_->on_control(*this, messages, from);
    flush_upstream();
}

void Forwarder::take_interest(const Message& message, const Attachments& attached) {
    const auto interest = unpack<Interest>(message);
    const Mode mode =
        message.kind == Interest::kind ? static_cast<Mode>(interest.mode.value) : Mode::pass;
    const std::uint32_t number =
        enter({interest.object, interest.size}, ports_.entered_by(message), interest.number, mode);
    if (http_) [[unlikely]] {
        follow_outages();
        Exchange& exchange = http_->begin_exchange(number);
        for (const Message& note : attached.notes) {
            if (note.kind == Conditions::kind) exchange.asked = unpack<Conditions>(note);
        }
    }
    take_request(number, attached);
}

[[gnu::noinline]] void Forwarder::refuse_more() const {
    throw InputError(
        fmt::format("{}: more than {} requests wait there for their answers; lower workload.rate",
                    quote(network_.name_of(id_)), grouped(PendingInterests::limit)));
}

std::uint32_t Forwarder::enter(Entry entry, Port from, std::uint32_t there, Mode mode) {
    if (table_.is_full()) refuse_more();
    const std::uint32_t number = table_.add();
    new (&table_[number]) PendingInterest{.object = entry.object,
                                          .size = entry.size,
                                          .arrival = now_,
                                          .origin = origin_of_(entry.object),
                                          .from = from,
                                          .there = there,
                                          .mode = mode,
                                          .is_measured = is_measured_};
    return number;
}

void Forwarder::take_request(std::uint32_t number, const Attachments& attached) {
    PendingInterest& entry = table_[number];
    entry.target = attached.target;
    if (Message* header = table_.header(number)) *header = attached.header;

    if (entry.mode == Mode::transfer) {
        const bool is_here = entry.target == no_node ? is_origin_for(entry) : entry.target == id_;
        if (is_here && entry.target == no_node && is_measured_)
            recorder().sent_unasked(now_, entry.size, false);
        return is_here ? respond(number, {}, no_node) : forward(number);
    }
    if (entry.mode == Mode::peer && entry.target != id_) return forward(number);
    if (http_ && is_out_of_service(number)) return;
    entry.is_from_peer = entry.mode == Mode::peer;
    if (entry.mode != Mode::origin && entry.mode != Mode::pass && node_ &&
        (node_->cooperates || !is_origin_for(entry)))
        return decide(number, attached.own);

    if (is_measured_ && node_) recorder().arrived(id_, entry.request(id_));
    if (is_origin_for(entry)) return respond(number, {}, no_node);
    if (!options_.aggregate || entry.mode == Mode::pass || !follows_earlier(number))
        forward(number);
}

void Forwarder::decide(std::uint32_t number, Messages attached) {
    using Action = Decision::Action;
    PendingInterest& entry = table_[number];
    measure();
    if (http_) tidied_copies();
    Request request{
        {{entry.object, entry.size}, now_}, entry.from == no_port, entry.memo(), attached};
    Decision decision = node_->on_request(*this, request, table_.header(number));
    if (decision.action == Action::refer_back) return refer_back(number);
    if (http_) decision = vet(number, decision);

    const bool is_new = entry.outcome == Outcome::undecided;
    if (is_new && is_measured_ && !(http_ && http_->is_down))
        recorder().arrived(id_, entry.request(id_));
    entry.memo_number = request.memo.number;
    entry.is_wanted = request.memo.is_wanted;
    entry.outcome = outcome_of_miss(decision.is_miss, decision.could_hold);
    entry.target = decision.peer;
    entry.mode = decision.action == Action::ask_peer ? Mode::peer
                 : decision.action == Action::fetch  ? Mode::origin
                                                     : Mode::each_node;
    if (decision.action == Action::serve) return serve(number, decision);
    if (entry.mode != Mode::peer && is_origin_for(entry)) return answer(number, {}, no_node);
    if (!is_new || !options_.aggregate || !follows_earlier(number)) forward(number);
}

void Forwarder::serve(std::uint32_t number, const Decision& decision) {
    flush_upstream();
    PendingInterest& entry = table_[number];
    entry.outcome = Outcome::hit;
    entry.tier = decision.tier;
    const Message request = entry.request(id_);
    const bool waits = hits_wait_ && follows_earlier(number);
    // Under HTTP's rules the fetch that it waits for may fail, so it counts only with the reply.
    if (is_measured_ && !(http_ && (waits || http_->exchange(number).asked.is_background)))
        recorder().served(id_, {&request, 1});
    if (waits) return;
    if (decision.ready <= now_) return answer(number, {}, no_node);
    loop_.schedule(entity_, pack(ReadEnds{number}, decision.ready, is_measured_));
}

std::optional<std::uint32_t> Forwarder::can_follow(std::uint32_t number) const {
    const std::optional<std::uint32_t> leader = table_.leader_for(table_[number].object);
    // Two peers must not wait for each other.
    if (!leader || (table_[*leader].mode == Mode::peer && table_[number].from != no_port))
        return std::nullopt;
    if (resized_.replaces(table_[*leader].size, table_[number].size)) return std::nullopt;
    // When routes change, a request may come to a node again.
    if (http_ && table_[*leader].arrival < http_->outages.start_of(http_->phase))
        return std::nullopt;
    return leader;
}

[[gnu::noinline]] bool Forwarder::follows_earlier(std::uint32_t number) {
    const std::optional<std::uint32_t> leader = can_follow(number);
    if (!leader) return false;
    table_.follow(*leader, number);
    if (http_) table_[number].seen = Seen::wait;
    if (is_measured_) recorder().aggregated(id_);
    return true;
}

Port Forwarder::choose_port(const PendingInterest& entry) {
    if (entry.target != no_node) return loop_.wiring().port_to_peer(id_, entry.target);
    if (!options_.least_response_time || entry.mode == Mode::transfer)
        return routes_.toward(entry.origin).port;
    return best_port(entry);
}

[[gnu::noinline]] Port Forwarder::best_port(const PendingInterest& entry) {
    Port best = no_port;
    std::uint64_t favour = 0;
    for (Port port = 0; port < ports_.links(); ++port) {
        if (!routes_.is_on_the_way(port, entry.origin)) continue;
        const std::uint64_t own = has_preferences_ ? node_->preference(port, entry.object) : 0;
        if (best == no_port || own > favour ||
            (own == favour && ports_.round_trip(port) < ports_.round_trip(best))) {
            best = port;
            favour = own;
        }
    }
    return best;
}

void Forwarder::forward(std::uint32_t number) {
    const PendingInterest& entry = table_[number];
    const bool is_in_transit = entry.mode >= Mode::transfer ||
                               (entry.mode == Mode::peer && entry.outcome == Outcome::undecided);
    bool may_lead = (options_.aggregate || hits_wait_) && !is_in_transit;
    Port port = choose_port(entry);
    if (http_ && entry.mode != Mode::transfer) [[unlikely]] {
        if ((port = open_port(entry, port)) == no_port) return fail(number);
        may_lead &= attach_conditions(number);
    }
    if (may_lead) table_.lead(number);
    const Message interest =
        pack(Interest{ports_[port].arc, number, static_cast<std::uint32_t>(entry.mode),
                      entry.object, entry.size},
             now_, is_measured_, entry.mode == Mode::pass ? Interest::of_pass : Interest::kind);
    if (entry.target != no_node || (node_ && node_->has_header) || !going_up_.empty() ||
        !own_attachments_.empty())
        return send_with_attachments(number, port, interest);
    ports_.send(port, Track::requests, ports_.request_leaves(port, now_), interest);
}

[[gnu::noinline]] void Forwarder::send_with_attachments(std::uint32_t number, Port port,
                                                        const Message& interest) {
    const PendingInterest& entry = table_[number];
    if (entry.target != no_node) own_attachments_.push(pack(Target{entry.target}));
    if (node_ && node_->has_header && (entry.mode == Mode::each_node || entry.mode == Mode::peer))
        own_attachments_.push(*table_.header(number));
    ports_.send_bundle(port, Track::requests, ports_.request_leaves(port, now_),
                       {{&interest, 1}, going_up_.view(), own_attachments_.view()});
    going_up_.clear();
    own_attachments_.clear();
}

[[gnu::noinline]] void Forwarder::refer_back(std::uint32_t number) {
    const PendingInterest& entry = table_[number];
    const Message referral =
        pack(Referral{ports_[entry.from].arc, entry.there}, now_, is_measured_);
    const Message* header = table_.header(number);
    const Message way = pack(Way{http_ ? http_->exchange(number).delay.count() : 0});
    ports_.send_bundle(
        entry.from, Track::requests, ports_.request_leaves(entry.from, now_),
        {{&referral, 1}, {header, header == nullptr ? 0U : 1U}, {&way, http_ ? 1U : 0U}});
    table_.remove(number);
}

void Forwarder::take_referral(const Message& message, const Attachments& attached) {
    const std::uint32_t number = unpack<Referral>(message).number;
    if (Message* header = table_.header(number)) *header = attached.header;
    if (http_) {
        take_way(ports_.entered_by(message), attached.notes);
        http_->exchange(number).delay += Time{http_->way.nanoseconds};
    }
    table_[number].outcome != Outcome::undecided ? decide(number, {}) : refer_back(number);
}

void Forwarder::take_data(const Message& message) {
    const auto data = unpack<Data>(message);
    take_answer(data.number, data.answer(), ports_.entered_by(message));
}

void Forwarder::take_answer(std::uint32_t number, const Answer& got, Port from) {
    const PendingInterest& entry = table_[number];
    if (options_.least_response_time && entry.mode <= Mode::origin)
        ports_.round_trip(from) = now_ - entry.arrival;
    const bool is_from_origin = got.server == no_node && got.hops == 1;
    answer(number, got, is_from_origin ? no_node : ports_[from].node);
}

void Forwarder::answer(std::uint32_t number, Answer answer, NodeId previous) {
    table_.stop_leading(number);
    for (; number != none; answer.is_shared = true) {
        const PendingInterest& entry = table_[number];
        Answer own = entry.with_own_miss(answer);
        if (entry.outcome == Outcome::hit) own = {.server = id_, .tier = entry.tier};
        respond(std::exchange(number, entry.next), own, previous);
    }
}

void Forwarder::tell_strategy(std::uint32_t number, const Answer& answer, NodeId previous) {
    const PendingInterest& entry = table_[number];
    if (entry.outcome == Outcome::undecided) return;
    measure();
    node_->on_response(
        *this, {{{entry.object, entry.size}, entry.arrival}, entry.from == no_port, entry.memo()},
        {answer.server, previous, answer.candidates}, table_.header(number));
}

void Forwarder::respond(std::uint32_t number, const Answer& answer, NodeId previous) {
    const PendingInterest& entry = table_[number];
    const Message request = entry.request(id_);
    is_measured_ = request.measured;
    if (http_ && entry.mode != Mode::transfer) [[unlikely]]
        return reply_to(number, answer, previous);
    tell_strategy(number, answer, previous);
    const bool is_own_transfer = entry.mode == Mode::transfer && entry.from == no_port;
    if (is_measured_ && answer.hops > 0 && entry.is_from_peer && !node_->relays)
        recorder().moved(request.size);
    if (is_measured_ && is_own_transfer) recorder().renewed(id_, request.size, answer.hops);
    if (entry.from != no_port) {
        const Time leaves = ports_.transmit(entry.from, request.size, now_, is_measured_);
        ports_.send(
            entry.from, Track::data, leaves,
            pack(Data::of(ports_[entry.from].arc, entry.there, answer), now_, is_measured_));
    } else if (!is_own_transfer) {
        if (is_measured_)
            recorder().answered(request, answer, now_ - request.time,
                                routes_.toward(entry.origin).hops);
    } else if (node_->cooperates && entry.target == no_node) {
        loop_.schedule(entity_,
                       pack(Transferred{request.object, request.size}, now_, is_measured_));
    }
    table_.remove(number);
}

void Forwarder::prefetch(Messages far, Messages near) const {
    if (!node_) return;
    // An answer's object is known only once its entry has come. The kinds come in no pattern, so
    // each message is written to the list, and kept if it belongs there. Masks stand for branches.
    Message first_hints[2 * burst];
    Message second_hints[burst];
    std::size_t firsts = 0;
    std::size_t seconds = 0;
    const auto asks = [](const Message& one) {
        return (one.kind == Interest::kind) | (one.kind == Message::request);
    };
    const auto if_data = [](const Message& one) {
        return -static_cast<std::uint64_t>((one.kind == Data::kind) | (one.kind == AgedData::kind));
    };
    const auto entry_of = [&, entries = table_.data()](const Message& one) {
        return entries + (unpack<Data>(one).number.value & if_data(one));
    };
    for (const Message& message : far) {
        fetch_ahead(entry_of(message));
        first_hints[firsts] = message;
        firsts += asks(message);
    }
    for (const Message& message : near) {
        second_hints[seconds] = first_hints[firsts] = message;
        seconds += asks(message);
        first_hints[firsts].object = entry_of(message)->object;
        firsts += if_data(message) & 1;
    }
    node_->prefetch({first_hints, firsts});
    node_->probe({second_hints, seconds});
    if (!http_ || !http_->freshness) return;
    for (const Message& message : http_->exchange_mask == 0 ? Messages{} : far)
        fetch_ahead(http_->exchanges.data() + (entry_of(message) - table_.data()));
    const Stamps& stamps = http_->freshness->stamps();
    for (const Message& hint : std::span(first_hints, stamps.are_in_table() ? firsts : 0))
        stamps.prefetch(hint.object);
}

}  // namespace cachenet::timed
