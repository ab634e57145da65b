#pragma once

#include "cache/index.hpp"
#include "driver/timed/packets.hpp"

namespace cachenet::timed {

/// A request, from its arrival at a node until its answer leaves.
struct PendingInterest {
    static constexpr std::uint32_t none = ~std::uint32_t{0};

    Message request{};  ///< With the time of its arrival.
    OriginId origin = 0;
    Port from = no_port;        ///< `no_port` for the node's own.
    std::uint32_t there = 0;    ///< Its number at the node that it came from.
    std::uint32_t next = none;  ///< The next that waits for the same answer.
    std::uint32_t last = none;  ///< The last that waits for this one's answer.
    NodeId target = no_node;
    Mode mode = Mode::each_node;  ///< From here on.
    bool was_decided = false;     ///< By the node's strategy.
    bool is_miss = false;
    bool is_candidate = false;  ///< A miss at a cache that could hold the object.
    bool is_from_peer = false;
    Memo memo{};
    Answer answer{};

    void serialize(Archive& archive) {
        archive(request, origin, from, there, next, last, target, mode, was_decided, is_miss,
                is_candidate, is_from_peer, memo, answer);
    }
};

/// The pending-interest table of a node.
class PendingInterests {
public:
    static constexpr std::uint32_t none = PendingInterest::none;
    static constexpr std::uint32_t limit = 1 << PitField::count;

    explicit PendingInterests(bool keeps_headers) : keeps_headers_(keeps_headers) {}

    PendingInterest& operator[](std::uint32_t number) { return entries_[number]; }
    const PendingInterest& operator[](std::uint32_t number) const { return entries_[number]; }
    /// The strategy's, if it has any.
    Message* header(std::uint32_t number) { return keeps_headers_ ? &headers_[number] : nullptr; }

    bool is_full() const { return unused_ == none && entries_.size() == limit; }
    /// The number of an entry to fill. It may move the others.
    std::uint32_t add() {
        if (unused_ != none) return std::exchange(unused_, entries_[unused_].next);
        entries_.emplace_back();
        if (keeps_headers_) headers_.emplace_back();
        return entries_.size() - 1;
    }
    void remove(std::uint32_t number) { entries_[number].next = std::exchange(unused_, number); }

    /// The request that later ones for the object can wait for.
    std::optional<std::uint32_t> leader_for(ObjectId object) const {
        const std::uint32_t* number = leaders_.find(object);
        return number == nullptr ? std::nullopt : std::optional(*number);
    }
    /// Unless there is one already.
    void lead(std::uint32_t number) {
        if (leader_for(entries_[number].request.object)) return;
        leaders_.insert(entries_[number].request.object, entries_[number].last = number);
    }
    void follow(std::uint32_t leader, std::uint32_t number) {
        entries_[std::exchange(entries_[leader].last, number)].next = number;
    }
    void stop_leading(std::uint32_t number) {
        if (entries_[number].last != none) leaders_.erase(entries_[number].request.object);
    }

    /// The entries in use, with their numbers, which packets under way refer to.
    void serialize(Archive& archive);

private:
    bool keeps_headers_;
    std::vector<PendingInterest> entries_;
    std::vector<Message> headers_;
    std::uint32_t unused_ = none;  // A list, through `next`.
    Index<std::uint32_t> leaders_;
};

}  // namespace cachenet::timed
