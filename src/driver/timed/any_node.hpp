#pragma once

#include "driver/timed/packets.hpp"

namespace cachenet::timed {

/// The node of any strategy, with its header packed. The timed driver is compiled once for all.
class AnyNode {
public:
    AnyNode(bool with_header, bool with_peers, bool hop_by_hop)
        : has_header(with_header), cooperates(with_peers), relays(hop_by_hop) {}
    virtual ~AnyNode() = default;

    virtual void start(Context& here) = 0;
    virtual Decision on_request(Context& here, Request& request, Message* header) = 0;
    virtual void on_response(Context& here, const Request& request, const Response& response,
                             const Message* header) = 0;
    virtual void on_update(Context& here, Entry version) = 0;
    virtual void on_control(Context& here, Messages messages, Port from) = 0;
    virtual std::uint64_t preference(Port port, ObjectId object) const = 0;
    virtual void prefetch(Messages messages) const = 0;
    virtual void probe(Messages messages) const = 0;
    virtual bool keeps(ObjectId object) const = 0;
    virtual void discard(ObjectId object) = 0;
    virtual SingleCache* single_cache() const = 0;
    virtual std::optional<Decision> plain_miss() const = 0;
    virtual void on_turns(std::span<Turn> turns, std::span<Passage> passages) = 0;
    virtual Usage& usage() = 0;
    virtual void report(Recorder& recorder) = 0;
    virtual void serialize(Archive& archive) = 0;

    const bool has_header;
    const bool cooperates;
    const bool relays;
};

template <class Node>
class NodeOf final : public AnyNode {
public:
    explicit NodeOf(Node node)
        : AnyNode(!std::is_empty_v<Header>, Node::cooperates, Node::relays),
          node_(std::move(node)) {}

    [[gnu::flatten]] Decision on_request(Context& here, Request& request,
                                         Message* packed) override {
        Header header = unpacked(packed);
        const Decision decision = decide(node_, here, request, header);
        if constexpr (!std::is_empty_v<Header>) *packed = pack(header, {}, false, header_kind);
        return decision;
    }

    [[gnu::flatten]] void on_response(Context& here, const Request& request,
                                      const Response& response, const Message* header) override {
        respond(node_, here, request, response, unpacked(header));
    }

    void start(Context& here) override { node_.start(here); }
    void on_update(Context& here, Entry version) override { change(node_, here, version); }
    void on_control(Context& here, Messages messages, Port from) override {
        node_.on_control(here, messages, from);
    }
    std::uint64_t preference(Port port, ObjectId object) const override {
        return node_.preference(port, object);
    }
    void prefetch(Messages messages) const override { node_.prefetch(messages); }
    void probe(Messages messages) const override {
        for (const Message& message : messages) node_.probe(message.object);
    }
    bool keeps(ObjectId object) const override { return node_.keeps(object); }
    void discard(ObjectId object) override { node_.discard(object); }
    SingleCache* single_cache() const override { return node_.single_cache(); }
    std::optional<Decision> plain_miss() const override { return node_.plain_miss(); }
    void on_turns(std::span<Turn> turns, std::span<Passage> passages) override {
        node_.on_turns(turns, passages);
    }
    Usage& usage() override { return node_.usage(); }
    void report(Recorder& recorder) override { node_.report(recorder); }
    void serialize(Archive& archive) override { archive(node_); }

private:
    using Header = typename Node::Header;

    static Header unpacked(const Message* header) {
        if constexpr (std::is_empty_v<Header>) {
            return {};
        } else {
            return unpack<Header>(*header);
        }
    }

    Node node_;
};

}  // namespace cachenet::timed
