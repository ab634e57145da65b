#include "driver/timed/forwarder.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace cachenet::timed {

void Forwarder::handle(const Message& head, Messages contents) {
    now_ = head.time;
    is_measured_ = head.measured;
    scratch_ = &loop_.window().scratch[1];
    switch (head.kind) {
        case Message::request:
            return take_request({.request = head}, {});
        case Interest::kind:
            return take_interest(head, {});
        case Data::kind:
            return take_data(head);
        case Bundle::kind:
            return open_bundle(head, contents);
        case Referral::kind:
            return take_referral(head, {});
        case ReadEnds::kind:
            return answer(unpack<ReadEnds>(head).number, {}, no_node);
        case Fetch::kind: {
            const auto [object, size, from] = unpack<Fetch>(head);
            return take_request({.request = make_request(now_, {object, size}, id_, is_measured_),
                                 .mode = Mode::transfer},
                                {.target = from});
        }
        case Message::update:
            if (node_->cooperates) measure();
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
    const bool is_control = first.kind != Interest::kind && first.kind != Referral::kind;
    Attachments attached{contents.subspan(is_control ? 0 : 1)};
    std::size_t own = attached.own.size();
    while (own > 0 && attached.own[own - 1].kind >= first_kind) --own;
    for (const Message& message : attached.own.subspan(own)) {
        if (message.kind == Cargo::kind)
            ports_.occupy(from, unpack<Cargo>(message).size, now_, message.measured);
        if (message.kind == Target::kind) attached.target = unpack<Target>(message).node;
        if (message.kind == header_kind) attached.header = message;
    }
    attached.own = attached.own.first(own);
    if (is_control) return take_control(attached.own, from);
    first.kind == Interest::kind ? take_interest(first, attached) : take_referral(first, attached);
}

void Forwarder::take_control(Messages messages, Port from) {
    if (!node_ || messages.empty()) return;
    measure();
    node_->on_control(*this, messages, from);
    flush_upstream();
}

void Forwarder::take_interest(const Message& message, const Attachments& attached) {
    const auto interest = unpack<Interest>(message);
    take_request(
        {.request = make_request(now_, {interest.object, interest.size}, id_, is_measured_),
         .from = ports_.entered_by(message),
         .there = interest.number,
         .mode = static_cast<Mode>(interest.mode.value)},
        attached);
}

void Forwarder::take_request(const PendingInterest& arrival, const Attachments& attached) {
    if (table_.is_full()) {
        throw InputError(fmt::format(
            "{}: more than {} requests wait there for their answers; lower workload.rate",
            quote(network_.names()[id_]), grouped(PendingInterests::limit)));
    }
    const std::uint32_t number = table_.add();
    PendingInterest& entry = table_[number] = arrival;
    entry.origin = origin_of_(entry.request.object);
    entry.target = attached.target;
    if (Message* header = table_.header(number)) *header = attached.header;

    if (entry.mode == Mode::transfer) {
        const bool is_here = entry.target == no_node ? is_origin_for(entry) : entry.target == id_;
        if (is_here && entry.target == no_node && is_measured_)
            recorder().sent_unasked(now_, entry.request.size, false);
        return is_here ? respond(number, no_node) : forward(number);
    }
    if (entry.mode == Mode::peer && entry.target != id_) return forward(number);
    entry.is_from_peer = entry.mode == Mode::peer;
    if (entry.mode != Mode::origin && node_ && (node_->cooperates || !is_origin_for(entry)))
        return decide(number, attached.own);

    if (is_measured_ && node_) recorder().arrived(id_, entry.request);
    if (is_origin_for(entry)) return respond(number, no_node);
    if (!options_.aggregate || !follows_earlier(number)) forward(number);
}

void Forwarder::decide(std::uint32_t number, Messages attached) {
    using Action = Decision::Action;
    PendingInterest& entry = table_[number];
    measure();
    Request request{{entry.request.entry(), now_}, entry.from == no_port, entry.memo, attached};
    const Decision decision = node_->on_request(*this, request, table_.header(number));
    if (decision.action == Action::refer_back) return refer_back(number);

    const bool is_new = !std::exchange(entry.was_decided, true);
    if (is_new && is_measured_) recorder().arrived(id_, entry.request);
    entry.memo = request.memo;
    entry.is_miss = decision.is_miss;
    entry.is_candidate = decision.is_miss && decision.could_hold;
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
    table_[number].answer = {.server = id_, .tier = decision.tier};
    if (is_measured_) recorder().served(id_, {&table_[number].request, 1});
    if (hits_wait_ && follows_earlier(number)) return;
    if (decision.ready <= now_) return answer(number, {}, no_node);
    loop_.schedule(entity_, pack(ReadEnds{number}, decision.ready, is_measured_));
}

bool Forwarder::follows_earlier(std::uint32_t number) {
    const std::optional<std::uint32_t> leader = table_.leader_for(table_[number].request.object);
    // Two peers must not wait for each other.
    if (!leader || (table_[*leader].mode == Mode::peer && table_[number].from != no_port))
        return false;
    if (resized_.replaces(table_[*leader].request.size, table_[number].request.size)) return false;
    table_.follow(*leader, number);
    if (is_measured_) recorder().aggregated(id_);
    return true;
}

Port Forwarder::choose_port(const PendingInterest& entry) {
    if (entry.target != no_node) return loop_.wiring().port_to_peer(id_, entry.target);
    if (!options_.least_response_time || entry.mode == Mode::transfer)
        return ports_.along(network_.route(id_, entry.origin));
    Port best = no_port;
    std::uint64_t favour = 0;
    for (Port port = 0; port < ports_.links(); ++port) {
        if (!network_.is_on_the_way(id_, ports_[port], entry.origin)) continue;
        const std::uint64_t own =
            has_preferences_ ? node_->preference(port, entry.request.object) : 0;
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
    const bool is_in_transit =
        entry.mode == Mode::transfer || (entry.mode == Mode::peer && !entry.was_decided);
    if ((options_.aggregate || hits_wait_) && !is_in_transit) table_.lead(number);
    if (entry.target != no_node) own_attachments_.push(pack(Target{entry.target}));
    if (node_->has_header && (entry.mode == Mode::each_node || entry.mode == Mode::peer))
        own_attachments_.push(*table_.header(number));

    const Port port = choose_port(entry);
    const Message interest =
        pack(Interest{ports_[port].arc, number, static_cast<std::uint32_t>(entry.mode),
                      entry.request.object, entry.request.size},
             now_, is_measured_);
    const Time leaves = ports_.request_leaves(port, now_);
    if (going_up_.empty() && own_attachments_.empty())
        return ports_.send(port, Track::requests, leaves, interest);
    ports_.send_bundle(port, Track::requests, leaves,
                       {{&interest, 1}, going_up_.view(), own_attachments_.view()});
    going_up_.clear();
    own_attachments_.clear();
}

void Forwarder::refer_back(std::uint32_t number) {
    const PendingInterest& entry = table_[number];
    const Message referral =
        pack(Referral{ports_[entry.from].arc, entry.there}, now_, is_measured_);
    const Message* header = table_.header(number);
    ports_.send_bundle(entry.from, Track::requests, ports_.request_leaves(entry.from, now_),
                       {{&referral, 1}, {header, header == nullptr ? 0U : 1U}});
    table_.remove(number);
}

void Forwarder::take_referral(const Message& message, const Attachments& attached) {
    const std::uint32_t number = unpack<Referral>(message).number;
    if (Message* header = table_.header(number)) *header = attached.header;
    table_[number].was_decided ? decide(number, {}) : refer_back(number);
}

void Forwarder::take_data(const Message& message) {
    const auto data = unpack<Data>(message);
    const Port port = ports_.entered_by(message);
    const PendingInterest& entry = table_[data.number];
    if (entry.mode == Mode::each_node || entry.mode == Mode::origin)
        ports_.round_trip(port) = now_ - entry.request.time;
    const bool is_from_origin = data.server == no_node && data.hops == 0;
    answer(data.number,
           {data.server, data.hops + 1, data.caches, data.candidates, data.tier, data.is_shared},
           is_from_origin ? no_node : ports_[port].node);
}

void Forwarder::answer(std::uint32_t number, Answer answer, NodeId previous) {
    table_.stop_leading(number);
    for (; number != none; answer.is_shared = true) {
        PendingInterest& entry = table_[number];
        if (entry.answer.server == no_node) {  // Else it was a hit here, which had to wait.
            entry.answer = answer;
            entry.answer.caches += entry.is_miss ? 1 : 0;
            entry.answer.candidates += entry.is_candidate ? 1 : 0;
        }
        respond(std::exchange(number, entry.next), previous);
    }
}

void Forwarder::respond(std::uint32_t number, NodeId previous) {
    const PendingInterest& entry = table_[number];
    const Message& request = entry.request;
    const Answer& answer = entry.answer;
    is_measured_ = request.measured;
    if (entry.was_decided) {
        measure();
        node_->on_response(*this, {request.access(), entry.from == no_port, entry.memo},
                           {answer.server, previous, answer.candidates}, table_.header(number));
    }
    const bool is_own_transfer = entry.mode == Mode::transfer && entry.from == no_port;
    if (is_measured_ && answer.hops > 0 && (entry.is_from_peer || is_own_transfer))
        recorder().moved(request.size);
    if (entry.from != no_port) {
        const Time leaves = ports_.transmit(entry.from, request.size, now_, is_measured_);
        ports_.send(entry.from, Track::data, leaves,
                    pack(Data{ports_[entry.from].arc, entry.there, answer.is_shared, answer.server,
                              answer.hops, answer.caches, answer.candidates, answer.tier},
                         now_, is_measured_));
    } else if (!is_own_transfer) {
        if (is_measured_) recorder().answered(request, answer, now_ - request.time);
    } else if (node_->cooperates && entry.target == no_node) {
        loop_.schedule(entity_,
                       pack(Transferred{request.object, request.size}, now_, is_measured_));
    }
    table_.remove(number);
}

void Forwarder::prefetch(Messages batch) const {
    if (!node_) return;
    for (const Message& message : batch) {
        if (message.kind == Data::kind) {
            const PendingInterest* entry = &table_[unpack<Data>(message).number];
            fetch_ahead(entry);
            fetch_ahead(&entry->answer);
        } else if (message.kind == Interest::kind || message.kind == Message::request) {
            __builtin_prefetch(&network_.route(id_, origin_of_(message.object)));
            node_->prefetch({&message, 1});
        }
    }
    for (const Message& message : batch) {
        if (message.kind == Data::kind)
            node_->prefetch({&table_[unpack<Data>(message).number].request, 1});
    }
}

}  // namespace cachenet::timed
