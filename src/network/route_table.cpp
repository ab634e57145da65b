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

/// A route is as long as its reverse, unless its delay has been cut off.
bool is_quicker_from(std::span<const NodeId> nodes, const Network& network) {
    std::size_t searches = 0;
    for (const NodeId node : nodes) searches += 1 + network.neighbours(node).size();
    const auto is_long = [&](const Link& link) {
        return link.delay >= Route::longest_delay / network.size();
    };
    return searches * free_threads() < network.origins().size() &&
           std::ranges::none_of(network.links(), is_long);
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
        bits += 2 * network.neighbours(node_of(column)).size();
    }
    row_words_ = (bits + 63) / 64;
    bits_ = PageArray<std::uint64_t>(network.origins().size() * row_words_);
    if (columns_ == 0) return;
    if (nodes_ && is_quicker_from(*nodes_, network)) {
        for (std::size_t column = 0; column < columns_; ++column) fill_column(network, column);
        return;
    }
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
    for (std::size_t column = 0; column < columns_; ++column) {
        const Route& route = routes[node_of(column)];
        const std::span<const Neighbour> neighbours = network.neighbours(node_of(column));
        Entry entry{0, route.hops};
        for (std::uint32_t port = 0; port < neighbours.size(); ++port) {
            const auto [other, arc] = neighbours[port];
            if (arc == route.arc) entry.port = port;
            if (first_bits_.empty()) continue;
            note_alternatives(network, column, origin, port, route,
                              other == no_node ? Route{} : routes[other]);
        }
        set(column, origin, entry);
    }
}

void RouteTable::fill_column(const Network& network, std::size_t column) {
    const std::span<const Neighbour> neighbours = network.neighbours(node_of(column));
    const std::vector<Route> own = network.routes_to(node_of(column));
    // Of equal routes, that by the first port is set last.
    for (std::uint32_t port = neighbours.size(); port-- > 0;) {
        const std::vector<Route> theirs = network.routes_to(neighbours[port].node);
        for (OriginId origin = 0; origin < network.origins().size(); ++origin) {
            const NodeId end = network.origins()[origin];
            if (network.is_as_good(own[end], neighbours[port].arc, theirs[end]))
                set(column, origin, {port, own[end].hops});
            if (!first_bits_.empty())
                note_alternatives(network, column, origin, port, own[end], theirs[end]);
        }
    }
}

void RouteTable::set(std::size_t column, OriginId origin, Entry entry) {
    const std::uint32_t code = entry.hops << port_bits_ | entry.port;
    for (std::size_t half = 0; half < width_; ++half)
        codes_[(origin * columns_ + column) * width_ + half] = code >> 16 * half;
}

void RouteTable::note_alternatives(const Network& network, std::size_t column, OriginId origin,
                                   std::uint32_t port, const Route& own, const Route& theirs) {
    const auto set_bit = [&](std::size_t number, bool value) {
        bits_[origin * row_words_ + number / 64] |= std::uint64_t{value} << number % 64;
    };
    const auto [other, arc] = network.neighbours(node_of(column))[port];
    const std::size_t first = first_bits_[column] + std::size_t{2} * port;
    set_bit(first, network.is_as_good(own, arc, theirs));
    set_bit(first + 1, other != no_node && network.is_as_good(theirs, arc, own));
}

}  // namespace cachenet
