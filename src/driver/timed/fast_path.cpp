#include "driver/timed/fast_path.hpp"

namespace cachenet::timed {

/// So many packets, and all that is noted of them, stay in the processor's nearest caches.
constexpr std::size_t longest_run = 256;

/// By position in a run. Its elements are written before they are read.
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
          freshness_(Expires && forwarder.node_ ? &forwarder.http_->freshness.value() : nullptr),
          ends_(forwarder.loop_.wiring().ends()),
          ports_(forwarder.ports_.table()),
          miss_(forwarder.plain_miss_.value()),
          origin_of_(forwarder.origin_of_),
          own_origin_(forwarder.own_origin_),
          id_(forwarder.id_),
          is_measured_(messages.front().measured) {
        find_run(messages);
    }

    [[gnu::flatten]] std::size_t take() {
        if (length_ < shortest_run) return 0;
        const bool decides = open_requests();
        if (open_responses() || decides) {
            at_.is_measured_ = is_measured_;
            at_.measure();
            if (miss_.is_miss) at_.node_->on_turns({&turns_[0], length_}, {&passages_[0], length_});
        }
        for (const std::uint32_t i : responses_) pass_back(i);
        const auto [served, unserved] = sort_out();
        if (is_measured_ && at_.node_) {
            recorder_.has_node_series() ? count_in_series(served)
                                        : recorder_.arrived(id_, requests_.size(), {});
        }
        answer(served);
        for (const std::uint32_t i : unserved) forward(i);
        // The causes of misses are fetched from memory while the packets leave.
        const Positions sampled{&sampled_list_[0], sampled_};
        for (const std::uint32_t number : sampled)
            freshness_->prefetch_history(at_.table_[number].object);
        send();
        for (const std::uint32_t number : sampled)
            at_.table_[number].cause = freshness_->cause_of_miss(at_.table_[number].object);
        return length_;
    }

private:
    using Reaction = std::conditional_t<Expires, AgedData, Data>;
    using Step = Turn::Step;

    /// What a packet makes the forwarder send.
    struct Sequel {
        Message packet;
        Bytes body;
        Port port;  // `no_port` for nothing.
        Track track;
        Cause cause;
    };

    void find_run(Messages messages) {
        const PendingInterest* const entries = at_.table_.data();
        const std::size_t most = std::min(messages.size(), longest_run);
        std::size_t i = 0;
        std::size_t responses = 0;
        for (; i < most; ++i) {
            const Message& one = run_[i];
            const bool is_response = one.kind == Reaction::kind;
            const bool asks = (one.kind == Interest::kind) & (mode_of(one) <= Mode::origin);
            const bool is_plain = asks | (one.kind == Message::request) | is_response;
            if (!is_plain || one.measured != is_measured_ ||
                (i + 1 < messages.size() && run_[i + 1].time == one.time))
                break;
            const std::uint32_t number = unpack<Data>(one).number & -std::uint32_t{is_response};
            fetch_ahead(entries + number);
            request_list_[i - responses] = response_list_[responses] = i;
            responses += is_response ? 1 : 0;
        }
        length_ = i;
        requests_ = {&request_list_[0], i - responses};
        responses_ = {&response_list_[0], responses};
    }

    /// These two return whether the strategy has a say in any.
    bool open_requests() {
        bool is_any = false;
        for (const std::uint32_t i : requests_) {
            const Message& request = run_[i];
            const bool has_say = is_for_strategy(request);
            set_turn(i, request.entry(), (has_say & miss_.is_miss) ? Step::lookup : Step::none);
            passages_[i].number = 0;
            passages_[i].could_hold = true;
            is_any |= has_say;
        }
        return is_any;
    }

    bool open_responses() {
        const PendingInterest* const entries = at_.table_.data();
        bool is_any = false;
        for (const std::uint32_t i : responses_) {
            const auto data = unpack<Reaction>(run_[i]);
            const PendingInterest& entry = entries[data.number];
            const Answer answer = entry.with_own_miss(data.answer());
            const bool is_from_origin = (data.server == no_node) & (data.hops == 0);
            passages_[i].number = entry.memo_number;
            passages_[i].response = {
                data.server, is_from_origin ? no_node : ports_[ends_[data.arc].port].neighbour.node,
                answer.candidates};
            set_turn(i, {entry.object, entry.size}, entry.is_wanted ? Step::offer : Step::none);
            if constexpr (Expires) age(turns_[i], Time{data.born}, entry);
            is_any |= entry.outcome != Outcome::undecided;
        }
        return is_any;
    }

    void set_turn(std::size_t i, Entry entry, Step step) {
        Turn& turn = turns_[i];
        turn.object = entry.object;
        turn.size = entry.size;
        turn.time = run_[i].time;
        turn.step = step;
        turn.verdict = Verdict::unwanted;
        if (Expires) turn.born = turn.time;  // As an origin would send it.
    }

