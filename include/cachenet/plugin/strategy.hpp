#pragma once

#include <optional>
#include <typeinfo>

#include "cachenet/plugin/component.hpp"

namespace cachenet::plugin {

/// A node's number, from 0. It is the node's row in the results.
using NodeId = std::uint32_t;
/// Stands for the origin of an object, where a node is expected.
inline constexpr NodeId origin = ~NodeId{0};

/// What a strategy may know of the network. None of it changes during a run.
class Network {
public:
    /// Returns the number of nodes. The origin of a tree is not one of them.
    virtual NodeId size() const = 0;
    virtual std::string name(NodeId node) const = 0;
    virtual std::vector<NodeId> neighbours(NodeId node) const = 0;
    /// Returns the seconds that a link takes, one way.
    virtual double delay(NodeId node, NodeId neighbour) const = 0;
    /// Returns a node's level in a tree, from 1 at the edge. In a graph it is 1.
    virtual std::uint32_t level(NodeId node) const = 0;
    virtual bool has_users(NodeId node) const = 0;
    /// Returns the capacity, which is in bytes if `counts_bytes`, and else in objects.
    virtual std::uint64_t capacity(NodeId node) const = 0;
    virtual bool counts_bytes(NodeId node) const = 0;
    /// Returns the next node on the usual route to the object's origin, or `origin`.
    virtual NodeId next_hop(NodeId node, Object object) const = 0;
    virtual std::uint32_t hops_to_origin(NodeId node, Object object) const = 0;

protected:
    ~Network() = default;
};

/// An object on its way down to the user, at a cache that could keep a copy.
class Delivery {
public:
    Object object = 0;
    std::uint64_t bytes = 0;
    NodeId node = 0;

    /// Returns the node that has served the request, or `origin`.
    virtual NodeId server() const = 0;
    /// Counts the caches that the object has come to since its server, this one included. Caches
    /// that could never hold it do not count.
    virtual std::uint32_t caches_below_server() const = 0;
    /// Returns a random number in [0, 1), which is the same at each call for this delivery.
    virtual double chance() const = 0;
    virtual const Network& network() const = 0;

protected:
    ~Delivery() = default;
};

/// A strategy in which each cache on a request's path only decides whether to keep a copy. The rule
/// has no state: one instance serves all nodes and threads, and may also be asked about deliveries
/// that then do not happen.
class OnPath : public Component {
public:
    /// Whether `admits` calls `server` or `caches_below_server`. If not, no cache waits for those
    /// above it, and all run in parallel.
    virtual bool needs_server() const { return true; }

    virtual bool admits(const Delivery& delivery) const = 0;
};

/// A request at one node.
struct Request {
    Object object = 0;
    std::uint64_t bytes = 0;
    bool is_local = false;          ///< Whether it comes from the node's own users.
    bool is_from_peer = false;      ///< Whether a peer has sent it here by `Decision::ask`.
    bool is_referred_back = false;  ///< Whether this node has asked a peer, which has declined.
    /// A number that travels with the request, and that each node may change. It begins as 0.
    std::uint64_t tag = 0;
};

/// What becomes of a request at a node.
struct Decision {
    enum class Action : std::uint8_t { serve, forward, fetch, ask, refer_back };

    Action action = Action::forward;
    NodeId peer = origin;

    /// The node answers from its cache.
    static Decision serve() { return {Action::serve}; }
    /// The request goes to the next node on the way to the origin.
    static Decision forward() { return {Action::forward}; }
    /// The request goes to the origin, past all caches.
    static Decision fetch() { return {Action::fetch}; }
    /// The request goes to any other node, past the nodes between them. See `Node::asks_peers`.
    static Decision ask(NodeId peer) { return {Action::ask, peer}; }
    /// The request goes back to the peer that has asked, which then decides again.
    static Decision refer_back() { return {Action::refer_back}; }
};

/// The answer to a request, on its way to the user.
struct Response {
    NodeId server = origin;
    /// See `Delivery::caches_below_server`. It is 0 at the server itself.
    std::uint32_t caches_below_server = 0;
};

/// The origin has changed an object, or has ordered its copies to be dropped.
struct Update {
    Object object = 0;
    bool is_purge = false;
};

/// What a timer or a neighbour gives a node: one value of any type that an Archive takes.
struct Message {
    std::string type;
    std::string body;

    template <class T>
    static Message of(T value) {
        Archive archive;
        archive(value);
        return {typeid(T).name(), archive.bytes()};
    }

    /// Returns the value, or nothing if it is of another type.
    template <class T>
    std::optional<T> as() const {
        if (type != typeid(T).name()) return std::nullopt;
        T value{};
        Archive archive(body);
        archive(value);
        return value;
    }
};

/// The message that each node gets first, at the time 0.
struct Start {};

/// What a node can see and do. A reference to it is valid only during the call that passes it.
class Context : public Random {
public:
    virtual NodeId node() const = 0;
    /// Returns the seconds since the start of the run.
    virtual double now() const = 0;
    virtual const Network& network() const = 0;

    /// Looks the present request up in the node's cache, in `on_request`. After a hit the node must
    /// serve the request, and only after a miss can it keep a copy. A second call gives the same
    /// answer. A request that was referred back is not looked up again.
    virtual bool look_up() = 0;
    /// Whether the cache has a copy, which may have expired. The policy does not notice this.
    virtual bool holds(Object object) = 0;
    /// Lists the cached objects, by rising id.
    virtual std::vector<Object> contents() = 0;
    /// Drops the copy of an object, if there is one. It is not allowed in `on_control`.
    virtual void discard(Object object) = 0;

    /// Gives the node a message after a time above 0. Timers do not keep a run going.
    virtual void set_timer(double seconds, const Message& message) = 0;
    /// Gives a neighbour a message after the link's delay. See `Node::sends_messages`.
    virtual void send(NodeId neighbour, const Message& message) = 0;

    /// Adds to one of `Node::counters`, unless the run is warming up. What `on_control` adds is
    /// counted with the node's next request, so that no result depends on when the timers stop.
    virtual void count(const std::string& counter, std::uint64_t amount = 1) = 0;

protected:
    ~Context() = default;
};

/// Any strategy, as what one node does. Expiry, outages and queues are applied around it.
class Node : public Component {
public:
    // These three are asked once, before any key is set.
    /// Whether the node ever returns `Decision::ask`.
    virtual bool asks_peers() const { return false; }
    /// Whether the node ever calls `Context::send`.
    virtual bool sends_messages() const { return false; }
    /// Names the counters that the results get for each node, in the group `counters`.
    virtual std::vector<std::string> counters() const { return {}; }

    /// Decides on a request. A node is not asked about objects whose origin it is.
    virtual Decision on_request(Context& here, Request& /*request*/) {
        return here.look_up() ? Decision::serve() : Decision::forward();
    }
    /// Sees the answer to each request that it has decided on and not referred back. Returns
    /// whether to keep a copy, which the cache's policy may still decline.
    virtual bool on_response(Context& /*here*/, const Request& /*request*/,
                             const Response& /*response*/) {
        return true;
    }
    /// Hears of a change to an object that it holds. Returns true to get the new version, and false
    /// to drop its copy. A purge drops the copy in either case.
    virtual bool on_update(Context& /*here*/, const Update& /*update*/) { return true; }
    /// Gets Start, a timer, or a neighbour's message. The sender of the first two is the node.
    virtual void on_control(Context& /*here*/, const Message& /*message*/, NodeId /*sender*/) {}
};

}  // namespace cachenet::plugin
