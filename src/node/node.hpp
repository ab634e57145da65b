#pragma once

#include "cache/single_cache.hpp"
#include "core/packing.hpp"
#include "node/context.hpp"

/// The node protocol: what one node does with a request, a response, an update and a control
/// message. Drivers run it.
namespace cachenet {

/// What a node remembers of a request until its response.
struct Memo {
    std::uint64_t number = 0;
    bool is_wanted = false;
};

struct Request {
    Access access;
    bool is_local = false;  ///< Whether it comes from the node's own users.
    Memo memo{};
    Messages attached{};  ///< Under timed links: what the node before sent upstream with it.
};

/// What becomes of a request at a node.
struct Decision {
    enum class Action : std::uint8_t {
        serve,
        forward,     ///< To the next node on the way to the origin.
        fetch,       ///< From the origin, past all caches.
        ask_peer,    ///< A node of its group, past all between.
        refer_back,  ///< To the peer that asked, which then decides again.
    };

    Action action;
    bool is_miss = false;  ///< Whether the node counts as a cache that the request has passed.
    std::uint8_t tier = 0;
    bool could_hold = true;  ///< If not, a miss here does not count in `Response::caches`.
    NodeId peer = no_node;
    Time ready{0};  ///< When the read of the object ends, if it takes time.

    static Decision serve() { return {Action::serve}; }
    static Decision forward(bool is_miss) { return {Action::forward, is_miss}; }
    static Decision fetch(bool is_miss) { return {Action::fetch, is_miss}; }
    static Decision ask(NodeId peer, bool is_miss) {
        return {Action::ask_peer, is_miss, 0, true, peer};
    }
    static Decision refer_back() { return {Action::refer_back}; }
};

/// An object on its way to the user, and its path so far. Under instant timing that is known only
/// to a strategy that needs feedback.
struct Response {
    NodeId server = no_node;    ///< `no_node` for the origin.
    NodeId previous = no_node;  ///< The node that it comes from; likewise.
    /// That it has passed since the server and that could hold it, this one included.
    std::uint32_t caches = 0;
};

/// The control message to a cooperating node whose `Context::transfer` from the origin has ended.
struct Transferred {
    static constexpr Kind kind = 14;

    ObjectId object;
    Bytes size;
};

/// What a node is told, and tells, of a request or a response beside its Turn.
struct Passage {
    std::uint64_t number;  ///< Of the request's memo.
    Response response;
    bool could_hold;  ///< As in a Decision.
};

struct NoHeader {};

/// The base of every strategy's node, which hides whichever of these it needs to, and adds:
///
///     Decision on_request(Context&, Request&);
///     Usage& usage();
///     void serialize(Archive&);
///
/// To be faster when pipelined, it may take a batch at once. It appends the requests that it serves
/// to `served`, and the others, with any messages of its own, to `Context::upstream`:
///
///     void on_batch(Context&, Messages batch, MessageBuffer& served);
struct Node {
    /// A body for `pack` that travels with each request, all zero at first. A node that has one
    /// gets it as a last argument of `on_request`, and of `on_response` as it had left it.
    using Header = NoHeader;

    /// The instant drivers that can run it. The timed one runs any.
    static constexpr bool can_be_pipelined = true;
    static constexpr bool can_be_sequential = true;

    /// Whether it asks peers. Then it decides also on requests for objects whose origin it is,
    /// which the driver serves for any other.
    static constexpr bool cooperates = false;
    /// Whether it asks them one after the other along a route, which is then one move of the
    /// object.
    static constexpr bool relays = false;

    /// Before the run, to set timers.
    void start(Context& /*here*/) {}
    /// The object of a request that it has decided on leaves, or reaches its user.
    void on_response(Context& /*here*/, const Request& /*request*/, const Response& /*response*/) {}
    void on_update(Context& /*here*/, Entry /*version*/) {}
    /// It is to drop its copy, if it has one. Those nodes hear of it that hear of updates.
    void on_purge(Context& /*here*/, ObjectId /*object*/) {}
    /// A timer, an order of the coordinator, or what a neighbour has sent.
    void on_control(Context& /*here*/, Messages /*messages*/, Port /*from*/) {}

    /// Under HTTP's rules: whether the age of its copy of the object is still of use,
    bool keeps(ObjectId /*object*/) const { return false; }
    /// and that this copy, if it has one, is of no more use. It may stay all the same.
    void discard(ObjectId /*object*/) {}

    /// The cache that has just those copies, if there is one. It then keeps their ages too.
    SingleCache* single_cache() const { return nullptr; }

    /// For the fast path of timed runs: what it decides on every miss, if it does nothing but look
    /// requests up in its `single_cache`, and offer that their objects. Without a cache, it decides
    /// that on every request.
    std::optional<Decision> plain_miss() const { return std::nullopt; }
    /// Such a node takes many requests and responses at once, as it would one by one. It makes a
    /// renewal of each offer that it does not admit.
    void on_turns(std::span<Turn> /*turns*/, std::span<Passage> /*passages*/) {}

    /// Whether the next message may make it set a timer, which a batch must then not reach past.
    bool may_set_timer() const { return false; }
    /// How much a port is favoured for an object, under `Forwarding::by_preference`.
    std::uint64_t preference(Port /*port*/, ObjectId /*object*/) const { return 0; }
    /// Hints of coming requests and updates, as for a Cache.
    void prefetch(Messages /*messages*/) const {}
    bool probe(ObjectId /*object*/) const { return false; }
    void prefetch_victim(ObjectId /*object*/) const {}
    /// After a probe that said so.
    bool holds(ObjectId /*object*/) const { return true; }
    /// What it holds at the end, and any datasets of its own.
    void report(Recorder& /*recorder*/) {}
};

/// For a message of the kind `update`.
template <class Node>
void change(Node& node, Context& here, Entry version) {
    version.size == 0 ? node.on_purge(here, version.object) : node.on_update(here, version);
}

template <class Node>
Decision decide(Node& node, Context& here, Request& request, typename Node::Header& header) {
    if constexpr (requires { node.on_request(here, request, header); }) {
        return node.on_request(here, request, header);
    } else {
        return node.on_request(here, request);
    }
}

template <class Node>
void respond(Node& node, Context& here, const Request& request, const Response& response,
             const typename Node::Header& header) {
    if constexpr (requires { node.on_response(here, request, response, header); }) {
        node.on_response(here, request, response, header);
    } else {
        node.on_response(here, request, response);
    }
}

}  // namespace cachenet
