#pragma once

#include "cache/index.hpp"
#include "driver/timed/packets.hpp"
#include "recorder/request_log.hpp"

namespace cachenet::timed {

/// What a node's strategy has made of a request.
enum class Outcome : std::uint8_t {
    undecided,
    passed,     ///< The node is no cache for it.
    missed,     ///< At a cache that could not hold the object,
    candidate,  ///< or at one that could.
    hit,
};

/// Of a request that it does not serve.
inline Outcome outcome_of_miss(bool is_cache, bool could_hold) {
    return !is_cache ? Outcome::passed : could_hold ? Outcome::candidate : Outcome::missed;
}

/// A request, from its arrival at a node until its answer leaves. It fills one cache line.
struct alignas(64) PendingInterest {
    static constexpr std::uint32_t none = ~std::uint32_t{0};

    ObjectId object{};
    Bytes size = 0;
    Time arrival{0};
    std::uint64_t memo_number = 0;
    OriginId origin = 0;
    Port from = no_port;        ///< `no_port` for the node's own.
    std::uint32_t there = 0;    ///< Its number at the node that it came from.
    std::uint32_t next = none;  ///< The next that waits for the same answer.
    std::uint32_t last = none;  ///< The last that waits for this one's answer.
    NodeId target = no_node;
    Mode mode = Mode::each_node;  ///< From here on.
    std::uint8_t tier = 0;        ///< Of a hit.
    bool is_measured = false;
    bool is_from_peer = false;
    bool is_wanted = false;
    /// Beside the mode, a compiler would read both at once, and that waits for all earlier writes.
    Outcome outcome = Outcome::undecided;
    // Under HTTP's rules. A checkpoint has them with the request's Exchange.
    Seen seen = Seen::none;
    Cause cause = Cause::passed;

    Message request(NodeId node) const {
        return make_request(arrival, {object, size}, node, is_measured);
    }
    Memo memo() const { return {memo_number, is_wanted}; }
    Answer with_own_miss(Answer answer) const {
        answer.caches += outcome == Outcome::missed || outcome == Outcome::candidate ? 1 : 0;
        answer.candidates += outcome == Outcome::candidate ? 1 : 0;
        return answer;
    }

    void serialize(Archive& archive) {
        archive(object, size, arrival, memo_number, origin, from, there, next, last, target, mode,
                outcome, tier, is_measured, is_from_peer, is_wanted);
    }
};

static_assert(sizeof(PendingInterest) == 64);

/// The pending-interest table of a node.
class PendingInterests {
public:
    static constexpr std::uint32_t none = PendingInterest::none;
    static constexpr std::uint32_t limit = 1 << PitField::count;

    explicit PendingInterests(bool keeps_headers) : keeps_headers_(keeps_headers) { grow(); }

    PendingInterest& operator[](std::uint32_t number) { return entries_[number]; }
    const PendingInterest& operator[](std::uint32_t number) const { return entries_[number]; }
    /// The first entry, of which there is always one.
    const PendingInterest* data() const { return entries_.begin(); }
    /// The strategy's, if it has any.
    Message* header(std::uint32_t number) { return keeps_headers_ ? &headers_[number] : nullptr; }

    std::size_t capacity() const { return entries_.size(); }
    bool is_full() const { return unused_.empty() && entries_.size() == limit; }
    /// The number of an entry to fill. It may move the others.
    std::uint32_t add() {
        if (unused_.empty()) [[unlikely]]
            grow();
        const std::uint32_t number = unused_.back();
        unused_.pop_back();
        return number;
    }
    void remove(std::uint32_t number) { unused_.push_back(number); }

    /// The request that later ones for the object can wait for.
    std::optional<std::uint32_t> leader_for(ObjectId object) const {
        const std::uint32_t* number = leaders_.find(object);
        return number == nullptr ? std::nullopt : std::optional(*number);
    }
    /// Unless there is one already.
    void lead(std::uint32_t number) {
        if (leader_for(entries_[number].object)) return;
        leaders_.insert(entries_[number].object, entries_[number].last = number);
    }
    void follow(std::uint32_t leader, std::uint32_t number) {
        entries_[std::exchange(entries_[leader].last, number)].next = number;
    }
    void stop_leading(std::uint32_t number) {
        if (entries_[number].last != none) leaders_.erase(entries_[number].object);
    }

    /// The entries in use, with their numbers, which packets under way refer to.
    void serialize(Archive& archive);

private:
    [[gnu::noinline]] void grow();

    bool keeps_headers_;
    PageArray<PendingInterest> entries_;
    std::vector<Message> headers_;
    std::vector<std::uint32_t> unused_;  // The last was freed last, and is still in the cache.
    Index<std::uint32_t> leaders_;
};

}  // namespace cachenet::timed
