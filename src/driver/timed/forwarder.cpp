// A request's way up through a forwarder.

#include "driver/timed/forwarder.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet::timed {

constexpr Forwarder::Attachments Forwarder::no_attachments{};

[[gnu::flatten]] void Forwarder::handle(const Message& head, Messages contents, Scratch& scratch) {
    now_ = head.time;
    is_measured_ = head.measured;
    scratch_ = &scratch[1];
    if (head.kind == Data::kind || head.kind == AgedData::kind) return take_data(head, {});
    if (head.kind == Interest::kind) return take_interest(head, no_attachments);
    head.kind == Message::request ? take_user(head, Time{0}) : handle_other(head, contents);
}

[[gnu::noinline]] void Forwarder::handle_other(const Message& head, Messages contents) {
    switch (head.kind) {
        case Bundle::kind:
            return open_bundle(head, contents);
        case ReadEnds::kind:
            return answer_from_here(unpack<ReadEnds>(head).number);
        case Fetch::kind: {
            const auto [object, size, from] = unpack<Fetch>(head);
            return take_request(enter({object, size}, no_port, 0, Mode::transfer),
                                {.target = from});
        }
        case Interest::of_pass:
            return take_interest(head, no_attachments);
        case Message::pass:
            return take_user(head, Time{0});
        case Message::update:
            server_.on_update(*this, {head.entry()}, server_.node().cooperates);
            return flush_upstream();
        default:
            return take_control({&head, 1}, no_port);
    }
}

void Forwarder::open_bundle(const Message& head, Messages contents) {
    const Port from = ports_.entered_by(head);
    const Message& first = contents.front();
    is_measured_ = first.measured;
    if (first.kind == Data::kind) return take_data(first, contents);
    const bool is_control = first.kind < first_kind || first.kind == Cargo::kind;
    Attachments attached{contents.subspan(is_control ? 0 : 1)};
    std::size_t own = attached.own.size();
    while (own > 0 && attached.own[own - 1].kind >= first_kind) --own;
    for (const Message& note : attached.own.subspan(own)) {
        if (note.kind == Cargo::kind)
            ports_.occupy(from, unpack<Cargo>(note).size, now_, note.measured);
        if (note.kind == Target::kind) attached.target = unpack<Target>(note).node;
        if (note.kind == header_kind) attached.header = note;
        if (note.kind == RequestHeaders::kind) attached.asked = unpack<RequestHeaders>(note);
        if (note.kind == AgeOfCopy::kind) server_.http()->take_age(unpack<AgeOfCopy>(note), now_);
    }
    attached.own = attached.own.first(own);
    if (is_control) return take_control(attached.own, from);
    first.kind != Referral::kind ? take_interest(first, attached) : take_referral(first, attached);
}

void Forwarder::take_control(Messages messages, Port from) {
    if (messages.empty()) return;
    server_.on_control(*this, messages, from);
    flush_upstream();
}

void Forwarder::take_user(const Message& request, Time detour) {
    HttpRules* const http = server_.http();
    if (const auto other = http ? http->availability(now_).stand_in_for(id_) : std::nullopt) {
        Forwarder& stand_in = loop_.forwarder(other->node);
        stand_in.now_ = now_;
        stand_in.is_measured_ = is_measured_;
        stand_in.scratch_ = scratch_;
        if (http->tracker()) http->tracker()->hand_note_to(*stand_in.server_.tracker());
        return stand_in.take_user(request, other->delay);
    }
    const Mode mode = request.kind == Message::pass ? Mode::pass : Mode::each_node;
    const std::uint32_t number = enter(request.entry(), no_port, 0, mode);
    if (http)
        new (&table_.http(number)) HttpState{.asked = {.ttl = request.spare}, .detour = detour};
    server_.begin(*this, table_[number], table_.http(number));
    take_request(number, no_attachments);
}

