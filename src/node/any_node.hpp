#pragma once

#include "node/node.hpp"

namespace cachenet {

/// The kind of a strategy's header when it is packed.
inline constexpr Kind header_kind = 22;

/// What the timed fast path and a node tell each other about a CacheOperation.
struct OperationNotes {
    std::uint64_t number;  ///< See Request.
    Response response;
    bool could_hold;  ///< See Decision.
};

template <class Node>
concept ServesBatches = requires(Node& node, Context& here, MessageBuffer& served) {
    node.serve_batch(here, Messages{}, served);
};

template <class Node>
concept PerformsOperations =
    std::is_empty_v<typename Node::Header> && !Node::cooperates && requires(const Node& node) {
    node.fixed_miss();
};

/// The node of any strategy, with its header packed. Code that uses it is compiled once for all
/// strategies.
class AnyNode {
public:
    using Header = Message;

    template <class Node>
    static AnyNode of(Node node) {
        return AnyNode(std::make_unique<Holder<Node>>(std::move(node)));
    }

    Decision on_request(Context& here, Request& request, Header& header) {
        return node_->on_request(here, request, header);
    }
    void on_response(Context& here, const Request& request, const Response& response,
                     const Header& header) {
        node_->on_response(here, request, response, header);
    }
    void on_update(Context& here, Update update) { node_->on_update(here, update); }
    void on_control(Context& here, Messages messages, Port from) {
        node_->on_control(here, messages, from);
    }
    void serialize(Archive& archive) { node_->serialize(archive); }

    // A node may have the three batch functions below, for speed. See node/on_path_node.hpp.

    void serve_batch(Context& here, Messages batch, MessageBuffer& served) {
        node_->serve_batch(here, batch, served);
    }
    /// Returns the node's decision on every miss, if it can `perform` operations.
    std::optional<Decision> fixed_miss() const { return node_->fixed_miss(); }
    void perform(std::span<CacheOperation> operations, std::span<OperationNotes> notes) {
        node_->perform(operations, notes);
    }

    ContentStore& store;
    const bool cooperates;
    const bool has_header;
    const bool serves_batches;

private:
    struct Interface {
        virtual ~Interface() = default;
        virtual Decision on_request(Context&, Request&, Header&) = 0;
        virtual void on_response(Context&, const Request&, const Response&, const Header&) = 0;
        virtual void on_update(Context&, Update) = 0;
        virtual void on_control(Context&, Messages, Port) = 0;
        virtual void serialize(Archive&) = 0;
        virtual void serve_batch(Context&, Messages, MessageBuffer&) = 0;
        virtual std::optional<Decision> fixed_miss() const = 0;
        virtual void perform(std::span<CacheOperation>, std::span<OperationNotes>) = 0;
    };

    template <class Node>
    struct Holder final : Interface {
        using Own = typename Node::Header;

        explicit Holder(Node given) : node(std::move(given)) {}

        [[gnu::flatten]] Decision on_request(Context& here, Request& request,
                                             Header& packed) override {
            Own header = unpacked(packed);
            const Decision decision = call_on_request(node, here, request, header);
            if constexpr (!std::is_empty_v<Own>) packed = pack(header, {}, false, header_kind);
            return decision;
        }
        [[gnu::flatten]] void on_response(Context& here, const Request& request,
                                          const Response& response, const Header& packed) override {
            call_on_response(node, here, request, response, unpacked(packed));
        }
        void on_update(Context& here, Update update) override { node.on_update(here, update); }
        void on_control(Context& here, Messages messages, Port from) override {
            node.on_control(here, messages, from);
        }
        void serialize(Archive& archive) override { node.serialize(archive); }

        void serve_batch(Context& here, Messages batch, MessageBuffer& served) override {
            if constexpr (ServesBatches<Node>) node.serve_batch(here, batch, served);
        }
        std::optional<Decision> fixed_miss() const override {
            if constexpr (PerformsOperations<Node>) return node.fixed_miss();
            return std::nullopt;
        }
        void perform(std::span<CacheOperation> operations,
                     std::span<OperationNotes> notes) override {
            if constexpr (PerformsOperations<Node>) node.perform(operations, notes);
        }

        static Own unpacked(const Header& packed) {
            if constexpr (!std::is_empty_v<Own>) return unpack<Own>(packed);
            return {};
        }

        Node node;
    };

    template <class Node>
    explicit AnyNode(std::unique_ptr<Holder<Node>> holder)
        : store(holder->node.store),
          cooperates(Node::cooperates),
          has_header(!std::is_empty_v<typename Node::Header>),
          serves_batches(ServesBatches<Node>),
          node_(std::move(holder)) {}

    std::unique_ptr<Interface> node_;
};

}  // namespace cachenet
