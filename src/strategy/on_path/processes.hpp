#pragma once

#include "engine/model.hpp"
#include "strategy/ledger.hpp"
#include "strategy/on_path/admission.hpp"
#include "strategy/shard_entities.hpp"
#include "strategy/timed/district.hpp"

namespace cachenet {

/// A node on the requests' paths.
struct Stop {
    const RunSpec& spec;
    NodeId node;
    std::unique_ptr<Cache> cache;
    Ledger ledger;
    RandomStream random;
    std::function<void(Tally&)> report{};  ///< For datasets of the cache's own.
    std::uint64_t lookups = 0;

    void serialize(Archive& archive) { archive(cache, ledger, lookups); }

    /// The origin pushes a new version to each holder, which leaves the order as it is.
    void take(const Message& update, Tally& tally) const {
        if (update.measured && cache->holds(update.object)) ledger.pushed(tally, update.entry());
    }
};

/// One cache, which decides at the miss. Without a way `onward` its misses go to the origin.
std::unique_ptr<LogicalProcess> make_lone_cache(Stop stop, Onward onward, const Admission& rule);

/// Caches that hold whole paths between them, in node order. Each request goes up and comes down
/// again before the next begins.
std::unique_ptr<LogicalProcess> make_cache_island(std::vector<Stop> stops, const Admission& rule);

/// The same decisions under timed links: the lookup when a request arrives, and the insertion when
/// its object does.
std::unique_ptr<timed::Station> make_cache_station(Stop stop, timed::District& district,
                                                   const Admission& rule);
std::unique_ptr<timed::Station> make_tiered_station(const RunSpec& spec, NodeId node,
                                                    timed::District& district,
                                                    const Admission& rule);

}  // namespace cachenet
