#pragma once

#include "driver/meter.hpp"
#include "driver/timed/http.hpp"
#include "driver/timed/pending_interests.hpp"
#include "driver/timed/ports.hpp"

namespace cachenet::timed {

/// A node of a timed network. It asks its strategy about each request, forwards it, and sends the
/// answer back the way that the request came.
///
/// forwarder.cpp has the way of a request, and forwarder_context.cpp what it does for its strategy.
/// forwarder_http.cpp and forwarder_replies.cpp add expiry and outages, for any strategy.
/// Where many plain packets come in a row, fast_path.hpp does the same for all at once.
class Forwarder final : Context {
public:
    /// The origin of a tree has no node.
    Forwarder(const Roster& roster, EventLoop& loop, EntityId entity, std::unique_ptr<AnyNode> node,
              std::optional<ChannelId> reports);

    void start();
    /// `contents` are those of a Bundle.
    void handle(const Message& head, Messages contents, Scratch& scratch);
    /// Hints of its coming messages, at most a burst of each. Those `near` have been `far` before.
    void prefetch(Messages far, Messages near) const;
    void finish();

    /// All meters of a process come first, since peers share their state.
    void serialize_meter(Archive& archive) {
        if (meter_) archive(*meter_);
    }
    void serialize(Archive& archive) {
        archive(ports_, tiers_, table_, node_);
        if (http_) http_->serialize(archive, table_);
    }

private:
    friend class FastPath;

    static constexpr std::uint32_t none = PendingInterest::none;

    /// What came with a packet.
    struct Attachments {
        Messages own{};  // The strategy's.
        NodeId target = no_node;
        Message header{};
        Messages notes{};  // All that are not the strategy's.
    };

    void handle_under_http(const Message& head, Messages contents);
    /// All but the three kinds of message that most runs consist of.
    void handle_other(const Message& head, Messages contents);
    void open_bundle(const Message& head, Messages contents);
    void take_control(Messages messages, Port from);
    void take_interest(const Message& message, const Attachments& attached);
    /// Enters a request of the present time in the table.
    std::uint32_t enter(Entry entry, Port from, std::uint32_t there, Mode mode);
    void take_request(std::uint32_t number, const Attachments& attached);
    void take_referral(const Message& message, const Attachments& attached);
    void take_data(const Message& message);
    void take_answer(std::uint32_t number, const Answer& got, Port from);

    /// Asks the strategy, and does as it says.
    void decide(std::uint32_t number, Messages attached);
    void serve(std::uint32_t number, const Decision& decision);
    std::optional<std::uint32_t> can_follow(std::uint32_t number) const;
    bool follows_earlier(std::uint32_t number);
    void forward(std::uint32_t number);
    void send_with_attachments(std::uint32_t number, Port port, const Message& interest);
    Port choose_port(const PendingInterest& entry);
    Port best_port(const PendingInterest& entry);
    void refer_back(std::uint32_t number);
    /// Gives the answer to a request and to those that wait for it.
    void answer(std::uint32_t number, Answer answer, NodeId previous);
    void respond(std::uint32_t number, const Answer& answer, NodeId previous);

    void tell_strategy(std::uint32_t number, const Answer& answer, NodeId previous);

    // Under HTTP's rules.
    void follow_outages();
    void begin_phase();
    /// After dropping those that an outage or their age has taken.
    Freshness& tidied_copies();
    /// `detour` is how far the user is, if this node stands in for another.
    void take_user(Message request, Time detour);
    /// If so, it has passed the request on.
    bool is_out_of_service(std::uint32_t number);
    /// Turns a hit on an expired copy into a miss.
    Decision vet(std::uint32_t number, Decision decision);
    bool reaches(NodeId peer) const;
    /// `no_port` if there is no way.
    Port open_port(const PendingInterest& entry, Port usual);
    void fail(std::uint32_t number);
    /// Returns whether the answer will do for other requests too.
    bool attach_conditions(std::uint32_t number);
    void attach_ages();
    void take_age(const Message& message);
    void take_change(const Message& change);
    void take_way(Port port, Messages notes);
    void reply_to(std::uint32_t number, Answer answer, NodeId previous);
    void send_reply(Port port, std::uint32_t there, const Answer& answer, const Reply& reply,
                    const Way& way, Time leaves);
    void take_aged_data(const Message& message);
    /// Offers the strategy what was fetched, and notes its age.
    void receive(std::uint32_t number, const Answer& answer, NodeId previous, Reply& reply);
    bool serves_on_error(ObjectId object);
    void count_reply(std::uint32_t number, const Answer& answer, const Reply& reply,
                     const Way& way);
    /// Starts the background fetch for a stale copy.
    void refresh(Entry object, const Exchange& cause, bool is_own);

    bool is_origin_for(const PendingInterest& entry) const { return entry.origin == own_origin_; }
    void measure() {
        if (meter_->is_on() != is_measured_) [[unlikely]]
            switch_meters();
    }
    void switch_meters();
    [[noreturn]] void refuse_more() const;
    /// Sends what the strategy has left upstream, if no request has taken it along.
    void flush_upstream() {
        if (!upstream().empty()) send_upstream();
    }
    void send_upstream();

    void set_timer(const Message& timer, bool is_background) override;
    void send(Port port, Messages messages) override;
    void tell_coordinator(const Message& message) override;
    void carry(Direction direction, Bytes size) override;
    void transfer(NodeId from, NodeId to, const Access& version) override;
    Time occupy(std::size_t tier, Time length) override;

    // First what every event reads.
    EventLoop& loop_;
    std::unique_ptr<AnyNode> node_;
    std::unique_ptr<Http> http_;
    OriginChoice origin_of_;
    OriginId own_origin_;  // Past the last, if it is none.
    NodeId id_;
    EntityId entity_;
    bool hits_wait_;
    bool has_preferences_;
    TimedOptions options_;
    MessageBuffer going_up_;
    MessageBuffer own_attachments_;  // Of the packet that is being made.
    std::optional<Meter> meter_;
    RouteTable::Column routes_;
    Ports ports_;
    PendingInterests table_;

    const Network& network_;
    std::optional<Decision> plain_miss_;  // Its node's.
    const PeerRoutes* peers_;
    bool shares_state_;   // With its peers.
    ResizeRule resized_;  // A request does not wait for a copy that it would not be served from.
    std::optional<ChannelId> reports_;
    std::vector<FifoServer> tiers_;
};

}  // namespace cachenet::timed
