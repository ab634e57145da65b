#pragma once

#include "network/peer_routes.hpp"
#include "node/node.hpp"
#include "plugin/registration.hpp"
#include "strategy/plugin/network_view.hpp"

namespace cachenet {

/// Runs a plugin's node, and holds it to its contract.
class PluginNode : public Node {
public:
    struct Header {
        std::uint64_t tag;
        std::uint8_t asks;  ///< How often the request has been sent to a peer.
        bool is_for_peer;
        bool is_referred_back;
        bool has_hit_at_peer;  ///< If it goes on all the same, the peer's copy had expired.
    };

    /// The spec, the view and the routes to any peers must outlive it.
    PluginNode(const RunSpec& spec, const NetworkView& network, const PeerRoutes* peers,
               NodeId node, std::unique_ptr<Cache> cache);

    Decision on_request(Context& here, Request& request, Header& header);
    void on_response(Context& here, const Request& request, const Response& response,
                     const Header& header);
    void on_update(Context& here, Update update);
    void on_control(Context& here, Messages messages, Port from);
    void serialize(Archive& archive);

private:
    class View;

    /// What the node remembers of a request, in the place of `Request::number`.
    struct PluginRequestState {
        bool is_from_peer = false;
        bool is_looked_up = false;
        bool could_hold = false;
        bool is_hidden_from_plugin = false;
        NodeId peer = no_node;  ///< The one that the node has asked last.
    };

    /// A plugin's message may have any length, so it travels as an Envelope and some Words.
    struct Envelope {
        static constexpr Kind kind = 1;

        NodeId sender;
        std::uint64_t length;
    };
    struct Words {
        static constexpr Kind kind = 2;

        std::uint64_t first;
        std::uint64_t second;
    };
    /// The message of a timer stays in `timers_`.
    struct Timer {
        static constexpr Kind kind = 3;

        std::uint64_t number;
    };
    struct TimeToStart {
        static constexpr Kind kind = 4;

        bool unused;
    };

    /// Gives the plugin its Start, unless it has had that. A request may come at the time 0 too.
    void start(Context& here);
    void deliver(Context& here, const plugin::Message& message, NodeId sender);
    void receive(Context& here, Words words);
    Decision checked(plugin::Decision decision, const View& view, Header& header) const;

    const Registration& registration_;
    const NetworkView& network_;
    const PeerRoutes* peers_;
    bool has_cache_;
    std::unique_ptr<plugin::Node> node_;
    RandomStream random_;
    bool has_started_ = false;
    std::map<std::uint64_t, plugin::Message> timers_;
    std::uint64_t timers_set_ = 0;
    std::vector<std::uint64_t> counts_;
    std::vector<std::uint64_t> waiting_counts_;  // What `on_control` has added since a request.
    Envelope envelope_{};                        // Its Words come right after it.
    std::string received_;
};

/// The node of a plugin that asks peers.
struct CooperatingPluginNode : PluginNode {
    static constexpr bool cooperates = true;

    using PluginNode::PluginNode;
};

}  // namespace cachenet
