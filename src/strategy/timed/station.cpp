#include "strategy/timed/station.hpp"

#include <bit>

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet::timed {

Station::Station(const RunSpec& spec, District& district, EntityId entity)
    : spec_(spec),
      network_(spec.network),
      origin_of_(spec.origin_choice()),
      node_(district.wiring().node_of(entity)),
      options_(spec.timed.value_or(TimedOptions{})),
      district_(district),
      entity_(entity) {
    for (const Neighbour neighbour : district.wiring().neighbours(entity))
        ports_.push_back({neighbour});
}

void Station::handle(const Message& message) {
    switch (message.kind) {
        case Message::request:
            return take_request(message, none, 0, false);
        case asks:
        case asks_origin: {
            const Address address = Address::of(message);
            return take_request(message, district_.wiring().end_of(address.arc).port,
                                address.errand, message.kind == asks_origin);
        }
        case answers:
            return take_answer(message);
        case parcel:
        case parcel_asks:
            return take_parcel(message);
        case read_ends:
            return finish(message.node);
        default:
            return hear(message);
    }
}

void Station::prefetch(Messages batch) const {
    const Cache* const own = cache();
    for (const Message& message : batch) {
        if (message.kind == answers) {
            const Errand* errand = &errands_[Address::of(message).errand];
            fetch_ahead(errand);
            fetch_ahead(&errand->answer);
        } else if ((message.kind == asks || message.kind == Message::request) && node_ != no_node) {
            __builtin_prefetch(&network_.route(node_, origin_of_(message.object)));
            if (own != nullptr) own->prefetch({&message, 1});
        }
    }
    for (const Message& message : batch) {
        if (message.kind == answers && own != nullptr)
            own->prefetch({&errands_[Address::of(message).errand].request, 1});
    }
}

void Station::store(std::uint32_t port, Time due, Messages contents) {
    for (Message content : contents) {
        content.time = due;
        ports_[port].parcels.push(content);
    }
}

void Station::take_parcel(const Message& head) {
    const Address address = Address::of(head);
    const std::uint32_t port = district_.wiring().end_of(address.arc).port;
    const Messages contents = ports_[port].parcels.view().first(number_of(head.object));
    open(port, contents);
    for (const Message& content : contents) {
        if (head.kind == parcel_asks && content.kind == Message::request)
            take_request(content, port, address.errand, false);
    }
    ports_[port].parcels.pop(contents.size());
}

std::uint32_t Station::new_errand() {
    if (unused_ != none) return std::exchange(unused_, errands_[unused_].next);
    if (errands_.size() == Address::limit) {
        throw InputError(fmt::format(
            "{}: more than {} requests wait there for their answers; lower workload.rate",
            quote(network_.names()[node_]), grouped(Address::limit)));
    }
    errands_.emplace_back();
    return static_cast<std::uint32_t>(errands_.size() - 1);
}

void Station::take_request(Message request, std::uint32_t from, std::uint32_t there,
                           bool passes_caches) {
    const std::uint32_t number = new_errand();
    Errand& errand = errands_[number] = {.request = request,
                                         .origin = origin_of_(request.object),
                                         .from = from,
                                         .there = there,
                                         .passes_caches = passes_caches};
    if (request.measured && node_ != no_node) ++turn().tally.nodes[node_].requests;
    arrive(errand);
    if (network_.origins()[errand.origin] == node_) return finish(number);

    errand.was_looked_up = !passes_caches;
    const std::optional<Hit> hit = passes_caches ? std::nullopt : look_up(errand);
    if (!hit) {
        if (!options_.aggregate || !joins_earlier(number)) forward(number);
        return;
    }
    errand.answer = {.server = node_, .tier = static_cast<std::uint16_t>(hit->tier)};
    if (hits_wait_ && joins_earlier(number)) return;
    if (hit->ready <= now()) return finish(number);
    district_.remind(entity_, {hit->ready, {}, 0, number, read_ends, false, 0, 0});
}

bool Station::joins_earlier(std::uint32_t number) {
    const Message& request = errands_[number].request;
    const std::uint32_t* first = on_their_way_.find(request.object);
    if (first == nullptr) return false;
    Errand& leader = errands_[*first];
    errands_[std::exchange(leader.last, number)].next = number;
    if (request.measured) ++turn().tally.aggregated[node_];
    return true;
}

std::uint32_t Station::port_towards(OriginId origin) const {
    return district_.wiring().end_of(reverse_of(network_.route(node_, origin).arc)).port;
}

std::uint32_t Station::choose_port(const Errand& errand) const {
    if (!options_.least_response_time) return port_towards(errand.origin);
    std::uint32_t best = none;
    std::uint64_t favour = 0;
    for (std::uint32_t port = 0; port < ports_.size(); ++port) {
        if (!network_.is_on_the_way(node_, ports_[port].neighbour, errand.origin)) continue;
        const std::uint64_t own = preference(port, errand.request.object);
        if (best == none || own > favour ||
            (own == favour && ports_[port].round_trip < ports_[best].round_trip)) {
            best = port;
            favour = own;
        }
    }
    return best;
}

Time Station::request_leaves(std::uint32_t port) const {
    return options_.requests_queue ? ports_[port].link.free_at(now()) : now();
}

void Station::forward(std::uint32_t number) {
    Errand& errand = errands_[number];
    if ((options_.aggregate || hits_wait_) &&
        on_their_way_.find(errand.request.object) == nullptr) {
        on_their_way_.insert(errand.request.object, number);
        errand.last = number;
    }
    Message message = errand.request;
    message.kind = errand.passes_caches ? asks_origin : asks;
    if (!enclosure_.empty()) {
        message.kind = parcel_asks;
        message.object = ObjectId{enclosure_.size()};
    }
    const std::uint32_t port = choose_port(errand);
    send(port, Track::requests, message, number, request_leaves(port), enclosure_.view());
    enclosure_.clear();
}

void Station::take_answer(const Message& message) {
    const Address address = Address::of(message);
    const Errand& first = errands_[address.errand];
    ports_[district_.wiring().end_of(address.arc).port].round_trip = now() - first.request.time;
    if (first.last != none) on_their_way_.erase(first.request.object);

    auto answer = std::bit_cast<Answer>(message.entry());
    ++answer.hops;
    answer.caches += network_.has_cache(node_) ? 1 : 0;
    for (std::uint32_t number = address.errand; number != none; answer.is_shared = 1) {
        Errand& errand = errands_[number];
        if (errand.answer.server == no_node) errand.answer = answer;
        finish(std::exchange(number, errand.next));
    }
}

void Station::finish(std::uint32_t number) {
    Errand& errand = errands_[number];
    if (errand.was_looked_up) deliver(errand);
    const Message& request = errand.request;
    if (errand.from == none) {
        if (request.measured) count_answer(errand);
    } else {
        if (request.measured)
            turn().tally.link_bytes[ports_[errand.from].neighbour.arc] += request.size;
        Message message =
            make_request({}, std::bit_cast<Entry>(errand.answer), 0, request.measured);
        message.kind = answers;
        send(errand.from, Track::data, message, errand.there,
             transmit(errand.from, request.size, request.measured));
    }
    errand.next = std::exchange(unused_, number);
}

void Station::count_answer(const Errand& errand) {
    Tally& tally = turn().tally;
    const Message& request = errand.request;
    const Answer& answer = errand.answer;
    const bool hit = answer.server != no_node;
    // Another route than the shortest can have more caches on it.
    tally.record_one({hit ? std::min(answer.caches, network_.levels() - 1) : Service::origin,
                      answer.hops, hit ? network_.route(answer.server, errand.origin).hops : 0,
                      now() - request.time + 2 * network_.access_delay()},
                     request);
    tally.series.record({&request, 1}, hit);
    tally.span = {std::min(tally.span.first_request, request.time),
                  std::max(tally.span.last_request, request.time),
                  std::max(tally.span.last_answer, now())};
    if (!hit) return;
    ++tally.nodes[answer.server].hits;
    tally.nodes[answer.server].requests += answer.is_shared;
    if (!spec_.caches[answer.server].tiers.empty())
        ++tally.tiers[answer.server * tally.tiers_per_node + answer.tier].hits;
}

Time Station::transmit(std::uint32_t port, Bytes size, bool measured) {
    Port& out = ports_[port];
    const ArcId arc = out.neighbour.arc;
    const Time end = out.link.add_job(now(), network_.link_of(arc).bandwidth.time_for(size),
                                      measured ? &turn().tally.link_queues[arc] : nullptr);
    check_queue(out.link, [this, arc] { return name_of_arc(network_, arc); });
    return end;
}

void Station::check_queue(const Server& server, const std::function<std::string()>& name) const {
    if (server.jobs() <= options_.queue_limit && server.free_at(now()) < latest_time) return;
    throw InputError(
        fmt::format("{} is overloaded: after {}, {} wait for it, which will take {}; lower the "
                    "load, or raise run.queue_limit",
                    name(), format_seconds(in_seconds(now())), counted(server.jobs(), "object"),
                    format_seconds(in_seconds(server.free_at(now()) - now()))));
}

void Station::send(std::uint32_t port, Track track, Message message, std::uint32_t errand,
                   Time leaves, Messages contents) {
    const ArcId arc = ports_[port].neighbour.arc;
    message.time = leaves + network_.link_of(arc).delay;
    Address{arc, errand, track}.write_to(message);
    district_.send(message, contents);
}

void Station::send_parcel(std::uint32_t port, Track track, Messages contents) {
    if (contents.empty()) return;
    const Message head{{}, ObjectId{contents.size()}, 0, 0, parcel, false, 0, 0};
    send(port, track, head, 0, track == Track::chores ? now() : request_leaves(port), contents);
}

void Station::set_alarm(Time time, Message message, bool is_chore) {
    message.time = time;
    message.kind = alarm;
    district_.remind(entity_, message, is_chore);
}

}  // namespace cachenet::timed
