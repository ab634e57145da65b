#include "strategy/vip/virtual_plane.hpp"

#include <cmath>

namespace cachenet::vip {
namespace {

/// Leaves one amount for each object, in the order of the objects.
void sum_by_object(Buffer<Amount>& amounts) {
    const std::span<Amount> all = amounts.view();
    std::sort(all.begin(), all.end(), [](Amount a, Amount b) { return a.object < b.object; });
    std::size_t kept = 0;
    for (const Amount amount : all) {
        const bool repeats = kept > 0 && all[kept - 1].object == amount.object;
        if (repeats) {
            all[kept - 1].vips += amount.vips;
        } else {
            all[kept++] = amount;
        }
    }
    amounts.clear();
    amounts.commit(kept);
}

}  // namespace

Vips vips_in_slot(double rate, Time slot) {
    return std::llround(std::clamp(rate * in_seconds(slot) * one_vip, 1.0, 1e17));
}

VirtualPlane::VirtualPlane(std::span<const Tier> tiers, const std::vector<Vips>& allotments,
                           double omega, Time slot, Permission permits)
    : permits_(std::move(permits)), flows_(allotments.size()) {
    // A benefit is a product of two amounts. Its least unit keeps a resident where it is in a tie.
    const auto weighed = [=](double cost) {
        return static_cast<Placer::Benefit>(std::round(omega * cost * one_vip * one_vip));
    };
    for (const Tier& tier : tiers) {
        tiers_.push_back({tier, vips_in_slot(tier.read_rate, slot), weighed(tier.admit_cost),
                          std::max<Placer::Benefit>(weighed(tier.evict_cost), 1)});
    }
    for (const Vips allotment : allotments) links_.push_back({allotment});
}

Vips VirtualPlane::count(ObjectId object) const {
    const Vips* negated = counts_.find(object);
    return negated == nullptr ? 0 : -*negated;
}

std::optional<std::size_t> VirtualPlane::tier_of(ObjectId object) const {
    const std::uint32_t* tier = placed_.find(object);
    return tier == nullptr ? std::nullopt : std::optional<std::size_t>(*tier);
}

void VirtualPlane::hear(std::uint32_t port, Amount count) {
    Link& link = links_[port];
    if ((link.counts[count.object] = count.vips) == 0) link.counts.erase(count.object);
    update_pressure(link, count.object, this->count(count.object));
}

void VirtualPlane::update_pressure(Link& link, ObjectId object, Vips own) {
    const Vips* theirs = link.counts.find(object);
    const Vips excess = own - (theirs == nullptr ? 0 : *theirs);
    excess > 0 ? link.pressure.set(object, -excess) : link.pressure.erase(object);
}

double VirtualPlane::decide() {
    allot();
    return tiers_.empty() ? 0 : place();
}

void VirtualPlane::gather_candidates() {
    candidates_.clear();
    for (const Candidate& resident : active_)
        candidates_.push_back({resident.object, count(resident.object), resident.tier});
    // No object can be placed while as many as there are places outdo it and stay outside.
    std::uint64_t places = 0;
    for (const VirtualTier& tier : tiers_) places = add_amounts(places, tier.real.capacity);
    std::uint64_t newcomers = 0;
    counts_.in_order([&](const auto& item) {
        const auto pays = [&](const VirtualTier& tier) {
            return Placer::Benefit{tier.drain} * -item.key > tier.admit_cost;
        };
        if (newcomers == places || std::none_of(tiers_.begin(), tiers_.end(), pays)) return false;
        if (placed_.find(item.object) != nullptr) return true;
        candidates_.push_back({item.object, -item.key, tiers_.size()});
        ++newcomers;
        return true;
    });
    const std::size_t claimants = candidates_.size();
    room_.clear();
    for (std::size_t j = 0; j < tiers_.size(); ++j) {
        RankedSet<std::uint64_t>& idle = tiers_[j].idle;
        while (!idle.empty() && tiers_[j].real.capacity - idle.size() < claimants) {
            candidates_.push_back({idle.items().front().object, 0, j});
            idle.erase(candidates_.back().object);
        }
        room_.push_back(tiers_[j].real.capacity - idle.size());
    }
    std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
        return a.vips != b.vips ? a.vips > b.vips : a.object < b.object;
    });
}