    void age(Turn& turn, Time born, const PendingInterest& entry) {
        if (entry.outcome != Outcome::undecided && miss_.is_miss) {
            born = freshness_->birth_here(born, turn.time);
            if (turn.step == Step::none) turn.step = Step::renewal;
            if (turn.time >= freshness_->expiry_of(turn.object, born, 0)) turn.step = Step::none;
        }
        turn.born = born;
    }

    void pass_back(std::size_t i) {
        const auto data = unpack<Reaction>(run_[i]);
        const PendingInterest& entry = at_.table_[data.number];
        const Answer answer = entry.with_own_miss(data.answer());
        Cause cause = Cause::passed;
        if constexpr (Expires) {
            const auto above = static_cast<Cause>(data.cause.value);
            cause = above == Cause::passed ? entry.cause : above;
            rewritten_ += entry.size *
                          ((entry.cause == Cause::expired) & (turns_[i].verdict == Verdict::hit));
        }
        if (entry.from != no_port) {
            reply(i, entry.from, entry.there, answer, cause);
        } else {
            sequels_[i].port = no_port;
            if (is_measured_) {
                entry.mode == Mode::transfer
                    ? recorder_.renewed(id_, entry.size, answer.hops)
                    : count_answer(entry.request(id_), answer, run_[i].time, cause);
            }
        }
        at_.table_.remove(data.number);
    }

    /// The requests that are served here, and the others.
    std::pair<Positions, Positions> sort_out() {
        std::size_t served = 0;
        std::size_t seen = 0;
        std::uint64_t expired = 0;
        for (const std::uint32_t i : requests_) {
            const Turn& turn = turns_[i];
            bool is_hit = turn.verdict == Verdict::hit;
            if (Expires && freshness_ != nullptr) {
                const bool is_fresh = turn.time < freshness_->expiry_of(turn.object, turn.born, 0);
                expired += is_hit & !is_fresh;
                is_hit &= is_fresh;
            }
            const bool is_served = is_hit | (origin_of_(turn.object) == own_origin_);
            served_list_[served] = unserved_list_[seen++ - served] = i;
            served += is_served;
        }
        if (Expires && is_measured_ && freshness_ != nullptr) {
            recorder_.http(id_).expired += expired;
            if (rewritten_ > 0) recorder_.rewritten(id_, rewritten_);
        }
        return {{&served_list_[0], served}, {&unserved_list_[0], seen - served}};
    }

    void answer(Positions served) {
        const bool has_one_origin = at_.network_.has_one_origin();
        std::size_t own_hits = 0;
        for (const std::uint32_t i : served) {
            const Message& request = run_[i];
            const bool is_hit = turns_[i].verdict == Verdict::hit;
            const Answer answer{.server = is_hit ? id_ : no_node};
            sequels_[i].port = no_port;
            if (request.kind != Message::request) {
                const auto interest = unpack<Interest>(request);
                reply(i, ends_[interest.arc].port, interest.number, answer, Cause::passed);
            } else if (is_hit && has_one_origin) {
                own_hits_[own_hits++] = request;
            } else if (is_measured_) {
                count_answer(request, answer, request.time, Cause::passed);
            }
        }
        if (is_measured_ && own_hits > 0)
            recorder_.answered_at_once(id_, {&own_hits_[0], own_hits}, at_.routes_.toward(0).hops);
    }

    void forward(std::size_t i) {
        const Message& request = run_[i];
        const auto interest = unpack<Interest>(request);
        const bool has_say = is_for_strategy(request);
        const bool stays_on_path = has_say & (miss_.action == Decision::Action::forward);
        const Mode mode = stays_on_path ? Mode::each_node : Mode::origin;
        const OriginId origin = origin_of_(request.object);
        if (at_.table_.is_full()) at_.refuse_more();
        const std::uint32_t number = at_.table_.add();
        auto* const entry = new (&at_.table_[number]) PendingInterest{
            .object = request.object,
            .size = request.size,
            .arrival = request.time,
            .memo_number = passages_[i].number,
            .origin = origin,
            .from = request.kind == Message::request ? no_port : ends_[interest.arc].port,
            .there = interest.number,
            .mode = mode,
            .is_measured = is_measured_,
            .is_wanted = turns_[i].verdict == Verdict::wanted,
            .outcome = has_say ? outcome_of_miss(miss_.is_miss, passages_[i].could_hold)
                               : Outcome::undecided};
        if (Expires) note_miss(*entry, number, turns_[i]);
        const Port port = at_.routes_.toward(origin).port;
        const Interest onward{ports_[port].neighbour.arc, number, static_cast<std::uint32_t>(mode),
                              request.object, request.size};
        set_sequel(i, onward, 0, port, Track::requests);
    }

