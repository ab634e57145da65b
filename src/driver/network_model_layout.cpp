// The entities and channels of a run.

#include <set>

#include "driver/coordination.hpp"
#include "driver/instant/route_outcomes.hpp"
#include "driver/network_model.hpp"
#include "driver/origin_parts.hpp"
#include "driver/trace_player.hpp"
#include "plugin/registration.hpp"
#include "recorder/request_log.hpp"
#include "spec/costs.hpp"
#include "trace/files.hpp"

namespace cachenet {
namespace {

using Entities = std::span<const EntityId>;

/// Returns the requests in a window. A window is long enough for each simulated cache to be worth
/// loading into the processor's cache, and short enough for the messages to stay there. Each level
/// of a path buffers one window, so long paths get short windows.
std::uint64_t default_window(const Network& network, int ranks) {
    const std::uint64_t most =
        std::clamp<std::uint64_t>((1 << 23) / network.levels(), 1 << 13, 1 << 20);
    return std::clamp<std::uint64_t>(4096 * network.requesters().size(), 1 << 13,
                                     most * std::max(ranks / 16, 1));
}

/// Lists in node order the nodes whose users fail over to another node. With `with_stand_ins`, the
/// nodes that take those users are listed too.
std::vector<NodeId> nodes_of_failovers(const Outages::Failovers& failovers, bool with_stand_ins) {
    std::set<NodeId> nodes;
    for (const auto& [node, stand_in] : failovers) {
        nodes.insert(node);
        if (with_stand_ins) nodes.insert(stand_in);
    }
    return {nodes.begin(), nodes.end()};
}

bool has_state(const Registration* component) {
    return component->recipe.kind != ComponentKind::on_path;
}

}  // namespace

NetworkModel::NetworkModel(const RunSpec& spec, std::unique_ptr<Drivers> drivers, bool is_part)
    : spec_(spec),
      drivers_(std::move(drivers)),
      parts_(drivers_->origin_parts()),
      needs_(strategy().needs()),
      next_use_passes_(spec, strategy()),
      outages_(spec.http ? std::make_unique<Outages>(spec.network, spec.network_outages())
                         : nullptr),
      choice_(spec, strategy(), outages_.get(), parts_ != nullptr),
      window_requests_(default_window(spec.network, 1)),
      services_of_levels_(services_of_levels(spec.network)) {
    layout_.is_tree = spec.network.is_tree();
    layout_.entities.resize(spec.network.size());
    add_dispatchers();
    if (!is_part) add_sources();
    add_tree_origin();
    shards_ = std::make_unique<ShardEntities>(spec, choice_.splits_nodes, layout_, auxiliaries_);
    const std::vector<double> work = strategy().work();
    add_nodes(work, is_part);
    if (const auto setup = strategy().coordination()) add_coordinator(*setup);
    if (spec.logs_requests()) add_request_log();
    shards_->spread_costs();
    if (choice_.network_shards > 1) add_network_shards(work);
    if (dispatchers_) connect_dispatchers();
    find_largest_objects();
    // Moving to another rank would rely on state that only a checkpoint should have to save.
    if (std::ranges::any_of(spec.registered_components(), has_state)) {
        for (Entity& entity : layout_.entities) entity.stays = true;
    }
}

void NetworkModel::add_dispatchers() {
    if (choice_.driver != Driver::pipelined) return;
    std::vector<NodeId> requesters = spec_.network.requesters();
    UserDispatchers::Choice choice;
    const OriginChoice origin_of = spec_.origin_choice();
    if (parts_ != nullptr) {
        choice = [origin_of](const Message& request) { return origin_of(request.object); };
    } else if (const ResponsiblePeers* peers = needs_.responsible) {
        choice = [=, origins = spec_.network.origins()](const Message& request) {
            const bool stays =
                request.kind == Message::pass || origins[origin_of(request.object)] == request.node;
            const NodeId node =
                stays ? request.node : peers->responsible(request.node, request.object);
            return peers->peers().membership_of(node).position;
        };
    } else if (const auto failovers = outages_ ? outages_->failovers() : Outages::Failovers{};
               !failovers.empty()) {
        requesters = nodes_of_failovers(failovers, false);
        choice = [this, targets = nodes_of_failovers(failovers, true)](const Message& request) {
            const auto other =
                outages_->stand_in_for(outages_->phase_at(request.time), request.node);
            return std::ranges::lower_bound(targets, other ? other->node : request.node) -
                   targets.begin();
        };
    } else {
        return;
    }
    dispatchers_ = std::make_unique<UserDispatchers>(spec_, std::move(requesters),
                                                     std::move(choice), layout_, auxiliaries_);
    if (!outages_) layout_.is_tree = false;
}

void NetworkModel::connect_dispatchers() {
    const Network& network = spec_.network;
    if (parts_ != nullptr) {
        parts_->lay_out(layout_, auxiliaries_);
        for (const NodeId node : network.requesters())
            dispatchers_->connect({&node, 1}, parts_->entities_of(node));
        if (!spec_.workload.has_changes()) return;
        for (const EntityId entity : parts_->hearers_of_updates()) subscribe(entity);
    } else if (needs_.responsible != nullptr) {
        for (const std::vector<NodeId>& group : needs_.peers->groups()) {
            std::vector<NodeId> requesters = group;
            std::erase_if(requesters, [&](NodeId node) { return !network.has_users(node); });
            dispatchers_->connect(requesters, group);
        }
    } else {
        const Outages::Failovers failovers = outages_->failovers();
        dispatchers_->connect(nodes_of_failovers(failovers, false),
                              nodes_of_failovers(failovers, true));
    }
}

void NetworkModel::add_sources() {
    const Workload& workload = spec_.workload;
    const EntityId first_player = layout_.entities.size();
    if (workload.trace && !workload.stored) {
        add_players();
    } else {
        for (const NodeId node : spec_.network.requesters())
            layout_.entities[inlet_of(node)].load += cost::drawing * request_share(spec_, node);
    }
    if (!workload.has_changes() && !workload.has_own_readers) return;
    publisher_ = auxiliaries_.add(layout_, {.stays = true}, "updates", [this](Entities /*own*/) {
        return make_publisher(spec_, subscribers_, window_requests_);
    });
    if (!workload.traits.has_changes && !workload.has_own_readers) return;
    for (EntityId player = first_player; player < publisher_; ++player)
        to_publisher_[player] = layout_.connect(player, publisher_);
}

/// Adds the players, which read the trace. The engine places each beside the process that its first
/// channel leads to.
void NetworkModel::add_players() {
    const Workload& workload = spec_.workload;
    const auto add_player = [this](NodeId own_node, const Entity& entity, const std::string& name) {
        ++players_;
        return auxiliaries_.add(layout_, entity, name, [this, own_node](Entities player) {
            TraceOutlets outlets{own_node, trace_channels_, std::nullopt, subscribers_.size()};
            if (to_publisher_.contains(player[0]))
                outlets.to_publisher = to_publisher_.at(player[0]);
            return play_trace(spec_.workload, outlets,
                              window_requests_ / players_ + (players_ > 1 ? 1 : 0));
        });
    };
    const double reading = workload.traits.is_web_log ? cost::parsing : cost::reading;
    trace_channels_.resize(spec_.network.size());
    if (!workload.has_own_readers) {
        const EntityId player = add_player(no_node, {.load = reading, .stays = true}, "trace");
        layout_.on_first_rank = player;
        for (const NodeId node : spec_.network.requesters())
            trace_channels_[node] = layout_.connect(player, inlet_of(node));
        return;
    }
    std::map<NodeId, double> bytes;
    double all_bytes = 0;
    for (const TraceSurvey::File& file : workload.trace->survey->files) {
        bytes[workload.trace->files[file.number].node] += file.bytes;
        all_bytes += file.bytes;
    }
    for (const auto& [node, own] : bytes) {
        const EntityId player =
            add_player(node, {.load = reading * own / all_bytes, .memory = 2e6, .stays = true},
                       "trace of " + spec_.network.name_of(node));
        trace_channels_[node] = layout_.connect(player, inlet_of(node));
    }
}

/// Under timed links, the origin of a tree is a forwarder. Checkpoints of version 3 have its entity
/// also in an instant run under HTTP's rules.
void NetworkModel::add_tree_origin() {
    const bool has_old_entity = spec_.http && !spec_.timed && !spec_.special_paths.parallel_http;
    std::optional<EntityId> origin;
    if (spec_.network.is_tree() && (spec_.timed || has_old_entity))
        origin = auxiliaries_.add(layout_, {}, "origin", nullptr);
    if (spec_.timed) {
        wiring_.emplace(spec_, needs_, origin, layout_);
    } else if (origin) {
        layout_.connect(0, *origin);
        layout_.connect(*origin, 0);
    }
}

void NetworkModel::add_nodes(std::span<const double> work, bool is_part) {
    // Where nodes are so many that each has few requests in a window, its turn is most of its work.
    constexpr double per_turn = 1500;
    constexpr double bytes_per_object = 50;  // The engine moves processes by this rough guess.
    const double turns =
        choice_.driver == Driver::pipelined ? 1 / static_cast<double>(window_requests_) : 0;
    for (NodeId node = 0; node < spec_.network.size(); ++node) {
        layout_.entities[node].load += work[node] + per_turn * turns;
        if (parts_ != nullptr) continue;
        strategy().check_policy(node);
        layout_.entities[node].memory =
            bytes_per_object * objects_in(spec_.workload, spec_.caches[node].capacity);
        if (needs_updates(node) && choice_.network_shards == 1 && !is_part) {
            for (const EntityId entity : shards_->entities_of(node)) subscribe(entity);
        }
        connect(node);
    }
    if (!outages_ || choice_.driver == Driver::pipelined || choice_.coupling == Coupling::all)
        return;
    // A node hands its users straight to its stand-in, so the two share a process.
    for (const auto& [node, stand_in] : outages_->failovers()) {
        layout_.connect(node, stand_in);
        layout_.connect(stand_in, node);
    }
}

/// A cycle of channels without delay makes one logical process of its entities.
void NetworkModel::connect(NodeId node) {
    const Network& network = spec_.network;
    if (choice_.coupling == Coupling::all) {
        layout_.connect(node, (node + 1) % network.size());
    } else if (choice_.coupling == Coupling::groups) {
        const auto [number, position] = needs_.peers->membership_of(node);
        if (number == PeerRoutes::no_group) return;
        const std::vector<NodeId>& group = needs_.peers->groups()[number];
        layout_.connect(node, group[(position + 1) % group.size()]);
    } else if (choice_.coupling != Coupling::none) {
        const NodeId next = network.route(node).next;
        const bool passes_on = needs_.reach == Reach::all_caches || choice_.visits_every_node ||
                               (needs_.reach == Reach::first_cache && !network.has_cache(node));
        if (next == no_node || !passes_on) return;
        shards_->connect_onward(node);
        if (choice_.coupling == Coupling::paths) layout_.connect(next, node);
    }
}

/// Under HTTP's rules, every cache must know of an update, for the ages of its copies.
bool NetworkModel::needs_updates(NodeId node) const {
    return spec_.workload.has_changes() &&
           (strategy().hears_updates(node) || (spec_.http && strategy().use_of(node).capacity));
}

void NetworkModel::subscribe(EntityId entity) {
    subscribers_.push_back({entity, layout_.connect(publisher_, entity)});
    const Workload& workload = spec_.workload;
    const double per_request = workload.changes_per_request +
                               (workload.updates ? workload.updates->rate / workload.rate : 0);
    layout_.entities[publisher_].load += cost::publishing * per_request;
    layout_.entities[entity].load += cost::edge_lookup * per_request;
}

void NetworkModel::add_network_shards(std::span<const double> work) {
    const std::uint32_t count = choice_.network_shards;
    const NetworkShards& shards =
        network_shards_.emplace(spec_.network, count, work, layout_, auxiliaries_);
    for (NodeId node = 0; node < spec_.network.size(); ++node) {
        if (!needs_updates(node)) continue;
        subscribe(shards.entity_of(node, 0));
        subscribers_.back() = {node, subscribers_.back().channel, count};
        for (std::uint32_t shard = 1; shard < count; ++shard)
            layout_.connect(publisher_, shards.entity_of(node, shard));
    }
}

void NetworkModel::add_coordinator(const Coordinator::Setup& setup) {
    const EntityId coordinator = layout_.add({setup.work});
    for (const NodeId node : setup.reporters) {
        for (const EntityId entity : shards_->entities_of(node))
            reports_[entity] = layout_.connect(entity, coordinator);
    }
    const auto first_order = static_cast<ChannelId>(layout_.channels.size());
    for (const NodeId node : spec_.network.requesters())
        layout_.connect(coordinator, node, setup.delay);
    auxiliaries_.describe(
        coordinator, 1, [name = setup.name](EntityId /*entity*/) { return name; },
        [this, first_order, delay = setup.delay](Entities /*own*/) {
            return std::make_unique<Coordination>(strategy().coordinator(), spec_.network,
                                                  first_order, delay);
        });
}

void NetworkModel::add_request_log() {
    const EntityId log = auxiliaries_.add(
        layout_, {.load = cost::parsing, .stays = true}, "requests", [this](Entities /*own*/) {
            return make_request_log(spec_, needs_.levels.value_or(spec_.network.levels()),
                                    request_log_);
        });
    first_log_channel_ = layout_.channels.size();
    for (const NodeId node : spec_.network.requesters()) layout_.connect(node, log);
    if (!spec_.http.value().logs_all_refreshes) return;
    for (NodeId node = 0; node < spec_.network.size(); ++node) layout_.connect(node, log);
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

void NetworkModel::set_window(std::uint64_t requests, int ranks) {
    window_requests_ = requests > 0 ? requests : default_window(spec_.network, ranks);
}

}  // namespace cachenet
