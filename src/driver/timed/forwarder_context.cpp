// How a forwarder is set up, and what it does for its strategy.

#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {
namespace {

TimedOptions options_at(const ProcessSetup& setup, NodeId node) {
    TimedOptions options = setup.spec.timed.value();
    if (node == no_node) return {.requests_queue = options.requests_queue};
    options.aggregate = setup.spec.caches[node].freshness.coalesces.value_or(options.aggregate);
    const Forwarding forwarding = setup.needs.forwarding;
    if (forwarding != Forwarding::as_in_scenario)
        options.least_response_time = forwarding == Forwarding::by_preference;
    if (forwarding == Forwarding::one_way) options.aggregate = false;
    return options;
}

}  // namespace

Forwarder::Forwarder(const ProcessSetup& setup, EventLoop& loop, EntityId entity, AnyNode node)
    : Context(loop.recorder(), true),
      loop_(loop),
      origin_of_(setup.spec.origin_choice()),
      id_(loop.wiring().node_of(entity)),
      entity_(entity),
      stores_on_request_(setup.needs.stores_on_request),
      sends_trails_(setup.spec.logs_requests()),
      options_(options_at(setup, id_)),
      server_(setup, id_, std::move(node)),
      ports_(setup, loop, entity),
      fixed_miss_(setup.spec.special_paths.timed_batches && !setup.joins_slices &&
                          !setup.spec.tracks_requests() && !options_.aggregate &&
                          !options_.least_response_time &&
                          (!setup.spec.http || loop.wiring().only_expires())
                      ? server_.node().fixed_miss()
                      : std::nullopt),
      // Where the fast path suits it, an HttpState says nothing that outlasts its event.
      table_(server_.node().has_header, setup.spec.http && !fixed_miss_),
      network_(setup.spec.network),
      tiers_(server_.storage().usage().tiers.size()) {
    upstream_ = &going_up_;
    if (id_ == no_node) return;
    routes_ = loop.wiring().routes_of(id_);
    resized_ = setup.spec.caches[id_].resized;
    if (setup.reports.contains(id_)) reports_ = setup.reports.at(id_);
}

void Forwarder::finish() {
    if (id_ != no_node) server_.finish(*this);
}

void Forwarder::serialize(Archive& archive) {
    archive(ports_, tiers_, table_, server_);
    if (!server_.http()) return;
    table_.serialize_http(archive);
    archive(*server_.http());
}

[[gnu::noinline]] void Forwarder::send_upstream() {
    const Port port = routes_.toward(0).port;
    if (server_.http()) attach_ages();
    ports_.send_bundle(port, Track::requests, ports_.request_leaves(port, now_),
                       {going_up_.view(), notes_.view()});
    going_up_.clear();
    notes_.clear();
}

void Forwarder::set_timer(const Message& timer, bool is_background) {
    loop_.schedule(entity_, timer, is_background);
}

void Forwarder::send(Port port, Messages messages) {
    if (!messages.empty()) ports_.send_bundle(port, Track::background, now_, {messages});
}

void Forwarder::tell_coordinator(const Message& message) {
    if (reports_) loop_.window().outbox(*reports_).push(message);
}

void Forwarder::carry(Direction direction, Bytes size) {
    const Route& route = network_.route(id_);
    if (direction == Direction::up) {
        ports_.transmit(routes_.toward(0).port, size, now_, is_measured_);
        return;
    }
    if (is_measured_) recorder().record(Transfer{reverse_of(route.arc), size});
    notes_.push(pack(Cargo{size}, now_, is_measured_));
}

void Forwarder::transfer(NodeId from, NodeId to, const Access& version) {
    loop_.schedule(to, pack(Fetch{version.object, version.size, from}, now_, is_measured_));
}

Time Forwarder::occupy(std::size_t tier, Time length) {
    FifoServer& device = tiers_[tier];
    if (length > Time{0}) {
        const Tally::QueueCounts job = device.add_job(now_, length);
        if (is_measured_) recorder().record(QueueJob{.counts = job, .node = id_, .tier = tier});
        device.check(now_, options_.queue_limit, [&] { return name_of_tier(network_, id_, tier); });
    }
    return device.free_at(now_);
}

}  // namespace cachenet::timed