void Forwarder::take_interest(const Message& message, const Attachments& attached) {
    const auto interest = unpack<Interest>(message);
    const Mode mode =
        message.kind == Interest::kind ? static_cast<Mode>(interest.mode.value) : Mode::pass;
    const std::uint32_t number =
        enter({interest.object, interest.size}, ports_.entered_by(message), interest.number, mode);
    if (server_.http()) new (&table_.http(number)) HttpState{.asked = attached.asked};
    take_request(number, attached);
}

void Forwarder::take_referral(const Message& message, const Attachments& attached) {
    const std::uint32_t number = unpack<Referral>(message).number;
    table_.header(number) = attached.header;
    table_[number].ruling != Ruling::undecided ? ask_server(number, {}) : refer_back(number);
}

[[gnu::noinline]] void Forwarder::refuse_more() const {
    throw InputError(
        fmt::format("{}: more than {} requests wait there for their answers; lower workload.rate",
                    quote(network_.name_of(id_)), grouped(PendingInterests::limit)));
}

std::uint32_t Forwarder::enter(Entry entry, Port from, std::uint32_t there, Mode mode) {
    if (table_.is_full()) refuse_more();
    const std::uint32_t number = table_.add();
    new (&table_[number]) PendingInterest{{.object = entry.object,
                                           .size = entry.size,
                                           .arrival = now_,
                                           .origin = origin_of_(entry.object),
                                           .mode = mode,
                                           .is_measured = is_measured_,
                                           .is_local = from == no_port},
                                          from,
                                          there};
    return number;
}

[[gnu::noinline, gnu::flatten]] void Forwarder::take_request(std::uint32_t number,
                                                             const Attachments& attached) {
    PendingInterest& entry = table_[number];
    entry.target = attached.target;
    if (server_.node().has_header) table_.header(number) = attached.header;
    const bool is_at_target =
        entry.target == no_node ? entry.origin == server_.own_origin() : entry.target == id_;
    if (entry.mode == Mode::transfer && is_at_target) {
        if (entry.target == no_node && is_measured_)
            recorder().record(OriginSend{{{entry.object, entry.size}, now_}, false});
        Reply reply;
        return respond(number, reply);
    }
    const bool is_in_transit =
        entry.mode == Mode::transfer || (entry.mode == Mode::peer && !is_at_target);
    is_in_transit ? forward(number) : ask_server(number, attached.own);
}

void Forwarder::ask_server(std::uint32_t number, Messages attached) {
    at_hand_ = number;
    const Step step = server_.on_request(*this, table_[number], table_.http(number),
                                         table_.header(number), attached);
    if (step.action == Step::Action::forward) {
        if (!step.may_wait || !options_.aggregate || !waits_for_earlier(number)) forward(number);
        return;
    }
    if (step.action == Step::Action::refer_back) return refer_back(number);
    flush_upstream();
    if (step.action == Step::Action::await) {
        waits_for_earlier(number);
    } else if (step.action == Step::Action::fail) {
        Reply failure = Reply::failure();
        answer(number, failure);
    } else if (step.ready <= now_) {
        answer_from_here(number);
    } else {
        loop_.schedule(entity_, pack(ReadEnds{number}, step.ready, is_measured_));
    }
}

std::optional<std::uint32_t> Forwarder::leader_for(std::uint32_t number) const {
    const std::optional<std::uint32_t> leader = table_.leader_for(table_[number].object);
    // Two peers must not wait for each other.
    if (!leader || (table_[*leader].mode == Mode::peer && !table_[number].is_local))
        return std::nullopt;
    if (resized_.replaces(table_[*leader].size, table_[number].size)) return std::nullopt;
    // When routes change, a request may come to a node again.
    HttpRules* const http = server_.http();
    if (http && table_[*leader].arrival < http->availability(now_).last_change())
        return std::nullopt;
    return leader;
}

[[gnu::noinline, gnu::flatten]] bool Forwarder::waits_for_earlier(std::uint32_t number) {
    const std::optional<std::uint32_t> leader = leader_for(number);
    if (!leader) return false;
    table_.follow(*leader, number);
    if (server_.http()) table_[number].seen = Seen::wait;
    if (is_measured_) recorder().record(Visit{.node = id_, .waiting = 1});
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
        const std::uint64_t own = preferences_ ? preferences_->preference(port, entry.object) : 0;
        if (best == no_port || own > favour ||
            (own == favour && ports_.round_trip(port) < ports_.round_trip(best))) {
            best = port;
            favour = own;
        }
    }
    return best;
}

