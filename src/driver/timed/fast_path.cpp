#include "driver/timed/fast_path.hpp"

namespace cachenet::timed {

/// This many packets, and all that is noted of them, stay in the processor's nearest caches.
constexpr std::size_t longest_run = 256;

/// An array by position in a run, whose elements are written before they are read.
template <class T>
union ByPosition {
    ByPosition() {}  // NOLINT(modernize-use-equals-default): that would initialise them.
    T& operator[](std::size_t position) { return items[position]; }

    T items[longest_run + 1];
};

using Positions = std::span<const std::uint32_t>;

template <bool Expires>
class FastPath::Passes {
public:
    Passes(Forwarder& forwarder, Messages messages)
        : at_(forwarder),
          run_(messages.data()),
          recorder_(forwarder.recorder()),
          freshness_(Expires && forwarder.id_ != no_node
                         ? &forwarder.server_.node().store.freshness()
                         : nullptr),
          ends_(forwarder.loop_.wiring().ends()),
          ports_(forwarder.ports_.table()),
          miss_(forwarder.fixed_miss_.value()),
          origin_of_(forwarder.origin_of_),
          own_origin_(forwarder.server_.own_origin()),
          id_(forwarder.id_),
          access_time_(2 * forwarder.network_.access_delay()),
          has_cache_(id_ != no_node && forwarder.network_.has_cache(id_)),
          is_measured_(messages.front().measured) {
        find_run(messages);
    }

    [[gnu::flatten]] std::size_t take() {
        if (length_ < shortest_run) return 0;
        const bool decides = open_requests();
        if (open_responses() || decides) {
            at_.is_measured_ = is_measured_;
            at_.meter().set(is_measured_);
            if (miss_.is_miss)
                at_.server_.node().perform({&operations_[0], length_}, {&notes_[0], length_});
        }
        for (const std::uint32_t i : responses_) pass_back(i);
        const std::size_t sampled_responses = sampled_;
        const auto [served, unserved] = sort_out();
        if (is_measured_ && id_ != no_node) {
            recorder_.has_node_series()
                ? record_visits_singly(served)
                : recorder_.record(
                      Visit{.node = id_, .arrivals = requests_.size(), .lookups = lookups_});
        }
        answer(served);
        for (const std::uint32_t i : unserved) forward(i);
        // The causes of misses are fetched from memory while the packets leave.
        const std::span<SampledPacket> sampled{&sampled_list_[0], sampled_};
        for (const SampledPacket& one : sampled)
            freshness_->prefetch_history(operations_[one.position].object);
        send();
        if (Expires) follow_causes(sampled, sampled_responses);
        return length_;
    }

private:
    using Returning = std::conditional_t<Expires, AgedData, Data>;
    using Operation = CacheOperation::Kind;

    /// What a packet makes the forwarder send.
    struct OutgoingPacket {
        Message packet;
        Bytes body;
        Port port;  // This is `no_port` if nothing is sent.
        Track track;
        Cause cause;
    };

    /// A miss or a response for an object whose causes of misses are followed.
    struct SampledPacket {
        std::uint32_t position;
        std::uint32_t entry;  // A miss has this entry in the pending-interest table.
    };

    void find_run(Messages messages) {
        const PendingInterest* const entries = at_.table_.data();
        const std::size_t most = std::min(messages.size(), longest_run);
        std::size_t i = 0;
        std::size_t responses = 0;
        for (; i < most; ++i) {
            const Message& one = run_[i];
            const bool is_response = one.kind == Returning::kind;
            const bool asks = (one.kind == Interest::kind) & (mode_of(one) <= Mode::origin);
            const bool is_plain = asks | (one.kind == Message::request) | is_response;
            if (!is_plain || one.measured != is_measured_ ||
                (i + 1 < messages.size() && run_[i + 1].time == one.time))
                break;
            const std::uint32_t number = unpack<Data>(one).number & -std::uint32_t{is_response};
            fetch_ahead(entries + number);
            // Append to both lists and advance only one, which avoids a branch on the kind.
            request_list_[i - responses] = response_list_[responses] = i;
            responses += is_response ? 1 : 0;
        }
        length_ = i;
        requests_ = {&request_list_[0], i - responses};
        responses_ = {&response_list_[0], responses};
    }

    /// `open_requests` and `open_responses` list the cache operations, and return whether the
    /// strategy has a say in any.
    bool open_requests() {
        bool is_any = false;
        for (const std::uint32_t i : requests_) {
            const Message& request = run_[i];
            const bool has_say = is_for_strategy(request);
            set_operation(i, request.entry(),
                          (has_say & miss_.is_miss) ? Operation::lookup : Operation::none);
            notes_[i].number = 0;
            notes_[i].could_hold = true;
            is_any |= has_say;
            lookups_ += is_lookup(i) ? 1 : 0;
        }
        return is_any;
    }