    void note_miss(PendingInterest& entry, std::uint32_t number, const Turn& turn) {
        if (turn.step != Step::lookup) return;
        const bool has_expired = turn.verdict == Verdict::hit;
        entry.seen = Seen::miss;
        entry.cause = has_expired ? Cause::expired : Cause::unknown;
        sampled_list_[sampled_] = number;
        sampled_ += freshness_->is_sampled(turn.object) & !has_expired;
    }

    void reply(std::size_t i, Port port, std::uint32_t there, const Answer& answer, Cause cause) {
        const ArcId arc = ports_[port].neighbour.arc;
        if (Expires) sequels_[i].cause = cause;
        if (Expires && AgedData::can_stand_for(answer)) [[likely]] {
            set_sequel(i, AgedData::of(arc, there, answer, cause, turns_[i].born), turns_[i].size,
                       port, Track::data);
        } else {
            set_sequel(i, Data::of(arc, there, answer), turns_[i].size, port, Track::data);
        }
    }

    /// Field by field: a copy of a whole one would wait for the stores that had just made it.
    void set_sequel(std::size_t i, const auto& body, Bytes size, Port port, Track track) {
        new (&sequels_[i].packet) Message(pack(body, {}, is_measured_));
        sequels_[i].body = size;
        sequels_[i].port = port;
        sequels_[i].track = track;
    }

    void count_answer(const Message& request, const Answer& answer, Time now, Cause cause) {
        recorder_.answered(request, answer, now - request.time,
                           at_.routes_.toward(origin_of_(request.object)).hops);
        if (Expires && answer.server == no_node) recorder_.missed(cause);
    }

    void send() {
        std::size_t count = 0;
        for (std::size_t i = 0; i < length_; ++i) {
            request_list_[count] = i;
            count += sequels_[i].port != no_port ? 1 : 0;
        }
        Mailbox* const* const mailboxes = at_.loop_.window().mailboxes.data();
        for (const std::uint32_t i : Positions{&request_list_[0], count}) {
            const auto& [packet, body, port, track, cause] = sequels_[i];
            const Ports::Link& link = ports_[port];
            Time leaves = run_[i].time;
            if (link.bandwidth.per_second > 0) {
                leaves = track == Track::data ? at_.ports_.occupy(port, body, leaves, is_measured_)
                                              : at_.ports_.request_leaves(port, leaves);
            }
            if (is_measured_) recorder_.carried(link.neighbour.arc, body);
            if (Expires && packet.kind == Data::kind) [[unlikely]] {
                send_with_reply(i, leaves);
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

    [[gnu::noinline]] void send_with_reply(std::size_t i, Time leaves) {
        const Sequel& sequel = sequels_[i];
        const Reply reply{.origin_sent_body = unpack<Data>(sequel.packet).server == no_node,
                          .cause = sequel.cause,
                          .born = turns_[i].born.count()};
        const Message parts[] = {sequel.packet, pack(reply)};
        at_.ports_.send_bundle(sequel.port, Track::data, leaves, {parts});
    }

    [[gnu::noinline]] void count_in_series(Positions served) {
        for (const std::uint32_t i : requests_)
            recorder_.arrived(id_, make_request(run_[i].time, turns_[i], id_, true));
        for (const std::uint32_t i : served) {
            const Message request = make_request(run_[i].time, turns_[i], id_, true);
            if (turns_[i].verdict == Verdict::hit) recorder_.served(id_, {&request, 1});
        }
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
    const bool is_measured_;

    std::size_t length_ = 0;
    Positions requests_;
    Positions responses_;
    Bytes rewritten_ = 0;
    ByPosition<std::uint32_t> request_list_, response_list_, served_list_, unserved_list_;
    std::size_t sampled_ = 0;
    ByPosition<std::uint32_t> sampled_list_;  // The entries of misses whose causes are followed.
    ByPosition<Turn> turns_;
    ByPosition<Passage> passages_;
    ByPosition<Sequel> sequels_;
    ByPosition<Message> own_hits_;
};

bool FastPath::suits(const Forwarder& forwarder) {
    const TimedOptions& options = forwarder.options_;
    return forwarder.plain_miss_ && (!forwarder.http_ || forwarder.loop_.wiring().only_expires()) &&
           (!forwarder.node_ || (!options.aggregate && !options.least_response_time));
}

std::size_t FastPath::take(Forwarder& forwarder, Messages messages) {
    return forwarder.http_ ? Passes<true>(forwarder, messages).take()
                           : Passes<false>(forwarder, messages).take();
}

}  // namespace cachenet::timed
