#pragma once

#include "driver/timed/event_loop.hpp"
#include "driver/timed/fifo_server.hpp"

namespace cachenet::timed {

/// The links of one forwarder: their queues, and the sending of packets.
class Ports {
public:
    struct Link {
        Neighbour neighbour;
        EventLoop::Destination destination;
        Time delay;
        Bandwidth bandwidth{};
        FifoServer queue{};
        Time round_trip{0};
    };

    Ports(const ProcessSetup& setup, EventLoop& loop, EntityId entity);

    /// How many ports lead to neighbours in the network.
    Port links() const { return links_; }
    const Neighbour& operator[](Port port) const { return ports_[port].neighbour; }
    /// Returns the links by port.
    const Link* table() const { return ports_.data(); }
    /// The port by which a packet has come.
    Port entered_by(const Message& head) const {
        return loop_.wiring().end_of(unpack<Hop>(head).arc).port;
    }

    /// The round trip of the latest response over the port.
    Time& round_trip(Port port) { return ports_[port].round_trip; }

    /// Takes a link's time for an object, and returns when it has all left.
    Time occupy(Port port, Bytes size, Time now, bool is_measured) {
        return ports_[port].bandwidth.per_second == 0 ? now
                                                      : queue(ports_[port], size, now, is_measured);
    }
    /// Takes a link's time for an object as `occupy` does, and records the transfer.
    Time transmit(Port port, Bytes size, Time now, bool is_measured) {
        if (port >= links_) return now;
        if (is_measured) loop_.recorder().record(Transfer{ports_[port].neighbour.arc, size});
        return occupy(port, size, now, is_measured);
    }
    /// When an answer without a body leaves. Answers keep their order.
    Time free_at(Port port, Time now) const { return ports_[port].queue.free_at(now); }
    /// When a request leaves.
    Time request_leaves(Port port, Time now) const {
        return options_.requests_queue ? ports_[port].queue.free_at(now) : now;
    }

    void send(Port port, Track track, Time leaves, Message message) {
        message.time = leaves + ports_[port].delay;
        loop_.send(ports_[port].destination, track, message);
    }
    /// Sends the parts, of which one at least is not empty, as a Bundle.
    void send_bundle(Port port, Track track, Time leaves, std::initializer_list<Messages> parts);

    void serialize(Archive& archive);

private:
    Time queue(Link& link, Bytes size, Time now, bool is_measured);

    const Network& network_;
    TimedOptions options_;
    EventLoop& loop_;
    std::vector<Link> ports_;
    Port links_;
};

}  // namespace cachenet::timed