    bool open_responses() {
        const PendingInterest* const entries = at_.table_.data();
        bool is_any = false;
        for (const std::uint32_t i : responses_) {
            const auto data = unpack<Returning>(run_[i]);
            const PendingInterest& entry = entries[data.number];
            const Answer answer = answer_from(data, entry);
            const bool is_from_origin = (data.server == no_node) & (data.hops == 0);
            notes_[i].number = entry.number;
            notes_[i].response = {
                data.server, is_from_origin ? no_node : ports_[ends_[data.arc].port].neighbour.node,
                answer.candidates};
            set_operation(i, {entry.object, entry.size},
                          entry.is_wanted ? Operation::offer : Operation::none);
            if constexpr (Expires) age(operations_[i], Time{data.generated}, entry);
            is_any |= entry.ruling != Ruling::undecided;
        }
        return is_any;
    }

    void set_operation(std::size_t i, Entry entry, Operation kind) {
        CacheOperation& operation = operations_[i];
        operation.object = entry.object;
        operation.size = entry.size;
        operation.time = run_[i].time;
        operation.kind = kind;
        operation.verdict = Verdict::unwanted;
        if (Expires) operation.generated = operation.time;  // As an origin would send it.
    }

    void age(CacheOperation& operation, Time generated, const PendingInterest& entry) {
        if (entry.ruling != Ruling::undecided && miss_.is_miss) {
            generated = freshness_->inherited(generated, operation.time);
            if (operation.kind == Operation::none) operation.kind = Operation::renewal;
            if (!is_fresh(operation.object, generated, operation.time))
                operation.kind = Operation::none;
        }
        operation.generated = generated;
    }

    void pass_back(std::uint32_t i) {
        const auto data = unpack<Returning>(run_[i]);
        const PendingInterest& entry = at_.table_[data.number];
        const Answer answer = answer_from(data, entry);
        Cause cause = Cause::passed;
        if constexpr (Expires) {
            const auto above = static_cast<Cause>(data.cause.value);
            cause = above == Cause::passed ? entry.cause : above;
            rewritten_ += entry.size * ((entry.cause == Cause::expired) &
                                        (operations_[i].verdict == Verdict::hit));
            if (is_sampled_cause(entry.cause)) sampled_list_[sampled_++] = {i, data.number};
        }
        if (entry.from != no_port) {
            reply(i, entry.from, entry.there, answer, cause);
        } else {
            outgoing_[i].port = no_port;
            if (entry.mode == Mode::transfer) {
                at_.is_measured_ = is_measured_;
                at_.end_transfer(entry, answer);
            } else if (is_measured_) {
                complete(entry.request(id_), answer, run_[i].time, cause);
            }
        }
        at_.table_.remove(data.number);
    }

    /// Returns the requests that are served here, and the others.
    std::pair<Positions, Positions> sort_out() {
        std::size_t served = 0;
        std::size_t seen = 0;
        std::uint64_t expired = 0;
        for (const std::uint32_t i : requests_) {
            const CacheOperation& operation = operations_[i];
            bool is_hit = operation.verdict == Verdict::hit;
            if (Expires && freshness_ != nullptr) {
                const bool is_usable =
                    is_fresh(operation.object, operation.generated, operation.time);
                expired += is_hit & !is_usable;
                is_hit &= is_usable;
            }
            const bool is_served = is_hit | (origin_of_(operation.object) == own_origin_);
            // Append to both lists and advance only one, which avoids a branch on the hit.
            served_list_[served] = unserved_list_[seen++ - served] = i;
            served += is_served;
        }
        if (Expires && is_measured_ && freshness_ != nullptr) {
            recorder_.record(Visit{.node = id_, .expired = expired});
            recorder_.record(Receipt{.node = id_, .rewritten = rewritten_});
        }
        return {{&served_list_[0], served}, {&unserved_list_[0], seen - served}};
    }

    void answer(Positions served) {
        const bool has_one_origin = at_.network_.has_one_origin();
        std::size_t own_hits = 0;
        for (const std::uint32_t i : served) {
            const Message& request = run_[i];
            const bool is_hit = operations_[i].verdict == Verdict::hit;
            const Answer answer{.server = is_hit ? id_ : no_node};
            outgoing_[i].port = no_port;
            if (request.kind != Message::request) {
                const auto interest = unpack<Interest>(request);
                reply(i, ends_[interest.arc].port, interest.number, answer, Cause::passed);
            } else if (is_hit && has_one_origin) {
                own_hits_[own_hits++] = request;
            } else if (is_measured_) {
                complete(request, answer, request.time, Cause::passed);
            }
        }
        if (is_measured_ && own_hits > 0) {
            const Service at_once(0, 0, at_.routes_.toward(0).hops, access_time_);
            recorder_.record({.server = id_, .service = at_once},
                             Messages{&own_hits_[0], own_hits});
        }
    }

