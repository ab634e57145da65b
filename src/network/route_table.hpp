#pragma once

#include <optional>

#include "core/page_array.hpp"
#include "network/network.hpp"

namespace cachenet {

/// For some nodes and each origin, the first link of the route and its hops, in two bytes if those
/// fit. A link goes by its port: its position among the node's neighbours.
class RouteTable {
public:
    struct Entry {
        std::uint32_t port;  ///< It has no meaning at the origin.
        std::uint32_t hops;
    };

    /// What the table has for one node.
    class Column {
    public:
        Column() = default;
        Column(const RouteTable& table, NodeId node);

        Entry toward(OriginId origin) const { return table_->at(number_, origin); }

        // Only in a table with alternatives.

        /// Whether a route as good as the chosen one leads over the port.
        bool is_on_the_way(std::uint32_t port, OriginId origin) const {
            return table_->bit(origin, first_bit_ + std::size_t{2} * port);
        }
        /// Whether such a route of the neighbour at that port leads over this node.
        bool is_on_its_way(std::uint32_t port, OriginId origin) const {
            return table_->bit(origin, first_bit_ + std::size_t{2} * port + 1);
        }

    private:
        const RouteTable* table_ = nullptr;
        std::size_t number_ = 0;
        std::size_t first_bit_ = 0;
    };

    /// For `nodes`, in node order, or else for all.
    RouteTable(const Network& network, std::optional<std::vector<NodeId>> nodes,
               bool with_alternatives);

    /// What such a table takes for each of its nodes.
    static double bytes_per_node(const Network& network, bool with_alternatives);

    /// In a table of all nodes, a node's column has its number.
    Entry at(std::size_t column, OriginId origin) const {
        const std::uint16_t* halves = address_of(column, origin);
        const std::uint32_t code = width_ == 1 ? halves[0] : halves[0] | halves[1] << 16;
        return {code & ((1U << port_bits_) - 1), code >> port_bits_};
    }
    const std::uint16_t* address_of(std::size_t column, OriginId origin) const {
        return &codes_[(origin * columns_ + column) * width_];
    }

private:
    bool bit(OriginId origin, std::size_t number) const {
        return (bits_[origin * row_words_ + number / 64] >> number % 64 & 1) != 0;
    }
    NodeId node_of(std::size_t column) const { return nodes_ ? (*nodes_)[column] : column; }
    /// The first searches from an origin, and the second from a node and each of its neighbours.
    void fill_row(const Network& network, OriginId origin);
    void fill_column(const Network& network, std::size_t column);
    void set(std::size_t column, OriginId origin, Entry entry);
    /// For the routes of a node and of its neighbour at a port.
    void note_alternatives(const Network& network, std::size_t column, OriginId origin,
                           std::uint32_t port, const Route& own, const Route& theirs);

    std::optional<std::vector<NodeId>> nodes_;
    std::size_t columns_;
    int port_bits_;
    std::size_t width_;  // In halves of a code.
    PageArray<std::uint16_t> codes_;
    std::vector<std::size_t> first_bits_;  // By column. Empty without alternatives.
    std::size_t row_words_ = 0;
    PageArray<std::uint64_t> bits_;
};

}  // namespace cachenet
