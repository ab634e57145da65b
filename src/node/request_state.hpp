#pragma once

#include "node/protocol.hpp"
#include "node/stamps.hpp"

/// What a server keeps of a request, and what it passes to the next server. Strategies see none of
/// this.
namespace cachenet {

/// Who is to deal with a request.
enum class Mode : std::uint8_t {
    each_node,  ///< Each node on its way asks its strategy.
    origin,     ///< It passes all caches.
    peer,       ///< It passes all nodes up to its target.
    transfer,   ///< It is no user's, and fetches a new version from its target or the origin.
    pass,       ///< It passes all caches, and it neither waits for another nor is waited for.
};

/// What a node's strategy has made of a request.
enum class Ruling : std::uint8_t {
    undecided,
    passed,     ///< The node is no cache for it.
    missed,     ///< It missed at a cache that could not hold the object.
    candidate,  ///< It missed at a cache that could hold the object.
    hit,
};

inline Ruling ruling_of_miss(bool is_cache, bool could_hold) {
    return !is_cache ? Ruling::passed : could_hold ? Ruling::candidate : Ruling::missed;
}

/// Who served a request, and the way that its object has come.
struct Answer {
    NodeId server = no_node;  ///< This is `no_node` for the origin.
    std::uint32_t hops = 0;
    std::uint32_t caches = 0;
    std::uint32_t candidates = 0;  ///< How many of those caches could hold the object.
    std::uint8_t tier = 0;
    bool is_shared = false;  ///< Whether the server saw only an earlier request.

    /// Counts a node that has not served the request, if its ruling makes it a cache.
    void count_miss(Ruling ruling) {
        caches += ruling == Ruling::missed || ruling == Ruling::candidate ? 1 : 0;
        candidates += ruling == Ruling::candidate ? 1 : 0;
    }
};

/// The state of one request at one node, kept from its arrival until its response leaves.
struct RequestState {
    ObjectId object{};
    Bytes size = 0;
    Time arrival{0};
    std::uint64_t number = 0;  ///< See Request.
    OriginId origin = 0;
    NodeId target = no_node;      ///< The peer that it goes to, if any.
    Mode mode = Mode::each_node;  ///< Who deals with it from here on.
    std::uint8_t tier = 0;        ///< The tier that serves a hit.
    bool is_measured = false;
    bool is_local : 1 = false;  ///< Whether it began at this node.
    bool is_from_peer : 1 = false;
    bool is_wanted = false;  ///< See Request.
    /// `ruling` lies apart from `mode`. A compiler would read neighbours in one load, which would
    /// wait for the two stores that wrote them.
    Ruling ruling = Ruling::undecided;
    // `seen` and `cause` apply under HTTP's rules.
    Seen seen = Seen::none;
    Cause cause = Cause::passed;

    Message request(NodeId node) const {
        return make_request(arrival, {object, size}, node, is_measured);
    }
};

/// What a request carries under HTTP's rules.
struct RequestHeaders {
    static constexpr Kind kind = 26;

    std::uint16_t ttl = 0;        ///< The origin's TTL, if the trace tells it.
    bool is_background = false;   ///< Whether no user waits for it.
    bool is_conditional = false;  ///< Whether it needs a body only of a newer version.
    std::int64_t outdated = 0;    ///< When the version that the asker has was replaced.
    // The next three are a RowPlace, if the request log has a row for the request.
    std::uint8_t caches_below = 0;
    NodeId row_node_plus_one = 0;
    std::uint32_t row = 0;

    bool has_row() const { return row_node_plus_one != 0; }
    RowPlace place() const { return {caches_below, row_node_plus_one - 1, row}; }

    void serialize(Archive& archive) {
        archive(ttl, is_background, is_conditional, outdated);
        if (!archive.is_before(5)) archive(caches_below, row_node_plus_one, row);
    }
};

/// What a response carries under HTTP's rules.
struct ResponseHeaders {
    static constexpr Kind kind = 27;

