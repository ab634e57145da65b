#pragma once

#include "cache/index.hpp"
#include "driver/timed/packets.hpp"

namespace cachenet::timed {

/// A request's state at a forwarder, and its place among the other requests. It fills one cache
/// line.
struct alignas(64) PendingInterest : RequestState {
    static constexpr std::uint32_t none = ~std::uint32_t{0};

    Port from = no_port;        ///< This is `no_port` for a request that began here.
    std::uint32_t there = 0;    ///< Its number at the node that it came from.
    std::uint32_t next = none;  ///< The next request that waits for the same response.
    std::uint32_t last = none;  ///< The last request that waits for this one's response.

    void serialize(Archive& archive) {
        archive(object, size, arrival, number, origin, from, there, next, last, target, mode,
                ruling, tier, is_measured);
        is_from_peer = archive.copy(bool{is_from_peer});
        archive(is_wanted);
        is_local = from == no_port;
    }
};

static_assert(sizeof(PendingInterest) == 64);

/// The pending-interest table of a node.
class PendingInterests {
public:
    static constexpr std::uint32_t none = PendingInterest::none;
    static constexpr std::uint32_t limit = 1 << PitField::count;

    /// Without `keeps_headers` all entries share one header, and without `keeps_http` one
    /// HttpState.
    PendingInterests(bool keeps_headers, bool keeps_http)
        : header_mask_(keeps_headers ? none : 0), http_mask_(keeps_http ? none : 0) {
        grow();
    }

    PendingInterest& operator[](std::uint32_t number) { return entries_[number]; }
    const PendingInterest& operator[](std::uint32_t number) const { return entries_[number]; }
    /// Returns the first entry. The table always has one, in use or not.
    const PendingInterest* data() const { return entries_.begin(); }
    Message& header(std::uint32_t number) { return headers_[number & header_mask_]; }
    HttpState& http(std::uint32_t number) { return http_states_[number & http_mask_].state; }
    void prefetch_http(const PendingInterest* entry) const {
        fetch_ahead(&http_states_[(entry - data()) & http_mask_]);
    }

    bool is_full() const { return unused_.empty() && entries_.size() == limit; }
    /// Returns the number of an entry to fill. It may move the others.
    std::uint32_t add() {
        if (unused_.empty()) [[unlikely]]
            grow();
        const std::uint32_t number = unused_.back();
        unused_.pop_back();
        return number;
    }
    void remove(std::uint32_t number) { unused_.push_back(number); }

    /// Returns the request that later requests for the object can wait for.
    std::optional<std::uint32_t> leader_for(ObjectId object) const {
        const std::uint32_t* number = leaders_.find(object);
        return number == nullptr ? std::nullopt : std::optional(*number);
    }
    /// Makes the request the one to wait for, unless its object has one already.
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

    /// Lists the entries in use, with their numbers, which packets under way refer to.
    void serialize(Archive& archive);
    /// Lists what the entries have under HTTP's rules. The entries must have been read before.
    void serialize_http(Archive& archive);

private:
    struct alignas(64) HttpLine {
        HttpState state;
    };

    [[gnu::noinline]] void grow();
    void fit_side_tables();

    std::uint32_t header_mask_;
    std::uint32_t http_mask_;
    PageArray<PendingInterest> entries_;
    std::vector<Message> headers_;
    std::vector<HttpLine> http_states_;
    // Free entries are reused last in, first out, while they are still in the processor's cache.
    std::vector<std::uint32_t> unused_;
    Index<std::uint32_t> leaders_;
};

}  // namespace cachenet::timed
