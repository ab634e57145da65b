#pragma once

#include "cache/cache.hpp"

namespace cachenet {

/// The base of every policy. `Container` is Queue or Chain. A policy must say where a newcomer
/// goes, with `void insert(auto& order, const Access&)`, and hides whichever of these defaults it
/// needs to.
///
/// The order is `auto` because the same code runs alone and over the pieces of a BIG cache.
template <template <class> class Container>
struct Policy {
    template <class Watcher>
    using Order = Container<Watcher>;

    static constexpr bool takes_bytes = true;
    static constexpr bool needs_top_objects = false;
    static constexpr bool needs_future = false;
    static constexpr bool draws = false;  ///< Whether its choices may depend on the seed.
    /// Whether it improves too slowly for a short run to show that.
    static constexpr bool converges_slowly = false;
    static constexpr std::array<Parameter, 0> parameters{};

    explicit Policy(const CacheConfig& /*config*/) {}

    /// Every request, before it is looked up.
    void on_request(auto& /*order*/, const Access& /*request*/) {}

    void on_hit(auto& /*order*/, Found /*found*/, const Access& /*request*/) {}

    /// Every miss for an object that could fit. True to admit it.
    bool on_miss(auto& /*order*/, const Access& /*request*/, bool /*cache_is_full*/) {
        return true;
    }

    /// A hint of a coming request, for what it keeps beside the order.
    void prefetch(ObjectId /*object*/) const {}

    /// Starts to fetch what `on_hit` will read beyond the entry at a place. It is called for coming
    /// misses too, with the place of a LookupHint, which need not hold an entry. Only a Chain
    /// gives such a place.
    void prefetch_hit(auto& /*order*/, Place /*place*/) const {}

    /// A newcomer is about to be inserted. Its victims, if any, come next.
    void on_offer(auto& /*order*/, const Access& /*access*/) {}

    /// Who makes room for it.
    Place victim(auto& order) { return order.bottom(); }
    /// A guess at that which changes nothing, for a newcomer to be measured against.
    Place likely_victim(auto& order) const { return order.bottom(); }

    /// Before an entry leaves, whether as the victim or for another reason.
    void on_evict(auto& /*order*/, Place /*place*/) {}

    /// What it remembers beside the order, for checkpoints. A place is not the same afterwards.
    void serialize(Archive& /*archive*/, auto& /*order*/) {}

    /// The capacity has been set or changed.
    void on_resize(std::uint64_t /*amount*/) {}

    /// After that, an object to insert unasked that weighs at most `room`; asked until it has none.
    /// Objects over `heaviest` can never be held.
    std::optional<Entry> preload(auto& /*order*/, Capacity /*room*/, std::uint64_t /*heaviest*/) {
        return std::nullopt;
    }
};

}  // namespace cachenet
