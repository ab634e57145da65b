#pragma once

#include "core/bursts.hpp"
#include "driver/meter.hpp"
#include "driver/roster.hpp"

namespace cachenet {

/// The driver for instant timing where nothing flows back: one node, or one shard, takes a whole
/// window's messages at a time, and sends on what it does not serve.
class Pipelined : public LogicalProcess, protected Context {
public:
    void advance(const Window& window) final;
    Pending pending() const final { return {timers_.empty() ? never : timers_.front().time}; }

protected:
    Pipelined(const Roster& roster, Usage& usage);

    // The node's functions.
    virtual bool may_set_timer() const = 0;
    virtual void on_batch(Messages batch, MessageBuffer& served) = 0;
    virtual void on_update(Entry version) = 0;
    virtual void on_control(const Message& message) = 0;

    /// Counts a request that the node sends past the caches above.
    void fetch(const Message& request) {
        if (is_measured_) recorder_.miss_to_origin(id_, request);
    }

    Recorder recorder_;
    NodeId id_;
    Meter meter_;
    std::vector<Message> timers_;  // In order of time.

private:
    /// The first of `messages` that are handled together: all measured or none, and all updates or
    /// none. They are few enough to stay in the processor's first cache, but all those of a time.
    Messages first_part(Messages messages) const;
    void handle(Messages part);
    /// Serves the passes, and the requests for objects whose origin the node is. Returns the other
    /// messages.
    Messages without_own(Messages part);
    /// Runs `work`, and sends on and counts what it leaves upstream.
    void passing_on(const Message& cause, const auto& work);

    void set_timer(const Message& timer, bool is_background) final;
    void tell_coordinator(const Message& message) final;
    void carry(Direction direction, Bytes size) final;
    void transfer(NodeId from, NodeId to, const Access& version) final;

    const Network& network_;
    OriginChoice origin_of_;
    bool sorts_out_;  // Whether there may be any such.
    Onward onward_;
    std::optional<ChannelId> reports_;
    const Window* window_ = nullptr;
};

template <class Node>
class PipelinedNode final : public Pipelined {
public:
    PipelinedNode(const Roster& roster, Node node)
        : Pipelined(roster, node.usage()), node_(std::move(node)) {
        node_.start(*this);
    }

    void report(Tally& tally) override {
        recorder_.bind(tally);
        meter_.report(recorder_, id_);
        node_.report(recorder_);
    }

    void serialize(Archive& archive) override { archive(meter_, node_, timers_); }

private:
    bool may_set_timer() const override { return node_.may_set_timer(); }
    void on_update(Entry version) override { change(node_, *this, version); }
    void on_control(const Message& message) override {
        node_.on_control(*this, {&message, 1}, no_port);
    }

    void on_batch(Messages batch, MessageBuffer& served) override {
        if constexpr (requires(Context & here) { node_.on_batch(here, batch, served); }) {
            node_.on_batch(*this, batch, served);
        } else {
            in_bursts(
                batch.size(), [&](std::size_t i) { node_.prefetch(batch.subspan(i, 1)); },
                [&](std::size_t i) { node_.probe(batch[i].object); },
                [&](std::size_t i) { take(batch[i], served); });
        }
    }

    [[gnu::flatten]] void take(const Message& message, MessageBuffer& served) {
        now_ = message.time;
        if (message.kind != Message::request) return on_control(message);
        Request request{message.access(), message.node == id_};
        typename Node::Header header{};
        const Decision::Action action = decide(node_, *this, request, header).action;
        respond(node_, *this, request, {}, header);
        if (action == Decision::Action::fetch) return fetch(message);
        (action == Decision::Action::serve ? served : upstream()).push(message);
    }

    Node node_;
};

}  // namespace cachenet
