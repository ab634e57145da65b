// What the engine asks of a model: its processes, sources and counters.

#include "driver/network_model.hpp"

#include "driver/coordination.hpp"
#include "driver/origin_parts.hpp"
#include "driver/timed/event_loop.hpp"
#include "recorder/request_log.hpp"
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

/// Stands at a node whose work other entities do.
class Idle final : public LogicalProcess {
public:
    void advance(const Window& /*window*/) override {}
    void serialize(Archive& /*archive*/) override {}
};

}  // namespace

Seat NetworkModel::seat_of(EntityId entity) const {
    return slices_ ? slices_->seat_of(entity).value_or(Seat{entity}) : shards_->seat_of(entity);
}

std::optional<Seat> NetworkModel::cache_of(EntityId entity) const {
    if (slices_) return slices_->seat_of(entity);
    if (parts_ != nullptr) return parts_->has(entity) ? parts_->cache_of(entity) : std::nullopt;
    if (shards_->is_hub(entity) || (dealers_ && dealers_->has(entity))) return std::nullopt;
    const bool is_other = players_.contains(entity) || entity == publisher_ ||
                          entity == coordinator_ || (wiring_ && entity >= spec_.network.size());
    return is_other ? std::nullopt : std::optional(seat_of(entity));
}

void NetworkModel::prepare(std::span<const EntityId> entities) {
    if (wiring_) return wiring_->find_routes(entities);
    // Now it has all threads, and later only that of the first process to ask.
    if (spec_.network.all_routes().empty()) spec_.network.route_table();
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
    if (shards_->is_hub(first)) return shards_->hub(first);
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
    tally.by_hops_left = services_of_levels(spec_);
    tally.tracks_span = spec_.workload.trace.has_value();
    return tally;
}

Time NetworkModel::window() const {
    // A trace's rate may vary widely, so its player ends each window by counting.
    if (spec_.workload.trace) return needs_.longest_window;
    return std::min(spec_.workload.time_of(static_cast<double>(window_requests_)),
                    needs_.longest_window);
}

}  // namespace cachenet
