#include "strategy/plugin/node.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet {

/// What a plugin's node can see and do during one call.
class PluginNode::View final : public WithRandom<plugin::Context> {
public:
    enum class During : std::uint8_t { request, response_or_update, control };

    View(PluginNode& node, cachenet::Context& here, During during, Request* request = nullptr)
        : WithRandom(node.random_), node_(node), here_(here), during_(during), request_(request) {}

    NodeId node() const override { return node_.id; }
    double now() const override { return in_seconds(here_.now()); }
    const plugin::Network& network() const override { return node_.network_; }

    bool look_up() override {
        require(during_ == During::request, "look_up is allowed only in on_request");
        if (!state.is_looked_up && may_look_up && node_.has_cache_) {
            state.is_looked_up = true;
            found = node_.store.look_up(here_, *request_, Decision::forward(true));
            state.could_hold = !is_hit() && node_.store.could_hold(*request_);
        }
        return is_hit();
    }
    bool holds(plugin::Object object) override { return node_.store.holds(ObjectId{object}); }
    std::vector<plugin::Object> contents() override {
        std::vector<plugin::Object> objects;
        node_.store.storage().for_each_entry(
            Walk::any, [&](Entry entry) { objects.push_back(number_of(entry.object)); });
        std::ranges::sort(objects);
        return objects;
    }
    void discard(plugin::Object object) override {
        require(during_ != During::control, "discard is not allowed in on_control");
        require(!is_hit() || ObjectId{object} != request_->access.object,
                "an object that look_up has found must be served; discard it in on_response");
        node_.store.discard(ObjectId{object});
    }

    void set_timer(double seconds, const plugin::Message& message) override {
        const Time delay = time_from_seconds(seconds).value_or(Time{0});
        require(delay > Time{0} && delay < latest_time - here_.now(),
                "a timer needs a time of at least 1 ns, and at most 146 years");
        node_.timers_[node_.timers_set_] = message;
        here_.set_timer(pack(Timer{node_.timers_set_++}, here_.now() + delay), true);
    }
    void send(NodeId neighbour, const plugin::Message& message) override {
        require(node_.registration_.sends_messages, "a node that sends must set sends_messages");
        const Port port = node_.network_.port_to(node_.id, neighbour);
        plugin::Message copy = message;
        plugin::Archive archive;
        archive(copy.type, copy.body);
        const std::string& bytes = archive.bytes();
        std::vector<Message> messages{pack(Envelope{node_.id, bytes.size()})};
        for (std::size_t first = 0; first < bytes.size(); first += sizeof(Words)) {
            Words words{};
            std::memcpy(&words, &bytes[first], std::min(sizeof words, bytes.size() - first));
            messages.push_back(pack(words));
        }
        here_.send(port, messages);
    }

    void count(const std::string& counter, std::uint64_t amount) override {
        const std::vector<std::string>& names = node_.registration_.counters;
        const std::size_t number = std::ranges::find(names, counter) - names.begin();
        if (number == names.size())
            throw std::invalid_argument(excerpt(counter) + " must be among the node's counters");
        if (during_ == During::control) {
            node_.waiting_counts_[number] += amount;
        } else if (here_.is_measured()) {
            node_.counts_[number] += amount;
        }
    }

    bool is_hit() const { return found.action == Decision::Action::serve; }

    PluginRequestState state;
    bool may_look_up = true;
    Decision found = Decision::forward(false);

private:
    static void require(bool is_kept, const char* rule) {
        if (!is_kept) throw std::invalid_argument(rule);
    }

    PluginNode& node_;
    cachenet::Context& here_;
    During during_;
    Request* request_;
};

PluginNode::PluginNode(const RunSpec& spec, const NetworkView& network, const PeerRoutes* peers,
                       NodeId node, std::unique_ptr<Cache> cache)
    : Node(node, std::move(cache)),
      registration_(*registered_strategy(spec.strategy.name)),
      network_(network),
      peers_(peers),
      has_cache_(spec.network.has_cache(node)),
      node_(registration_.instance<plugin::Node>(&spec.options<PluginValues>())),
      random_(spec.seed, Purpose::admission, node),
      counts_(registration_.counters.size()),
      waiting_counts_(counts_.size()) {}

Decision PluginNode::on_request(Context& here, Request& request, Header& header) {
    const bool is_referred_back = std::exchange(header.is_referred_back, false);
    const bool is_from_peer = std::exchange(header.is_for_peer, false);
    // Two peers whose copies have expired would ask each other for ever.
    if (header.has_hit_at_peer || network_.is_origin_of(id, request.access.object)) {
        request.number =
            std::bit_cast<std::uint64_t>(PluginRequestState{.is_hidden_from_plugin = true});
        return Decision::fetch(false);
    }
    start(here);
    for (std::size_t i = 0; i < counts_.size(); ++i)
        counts_[i] += std::exchange(waiting_counts_[i], 0) * (here.is_measured() ? 1 : 0);

    View view(*this, here, View::During::request, &request);
    view.state = is_referred_back ? std::bit_cast<PluginRequestState>(request.number)
                                  : PluginRequestState{.is_from_peer = is_from_peer};
    view.may_look_up = !is_referred_back;
    if (is_referred_back && here.is_measured())
        here.recorder().record(ReferralDetour{peers_->way(id, view.state.peer).hops});
    plugin::Request own{.object = number_of(request.access.object),
                        .bytes = request.access.size,
                        .is_local = request.is_local,
                        .is_from_peer = view.state.is_from_peer,
                        .is_referred_back = is_referred_back,
                        .tag = header.tag};
    const plugin::Decision decision =
        registration_.call([&] { return node_->on_request(view, own); });
    header.tag = own.tag;
    header.has_hit_at_peer = view.state.is_from_peer && view.is_hit();
    view.state.peer = decision.peer;
    request.number = std::bit_cast<std::uint64_t>(view.state);
    return checked(decision, view, header);
}

