#include "strategy/strategy.hpp"

#include "driver/trace_player.hpp"
#include "protocol/costs.hpp"
#include "strategy/timed/station.hpp"
#include "workload/formats/stored_trace.hpp"
#include "workload/request_stream.hpp"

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

/// Long enough for each cache to be worth bringing into the processor's, and short enough for the
/// messages to stay there. Each level of a path buffers a window, so long paths get short ones.
std::uint64_t default_window(const Network& network, int ranks) {
    const std::uint64_t most =
        std::clamp<std::uint64_t>((1 << 23) / network.levels(), 1 << 13, 1 << 20);
    return std::clamp<std::uint64_t>(4096 * network.requesters().size(), 1 << 13,
                                     most * std::max(ranks / 16, 1));
}

}  // namespace

Strategy::Strategy(const RunSpec& spec, bool with_chores)
    : spec_(spec), window_requests_(default_window(spec.network, 1)) {
    const Network& network = spec.network;
    layout_.is_tree = network.is_tree();
    for (const std::string& name : network.names()) layout_.add({name});
    if (spec.workload.trace && !spec.workload.stored) {
        trace_entity_ = layout_.add({"trace", cost::reading});
        trace_channels_.resize(network.size());
        for (const NodeId node : network.requesters()) {
            trace_channels_[node] = layout_.connect(*trace_entity_, node);
        }
    } else {
        for (const NodeId node : network.requesters()) {
            layout_.entities[node].load = cost::drawing * request_share(spec, node);
        }
    }
    if (spec.workload.updates) publisher_ = layout_.add({"updates"});
    if (spec.timed) wiring_.emplace(spec, layout_, with_chores);
}

void Strategy::set_window(std::uint64_t requests, int ranks) {
    window_requests_ = requests > 0 ? requests : default_window(spec_.network, ranks);
}

void Strategy::subscribe(EntityId entity) {
    if (!publisher_) return;
    subscribers_.push_back({entity, layout_.connect(*publisher_, entity)});
    const double per_request = spec_.workload.updates->rate / spec_.workload.rate;
    layout_.entities[*publisher_].load += cost::publishing * per_request;
    layout_.entities[entity].load += cost::edge_lookup * per_request;
}

Datasets Strategy::datasets(const Tally& tally) const {
    Datasets out = datasets_of(tally, spec_.legend());
    if (const auto& stored = spec_.workload.stored) {
        for (const auto& [name, member] : TraceFacts::members())
            out["trace/" + std::string(name)] = {{}, std::vector{stored->facts().*member}};
    }
    if (publisher_) add_traffic(tally, out);
    return out;
}

std::unique_ptr<LogicalProcess> Strategy::process(std::span<const EntityId> island) const {
    if (wiring_ && wiring_->is_station(island.front())) {
        return std::make_unique<timed::District>(
            *wiring_, island, [&](timed::District& district, EntityId entity) {
                return wiring_->node_of(entity) == no_node ? tree_origin(district, entity)
                                                           : station_for(district, entity);
            });
    }
    if (island.front() == publisher_) return make_publisher(spec_, subscribers_, window_requests_);
    if (island.front() != trace_entity_) return process_for(island);
    return play_trace(spec_.workload, trace_channels_, window_requests_);
}

std::unique_ptr<LogicalProcess> Strategy::process_for(std::span<const EntityId> /*island*/) const {
    throw Error("the strategy has no process for instant timing");
}

std::unique_ptr<timed::Station> Strategy::station_for(timed::District& /*district*/,
                                                      NodeId /*node*/) const {
    throw Error("the strategy has no station for timed links");
}

std::unique_ptr<timed::Station> Strategy::tree_origin(timed::District& district,
                                                      EntityId entity) const {
    return std::make_unique<timed::Station>(spec_, district, entity);
}

std::unique_ptr<Source> Strategy::source(EntityId entity) const {
    const Workload& workload = spec_.workload;
    if (workload.stored && entity < spec_.network.size() && spec_.network.has_users(entity)) {
        return read_own_table(workload, spec_.network.row_of(entity), entity);
    }
    const bool asks =
        !workload.trace && entity < workload.demands.size() && workload.demands[entity].rate > 0;
    return asks ? std::make_unique<Users>(spec_, entity) : nullptr;
}

Tally Strategy::tally() const {
    return {spec_.shape(), spec_.interval};
}

Time Strategy::window() const {
    // A trace's rate may vary widely, so its player ends each window by counting.
    if (spec_.workload.trace) return never;
    return spec_.workload.time_of(static_cast<double>(window_requests_));
}

}  // namespace cachenet
