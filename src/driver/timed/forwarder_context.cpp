#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {

Forwarder::Forwarder(const Roster& roster, EventLoop& loop, EntityId entity,
                     std::unique_ptr<AnyNode> node, std::optional<ChannelId> reports)
    : Context(loop.recorder(), true),
      network_(roster.spec.network),
      peers_(roster.needs.peers),
      origin_of_(roster.spec.origin_choice()),
      loop_(loop),
      entity_(entity),
      id_(loop.wiring().node_of(entity)),
      options_(roster.spec.timed.value_or(TimedOptions{})),
      resized_(id_ == no_node ? ResizeRule{} : roster.spec.caches[id_].resized),
      hits_wait_(roster.needs.hits_wait),
      has_preferences_(roster.needs.forwarding == Forwarding::by_preference),
      node_(std::move(node)),
      reports_(reports),
      meter_(node_ ? std::make_unique<Meter>(node_->usage()) : nullptr),
      ports_(roster, loop, entity),
      tiers_(node_ ? node_->usage().tiers.size() : 0),
      table_(node_ && node_->has_header) {
    upstream_ = &going_up_;
    options_.least_response_time |= has_preferences_;
    if (roster.needs.forwarding == Forwarding::one_way)
        options_.least_response_time = options_.aggregate = false;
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
void Forwarder::measure() {
    if (meter_->is_on() == is_measured_) return;
    meter_->set(is_measured_);
    if (peers_ == nullptr || peers_->seat_of(id_).group == PeerRoutes::no_group) return;
    for (const NodeId peer : peers_->groups()[peers_->seat_of(id_).group])
        loop_.forwarder(peer).meter_->set(is_measured_);
}

void Forwarder::send_upstream() {
    const Port port = ports_.along(network_.route(id_));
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

void Forwarder::report(const Message& message) {
    if (reports_) loop_.window().outbox(*reports_).push(message);
}

void Forwarder::carry(Direction direction, Bytes size) {
    const Route& route = network_.route(id_);
    if (direction == Direction::up) {
        ports_.transmit(ports_.along(route), size, now_, is_measured_);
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
    if (length > Time{0}) {
        const Tally::QueueCounts job = device.add_job(now_, length);
        if (is_measured_) recorder().queued_at_tier(id_, tier, job);
        device.check(now_, options_.queue_limit, [&] { return name_of_tier(network_, id_, tier); });
    }
    return device.free_at(now_);
}

}  // namespace cachenet::timed
