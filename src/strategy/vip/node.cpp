#include "strategy/vip/node.hpp"

#include <cmath>

#include <fmt/format.h>

#include "core/text.hpp"
#include "spec/node_cache.hpp"

namespace cachenet::vip {
namespace {

VirtualPlane make_plane(const RunSpec& spec, const NodeShard& shard) {
    const NodeId node = shard.node;
    const Network& network = spec.network;
    const Time slot = spec.options<Options>().slot;
    const double mean_size = spec.workload.mean_size;
    std::vector<Vips> allotments;
    for (const Neighbour neighbour : network.neighbours(node))
        allotments.push_back(vips_in_slot(
            network.link_of(neighbour.arc).bandwidth.objects_per_second(mean_size), slot));
    // The virtual plane counts objects, and takes them all to be of the mean size.
    std::vector<Tier> tiers = spec.caches[node].tiers;
    const std::uint64_t place = spec.caches[node].capacity.weight(std::llround(mean_size));
    for (Tier& tier : tiers) tier.capacity = (tier.capacity + place - 1) / place;
    return {tiers, allotments, spec.strategy.omega, slot,
            [routes = shard.routes, origin_of = spec.origin_choice()](Port port, ObjectId object) {
                return routes.is_on_the_way(port, origin_of(object));
            }};
}

}  // namespace

Node::Node(const RunSpec& spec, const NodeShard& shard)
    : cachenet::Node(shard.node, make_tiers(spec, shard.node, {}, TieredCache::Rule::scored)),
      network_(spec.network),
      options_(spec.options<Options>()),
      origin_of_(spec.origin_choice()),
      neighbours_(network_.neighbours(id)),
      routes_(shard.routes),
      plane_(make_plane(spec, shard)) {
    sent_.by_port.resize(neighbours_.size());
    for (const Neighbour neighbour : neighbours_)
        longest_delay_ = std::max(longest_delay_, network_.link_of(neighbour.arc).delay);
}

Decision Node::on_request(Context& here, Request& request) {
    if (request.is_local) plane_.receive({request.access.object, one_vip});
    return store.look_up(here, request, Decision::forward(network_.has_cache(id)));
}

std::uint64_t Node::SentVips::preference(Port port, ObjectId object) const {
    const Vips* sent = by_port[port].find(object);
    return sent == nullptr ? 0 : *sent;
}

void Node::SentVips::prefetch(Messages requests) const {
    for (const Message& request : requests) {
        for (const Index<Vips>& sums : by_port) sums.prefetch(request.object);
    }
}

void Node::on_control(Context& here, Messages messages, Port from) {
    for (const Message& message : messages) {
        if (message.kind == NewCount::kind) {
            const auto [object, vips] = unpack<NewCount>(message);
            plane_.hear(from, {object, vips});
        } else if (message.kind == Flow::kind) {
            const auto [object, vips] = unpack<Flow>(message);
            if (network_.origins()[origin_of_(object)] != id) plane_.receive({object, vips});
        } else if (message.kind == TimeToDecide::kind) {
            decide(here);
        } else if (message.kind == TimeToClose::kind) {
            close(here);
        } else if (message.kind == RunBegins::kind) {
            here.choose_ports_by(sent_);
            here.set_timer(pack(TimeToClose{}, options_.slot), true);
        }
    }
}

void Node::decide(Context& here) {
    here.recorder().add_to_series("vip/penalty", slot_,
                                  std::llround(plane_.decide() / penalty_unit));
    for (Port port = 0; port < neighbours_.size(); ++port) {
        const auto [object, vips] = plane_.flows()[port];
        const Message flow = pack(Flow{object, vips});
        if (vips > 0) here.send(port, {&flow, 1});
    }
    here.set_timer(pack(TimeToClose{}, options_.slot * static_cast<std::int64_t>(slot_ + 1)), true);
}

void Node::close(Context& here) {
    plane_.close();
    slide_window();
    here.recorder().add_to_series("vip/backlog", slot_, plane_.backlog());
    if (++slot_ > 2 * max_slots) {
        throw InputError(
            fmt::format("the run has more than {} slots; raise strategy.slot", grouped(max_slots)));
    }
    for (Port port = 0; port < neighbours_.size(); ++port) {
        MessageBuffer& news = here.scratch(0);
        for (const auto [object, vips] : plane_.changed()) {
            if (routes_.is_on_its_way(port, origin_of_(object)))
                news.push(pack(NewCount{object, vips}));
        }
        here.send(port, news.view());
    }
    here.set_timer(pack(TimeToDecide{}, here.now() + longest_delay_ + Time{1}), true);
}

void Node::slide_window() {
    const auto add = [&](Amount amount, Port port) {
        window_.push({slot_, amount, port});
        apply(window_.view().back(), 1);
    };
    for (const Amount amount : plane_.inflow()) add(amount, no_port);
    for (Port port = 0; port < neighbours_.size(); ++port) {
        if (plane_.flows()[port].vips > 0) add(plane_.flows()[port], port);
    }
    for (; !window_.empty() && window_.front().slot + options_.window <= slot_; window_.pop())
        apply(window_.front(), -1);
    const auto slots = static_cast<double>(std::min(options_.window, slot_ + 1));
    store.tiers().set_score_unit(in_seconds(options_.slot) / (one_vip * slots));
}

void Node::apply(const Contribution& contribution, int sign) {
    const auto [object, vips] = contribution.amount;
    if (contribution.port == no_port) return store.tiers().add_score(object, sign * vips);
    Index<Vips>& sums = sent_.by_port[contribution.port];
    if ((sums[object] += sign * vips) == 0) sums.erase(object);
}

}  // namespace cachenet::vip
