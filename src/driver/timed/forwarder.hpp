#pragma once

#include "driver/timed/pending_interests.hpp"
#include "driver/timed/ports.hpp"
#include "node/server.hpp"

namespace cachenet::timed {

/// A server in a timed network. The forwarder keeps each request in its pending-interest table,
/// sends it where the server says, and sends the response back the way that the request came.
///
/// forwarder.cpp has a request's way up, forwarder_responses.cpp the way back, and
/// forwarder_context.cpp what the forwarder does for its strategy. Where many plain packets come in
/// a row, fast_path.hpp takes them all at once.
class Forwarder final : Context {
public:
    Forwarder(const ProcessSetup& setup, EventLoop& loop, EntityId entity, AnyNode node);

    void start() { server_.start(*this); }
    /// Takes a packet. `contents` are those of a Bundle.
    void handle(const Message& head, Messages contents, Scratch& scratch);
    /// Prefetches for coming messages. `far` and `near` have at most a burst each, and the messages
    /// in `near` were in `far` at the last call.
    void prefetch(Messages far, Messages near) const;
    void finish();

    Meter& meter() { return server_.meter(); }
    Lookups lookups() const { return {&server_.storage(), preferences_}; }
    /// Whether the forwarder can use the fast path, if it has its process to itself.
    bool suits_fast_path() const { return fixed_miss_.has_value(); }

    /// Lists the meter. A checkpoint has all meters of a process first, since peers share their
    /// state.
    void serialize_meter(Archive& archive) {
        if (id_ != no_node) archive(server_.meter());
    }
    void serialize(Archive& archive);

private:
    friend class FastPath;

    static constexpr std::uint32_t none = PendingInterest::none;

    /// What came with a packet.
    struct Attachments {
        Messages own{};  // The strategy's messages.
        NodeId target = no_node;
        Message header{};
        RequestHeaders asked{};
    };
    /// Most packets have no attachments, and to clear new ones for each would take long.
    static const Attachments no_attachments;

    /// Takes any message but the kinds that most runs consist of.
    void handle_other(const Message& head, Messages contents);
    void open_bundle(const Message& head, Messages contents);
    void take_control(Messages messages, Port from);
    /// `detour` is how far the user is, if this node stands in for another.
    void take_user(const Message& request, Time detour);
    void take_interest(const Message& message, const Attachments& attached);
    void take_referral(const Message& message, const Attachments& attached);
    /// Enters a request of the present time in the table, and returns its number there.
    std::uint32_t enter(Entry entry, Port from, std::uint32_t there, Mode mode);
    void take_request(std::uint32_t number, const Attachments& attached);

    /// Asks the server, and does as it says.
    void ask_server(std::uint32_t number, Messages attached);
    /// Returns the earlier request for whose response this one could wait.
    std::optional<std::uint32_t> leader_for(std::uint32_t number) const;
    bool waits_for_earlier(std::uint32_t number);
    void forward(std::uint32_t number);
    Port choose_port(const PendingInterest& entry);
    Port best_port(const PendingInterest& entry);
    /// Returns the port around any outage, or `no_port` if there is no way.
    Port open_port(const PendingInterest& entry, Port usual);
    /// Adds HTTP's headers to the packet that is being made. Returns whether the response will do
    /// for other requests too.
    bool attach_http(std::uint32_t number);
    void attach_ages();
    void send_with_attachments(std::uint32_t number, Port port, const Message& interest);
    void refer_back(std::uint32_t number);

    // These are in forwarder_responses.cpp.
    void take_data(const Message& message, Messages notes);
    void answer_from_here(std::uint32_t number);
    /// Gives the reply to a request, and to those that wait for it.
    void answer(std::uint32_t number, Reply& reply);
    void respond(std::uint32_t number, Reply& reply);
    void send_back(const PendingInterest& entry, const Reply& reply);
    void end_transfer(const PendingInterest& entry, const Answer& answer);
    void start_refresh(std::uint32_t cause);

    [[noreturn]] void refuse_more() const;
    /// Sends what the strategy has left upstream, if no request has taken it along.
    void flush_upstream() {
        if (!going_up_.empty()) send_upstream();
    }
    void send_upstream();

    void set_timer(const Message& timer, bool is_background) override;
    void tell_coordinator(const Message& message) override;
    void carry(Direction direction, Bytes size) override;
    void transfer(NodeId from, NodeId to, const Access& version) override;
    void send(Port port, Messages messages) override;
    void choose_ports_by(const PortPreferences& preferences) override {
        preferences_ = &preferences;
    }
    Time occupy(std::size_t tier, Time length) override;
    bool can_wait_for_earlier() const override { return leader_for(at_hand_).has_value(); }

    // The members that every event reads come first.
    EventLoop& loop_;
    OriginChoice origin_of_;
    NodeId id_;
    EntityId entity_;
    std::uint32_t at_hand_ = none;  // The request that the server is deciding on.
    bool stores_on_request_;
    bool sends_trails_;
    TimedOptions options_;
    MessageBuffer going_up_;
    MessageBuffer notes_;  // The forwarder's own part of the packet that is being made.
    Server<AnyNode> server_;
    RouteTable::Column routes_;
    Ports ports_;
    std::optional<Decision> fixed_miss_;  // This is set if the fast path suits it.
    PendingInterests table_;

    const Network& network_;
    const PortPreferences* preferences_ = nullptr;
    ResizeRule resized_;  // A request does not wait for a copy that it would not be served from.
    std::optional<ChannelId> reports_;
    std::vector<FifoServer> tiers_;
};

}  // namespace cachenet::timed
