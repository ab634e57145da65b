#pragma once

#include <functional>
#include <optional>

#include "analysis/placement.hpp"
#include "cache/ranked_set.hpp"
#include "core/backlog.hpp"

namespace cachenet::vip {

/// An amount of virtual interest packets, in thousandths, so that a rate times a slot is whole.
using Vips = std::int64_t;
inline constexpr Vips one_vip = 1000;

Vips vips_in_slot(double rate, Time slot);

struct Amount {
    ObjectId object{};
    Vips vips = 0;
};

/// One node's part of the virtual plane. It knows of its neighbours only what it is told, and keeps
/// only counts above 0. In each slot: `hear` their counts, `decide`, `receive`, and `close`.
class VirtualPlane {
public:
    /// Whether VIPs for an object may leave by a port.
    using Permission = std::function<bool(std::uint32_t port, ObjectId object)>;

    /// `allotments` has for each port what the link back can carry in a slot.
    VirtualPlane(std::span<const Tier> tiers, const std::vector<Vips>& allotments, double omega,
                 Time slot, Permission permits);

    Vips count(ObjectId object) const;
    /// The sum of all counts.
    Vips backlog() const { return backlog_; }
    std::optional<std::size_t> tier_of(ObjectId object) const;

    /// Notes a neighbour's count at the last close, for an object that may go to that neighbour.
    void hear(std::uint32_t port, Amount count);
    /// Adds local requests, or a neighbour's flow. The node must not be the object's origin.
    void receive(Amount amount) { inflow_.push(amount); }

    /// Places objects and allots the links. Returns the virtual penalty.
    double decide();
    /// Returns what `decide` has sent by each port, with 0 VIPs for an idle port.
    std::span<const Amount> flows() const { return flows_; }

    /// Updates the counts.
    void close();
    /// Returns the counts that the last closed slot has changed, with their new values.
    std::span<const Amount> changed() const { return changed_.view(); }
    /// Returns the inflow of the last closed slot, by object.
    std::span<const Amount> inflow() const { return closed_inflow_.view(); }

    void serialize(Archive& archive);

private:
    struct VirtualTier {
        Tier real;
        Vips drain;
        Placer::Benefit admit_cost;
        Placer::Benefit evict_cost;
        /// The residents that have no VIPs, highest object first. They are all worth the same, so
        /// a slot need look only at as many as could be displaced.
        RankedSet<std::uint64_t> idle{};
    };

    struct Candidate {
        ObjectId object;
        Vips vips;
        std::uint64_t tier;  // This is the number of tiers if the object is in none.
    };

    struct Link {
        Vips allotment;
        Index<Vips> counts{};        // The neighbour's count of each object.
        RankedSet<Vips> pressure{};  // The neighbour's count less ours, where that is negative.
    };

    void gather_candidates();
    double place();
    void allot();
    void set_count(ObjectId object, Vips vips);
    void update_pressure(Link& link, ObjectId object, Vips own);

    std::vector<VirtualTier> tiers_;
    std::vector<Link> links_;
    Permission permits_;
    RankedSet<Vips> counts_;  // The counts are negated, so that the largest comes first.
    Vips backlog_ = 0;
    Index<std::uint32_t> placed_;    // The tier of each object that is placed.
    std::vector<Candidate> active_;  // The residents that had VIPs in this slot.
    std::vector<Amount> flows_;
    Buffer<Amount> inflow_;

    Buffer<Amount> closed_inflow_;
    Buffer<Amount> changed_;
    Placer placer_;
    std::vector<Candidate> candidates_;
    std::vector<Placer::Benefit> benefits_;
    std::vector<std::uint64_t> room_;
    std::vector<std::pair<Vips, std::uint32_t>> claims_;
};

}  // namespace cachenet::vip
