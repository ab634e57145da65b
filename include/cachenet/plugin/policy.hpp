#pragma once

#include <optional>

#include "cachenet/plugin/component.hpp"

namespace cachenet::plugin {

/// A request as one cache sees it.
struct Access {
    Object object = 0;
    std::uint64_t bytes = 0;
    double seconds = 0;  ///< The time since the start of the run.
};

/// The cache that a policy manages. It keeps its objects in an *order*, from the top to the bottom,
/// and puts each newcomer on top. A policy may rearrange that order, or ignore it.
///
/// A reference to it is valid only during the call that passes it.
class Cache : public Random {
public:
    /// Returns the capacity, which is in bytes if `counts_bytes`, and else in objects.
    virtual std::uint64_t capacity() const = 0;
    virtual bool counts_bytes() const = 0;
    /// Returns how many objects it holds.
    virtual std::uint64_t size() const = 0;
    virtual bool holds(Object object) = 0;

    // These four return nothing if there is no such object.
    virtual std::optional<Object> top() = 0;
    virtual std::optional<Object> bottom() = 0;
    virtual std::optional<Object> above(Object object) = 0;
    virtual std::optional<Object> below(Object object) = 0;

    virtual void move_to_top(Object object) = 0;
    virtual void move_to_bottom(Object object) = 0;
    /// Puts `object` right above `other`.
    virtual void move_above(Object object, Object other) = 0;

protected:
    ~Cache() = default;
};

/// A replacement policy, for `cache.policy`. As it stands it is FIFO. To make it LRU, let `on_hit`
/// call `cache.move_to_top(access.object)`.
class Policy : public Component {
public:
    /// Whether the cache's order is the policy's own, with the next victim at the bottom. The
    /// strategy `big` lays the objects along the path in that order, with the top at the edge.
    virtual bool gives_order() const { return false; }

    /// Is called for each request, before it is looked up.
    virtual void on_request(Cache& /*cache*/, const Access& /*access*/) {}
    virtual void on_hit(Cache& /*cache*/, const Access& /*access*/) {}
    /// Is called for each miss of an object that could fit. False keeps the object out. After true,
    /// the strategy may still keep it out.
    virtual bool admits(Cache& /*cache*/, const Access& /*access*/) { return true; }
    /// Names a cached object that is to make room. It is asked again until the newcomer fits.
    virtual Object victim(Cache& cache, const Access& /*newcomer*/) {
        return cache.bottom().value();
    }
    /// Is called when the newcomer is in the cache.
    virtual void on_insert(Cache& /*cache*/, const Access& /*access*/) {}
    /// Is called before an object leaves: as a victim, by a purge, or for any other reason.
    virtual void on_remove(Cache& /*cache*/, Object /*object*/) {}
};

/// A request that has missed.
struct Miss : Access {
    /// The object at the bottom of the cache's order, if one would have to make room.
    std::optional<Object> victim{};
};

/// An admission rule, for `cache.admission`. It stands before any policy, built in or not.
class Admission : public Component {
public:
    virtual void on_hit(const Access& /*access*/) {}
    /// Is called for each miss of an object that could fit. False keeps the object out.
    virtual bool admits(const Miss& miss, Random& random) = 0;
};

}  // namespace cachenet::plugin
