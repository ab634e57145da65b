#pragma once

#include "node/strategy.hpp"

namespace cachenet {

/// An object on its way down to the user, at a cache that missed it.
struct Delivery {
    const RunSpec& spec;
    NodeId node;
    Entry entry;
    std::uint64_t number;  ///< How many requests the cache had seen before this one.
    const RandomStream& random;
    Response response{};  ///< Known only to a rule that `needs_server`.

    /// A number in [0, 1) that belongs to this request at this cache.
    double chance() const { return unit_interval(random.at(number)[0]); }
};

/// The base of every admission rule, which hides whichever of these defaults it needs to. A rule
/// holds the values of its own keys.
struct AdmissionRule {
    static constexpr Reach reach = Reach::all_caches;

    /// Such a rule makes caches wait for the answers of those above, so they share one thread.
    static constexpr bool needs_server = false;

    /// Whether it goes by `Delivery::chance`.
    static constexpr bool draws = false;

    /// What a rule that needs the server gathers on a request's way up, with `on_pass` at each
    /// cache that could hold the object.
    using Header = NoHeader;
    static void on_pass(NoHeader& /*header*/, const Delivery& /*coming*/) {}

    /// One that relies on the usual routes keeps to them.
    static constexpr Forwarding forwarding = Forwarding::as_in_scenario;

    void declare(Keys& /*keys*/) {}
    /// Once before a run, for what all its nodes have in common.
    void prepare(const RunSpec& /*spec*/) {}

    /// Whether the cache is offered the object. Its policy may still decline. A rule with a header
    /// gets that too, as it left this cache.
    static bool admits(const Delivery& /*delivery*/) { return true; }
};

}  // namespace cachenet
