#pragma once

#include "driver/timed/freshness.hpp"
#include "driver/timed/pending_interests.hpp"

/// What a forwarder and its packets have beside all else under HTTP's rules.
namespace cachenet::timed {

/// With an Interest, unless all is as by default.
struct Conditions {
    static constexpr Kind kind = first_kind + 10;

    std::uint16_t ttl;
    bool is_background;   ///< No user waits for it.
    bool is_conditional;  ///< Then no body is needed unless there is a newer version than this:
    std::int64_t outdated;
};

/// With every Data but that of a transfer.
struct Reply {
    static constexpr Kind kind = first_kind + 11;

    bool has_failed = false;
    bool is_stale = false;
    bool lacks_body = false;  ///< On this link.
    bool origin_sent_body = false;
    Cause cause = Cause::passed;  ///< At the last cache that has missed.
    std::int64_t born = 0;
    std::int64_t outdated = never.count();

    Version version() const { return {Time{born}, Time{outdated}}; }
    void set(Version version) {
        born = version.born.count();
        outdated = version.outdated.count();
    }
};

/// A Data and its Reply in one message, which is how most answers go. It begins as a Data does.
struct AgedData {
    static constexpr Kind kind = first_kind + 14;

    ArcField arc;
    PitField number;
    bool is_shared;
    NodeId server;
    std::uint8_t hops;
    std::uint8_t caches;
    Bits<3> cause;
    std::int64_t born;

    static AgedData of(ArcId arc, std::uint32_t number, const Answer& answer, Cause cause,
                       Time born) {
        return {arc,
                number,
                answer.is_shared,
                answer.server,
                static_cast<std::uint8_t>(answer.hops),
                static_cast<std::uint8_t>(answer.caches),
                static_cast<std::uint32_t>(cause),
                born.count()};
    }
    Answer answer() const { return {server, hops + 1U, caches, caches, 0, is_shared}; }

    static bool can_stand_for(const Answer& answer) {
        return (answer.hops | answer.caches) < 256 && answer.candidates == answer.caches &&
               answer.tier == 0;
    }
    static bool can_stand_for(const Answer& answer, const Reply& reply) {
        return can_stand_for(answer) && !reply.has_failed && !reply.is_stale && !reply.lacks_body &&
               reply.origin_sent_body == (answer.server == no_node) &&
               reply.outdated == never.count();
    }
};

/// After a Reply, or a Referral, if the run has a use for it.
struct Way {
    static constexpr Kind kind = first_kind + 12;

    std::int64_t nanoseconds = 0;  ///< One way: those that it has not spent on the links.
    std::uint64_t trail = 0;
};

/// With a strategy's messages upstream, for each object that they may move to another node.
struct AgeOfCopy {
    static constexpr Kind kind = first_kind + 13;

    ObjectId object;
    std::int64_t born;
    std::uint16_t ttl;
    bool is_outdated;
};

/// Of a request in the pending-interest table.
struct alignas(64) Exchange {
    Conditions asked{};
    Version own{};  ///< Of the copy that it has found here.
    Time delay{0};  ///< For its Way.
    std::uint32_t row = 0;
    bool revalidates = false;
    bool starts_refresh = false;
    bool is_refresh = false;  ///< It is this node's own background fetch,
    bool has_row = false;     ///< and may complete the row of the request that started it.
    bool has_no_way = false;

    void serialize(Archive& archive, PendingInterest& entry) {
        bool found_expired = entry.cause == Cause::expired;
        archive(asked, own, delay, row, entry.seen, entry.cause, found_expired, revalidates,
                starts_refresh, is_refresh, has_row, has_no_way);
    }
};

struct Http {
    const Outages& outages;
    UpdateDelivery delivery;
    Mode refetching;     ///< How an expired copy is fetched again.
    bool hears_updates;  ///< Whether its strategy does.
    bool is_instant;
    bool tells_ways;
    std::optional<ChannelId> log;
    std::optional<Freshness> freshness{};  ///< Not at the origin of a tree.

    std::vector<Exchange> exchanges = std::vector<Exchange>(1);  ///< By number in the table.
    /// Where the fast path suits a forwarder, an exchange says nothing that outlasts its event.
    /// Then this is 0, and all share one.
    std::uint32_t exchange_mask = ~std::uint32_t{0};
    std::uint32_t rows = 0;
    std::uint64_t tidied_phase = 0;  ///< Up to which it has lost what outages took.

    // Of the present time.
    std::size_t phase = 0;
    Time phase_end{0};
    bool is_calm = true;
    bool is_down = false;
    std::vector<Port> ways{};  ///< By origin, once they are known.
    // Of the answer at hand.
    Reply reply{};
    Way way{};

    Exchange& exchange(std::uint32_t number) { return exchanges[number & exchange_mask]; }
    Exchange& begin_exchange(std::uint32_t number) {
        if (exchanges.size() <= (number & exchange_mask)) [[unlikely]]
            exchanges.resize(number + number / 4 + 4);
        return *new (&exchange(number)) Exchange;  // A copy would go by way of the stack.
    }

    /// After the table.
    void serialize(Archive& archive, PendingInterests& table) {
        const std::size_t count = archive.length(table.capacity());
        if (exchange_mask != 0) exchanges.resize(std::max(exchanges.size(), count));
        PendingInterest unused;
        for (std::uint32_t number = 0; number < count; ++number)
            exchange(number).serialize(archive, number < table.capacity() ? table[number] : unused);
        archive(rows, tidied_phase);
        if (freshness) archive(*freshness);
    }
};

}  // namespace cachenet::timed
