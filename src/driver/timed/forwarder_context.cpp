#include "driver/timed/fast_path.hpp"

namespace cachenet::timed {

Forwarder::Forwarder(const Roster& roster, EventLoop& loop, EntityId entity,
                     std::unique_ptr<AnyNode> node, std::optional<ChannelId> reports)
    : Context(loop.recorder(), true),
      loop_(loop),
      node_(std::move(node)),
      origin_of_(roster.spec.origin_choice()),
      id_(loop.wiring().node_of(entity)),
      entity_(entity),
      hits_wait_(roster.needs.hits_wait),
      has_preferences_(roster.needs.forwarding == Forwarding::by_preference),
      options_(roster.spec.timed.value_or(TimedOptions{})),
      ports_(roster, loop, entity),
      table_(node_ && node_->has_header),
      network_(roster.spec.network),
      plain_miss_(node_ ? node_->plain_miss() : Decision::forward(false)),
      peers_(roster.needs.peers),
      shares_state_(peers_ != nullptr && roster.needs.dispatch == nullptr),
      resized_(id_ == no_node ? ResizeRule{} : roster.spec.caches[id_].resized),
      reports_(reports),
      tiers_(node_ ? node_->usage().tiers.size() : 0) {
    const std::vector<NodeId>& origins = network_.origins();
    own_origin_ = std::find(origins.begin(), origins.end(), id_) - origins.begin();
    if (node_) meter_.emplace(node_->usage());
    upstream_ = &going_up_;
    options_.least_response_time |= has_preferences_;
    const RunSpec& spec = roster.spec;
    if (spec.timed && node_)
        options_.aggregate = spec.caches[id_].freshness.coalesces.value_or(options_.aggregate);
    if (roster.needs.forwarding == Forwarding::shortest) options_.least_response_time = false;
    if (roster.needs.forwarding == Forwarding::one_way)
        options_.least_response_time = options_.aggregate = false;
    if (node_) routes_ = loop.wiring().routes_of(id_);
    if (!spec.http) return;
    const Wiring& wiring = loop.wiring();
    http_ = std::make_unique<Http>(
        Http{.outages = wiring.outages(),
             .delivery = spec.update_delivery,
             .refetching = roster.needs.reach == Reach::all_caches ? Mode::each_node : Mode::origin,
             .hears_updates = node_ && roster.strategy.hears_updates(id_),
             .is_instant = !spec.timed,
             .tells_ways = !spec.timed || !spec.http->request_log.empty(),
             .log = wiring.log_channel_of(id_)});
    if (node_) victims_ = http_->freshness.emplace(spec, id_, *node_).stamps().victims();
    if (FastPath::suits(*this)) http_->exchange_mask = 0;
}

void Forwarder::start() {
    if (node_) node_->start(*this);
}

void Forwarder::finish() {
    if (!node_) return;
    meter_->report(recorder(), id_);
    node_->report(recorder());
}

/// Peers change each other's caches, so they are measured together.
[[gnu::noinline]] void Forwarder::switch_meters() {
    meter_->set(is_measured_);
    if (!shares_state_ || peers_->seat_of(id_).group == PeerRoutes::no_group) return;
    for (const NodeId peer : peers_->groups()[peers_->seat_of(id_).group])
        loop_.forwarder(peer).meter_->set(is_measured_);
}

[[gnu::noinline]] void Forwarder::send_upstream() {
    const Port port = routes_.toward(0).port;
    if (http_) attach_ages();
    ports_.send_bundle(port, Track::requests, ports_.request_leaves(port, now_),
                       {going_up_.view(), own_attachments_.view()});
    going_up_.clear();
    own_attachments_.clear();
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
    if (is_measured_) recorder().carried(reverse_of(route.arc), size);
    own_attachments_.push(pack(Cargo{size}, now_, is_measured_));
}

void Forwarder::transfer(NodeId from, NodeId to, const Access& version) {
    loop_.schedule(to, pack(Fetch{version.object, version.size, from}, now_, is_measured_));
}

Time Forwarder::occupy(std::size_t tier, Time length) {
    FifoServer& device = tiers_[tier];
    if (length > Time{0} && !(http_ && http_->is_instant)) {
        const Tally::QueueCounts job = device.add_job(now_, length);
        if (is_measured_) recorder().queued_at_tier(id_, tier, job);
        device.check(now_, options_.queue_limit, [&] { return name_of_tier(network_, id_, tier); });
    }
    return device.free_at(now_);
}

}  // namespace cachenet::timed
