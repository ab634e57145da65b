// The entities and channels of a run.

#include "driver/network_model.hpp"
#include "driver/origin_parts.hpp"
#include "driver/timed/stamps.hpp"
#include "spec/costs.hpp"
#include "trace/files.hpp"

namespace cachenet {
namespace {

/// Long enough for each cache to be worth bringing into the processor's, and short enough for the
/// messages to stay there. Each level of a path buffers a window, so long paths get short ones.
std::uint64_t default_window(const Network& network, int ranks) {
    const std::uint64_t most =
        std::clamp<std::uint64_t>((1 << 23) / network.levels(), 1 << 13, 1 << 20);
    return std::clamp<std::uint64_t>(4096 * network.requesters().size(), 1 << 13,
                                     most * std::max(ranks / 16, 1));
}

}  // namespace

NetworkModel::NetworkModel(const RunSpec& spec, std::unique_ptr<Drivers> drivers, bool is_part)
    : spec_(spec),
      drivers_(std::move(drivers)),
      parts_(dynamic_cast<OriginParts*>(drivers_.get())),
      needs_(strategy().needs()),
      foreseeing_(spec, strategy()),
      flow_(choose_flow()),
      window_requests_(default_window(spec.network, 1)) {
    const Network& network = spec.network;
    layout_.is_tree = network.is_tree();
    layout_.entities.resize(network.size());
    add_dealers();
    if (!is_part) add_sources();
    if (spec.goes_by_events()) wiring_.emplace(spec, needs_, layout_);
    shards_ = std::make_unique<ShardEntities>(
        spec, layout_, !wiring_ && flow_ == Flow::upward && needs_.reach == Reach::all_caches);

    std::uint32_t slices = 1;
    if (!wiring_ && (flow_ == Flow::up_and_down || flow_ == Flow::tangled)) {
        const auto count = Slices::count(spec, strategy());
        count.index() == 0 ? void(slices = std::get<0>(count))
                           : void(why_not_sliced_ = std::get<1>(count));
    }
    const std::vector<double> work = strategy().work();
    // Where nodes are so many that each has few requests in a window, its turn is most of its work.
    constexpr double per_turn = 1500;
    const double turns = wiring_ || is_sequential() ? 0 : 1 / static_cast<double>(window_requests_);
    for (NodeId node = 0; node < network.size(); ++node) {
        layout_.entities[node].load += work[node] + per_turn * turns;
        layout_.entities[node].memory = memory_at(node, {});
        if (spec.workload.has_changes() && slices == 1 && !is_part &&
            (has_ages(node) || strategy().hears_updates(node))) {
            for (const EntityId entity : shards_->entities_of(node)) subscribe(entity);
        }
        connect(node);
    }
    if (const auto plan = strategy().coordination()) add_coordinator(*plan);
    if (wiring_ && spec.http && !spec.http->request_log.empty())
        wiring_->connect_log(log_.emplace(layout_.add({.load = cost::parsing, .stays = true})),
                             layout_);
    shards_->spread_costs();
    if (slices > 1) slice(slices, work);
    if (dealers_) connect_dealers();
    find_largest_objects();
}

NetworkModel::Flow NetworkModel::choose_flow() const {
    if (parts_ != nullptr) return Flow::none;
    if (needs_.dispatch != nullptr && !(spec_.goes_by_events() && needs_.peers->have_own_links()))
        return needs_.reach == Reach::all_caches ? Flow::upward : Flow::none;
    if (needs_.peers != nullptr) return Flow::among_peers;
    const Network& network = spec_.network;
    const auto has_cache = [&](NodeId node) { return network.has_cache(node); };
    const bool stays_home =
        needs_.reach == Reach::first_cache
            ? std::all_of(network.requesters().begin(), network.requesters().end(), has_cache)
            : needs_.reach != Reach::all_caches;
    if (!stays_home && !network.has_one_origin()) return Flow::tangled;
    return needs_.feedback ? Flow::up_and_down : stays_home ? Flow::none : Flow::upward;
}

void NetworkModel::find_largest_objects() {
    largest_objects_ = strategy().largest_objects();
    bool all_fit = true;
    for (const NodeId node : spec_.network.requesters()) {
        // Without a cache, size is not why a request misses.
        if (largest_objects_[node] == 0) largest_objects_[node] = largest_object;
        all_fit &= spec_.workload.largest_size(node) <= largest_objects_[node];
    }
    if (all_fit) largest_objects_.clear();
}

void NetworkModel::add_dealers() {
    if (parts_ != nullptr) {
        dealers_.emplace(spec_, layout_,
                         [origin_of = spec_.origin_choice()](const Message& request) {
                             return origin_of(request.object);
                         });
    } else if (const Dispatch* dispatch = needs_.dispatch; dispatch && !spec_.goes_by_events()) {
        dealers_.emplace(spec_, layout_, [dispatch](const Message& request) {
            return dispatch->peers()
                .seat_of(dispatch->responsible(request.node, request.object))
                .position;
        });
    }
    if (dealers_) layout_.is_tree = false;
}

void NetworkModel::connect_dealers() {
    const Network& network = spec_.network;
    Dealers& dealers = dealers_.value();
    if (parts_ != nullptr) {
        parts_->lay_out(layout_);
        for (const NodeId node : network.requesters())
            dealers.connect({&node, 1}, parts_->entities_of(node), layout_);
        if (!spec_.workload.has_changes()) return;
        for (const EntityId entity : parts_->hearers_of_updates()) subscribe(entity);
        return;
    }
    for (const std::vector<NodeId>& group : needs_.peers->groups()) {
        std::vector<NodeId> requesters = group;
        std::erase_if(requesters, [&](NodeId node) { return !network.has_users(node); });
        dealers.connect(requesters, group, layout_);
    }
}

void NetworkModel::add_sources() {
    const Workload& workload = spec_.workload;
    if (workload.trace && !workload.stored) {
        add_players();
    } else {
        for (const NodeId node : spec_.network.requesters())
            layout_.entities[inlet_of(node)].load += cost::drawing * request_share(spec_, node);
    }
    if (!workload.has_changes() && !workload.has_own_readers) return;
    publisher_ = layout_.add({.stays = true});
    for (auto& [entity, outlets] : players_) {
        if (workload.traits.has_changes || workload.has_own_readers)
            outlets.to_publisher = layout_.connect(entity, *publisher_);
    }
}

/// A process is placed beside the one that its first channel leads to.
void NetworkModel::add_players() {
    const Workload& workload = spec_.workload;
    const double reading = workload.traits.is_web_log ? cost::parsing : cost::reading;
    trace_channels_.resize(spec_.network.size());
    if (!workload.has_own_readers) {
        const EntityId entity = layout_.add({.load = reading, .stays = true});
        players_[entity] = {.channels = trace_channels_};
        for (const NodeId node : spec_.network.requesters())
            trace_channels_[node] = layout_.connect(entity, inlet_of(node));
        return;
    }
    std::map<NodeId, double> bytes;
    double all_bytes = 0;
    for (const TraceSurvey::File& file : workload.trace->survey->files) {
        bytes[workload.trace->files[file.number].node] += file.bytes;
        all_bytes += file.bytes;
    }
    for (const auto& [node, own] : bytes) {
        const EntityId entity =
            layout_.add({.load = reading * own / all_bytes, .memory = 2e6, .stays = true});
        players_[entity] = {.node = node, .channels = trace_channels_};
        trace_channels_[node] = layout_.connect(entity, inlet_of(node));
    }
}

/// A cycle of channels without delay makes one logical process of its entities.
void NetworkModel::connect(NodeId node) {
    const Network& network = spec_.network;
    if (flow_ == Flow::among_peers) {
        const auto [number, position] = needs_.peers->seat_of(node);
        if (number == PeerRoutes::no_group) return;
        const std::vector<NodeId>& group = needs_.peers->groups()[number];
        layout_.connect(node, group[(position + 1) % group.size()]);
    } else if (wiring_ || flow_ == Flow::none) {
        return;
    } else if (flow_ == Flow::tangled) {
        for (const Neighbour other : network.neighbours(node)) layout_.connect(node, other.node);
    } else if (const NodeId next = network.route(node).next;
               next != no_node && (needs_.reach == Reach::all_caches || !network.has_cache(node))) {
        shards_->connect_onward(node);
        if (flow_ == Flow::up_and_down) layout_.connect(next, node);
    }
}

void NetworkModel::subscribe(EntityId entity) {
    const EntityId publisher = publisher_.value_or(0);
    subscribers_.push_back({entity, layout_.connect(publisher, entity)});
    const Workload& workload = spec_.workload;
    const double per_request = workload.changes_per_request +
                               (workload.updates ? workload.updates->rate / workload.rate : 0);
    layout_.entities[publisher].load += cost::publishing * per_request;
    layout_.entities[entity].load += cost::edge_lookup * per_request;
}

void NetworkModel::slice(std::uint32_t count, std::span<const double> work) {
    const Slices& slices = slices_.emplace(spec_, count, work, layout_);
    for (NodeId node = 0; spec_.workload.has_changes() && node < spec_.network.size(); ++node) {
        if (!strategy().hears_updates(node)) continue;
        subscribe(slices.entity_of(node, 0));
        subscribers_.back() = {node, subscribers_.back().channel, count};
        for (std::uint32_t slice = 1; slice < count; ++slice)
            layout_.connect(publisher_.value_or(0), slices.entity_of(node, slice));
    }
}

void NetworkModel::add_coordinator(const Coordinator::Plan& plan) {
    coordinator_ = layout_.add({plan.work});
    coordinator_name_ = plan.name;
    for (const NodeId node : plan.reporters) {
        for (const EntityId entity : shards_->entities_of(node))
            reports_[entity] = layout_.connect(entity, *coordinator_);
    }
    first_order_ = static_cast<ChannelId>(layout_.channels.size());
    for (const NodeId node : spec_.network.requesters())
        layout_.connect(*coordinator_, node, plan.delay);
}

void NetworkModel::set_window(std::uint64_t requests, int ranks) {
    window_requests_ = requests > 0 ? requests : default_window(spec_.network, ranks);
}

}  // namespace cachenet
