#pragma once

#include "cachenet/plugin/strategy.hpp"
#include "network/routes.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

static_assert(plugin::origin == no_node);

/// The network as a plugin sees it. Its functions throw std::invalid_argument for a wrong node.
class NetworkView final : public plugin::Network {
public:
    /// The spec must outlive it.
    explicit NetworkView(const RunSpec& spec) : spec_(spec), origin_of_(spec.origin_choice()) {}

    NodeId size() const override { return spec_.network.size(); }
    std::string name(NodeId node) const override { return spec_.network.name_of(checked(node)); }
    std::vector<NodeId> neighbours(NodeId node) const override;
    double delay(NodeId node, NodeId neighbour) const override;
    std::uint32_t level(NodeId node) const override {
        return spec_.network.level_of(checked(node)) + 1;
    }
    bool has_users(NodeId node) const override { return spec_.network.has_users(checked(node)); }
    std::uint64_t capacity(NodeId node) const override {
        return spec_.caches[checked(node)].capacity.amount;
    }
    bool counts_bytes(NodeId node) const override {
        return spec_.caches[checked(node)].capacity.in_bytes();
    }
    NodeId next_hop(NodeId node, plugin::Object object) const override {
        return route(node, object).next;
    }
    std::uint32_t hops_to_origin(NodeId node, plugin::Object object) const override {
        return route(node, object).hops;
    }

    /// Returns the position of `neighbour` among all links of the node.
    std::uint32_t port_to(NodeId node, NodeId neighbour) const;
    bool is_origin_of(NodeId node, ObjectId object) const {
        return spec_.network.origins()[origin_of_(object)] == node;
    }

private:
    NodeId checked(NodeId node) const;
    Routes::NextHop route(NodeId node, plugin::Object object) const {
        return Routes(spec_.network).next_hop(checked(node), origin_of_(ObjectId{object}));
    }

    const RunSpec& spec_;
    OriginChoice origin_of_;
};

}  // namespace cachenet
