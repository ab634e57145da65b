#include "strategy/big/owner.hpp"

#include <numeric>

#include "protocol/costs.hpp"
#include "strategy/big/messages.hpp"

namespace cachenet::big {

Owner::Owner(const RunSpec& spec, NodeId edge, std::vector<std::uint64_t> pieces,
             bool counts_requests)
    : spec_(spec), edge_(edge), pieces_(pieces), next_pieces_(std::move(pieces)) {
    const CacheRole role = role_of(spec, edge, pieces_);
    cache_ = policy_of(spec, edge, role).make_divided(config_of(spec, edge, role));
    if (counts_requests) counts_.emplace(objects_in(spec.workload, role.expected));
}

CacheRole Owner::role_of(const RunSpec& spec, NodeId edge, std::span<const std::uint64_t> pieces) {
    CacheRole role{.divided = true, .own_users = true};
    role.expected.amount =
        std::accumulate(pieces.begin(), pieces.end(), std::uint64_t{0}, add_amounts);
    if (!pieces.empty()) role.largest_piece = *std::max_element(pieces.begin(), pieces.end());
    for (const NodeId node : spec.network.path(edge)) {
        const Capacity capacity = spec.caches[node].capacity;
        role.most.amount = add_amounts(role.most.amount, capacity.amount);
        if (capacity.in_bytes() && capacity.amount > 0)
            role.expected.unit = role.most.unit = capacity.unit;
    }
    return role;
}

bool Owner::wants(const Message& message) const {
    return message.node == edge_;
}

void Owner::start(MessageBuffer& swaps) {
    cache_->resize(pieces_, make_request(Time{0}, {}, edge_, false), swaps);
    renumber(swaps.view());
}

void Owner::renumber(std::span<Message> swaps) const {
    const std::uint32_t offset = pieces_before(spec_.network, edge_);
    if (offset == 0) return;
    for (Message& message : swaps) {
        message.from += message.from != Tag::outside ? offset : 0;
        message.to += message.to != Tag::outside ? offset : 0;
    }
}

void Owner::handle(Messages messages, MessageBuffer& swaps) {
    const auto is_size = [](const Message& message) { return message.kind == piece_size; };
    for (auto first = messages.begin();;) {
        const auto size = std::find_if(first, messages.end(), is_size);
        if (size != first) serve({first, size}, swaps);
        if (size == messages.end()) return;
        next_pieces_[size->to - 1] = size->size;
        first = size + 1;
    }
}

void Owner::serve(Messages requests, MessageBuffer& swaps) {
    const std::size_t before = swaps.size();
    if (next_pieces_ != pieces_) {
        pieces_ = next_pieces_;
        cache_->resize(pieces_, requests.front(), swaps);
    }
    cache_->serve(requests, swaps);
    renumber(swaps.view().subspan(before));
    for (const Message& message : swaps.view().subspan(before)) {
        objects_moved_ +=
            message.measured & (message.from != Tag::outside) & (message.to != Tag::outside);
    }
    requests_in_epoch_ += requests.size();
    if (counts_) counts_->add(requests);
}

void Owner::report_demand(Time time, MessageBuffer& reports) {
    if (!counts_ || requests_in_epoch_ == 0) return;
    reports.push(
        make_report(time, demand, edge_, counts_->total(), std::exchange(requests_in_epoch_, 0)));
    const auto classes = counts_->classes();
    for (auto one = classes.rbegin(); one != classes.rend(); ++one) {
        if (one->objects == 0) continue;
        reports.push(make_report(time, count_class, edge_, one->requests, one->objects));
    }
}

void Owner::report(Tally& tally) const {
    const std::uint64_t levels = spec_.network.levels();
    const auto all = tally.extra("big/pieces", {spec_.network.requesters().size(), levels});
    std::copy(pieces_.begin(), pieces_.end(), &all[spec_.network.row_of(edge_) * levels]);
    tally.extra("big/swaps")[0] += objects_moved_;
    if (tally.classes == 0) return;
    const Capacity scale = role_of(spec_, edge_, {}).most;
    cache_->for_each([&](Entry entry, std::size_t piece) {
        tally.held[(piece - 1) * tally.classes + class_of(entry.object)] +=
            scale.weight(entry.size);
    });
}

}  // namespace cachenet::big
