#pragma once

#include "protocol/run_spec.hpp"

namespace cachenet {

/// An object on its way down to the user, at a cache that missed it.
struct Delivery {
    Entry entry;
    std::uint64_t number;  ///< How many requests the cache had seen before this one.
    const StrategyOptions& options;
    const RandomStream& random;

    /// 1 for the cache right below the server. Known only to a rule that `needs_server`.
    std::uint32_t caches_below_server = 0;

    /// A number in [0, 1) that belongs to this request at this cache.
    double chance() const { return unit_interval(random.at(number)[0]); }
};

/// Which caches on its path a request is looked up in.
enum class Reach : std::uint8_t { no_cache, own_cache, first_cache, all_caches };

/// The base of every admission rule, which hides whichever of these defaults it needs to.
struct AdmissionRule {
    static constexpr Reach reach = Reach::all_caches;

    /// Such a rule makes caches wait for the answers of those above, so they share one thread.
    static constexpr bool needs_server = false;

    /// Whether the cache is offered the object. Its policy may still decline.
    static bool admits(const Delivery& /*delivery*/) { return true; }
};

/// A rule as the processes see it.
struct Admission {
    Reach reach;
    bool needs_server;
    bool (*admits)(const Delivery&);

    /// Asks `admits` about each request in one loop. Null if the answer is always yes.
    void (*offer)(Messages, std::uint64_t first_number, const StrategyOptions&, const RandomStream&,
                  std::uint8_t* offered);

    template <class Rule>
    static constexpr Admission of() {
        const auto offer_each = [](Messages requests, std::uint64_t number,
                                   const StrategyOptions& options, const RandomStream& random,
                                   std::uint8_t* offered) {
            for (const Message& request : requests) {
                *offered++ = Rule::admits({request.entry(), number++, options, random}) ? 1 : 0;
            }
        };
        const bool always = Rule::admits == AdmissionRule::admits;
        return {Rule::reach, Rule::needs_server, Rule::admits, always ? nullptr : +offer_each};
    }
};

}  // namespace cachenet