    bool has_failed = false;
    bool is_stale = false;
    bool lacks_body = false;  ///< Whether it has no body on the present link.
    bool origin_sent_body = true;
    Cause cause = Cause::passed;  ///< Why the last cache has missed.
    std::int64_t generated = 0;
    std::int64_t outdated = never.count();

    Version version() const { return {Time{generated}, Time{outdated}}; }
    void set(Version version) {
        generated = version.generated.count();
        outdated = version.outdated.count();
    }
    /// Whether a request with these headers gets this response without its body.
    bool spares_body_of(const RequestHeaders& asked) const {
        return has_failed || (asked.is_conditional && outdated <= asked.outdated);
    }
};

/// Whether a request is a node's own background fetch, and if so whose request has caused it.
enum class Refresh : std::uint8_t { none, for_node_below, for_own_user };

/// The part of a request's state at one node that only HTTP's rules need.
struct HttpState {
    RequestHeaders asked{};
    Version own{};          ///< The version of the copy that it has found here.
    Time detour{0};         ///< How far its user is, if this node stands in for another.
    std::uint32_t row = 0;  ///< Its number among the requester's, if those are logged or tracked.
    bool revalidates = false;
    bool starts_refresh = false;  ///< Whether a background fetch follows its response.
    Refresh refresh = Refresh::none;
    bool has_row = false;  ///< Whether it completes `row` of the request log.

    bool is_refresh() const { return refresh != Refresh::none; }
};

/// A response on its way from one server to the next.
struct Reply {
    Answer answer{};
    NodeId previous = no_node;  ///< See Response.
    Time unspent_delay{0};      ///< The part of its way, one way, for which no time has passed.
    ResponseHeaders headers{};
    Trail trail{};

    /// Fills in an empty reply as an origin sends it now, for a request with these headers.
    void set_from_origin(Time now, const RequestHeaders& asked) {
        headers.generated = now.count();
        headers.lacks_body = headers.spares_body_of(asked);
        headers.origin_sent_body = !headers.lacks_body;
    }

    static Reply failure() { return {.headers = {.has_failed = true}}; }

    /// Notes that it has come over `hops` links from a node.
    void come_from(NodeId node, std::uint32_t hops) {
        previous = answer.server == no_node && answer.hops == 0 ? no_node : node;
        answer.hops += hops;
    }
};

/// The age of a copy that a strategy's message may move to the next node.
struct AgeOfCopy {
    static constexpr Kind kind = 29;

    ObjectId object;
    std::int64_t generated;
    std::uint16_t ttl;
    bool is_outdated;
};

/// Returns the record of a request whose reply has reached the node where it began. `direct_hops`
/// is the length of that node's route to the origin. `usual` may list how a tree's levels serve.
inline Completion completion_of(const Reply& reply, Time latency, std::uint32_t direct_hops,
                                std::uint32_t levels, std::span<const Service> usual = {}) {
    const auto& [server, hops, caches, candidates, tier, is_shared] = reply.answer;
    const ResponseHeaders& headers = reply.headers;
    const bool is_hit = server != no_node;
    const std::uint32_t hops_saved = is_hit ? direct_hops - std::min(direct_hops, hops) : 0;
    // Another route than the shortest can have more caches on it than there are levels.
    const std::uint32_t level = is_hit ? std::min(caches, levels - 1) : Service::origin;
    const bool is_usual = hops_saved < usual.size() && usual[hops_saved].latency == latency &&
                          usual[hops_saved].level == level && usual[hops_saved].hops == hops &&
                          !headers.lacks_body;
    Service service = is_usual ? usual[hops_saved] : Service(level, hops, hops_saved, latency);
    if (headers.lacks_body) service.moves_body = false;
    return {.server = server,
            .service = service,
            .detour_hops = std::uint64_t{hops} + hops_saved - direct_hops,
            .lot = is_usual ? hops_saved : Completion::no_lot,
            .tier = tier,
            .is_shared = is_shared,
            .has_failed = headers.has_failed,
            .is_stale = headers.is_stale,
            .is_outdated = headers.outdated != never.count(),
            .origin_spared_body = !headers.origin_sent_body,
            .cause = headers.cause};
}

}  // namespace cachenet