    void forward(std::uint32_t i) {
        const Message& request = run_[i];
        const auto interest = unpack<Interest>(request);
        const bool has_say = is_for_strategy(request);
        const bool stays_on_path = has_say & (miss_.action == Decision::Action::forward);
        const Mode mode = stays_on_path ? Mode::each_node : Mode::origin;
        const OriginId origin = origin_of_(request.object);
        if (at_.table_.is_full()) at_.refuse_more();
        const std::uint32_t number = at_.table_.add();
        const bool is_local = request.kind == Message::request;
        auto* const entry = new (&at_.table_[number])
            PendingInterest{{.object = request.object,
                             .size = request.size,
                             .arrival = request.time,
                             .number = notes_[i].number,
                             .origin = origin,
                             .mode = mode,
                             .is_measured = is_measured_,
                             .is_local = is_local,
                             .is_wanted = operations_[i].verdict == Verdict::wanted,
                             .ruling = has_say ? ruling_of_miss(miss_.is_miss, notes_[i].could_hold)
                                               : Ruling::undecided},
                            is_local ? no_port : ends_[interest.arc].port,
                            interest.number};
        if (Expires) note_miss(*entry, number, i);
        const Port port = at_.routes_.toward(origin).port;
        const Interest onward{ports_[port].neighbour.arc, number, static_cast<std::uint32_t>(mode),
                              request.object, request.size};
        set_outgoing(i, onward, 0, port, Track::requests);
    }

    void note_miss(PendingInterest& entry, std::uint32_t number, std::uint32_t i) {
        const CacheOperation& operation = operations_[i];
        if (operation.kind != Operation::lookup) return;
        entry.seen = Seen::miss;
        if (operation.verdict == Verdict::hit) {
            entry.cause = Cause::expired;
        } else if (!freshness_->is_uncacheable(operation.object, 0)) {
            entry.cause = Cause::unknown;
            sampled_list_[sampled_] = {i, number};
            sampled_ += freshness_->is_sampled(operation.object) ? 1 : 0;
        }
    }

    /// Takes the packets in their order, since a response sets the cause of its object's next miss.
    /// The list has the responses and then the misses, each in order.
    void follow_causes(std::span<const SampledPacket> sampled, std::size_t responses) {
        auto response = sampled.begin();
        const auto take_responses_before = [&](std::size_t position) {
            for (; response != sampled.begin() + responses && response->position < position;
                 ++response) {
                const CacheOperation& offer = operations_[response->position];
                const bool is_held = offer.verdict == Verdict::hit;
                freshness_->note_next_cause(offer.object,
                                            is_held ? Cause::evicted : Cause::not_admitted);
            }
        };
        for (const auto [position, entry] : sampled.subspan(responses)) {
            take_responses_before(position);
            at_.table_[entry].cause = freshness_->cause_of_miss(operations_[position].object, 0);
        }
        take_responses_before(length_);
    }

    void reply(std::size_t i, Port port, std::uint32_t there, const Answer& answer, Cause cause) {
        const ArcId arc = ports_[port].neighbour.arc;
        if (Expires) outgoing_[i].cause = cause;
        if (Expires && AgedData::can_stand_for(answer)) [[likely]] {
            set_outgoing(i, AgedData::of(arc, there, answer, cause, operations_[i].generated),
                         operations_[i].size, port, Track::data);
        } else {
            set_outgoing(i, Data::of(arc, there, answer), operations_[i].size, port, Track::data);
        }
    }

    /// Sets an OutgoingPacket field by field. A copy of a whole struct would wait for the stores
    /// that had just made it.
    void set_outgoing(std::size_t i, const auto& body, Bytes size, Port port, Track track) {
        new (&outgoing_[i].packet) Message(pack(body, {}, is_measured_));
        outgoing_[i].body = size;
        outgoing_[i].port = port;
        outgoing_[i].track = track;
    }

    void complete(const Message& request, const Answer& answer, Time now, Cause cause) {
        const Reply reply{.answer = answer, .headers = {.cause = cause}};
        const std::uint32_t direct_hops = at_.routes_.toward(origin_of_(request.object)).hops;
        recorder_.record(completion_of(reply, now - request.time + access_time_, direct_hops,
                                       recorder_.levels()),
                         request);
    }

