#pragma once

#include <optional>

#include "cache/storage.hpp"
#include "network/network.hpp"
#include "results/tally.hpp"

/// The outcome records: all that the nodes and the drivers say about what has happened. The
/// Recorder derives every dataset, and the request log, from them. Warm-up requests have none.
namespace cachenet {

/// What a node did with some requests.
struct Visit {
    NodeId node = no_node;
    Messages requests{};         ///< These are for the node's series. Only requests count.
    std::uint64_t arrivals = 0;  ///< How many have just reached the node.
    bool are_served = false;     ///< Whether the node serves them to users from its copies.
    std::uint64_t lookups = 0;   ///< How many of the arrivals are users' and are looked up.
    std::uint64_t passes = 0;    ///< How many are its own users' requests that no cache may answer.
    std::uint64_t expired = 0;   ///< How many found their copies expired.
    std::uint64_t waiting = 0;   ///< How many wait for an object that is already on its way.
};

/// What a node did with a response, or with a new version of an object.
struct Receipt {
    NodeId node;
    Bytes rewritten = 0;    ///< The bytes that it wrote over copies that it had.
    Bytes moved = 0;        ///< The bytes that came from another node for none of its own users.
    std::uint8_t tier = 0;  ///< The tier whose copy it wrote over.
    bool is_revalidation = false;
};

/// Bytes have crossed a link in one direction.
struct Transfer {
    ArcId arc;
    Wide bytes;
};

/// An object has taken its turn at a link, or at a tier of a node.
struct QueueJob {
    Tally::QueueCounts counts;
    ArcId arc = 0;
    NodeId node = no_node;  ///< This is `no_node` for a link.
    std::size_t tier = 0;
};

/// An origin has sent an object that no user waits for.
struct OriginSend {
    Access sent;
    bool is_fetch;  ///< Whether it counts as a request to the origin, as a pushed version does not.
    NodeId requester = no_node;  ///< The node whose users have caused it, if that is known.
};

/// A peer has referred a request back, which has thus crossed these links twice in vain.
struct ReferralDetour {
    std::uint32_t hops;
};

/// An origin has changed an object.
struct Change {
    bool is_purge;
};

/// What one cache did with a request, as the request log says it. `refreshing` is a stale hit above
/// the requester whose background fetch will continue the row.
enum class Seen : std::uint8_t { none, hit, stale, miss, wait, pass, down, refreshing };

/// What the first caches of a path did with a request, from the user's cache on.
struct Trail {
    static constexpr std::size_t longest = 16;

    std::uint64_t bits = 0;

    /// Returns the trail that begins one cache nearer the user.
    Trail after(Seen seen) const {
        return {seen == Seen::none ? bits : bits << 4 | static_cast<std::uint64_t>(seen)};
    }
    Seen operator[](std::size_t level) const { return static_cast<Seen>(bits >> 4 * level & 15); }
};

/// Where a request that is on its way stands in a row of the request log.
struct RowPlace {
    std::uint8_t caches_below = 0;  ///< How many outcomes stand before that of the next cache.
    NodeId node = no_node;          ///< The requester.
    std::uint32_t row = 0;
};

/// A request's place in the request log.
struct LogRow {
    std::uint32_t number;  ///< It counts the measured requests of the requester from 0.
    Time ended;
    Trail trail;
    bool awaits_refresh;  ///< Whether the background fetch that it started will give the trail.
};

/// Returns the service of a request that sets out on the route `whole`, and is served where `rest`
/// of it is left.
inline Service service_between(const Network& network, const Route& whole, const Route& rest) {
    return {rest.hops == 0 ? Service::origin : whole.caches - rest.caches, whole.hops - rest.hops,
            rest.hops, 2 * (network.access_delay() + whole.delay - rest.delay)};
}

/// How a request has ended, or several that ended alike.
struct Completion {
    static constexpr std::uint32_t no_lot = ~std::uint32_t{0};

    NodeId server = no_node;  ///< This is `no_node` for the origin.
    Service service{};
    /// The hops that it made or saved beyond those of the requester's own route, modulo 2^64.
    std::uint64_t detour_hops = 0;
    /// The hops that the request made beyond those of its response, modulo 2^64.
    std::uint64_t request_detour_hops = 0;
    /// Completions that have the same number here must have the same service and come in order of
    /// time. The tally then collects them, and counts them as one batch.
    std::uint32_t lot = no_lot;
    std::uint8_t tier = 0;
    bool is_shared = false;  ///< Whether it took the response to an earlier request.
    // The members below apply only under HTTP's rules.
    bool has_failed = false;
    bool is_refresh = false;  ///< Whether it is a cache's background fetch, and no user's request.
    bool is_own_refresh = false;  ///< Whether the node's own users have caused that fetch.
    bool is_stale = false;
    bool is_outdated = false;
    bool origin_spared_body = false;  ///< Whether the origin only confirmed a copy.
    Cause cause = Cause::passed;      ///< Why the last cache missed.
    Time way_to_stand_in{0};  ///< How far its user is, if the requester stands in for another node.
    std::optional<LogRow> row{};
    bool is_tracked = false;  ///< Whether a RequestTracker has set the members below.
    Bytes unsent = 0;         ///< What the object has beyond the size that its user got.
    CacheStatus logged_status = CacheStatus::unknown;
    /// What the requester's cache did. It is known only for a request that is to be compared.
    CacheStatus simulated_status = CacheStatus::unknown;
};

/// The objects that have cost the origin most at one requesting node, at the end of a run.
struct HeaviestObjects {
    const std::map<ObjectId, OriginLoad>& loads;
    Wide most_uncounted;
};

/// A node's requests before this time were not compared with the log.
struct ColdTime {
    NodeId node;
    Time until;
};

/// What a node's cache has done in the measured part of a run.
struct CacheTotals {
    NodeId node;
    Usage measured;
    std::uint64_t peak_in_warmup;
};

/// An object is held at the end of a run.
struct Holding {
    Entry entry;
    std::size_t level = 0;
    Capacity capacity{};      ///< The capacity by whose unit it is weighed.
    bool is_copy = true;      ///< If false, it shares a copy that has a record of its own.
    bool is_in_level = true;  ///< If false, other records say which levels it counts for.
};

}  // namespace cachenet
