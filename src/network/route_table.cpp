#include "network/route_table.hpp"

#include <algorithm>
#include <bit>

#include "cachenet/core/error.hpp"
#include "core/parallel.hpp"

namespace cachenet {
namespace {

int port_bits_of(const Network& network) {
    std::size_t degree = 1;
    for (NodeId node = 0; node < network.size(); ++node)
        degree = std::max(degree, network.neighbours(node).size());
    return static_cast<int>(std::bit_width(degree - 1));
}

std::size_t width_of(const Network& network) {
    const std::size_t bits = port_bits_of(network) + std::bit_width(network.longest_route());
    if (bits > 32)
        throw InputError("the graph has both too many links at a node and too long a route");
    return bits <= 16 ? 1 : 2;
}

}  // namespace

RouteTable::Column::Column(const RouteTable& table, NodeId node) : table_(&table), number_(node) {
    if (const auto& nodes = table.nodes_)
        number_ = std::lower_bound(nodes->begin(), nodes->end(), node) - nodes->begin();
    if (!table.first_bits_.empty()) first_bit_ = table.first_bits_[number_];
}

RouteTable::RouteTable(const Network& network, std::optional<std::vector<NodeId>> nodes,
                       bool with_alternatives)
    : nodes_(std::move(nodes)),
      columns_(nodes_ ? nodes_->size() : network.size()),
      port_bits_(port_bits_of(network)),
      width_(width_of(network)),
      codes_(network.origins().size() * columns_ * width_) {
    std::size_t bits = 0;
    for (std::size_t column = 0; with_alternatives && column < columns_; ++column) {
        first_bits_.push_back(bits);
        bits += 2 * network.neighbours(nodes_ ? (*nodes_)[column] : column).size();
    }
    row_words_ = (bits + 63) / 64;
    bits_ = PageArray<std::uint64_t>(network.origins().size() * row_words_);
    if (columns_ == 0) return;
    for_each_in_parallel(network.origins().size(), free_threads(),
                         [&](std::size_t origin, int) { fill_row(network, origin); });
}

double RouteTable::bytes_per_node(const Network& network, bool with_alternatives) {
    const double degree = 2.0 * static_cast<double>(network.links().size()) / network.size();
    return static_cast<double>(network.origins().size()) *
           (2.0 * static_cast<double>(width_of(network)) + (with_alternatives ? degree / 4 : 0));
}

void RouteTable::fill_row(const Network& network, OriginId origin) {
    const std::vector<Route> routes = network.routes_to_origin(origin);
    const auto set_bit = [&](std::size_t number, bool value) {
        bits_[origin * row_words_ + number / 64] |= std::uint64_t{value} << number % 64;
    };
    for (std::size_t column = 0; column < columns_; ++column) {
        const NodeId node = nodes_ ? (*nodes_)[column] : column;
        const Route& route = routes[node];
        const std::span<const Neighbour> neighbours = network.neighbours(node);
        std::uint32_t code = route.hops << port_bits_;
        for (std::uint32_t port = 0; port < neighbours.size(); ++port) {
            const auto [other, arc] = neighbours[port];
            code |= arc == route.arc ? port : 0;
            if (first_bits_.empty()) continue;
            const std::size_t first = first_bits_[column] + std::size_t{2} * port;
            set_bit(first,
                    network.is_as_good(route, arc, other == no_node ? Route{} : routes[other]));
            set_bit(first + 1, other != no_node && network.is_as_good(routes[other], arc, route));
        }
        for (std::size_t half = 0; half < width_; ++half)
            codes_[(origin * columns_ + column) * width_ + half] = code >> 16 * half;
    }
}

}  // namespace cachenet
