#pragma once

#include "recorder/recorder.hpp"

namespace cachenet {

/// A link, by its position among a node's neighbours.
using Port = std::uint32_t;
inline constexpr Port no_port = ~Port{0};

/// How much a node favours each of its ports for an object, where several routes are equally short.
class PortPreferences {
public:
    virtual ~PortPreferences() = default;
    virtual std::uint64_t preference(Port port, ObjectId object) const = 0;
    /// Starts to fetch from memory what `preference` will read for these requests.
    virtual void prefetch(Messages requests) const = 0;
};

/// What a node can see and do while it handles something. The driver provides it.
class Context {
public:
    enum class Direction : std::uint8_t { up, down };

    virtual ~Context() = default;

    Time now() const { return now_; }
    bool is_measured() const { return is_measured_; }
    /// Whether time passes, and other events happen, between a request and its response.
    bool is_timed() const { return is_timed_; }
    Recorder& recorder() const { return *recorder_; }

    /// Returns the buffer of messages for the next node on the way to the one origin. They go with
    /// the request, if that goes on.
    MessageBuffer& upstream() const { return *upstream_; }
    /// Returns one of three buffers, emptied, which the node may use until its function returns.
    MessageBuffer& scratch(std::size_t number) const {
        scratch_[number].clear();
        return scratch_[number];
    }

    /// Gives the node `timer` back at its time. One in the background does not keep the run going.
    virtual void set_timer(const Message& timer, bool is_background) = 0;
    /// Sends the strategy's coordinator a message, which arrives at once.
    virtual void tell_coordinator(const Message& message) = 0;
    /// An object crosses the link toward the one origin for another reason than to answer a
    /// request. Under instant timing, one call with the summed size of several objects will do.
    virtual void carry(Direction direction, Bytes size) = 0;
    /// An object's new version goes to this node or a peer, from a peer or, with `no_node`, from
    /// its origin. It has the time of the update, which in a batch is not `now`.
    virtual void transfer(NodeId from, NodeId to, const Access& version) = 0;

    /// Sends messages to a neighbour, in the background. They arrive after the link's delay, under
    /// either timing. The strategy must have `Needs::sends_to_neighbours`.
    virtual void send(Port port, Messages messages) = 0;

    // The functions below have a meaning only under timed links.

    /// Has requests take the ports that the node favours. The preferences must outlive the run.
    virtual void choose_ports_by(const PortPreferences& /*preferences*/) {}
    /// Queues a read or a write at one of the node's tiers, and returns when it ends.
    virtual Time occupy(std::size_t /*tier*/, Time /*length*/) { return now_; }
    /// Whether the request at hand could wait for the response to an earlier one.
    virtual bool can_wait_for_earlier() const { return false; }

protected:
    Context(Recorder& recorder, bool is_timed) : is_timed_(is_timed), recorder_(&recorder) {}

    Time now_{0};
    bool is_measured_ = false;
    MessageBuffer* upstream_ = nullptr;
    MessageBuffer* scratch_ = nullptr;

private:
    bool is_timed_;
    Recorder* recorder_;
};

}  // namespace cachenet