Decision PluginNode::checked(plugin::Decision decision, const View& view, Header& header) const {
    using Action = plugin::Decision::Action;
    constexpr std::uint8_t most_asks = 250;
    if (view.is_hit() != (decision.action == Action::serve))
        registration_.fail("a node must serve a request if, and only if, look_up has found it");
    if (view.is_hit()) return view.found;
    if (decision.action == Action::refer_back) {
        if (!view.state.is_from_peer)
            registration_.fail("only a request from a peer can be referred back");
        header.is_referred_back = true;
        return {.action = Decision::Action::refer_back, .is_miss = view.state.is_looked_up};
    }
    const bool is_miss = view.state.is_looked_up;
    Decision result =
        decision.action == Action::fetch ? Decision::fetch(is_miss) : Decision::forward(is_miss);
    if (decision.action == Action::ask) {
        if (!registration_.asks_peers) registration_.fail("a node that asks must set asks_peers");
        if (decision.peer == id || decision.peer >= network_.size())
            registration_.fail("a peer must be another node of the network");
        if (++header.asks > most_asks)
            registration_.fail(fmt::format("a request may be sent to at most {} peers", most_asks));
        header.is_for_peer = true;
        result = Decision::ask(decision.peer, is_miss);
    }
    result.could_hold = view.state.could_hold;
    return result;
}

void PluginNode::on_response(Context& here, const Request& request, const Response& response,
                             const Header& header) {
    const auto state = std::bit_cast<PluginRequestState>(request.number);
    if (state.is_hidden_from_plugin || network_.is_origin_of(id, request.access.object)) return;
    View view(*this, here, View::During::response_or_update);
    const plugin::Request own{.object = number_of(request.access.object),
                              .bytes = request.access.size,
                              .is_local = request.is_local,
                              .is_from_peer = state.is_from_peer,
                              .tag = header.tag};
    const bool keeps = registration_.call([&] {
        return node_->on_response(view, own, {response.server, response.caches});
    });
    if (!registration_.asks_peers)
        return store.offer(here, request, response, [=] { return keeps; });
    // By way of a peer, a request may have come to this node twice, and have left a copy already.
    if (keeps && request.is_wanted && response.is_storable)
        store.cache().insert_late({request.access, here.now()});
}

void PluginNode::on_update(Context& here, Update update) {
    if (!store.holds(update.object)) return;
    start(here);
    View view(*this, here, View::During::response_or_update);
    const plugin::Update own{number_of(update.object), update.is_purge()};
    if (registration_.call([&] { return node_->on_update(view, own); })) {
        Node::on_update(here, update);
    } else {
        store.discard(update.object);
    }
}

void PluginNode::on_control(Context& here, Messages messages, Port /*from*/) {
    for (const Message& message : messages) {
        if (message.kind == RunBegins::kind) {
            // Nothing can be sent before the run, so the plugin starts by a timer.
            here.set_timer(pack(TimeToStart{}), true);
        } else if (message.kind == TimeToStart::kind) {
            start(here);
        } else if (message.kind == Timer::kind) {
            deliver(here, timers_.extract(unpack<Timer>(message).number).mapped(), id);
        } else if (message.kind == Envelope::kind) {
            envelope_ = unpack<Envelope>(message);
        } else if (message.kind == Words::kind) {
            receive(here, unpack<Words>(message));
        } else if (message.kind == RunEnds::kind) {
            for (std::size_t i = 0; i < counts_.size(); ++i) {
                here.recorder().dataset("counters/" + registration_.counters[i],
                                        {network_.size()})[id] += counts_[i];
            }
        }
    }
}

void PluginNode::start(Context& here) {
    if (!std::exchange(has_started_, true)) deliver(here, plugin::Message::of(plugin::Start{}), id);
}

void PluginNode::deliver(Context& here, const plugin::Message& message, NodeId sender) {
    View view(*this, here, View::During::control);
    registration_.call([&] { node_->on_control(view, message, sender); });
}

void PluginNode::receive(Context& here, Words words) {
    received_.append(reinterpret_cast<const char*>(&words), sizeof words);
    if (received_.size() < envelope_.length) return;
    plugin::Message message;
    plugin::Archive archive(std::exchange(received_, {}));
    archive(message.type, message.body);
    start(here);
    deliver(here, message, envelope_.sender);
}

void PluginNode::serialize(Archive& archive) {
    registration_.serialize(archive, *node_);
    archive(random_, has_started_, timers_, timers_set_, counts_, waiting_counts_);
}

}  // namespace cachenet