[[gnu::noinline]] Port Forwarder::open_port(const PendingInterest& entry, Port usual) {
    Availability& availability = server_.http()->availability(now_);
    if (!availability.has_outage() || entry.target != no_node) return usual;
    const Port port = availability.way_to(entry.origin, routes_.toward(entry.origin).port);
    if (port != usual) flush_upstream();  // A strategy's messages keep to its route.
    return port;
}

[[gnu::noinline]] bool Forwarder::attach_http(std::uint32_t number) {
    const HttpState& http = table_.http(number);
    const RequestHeaders headers = HttpRules::onward_headers(table_[number], http);
    if (headers.ttl != 0 || headers.is_background || headers.is_conditional || headers.has_row())
        notes_.push(pack(headers));
    attach_ages();
    return (http.revalidates || !headers.is_conditional) &&
           !(stores_on_request_ && http.is_refresh());
}

void Forwarder::attach_ages() {
    for (const Message& message : going_up_.view()) {
        if (const auto age = server_.http()->age_for(message)) notes_.push(pack(*age));
    }
}

void Forwarder::forward(std::uint32_t number) {
    const PendingInterest& entry = table_[number];
    const bool is_in_transit = entry.mode >= Mode::transfer ||
                               (entry.mode == Mode::peer && entry.ruling == Ruling::undecided);
    bool may_lead = (options_.aggregate || stores_on_request_) && !is_in_transit;
    Port port = choose_port(entry);
    if (server_.http() && entry.mode != Mode::transfer) [[unlikely]] {
        if ((port = open_port(entry, port)) == no_port) {
            Reply failure = Reply::failure();
            return answer(number, failure);
        }
        may_lead &= attach_http(number);
    }
    if (may_lead) table_.lead(number);
    const Message interest =
        pack(Interest{ports_[port].arc, number, static_cast<std::uint32_t>(entry.mode),
                      entry.object, entry.size},
             now_, is_measured_, entry.mode == Mode::pass ? Interest::of_pass : Interest::kind);
    if (entry.target != no_node || server_.node().has_header || !going_up_.empty() ||
        !notes_.empty())
        return send_with_attachments(number, port, interest);
    ports_.send(port, Track::requests, ports_.request_leaves(port, now_), interest);
}

[[gnu::noinline]] void Forwarder::send_with_attachments(std::uint32_t number, Port port,
                                                        const Message& interest) {
    const PendingInterest& entry = table_[number];
    if (entry.target != no_node) notes_.push(pack(Target{entry.target}));
    if (server_.node().has_header && (entry.mode == Mode::each_node || entry.mode == Mode::peer)) {
        notes_.push(table_.header(number));
        notes_.view().back().kind = header_kind;  // It is all zero if no strategy has seen it.
    }
    ports_.send_bundle(port, Track::requests, ports_.request_leaves(port, now_),
                       {{&interest, 1}, going_up_.view(), notes_.view()});
    going_up_.clear();
    notes_.clear();
}

[[gnu::noinline]] void Forwarder::refer_back(std::uint32_t number) {
    const PendingInterest& entry = table_[number];
    Message packet[] = {pack(Referral{ports_[entry.from].arc, entry.there}, now_, is_measured_),
                        table_.header(number)};
    packet[1].kind = header_kind;
    ports_.send_bundle(entry.from, Track::requests, ports_.request_leaves(entry.from, now_),
                       {packet});
    table_.remove(number);
}

void Forwarder::prefetch(Messages far, Messages near) const {
    if (id_ == no_node) return;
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
    lookups().prefetch({first_hints, firsts});
    lookups().probe({second_hints, seconds});
    if (!server_.http()) return;
    for (const Message& message : far) table_.prefetch_http(entry_of(message));
    server_.node().store.freshness().stamps().prefetch({first_hints, firsts});
}

}  // namespace cachenet::timed
