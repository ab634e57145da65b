#include "strategy/big/division.hpp"

#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/text.hpp"
#include "strategy/big/owner.hpp"

namespace cachenet::big {
namespace {

/// Whether a capacity is bound to objects or to bytes. 0 and "unlimited" go with either unit.
bool has_unit(Capacity capacity) {
    return capacity.amount != 0 && !capacity.is_unlimited();
}

}  // namespace

Division::Division(const RunSpec& spec) : spec_(spec), shares_(spec.network.size()) {
    for (NodeId node = 0; node < spec.network.size(); ++node)
        rooms_.push_back(spec.caches[node].capacity);
    for (const NodeId edge : spec.network.requesters()) {
        check_path(edge);
        const auto row = static_cast<std::uint32_t>(by_hand_.size());
        std::uint32_t level = 0;
        for (const NodeId node : spec.network.path(edge)) shares_[node].push_back({row, level++});
        by_hand_.emplace_back(level);
        const auto given = spec.options<Options>().pieces.find(edge);
        is_by_hand_.push_back(given != spec.options<Options>().pieces.end());
        if (is_by_hand_.back()) set_by_hand(edge, given->second);
    }
}

void Division::check_path(NodeId edge) const {
    std::optional<NodeId> first;
    for (const NodeId node : spec_.network.path(edge)) {
        const Capacity capacity = spec_.caches[node].capacity;
        if (!has_unit(capacity)) continue;
        if (!first) first = node;
        if (capacity.of(0) == spec_.caches[*first].capacity.of(0)) continue;
        throw Refusal(
            "cache.capacity",
            fmt::format("{} and {} are parts of one BIG cache, so both must count objects, "
                        "or both bytes with one overhead and block",
                        quote(spec_.network.name_of(*first)), quote(spec_.network.name_of(node))),
            node);
    }
    policy_of(spec_, edge, Owner::role_of(spec_, edge, {}));
}

void Division::set_by_hand(NodeId edge, const std::vector<Capacity>& pieces) {
    const std::vector<NodeId> path = spec_.network.path(edge);
    const auto refuse = [&](const std::string& cause) {
        throw Refusal("node.pieces", cause, edge);
    };
    if (pieces.size() != path.size()) {
        refuse(fmt::format("has {}, but the path from {} has {}", counted(pieces.size(), "piece"),
                           quote(spec_.network.name_of(edge)), counted(path.size(), "cache")));
    }
    const Capacity::Unit unit = Owner::role_of(spec_, edge, {}).most.unit;
    for (std::size_t level = 0; level < path.size(); ++level) {
        Capacity& room = rooms_[path[level]];
        const std::string name = quote(spec_.network.name_of(path[level]));
        if (has_unit(pieces[level]) && pieces[level].unit != unit) {
            refuse(fmt::format("the piece of {} must count {}, as the capacities do", name,
                               pieces[level].in_bytes() ? "objects" : "bytes"));
        }
        if (pieces[level].amount > room.amount) {
            refuse(fmt::format("the piece of {} is {}, but only {} of its capacity is left", name,
                               grouped(pieces[level].amount), grouped(room.amount)));
        }
        by_hand_.back()[level] = pieces[level].amount;
        if (!room.is_unlimited()) room.amount -= pieces[level].amount;
    }
}

PieceSizes Division::divide(const Divider& divider) const {
    PieceSizes sizes = by_hand_;
    for (const NodeId node : spec_.network.from_the_edges()) {
        std::vector<Share> open = shares_[node];
        std::erase_if(open, [&](Share share) { return is_by_hand_[share.row]; });
        std::vector<std::uint64_t> parts(open.size(), rooms_[node].amount);
        if (open.size() > 1 && has_unit(rooms_[node])) parts = divider(rooms_[node], open, sizes);
        for (std::size_t i = 0; i < open.size(); ++i) sizes[open[i].row][open[i].level] = parts[i];
    }
    return sizes;
}

PieceSizes Division::equally() const {
    return divide([](Capacity room, std::span<const Share> shares, const PieceSizes& /*so_far*/) {
        return apportion(room.amount, std::vector<std::uint64_t>(shares.size(), 1));
    });
}

PieceSizes Division::by_need(std::span<const Need> needs) const {
    return divide([&](Capacity room, std::span<const Share> shares, const PieceSizes& so_far) {
        const std::uint64_t size = place_size(room.unit);
        std::vector<Claim> claims;
        for (const Share share : shares) {
            const std::vector<std::uint64_t>& below = so_far[share.row];
            const auto owned =
                std::accumulate(below.begin(), below.end(), std::uint64_t{0}, add_amounts);
            claims.push_back({needs[share.row].gains.get(), needs[share.row].rate, owned / size});
        }
        std::vector<std::uint64_t> parts = allot_by_gain(room.amount / size, claims);
        for (std::uint64_t& part : parts) part *= size;
        *std::max_element(parts.begin(), parts.end()) += room.amount % size;
        return parts;
    });
}

std::vector<Division::Need> Division::known_needs() const {
    constexpr unsigned detail = 64;
    const bool optimal = spec_.options<Options>().allotment == Options::Allotment::optimal;
    std::map<std::pair<const Mix*, std::uint64_t>, std::shared_ptr<const GainCurve>> curves;
    std::vector<Need> needs;
    for (const NodeId edge : spec_.network.requesters()) {
        const Demand& demand = spec_.workload.demands[edge];
        const Mix& mix = *demand.mix;
        const std::uint64_t places = most_places(needs.size());
        auto& curve = curves[{&mix, places}];
        if (!curve) {
            curve = std::make_shared<GainCurve>(
                optimal ? GainCurve::of_lru(mix.terms(), places, detail)
                : mix.classes().size() > 1
                    ? GainCurve::of_static(mix.terms(), places, detail)
                    : GainCurve::of_static(mix.classes().front().law(), places, detail));
        }
        needs.push_back({curve, demand.rate});
    }
    return needs;
}

std::uint64_t Division::most_places(std::size_t row) const {
    const Capacity most = Owner::role_of(spec_, spec_.network.requesters()[row], {}).most;
    return std::min(most.amount / place_size(most.unit), Popularity::max_objects);
}

std::uint64_t Division::place_size(Capacity::Unit unit) const {
    // All caches of a path have one padding.
    return Capacity{0, unit, spec_.caches[spec_.network.requesters().front()].capacity.padding}
        .weight(std::llround(spec_.workload.mean_size));
}

}  // namespace cachenet::big
