#include "driver/dealers.hpp"

#include "recorder/recorder.hpp"
#include "spec/costs.hpp"

namespace cachenet {
namespace {

class RequestDealer final : public LogicalProcess {
public:
    RequestDealer(const RunSpec& spec, ChannelId first, const Dealers::Choice* choice)
        : network_(spec.network),
          origin_of_(spec.origin_choice()),
          recorder_(spec),
          first_(first),
          choice_(choice) {}

    void advance(const Window& window) override {
        if (choice_ == nullptr) return window.outbox(first_).append(window.batch);
        recorder_.bind(window.tally);
        for (Message request : window.batch) {
            const bool passes = std::exchange(request.kind, Message::request) == Message::pass;
            if (!passes && network_.origins()[origin_of_(request.object)] != request.node) {
                window.outbox(first_ + (*choice_)(request)).push(request);
            } else if (request.measured) {
                if (passes) recorder_.passed(1);
                recorder_.miss_to_origin(request.node, request);
            }
        }
    }
    void serialize(Archive& /*archive*/) override {}

private:
    const Network& network_;
    OriginChoice origin_of_;
    Recorder recorder_;
    ChannelId first_;
    const Dealers::Choice* choice_;
};

}  // namespace

Dealers::Dealers(const RunSpec& spec, Layout& layout, Choice choice)
    : spec_(spec), choice_(std::move(choice)), first_(layout.entities.size()) {
    for (const NodeId node : spec.network.requesters())
        layout.add({.load = cost::reading * request_share(spec, node)});
}

void Dealers::connect(std::span<const NodeId> requesters, std::span<const EntityId> targets,
                      Layout& layout) {
    // Many requesters deal through a few hubs, so that channels do not grow with their square.
    constexpr std::size_t hubs = 8;
    const bool has_hubs = requesters.size() > 2 * hubs && targets.size() > 2 * hubs;
    std::vector<EntityId> choosers;
    for (std::size_t i = 0; i < requesters.size(); ++i) {
        const EntityId own = entity_of(requesters[i]);
        if (i * hubs / requesters.size() >= choosers.size() || !has_hubs)
            choosers.push_back(has_hubs ? layout.add({.load = cost::reading / hubs}) : own);
        if (has_hubs) outlets_[own] = {layout.connect(own, choosers.back()), false};
    }
    for (const EntityId chooser : choosers) {
        outlets_[chooser] = {static_cast<ChannelId>(layout.channels.size()), true};
        for (const EntityId target : targets) layout.connect(chooser, target);
    }
}

NodeId Dealers::requester_at(EntityId entity) const {
    const std::vector<NodeId>& all = spec_.network.requesters();
    return entity - first_ < all.size() ? all[entity - first_] : no_node;
}

std::unique_ptr<LogicalProcess> Dealers::process(EntityId entity) const {
    const auto [first, chooses] = outlets_.at(entity);
    return std::make_unique<RequestDealer>(spec_, first, chooses ? &choice_ : nullptr);
}

}  // namespace cachenet
