#pragma once

#include "protocol/run_spec.hpp"
#include "results/tally.hpp"

namespace cachenet {

/// For a request that sets out on the route `whole`, and is served where `rest` of it is left.
inline Service service_between(const Network& network, const Route& whole, const Route& rest) {
    return {rest.hops == 0 ? Service::origin : whole.caches - rest.caches, whole.hops - rest.hops,
            rest.hops, 2 * (network.access_delay() + whole.delay - rest.delay)};
}

/// Counts what happens at one node. It is to be told only of measured requests.
class Ledger {
public:
    Ledger(const RunSpec& spec, NodeId node);

    /// The node's cache served these.
    void hits(Tally& tally, Messages requests) const;

    /// These went on to the next node of a route, and their objects came back from there.
    void misses(Tally& tally, const Route& route, std::uint64_t requests, Wide bytes) const {
        tally.nodes[node_].requests += requests;
        tally.link_bytes[reverse_of(route.arc)] += bytes;
    }

    /// These went on to the origin, past any cache above.
    void misses_to_origin(Tally& tally, Messages requests) const;

    /// The origin sent the node a body unasked.
    void pushed(Tally& tally, Entry entry) const;
    /// A request went from the node to the object's origin; the caller counts how it was served.
    void fetched(Tally& tally, Entry entry) const {
        pass_to_origin(tally, origin_of_(entry.object), 1, entry.size);
    }
    /// Objects crossed the node's link to the one origin for another reason than to answer a
    /// request.
    void transfers(Tally& tally, Wide bytes_up, Wide bytes_down) const;

    /// Runs `work`, which changes `usage`, and counts the changes if they are `measured`.
    void meter(Tally& tally, Usage& usage, bool measured, const auto& work) {
        const Usage before = begin_metering(usage, measured);
        work();
        if (measured) count_changes(tally, before, usage);
    }

    /// The two halves of that.
    Usage begin_metering(Usage& usage, bool measured) {
        if (measured && !std::exchange(has_measured_, true)) usage.peak = usage.used;
        std::fill(usage.tiers.begin(), usage.tiers.end(), TierCounts{});
        return usage;
    }

    void count_changes(Tally& tally, const Usage& before, const Usage& after) const {
        tally.nodes[node_].insertions += after.insertions - before.insertions;
        tally.nodes[node_].evictions += after.evictions - before.evictions;
        for (std::size_t tier = 0; tier < after.tiers.size(); ++tier) {
            tally.tiers[node_ * tally.tiers_per_node + tier] += after.tiers[tier];
        }
    }

    void report(Tally& tally, const Usage& usage) const {
        tally.nodes[node_].peak_used += has_measured_ ? usage.peak : usage.used;
    }
    /// With what it holds of each class.
    void report(Tally& tally, Cache& cache) const;

    void serialize(Archive& archive) { archive(has_measured_); }

private:
    /// Returns their bytes.
    Wide record(Tally& tally, Messages requests, bool hit) const;
    void pass_to_origin(Tally& tally, OriginId origin, std::uint64_t requests, Wide bytes) const;

    const Network& network_;
    OriginChoice origin_of_;
    NodeId node_;
    // In a tree, all requests that a node serves or passes on are served alike.
    Service here_;
    Service origin_;
    bool has_measured_ = false;
};

/// Calls `handle(part)` for parts of at most `longest` messages that are all measured or all not,
/// and all updates or none.
void in_parts(Messages messages, std::size_t longest, const auto& handle) {
    while (!messages.empty()) {
        const std::size_t limit = std::min(longest, messages.size());
        std::size_t length = 1;
        while (length < limit && messages[length].measured == messages[0].measured &&
               (messages[length].kind == Message::update) == (messages[0].kind == Message::update))
            ++length;
        handle(messages.first(length));
        messages = messages.subspan(length);
    }
}

}  // namespace cachenet