double VirtualPlane::place() {
    gather_candidates();
    benefits_.clear();
    for (const Candidate& candidate : candidates_) {
        for (std::size_t j = 0; j < tiers_.size(); ++j) {
            const VirtualTier& tier = tiers_[j];
            benefits_.push_back(Placer::Benefit{tier.drain} * candidate.vips +
                                (candidate.tier == j ? tier.evict_cost : -tier.admit_cost));
        }
    }
    const std::span<const std::uint8_t> places = placer_.place(benefits_, room_);
    double penalty = 0;
    active_.clear();
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
        const auto [object, vips, was] = candidates_[i];
        const std::size_t is = places[i];
        if (is != was && was < tiers_.size()) {
            penalty += tiers_[was].real.evict_cost;
            placed_.erase(object);
        }
        if (is == tiers_.size()) continue;
        if (is != was) {
            penalty += tiers_[is].real.admit_cost;
            placed_.insert(object, is);
        }
        vips > 0 ? active_.push_back({object, vips, is})
                 : tiers_[is].idle.set(object, ~number_of(object));
    }
    return penalty;
}

void VirtualPlane::allot() {
    claims_.clear();
    for (std::uint32_t port = 0; port < links_.size(); ++port) {
        flows_[port] = {};
        if (!links_[port].pressure.empty())
            claims_.emplace_back(links_[port].pressure.items().front().key, port);
    }
    std::sort(claims_.begin(), claims_.end());
    for (const auto& [pressure, port] : claims_) {
        const ObjectId object = links_[port].pressure.items().front().object;
        Vips unsent = count(object);
        for (const Amount flow : flows_) unsent -= flow.object == object ? flow.vips : 0;
        flows_[port] = {object, std::min(unsent, links_[port].allotment)};
    }
}

void VirtualPlane::close() {
    sum_by_object(inflow_);
    closed_inflow_.clear();
    closed_inflow_.swap(inflow_);

    // `changed_` first collects the differences, which the new counts then replace.
    changed_.clear();
    changed_.append(closed_inflow_.view());
    for (Amount& flow : flows_) {
        if (flow.vips > 0) changed_.push({flow.object, -flow.vips});
    }
    for (const Candidate& resident : active_)
        changed_.push({resident.object, -tiers_[resident.tier].drain});
    for (const Amount amount : closed_inflow_.view()) {
        const std::optional<std::size_t> tier = tier_of(amount.object);
        if (!tier || tiers_[*tier].idle.find(amount.object) == nullptr) continue;
        tiers_[*tier].idle.erase(amount.object);
        active_.push_back({amount.object, 0, *tier});
        changed_.push({amount.object, -tiers_[*tier].drain});
    }
    sum_by_object(changed_);
    std::size_t kept = 0;
    for (const auto [object, change] : changed_.view()) {
        const Vips before = count(object);
        const Vips after = std::max<Vips>(before + change, 0);
        if (after == before) continue;
        backlog_ += after - before;
        set_count(object, after);
        changed_.view()[kept++] = {object, after};
    }
    changed_.clear();
    changed_.commit(kept);
}

void VirtualPlane::serialize(Archive& archive) {
    archive(counts_, backlog_, placed_, active_, flows_, inflow_);
    for (VirtualTier& tier : tiers_) archive(tier.idle);
    for (Link& link : links_) archive(link.counts, link.pressure);
}

void VirtualPlane::set_count(ObjectId object, Vips vips) {
    vips > 0 ? counts_.set(object, -vips) : counts_.erase(object);
    for (std::uint32_t port = 0; port < links_.size(); ++port) {
        if (permits_(port, object)) update_pressure(links_[port], object, vips);
    }
}

}  // namespace cachenet::vip