    void send() {
        std::size_t count = 0;
        for (std::size_t i = 0; i < length_; ++i) {
            request_list_[count] = i;
            count += outgoing_[i].port != no_port ? 1 : 0;
        }
        Mailbox* const* const mailboxes = at_.loop_.window().mailboxes.data();
        for (const std::uint32_t i : Positions{&request_list_[0], count}) {
            const auto& [packet, body, port, track, cause] = outgoing_[i];
            const Ports::Link& link = ports_[port];
            Time leaves = run_[i].time;
            if (link.bandwidth.per_second > 0) {
                leaves = track == Track::data ? at_.ports_.occupy(port, body, leaves, is_measured_)
                                              : at_.ports_.request_leaves(port, leaves);
            }
            if (is_measured_) recorder_.record(Transfer{link.neighbour.arc, body});
            if (Expires && packet.kind == Data::kind) [[unlikely]] {
                send_with_headers(i, leaves);
                continue;
            }
            MessageBuffer& outbox =
                mailboxes[link.destination.channels[static_cast<std::size_t>(track)]]->sent;
            Message* const slot = outbox.room(1);
            outbox.commit(1);
            fetch_ahead(slot + 8);
            *slot = packet;
            slot->time = leaves + link.delay;
        }
    }

    [[gnu::noinline]] void send_with_headers(std::size_t i, Time leaves) {
        const OutgoingPacket& outgoing = outgoing_[i];
        const ResponseHeaders headers{.cause = outgoing.cause,
                                      .generated = operations_[i].generated.count()};
        const Message parts[] = {outgoing.packet, pack(headers)};
        at_.ports_.send_bundle(outgoing.port, Track::data, leaves, {parts});
    }

    [[gnu::noinline]] void record_visits_singly(Positions served) {
        const auto record = [&](std::uint32_t i, std::uint64_t arrivals, bool is_served) {
            const Message request = make_request(run_[i].time, operations_[i], id_, true);
            recorder_.record(Visit{.node = id_,
                                   .requests = {&request, 1},
                                   .arrivals = arrivals,
                                   .are_served = is_served,
                                   .lookups = is_lookup(i) ? arrivals : 0});
        };
        for (const std::uint32_t i : requests_) record(i, 1, false);
        for (const std::uint32_t i : served) record(i, 0, operations_[i].verdict == Verdict::hit);
    }

    bool is_lookup(std::size_t i) {
        return has_cache_ & (operations_[i].kind == Operation::lookup);
    }
    bool is_fresh(ObjectId object, Time generated, Time now) const {
        return Freshness::is_fresh(freshness_->copy_of(object, {generated}, 0), now);
    }
    /// Returns the answer in a packet as it leaves this node.
    static Answer answer_from(const Returning& data, const PendingInterest& entry) {
        Answer answer = data.answer();
        answer.count_miss(entry.ruling);
        ++answer.hops;
        return answer;
    }
    static Mode mode_of(const Message& interest) {
        return static_cast<Mode>(unpack<Interest>(interest).mode.value);
    }
    bool is_for_strategy(const Message& request) const {
        const bool is_remote = origin_of_(request.object) != own_origin_;
        const bool asks_each = mode_of(request) == Mode::each_node;
        return is_remote & ((request.kind == Message::request) | asks_each);
    }

    Forwarder& at_;
    const Message* const run_;
    Recorder& recorder_;
    Freshness* const freshness_;
    const Wiring::End* const ends_;
    const Ports::Link* const ports_;
    const Decision miss_;
    const OriginChoice origin_of_;
    const OriginId own_origin_;
    const NodeId id_;
    const Time access_time_;
    const bool has_cache_;
    const bool is_measured_;

    std::size_t length_ = 0;
    Positions requests_;
    Positions responses_;
    std::uint64_t lookups_ = 0;
    Bytes rewritten_ = 0;
    ByPosition<std::uint32_t> request_list_, response_list_, served_list_, unserved_list_;
    std::size_t sampled_ = 0;
    ByPosition<SampledPacket> sampled_list_;
    ByPosition<CacheOperation> operations_;
    ByPosition<OperationNotes> notes_;
    ByPosition<OutgoingPacket> outgoing_;
    ByPosition<Message> own_hits_;
};

std::size_t FastPath::take(Forwarder& forwarder, Messages messages) {
    return forwarder.server_.http() ? Passes<true>(forwarder, messages).take()
                                    : Passes<false>(forwarder, messages).take();
}

}  // namespace cachenet::timed
