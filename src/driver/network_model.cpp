#include "driver/network_model.hpp"

#include <cmath>

#include <fmt/format.h>

#include "driver/coordination.hpp"
#include "driver/origin_parts.hpp"
#include "driver/timed/event_loop.hpp"
#include "driver/timed/http.hpp"
#include "protocol/costs.hpp"
#include "workload/formats/stored_trace.hpp"
#include "workload/request_stream.hpp"
#include "workload/trace_files.hpp"

namespace cachenet {
namespace {

class Users final : public Source {
public:
    Users(const RunSpec& spec, NodeId node) : stream_(spec.workload, node, spec.seed) {}

    void emit(Time until, MessageBuffer& out) override { stream_.emit(until, out); }

    Pending pending() const override {
        return {.next = stream_.next_time(), .progress = stream_.progress()};
    }

    void serialize(Archive& archive) override { archive(stream_); }

private:
    RequestStream stream_;
};

/// Stands at a node whose work other entities do.
class Idle final : public LogicalProcess {
public:
    void advance(const Window& /*window*/) override {}
    void serialize(Archive& /*archive*/) override {}
};

/// Long enough for each cache to be worth bringing into the processor's, and short enough for the
/// messages to stay there. Each level of a path buffers a window, so long paths get short ones.
std::uint64_t default_window(const Network& network, int ranks) {
    const std::uint64_t most =
        std::clamp<std::uint64_t>((1 << 23) / network.levels(), 1 << 13, 1 << 20);
    return std::clamp<std::uint64_t>(4096 * network.requesters().size(), 1 << 13,
                                     most * std::max(ranks / 16, 1));
}

void describe(const HttpOptions& http, const Network& network, Datasets& out) {
    out["misses/sample"] = {{}, std::vector{1 / static_cast<double>(http.sample_mask + 1)}};
    if (http.outages.empty()) return;
    const auto name_of = [&](NodeId node) {
        return node == no_node ? "origin" : network.name_of(node);
    };
    std::vector<std::string> names;
    std::vector<double> starts;
    std::vector<double> ends;
    for (const Outage& outage : http.outages) {
        const Link* link = outage.link ? &network.links()[*outage.link] : nullptr;
        names.push_back(link ? name_of(link->a) + " - " + name_of(link->b) : name_of(outage.node));
        starts.push_back(in_seconds(outage.start));
        ends.push_back(outage.end == never ? HUGE_VAL : in_seconds(outage.end));
    }
    out["outages/name"] = {{names.size()}, names};
    out["outages/start"] = {{names.size()}, starts};
    out["outages/end"] = {{names.size()}, ends};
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
        layout_.entities[node].memory = strategy().memory_at(node);
        const bool has_ages = spec.http && strategy().use_of(node).capacity;
        if (has_ages)
            layout_.entities[node].memory +=
                timed::Stamps::bytes_each(strategy().has_single_cache(node)) *
                objects_in(spec.workload, spec.caches[node].capacity);
        if (spec.workload.has_changes() && slices == 1 && !is_part &&
            (has_ages || strategy().hears_updates(node))) {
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

Seat NetworkModel::seat_of(EntityId entity) const {
    return slices_ ? slices_->seat_of(entity).value_or(Seat{entity}) : shards_->seat_of(entity);
}

std::optional<Seat> NetworkModel::cache_of(EntityId entity) const {
    if (slices_) return slices_->seat_of(entity);
    if (parts_ != nullptr) return parts_->has(entity) ? parts_->cache_of(entity) : std::nullopt;
    if (dealers_ && dealers_->has(entity)) return std::nullopt;
    const bool is_other = players_.contains(entity) || entity == publisher_ ||
                          entity == coordinator_ || (wiring_ && entity >= spec_.network.size());
    return is_other ? std::nullopt : std::optional(seat_of(entity));
}

std::string NetworkModel::name_of(EntityId entity) const {
    if (entity < spec_.network.size()) return spec_.network.name_of(entity);
    if (const auto player = players_.find(entity); player != players_.end()) {
        const NodeId node = player->second.node;
        return node == no_node ? "trace" : "trace of " + spec_.network.name_of(node);
    }
    if (parts_ != nullptr && parts_->has(entity)) return parts_->name_of(entity);
    if (dealers_ && dealers_->has(entity)) {
        const NodeId node = dealers_->requester_at(entity);
        return node == no_node ? "dealer" : "users of " + spec_.network.name_of(node);
    }
    if (entity == publisher_) return "updates";
    if (entity == coordinator_) return coordinator_name_;
    if (entity == log_) return "requests";
    if (wiring_) return "origin";
    const Seat seat = seat_of(entity);
    return fmt::format("{}/{}", spec_.network.name_of(seat.node), seat.shard.value_or(0) + 1);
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

void NetworkModel::prepare(std::span<const EntityId> entities) {
    if (wiring_) return wiring_->find_routes(entities);
    // Now it has all threads, and later only that of the first process to ask.
    if (spec_.network.all_routes().empty()) spec_.network.route_table();
}

double NetworkModel::route_memory(std::size_t nodes) const {
    const Network& network = spec_.network;
    const double of_all = RouteTable::bytes_per_node(network, false) * network.size();
    if (!wiring_) return of_all;
    // The lists of `distance` look up the table of all nodes.
    const bool needs_all = needs_.reach == Reach::own_cache && needs_.peers == nullptr &&
                           (nodes < network.size() || wiring_->needs_alternatives());
    return RouteTable::bytes_per_node(network, wiring_->needs_alternatives()) *
               static_cast<double>(nodes) +
           (needs_all ? of_all : 0);
}

std::unique_ptr<LogicalProcess> NetworkModel::process(std::span<const EntityId> entities) const {
    const EntityId first = entities.front();
    if (players_.contains(first)) {
        TraceOutlets outlets = players_.at(first);
        outlets.subscribers = subscribers_.size();
        return play_trace(spec_.workload, outlets,
                          window_requests_ / players_.size() + (players_.size() > 1 ? 1 : 0));
    }
    if (first == publisher_) return make_publisher(spec_, subscribers_, window_requests_);
    if (first == coordinator_) {
        return std::make_unique<Coordination>(strategy().coordinator(), spec_.network, first_order_,
                                              layout_.channels[first_order_].delay);
    }
    if (first == log_)
        return make_request_log(spec_, needs_.levels.value_or(spec_.network.levels()),
                                request_log_);
    if (dealers_ && dealers_->has(first)) return dealers_->process(first);
    if (parts_ != nullptr)
        return parts_->has(first) ? parts_->process(entities) : std::make_unique<Idle>();
    if (slices_ && first < spec_.network.size()) return slices_->dealer(first);
    Roster roster{spec_, strategy(), needs_};
    for (const EntityId entity : entities) {
        if (wiring_ && wiring_->node_of(entity) == no_node) continue;
        roster.seats.push_back(seat_of(entity));
        if (wiring_) roster.seats.back().routes = wiring_->routes_of(entity);
        const auto channel = reports_.find(entity);
        roster.reports.push_back(channel == reports_.end() ? std::nullopt
                                                           : std::optional(channel->second));
    }
    if (wiring_)
        return std::make_unique<timed::EventLoop>(roster, *wiring_, entities,
                                                  drivers_->timed_nodes(roster));
    roster.onward = shards_->onward_from(first);
    return is_sequential() ? drivers_->sequential(roster) : drivers_->pipelined(roster);
}

std::unique_ptr<Source> NetworkModel::source(EntityId entity) const {
    const Workload& workload = spec_.workload;
    const NodeId node = dealers_ ? dealers_->requester_at(entity) : entity;
    if (node >= spec_.network.size() || !spec_.network.has_users(node)) return nullptr;
    if (workload.stored) return read_own_table(workload, spec_.network.row_of(node), node);
    const bool asks = !workload.trace && workload.demands[node].rate > 0;
    return asks ? std::make_unique<Users>(spec_, node) : nullptr;
}

Tally NetworkModel::tally() const {
    Shape shape = spec_.shape();
    shape.levels = needs_.levels.value_or(shape.levels);
    Tally tally(shape, spec_.interval);
    tally.largest_objects = largest_objects_;
    tally.tracks_span = spec_.workload.trace.has_value();
    return tally;
}

Time NetworkModel::window() const {
    // A trace's rate may vary widely, so its player ends each window by counting.
    if (spec_.workload.trace) return needs_.longest_window;
    return std::min(spec_.workload.time_of(static_cast<double>(window_requests_)),
                    needs_.longest_window);
}

void NetworkModel::set_window(std::uint64_t requests, int ranks) {
    window_requests_ = requests > 0 ? requests : default_window(spec_.network, ranks);
}

Datasets NetworkModel::datasets(const Tally& tally) const {
    Datasets out = datasets_of(tally, spec_.legend());
    if (const auto& stored = spec_.workload.stored) {
        for (const auto& [name, member] : TraceFacts::members(stored->has_kinds()))
            out["trace/" + std::string(name)] = {{}, std::vector{stored->facts().*member}};
    }
    if (spec_.workload.trace) out.insert({"summary/passed", {{}, std::vector<std::uint64_t>(1)}});
    if (spec_.workload.traits.has_operations)
        out.insert({"summary/purges", {{}, std::vector<std::uint64_t>(1)}});
    if (spec_.workload.updates || tally.updates > 0 || out.contains("cloud/beacon_load"))
        add_traffic(tally, out);
    const Time span = std::max(tally.span.last_request - tally.span.first_request, Time{0});
    const Workload& workload = spec_.workload;
    out["summary/duration"] = {
        {}, std::vector{in_seconds(workload.trace ? span : workload.measured_time())}};
    if (spec_.http) describe(*spec_.http, spec_.network, out);
    strategy().add_datasets(tally, out);
    return out;
}

double NetworkModel::messages_per_request() const {
    return needs_.messages_per_request.value_or(is_sequential() ? 1 : spec_.network.levels());
}

double NetworkModel::series_steps() const {
    constexpr double without_interval = 140;
    const Workload& workload = spec_.workload;
    return spec_.interval ? workload.all_requests() / workload.rate / in_seconds(*spec_.interval)
                          : without_interval;
}

std::string NetworkModel::parallelism() const {
    if (wiring_) return wiring_->parallelism();
    if (slices_)
        return fmt::format("All caches are sharded alike, so the run is {} independent slices.",
                           slices_->size());
    if (parts_ != nullptr)
        return "Each origin's objects have their own part of every cache, and all parts run at "
               "once.";
    if (dealers_) return "A request goes straight to its cache, so all caches run at once.";
    switch (flow_) {
        case Flow::none:
            return "A miss goes straight to the origin, so all nodes run at once.";
        case Flow::upward:
            return std::string("Nothing flows back down, so all caches run at once.") +
                   (coordinator_ ? " New plans take an epoch to arrive, which bounds the windows."
                                 : "");
        case Flow::up_and_down:
            return "A cache waits for those above it to know where the object came from, so the "
                   "caches that share a path run as one process. " +
                   why_not_sliced_;
        case Flow::tangled:
            return "With many origins, requests cross the links both ways, and under instant "
                   "timing each must see what the one before left. So all caches run as one "
                   "process; one origin, or timing = \"timed\", would let them run side by side. " +
                   why_not_sliced_;
        default:
            return "The caches of a group consult each other at every miss, so each group is one "
                   "process. All groups run at once.";
    }
}

}  // namespace cachenet
