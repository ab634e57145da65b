#pragma once

#include "recorder/recorder.hpp"

namespace cachenet {

/// A link, by its position among a node's neighbours.
using Port = std::uint32_t;
inline constexpr Port no_port = ~Port{0};

/// What a node can see and do while it handles something. Each driver provides what the strategies
/// that suit it need; the rest throws.
class Context {
public:
    enum class Direction : std::uint8_t { up, down };

    virtual ~Context() = default;

    Time now() const { return now_; }
    bool is_measured() const { return is_measured_; }
    /// Whether events may come between a request and its response, even if no time does.
    bool is_timed() const { return is_timed_; }
    /// Of the response at hand. One that is an error, or has expired already, is not stored.
    bool may_store() const { return may_store_; }
    /// If not null, the driver would like to know what the node evicts for that response.
    Buffer<Entry>* victims() const { return victims_; }
    Recorder& recorder() const { return *recorder_; }

    /// Messages for the next node on the way to the one origin. They go with the request, if that
    /// goes on.
    MessageBuffer& upstream() const { return *upstream_; }
    /// One of three buffers for the node's own use while it handles this. It is empty.
    MessageBuffer& scratch(std::size_t number) const {
        scratch_[number].clear();
        return scratch_[number];
    }

    /// Gives the node `timer` back at its time. One in the background does not keep the run going.
    virtual void set_timer(const Message& /*timer*/, bool /*is_background*/) { lacks(); }
    /// In the background, to a neighbour.
    virtual void send(Port /*port*/, Messages /*messages*/) { lacks(); }
    /// It arrives at once.
    virtual void tell_coordinator(const Message& /*message*/) { lacks(); }

    /// An object crosses the link toward the one origin for another reason than to answer a
    /// request. Under instant timing, the sum of several will do.
    virtual void carry(Direction /*direction*/, Bytes /*size*/) { lacks(); }
    /// An object's new version goes to this node or a peer, from a peer or, with `no_node`, from
    /// its origin. It has the time of the update, which in a batch is not `now`.
    virtual void transfer(NodeId from, NodeId to, const Access& version) = 0;
    /// Queues a read or a write at one of the node's tiers, and returns when it ends.
    virtual Time occupy(std::size_t /*tier*/, Time /*length*/) { lacks(); }

protected:
    Context(Recorder& recorder, bool is_timed) : is_timed_(is_timed), recorder_(&recorder) {}

    Time now_{0};
    bool is_measured_ = false;
    bool may_store_ = true;
    Buffer<Entry>* victims_ = nullptr;
    MessageBuffer* upstream_ = nullptr;
    MessageBuffer* scratch_ = nullptr;

private:
    [[noreturn]] static void lacks() { throw Error("the strategy does not suit its driver"); }

    bool is_timed_;
    Recorder* recorder_;
};

}  // namespace cachenet
