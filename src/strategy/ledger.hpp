#pragma once

#include "cache/cache.hpp"
#include "network/network.hpp"
#include "results/tally.hpp"

namespace cachenet {

/// Counts what happens at one node. It is to be told only of measured requests.
class Ledger {
public:
    Ledger(const Network& network, NodeId node);

    /// The node's cache served these.
    void hits(Tally& tally, Messages requests) const;

    /// These went on to the next cache, and their objects came back over the node's link.
    void misses(Tally& tally, std::uint64_t requests, Wide bytes) const;

    /// These went on to the origin, past any cache above.
    void misses_to_origin(Tally& tally, Messages requests) const;

    /// Objects crossed the node's link for another reason than to answer a request.
    void transfers(Tally& tally, Wide bytes_up, Wide bytes_down) const;

    /// Runs `work`, which changes `usage`, and counts the changes if they are `measured`.
    void meter(Tally& tally, Usage& usage, bool measured, const auto& work) {
        if (measured && !std::exchange(has_measured_, true)) usage.peak = usage.used;
        const Usage before = usage;
        work();
        if (!measured) return;
        tally.nodes[node_].insertions += usage.insertions - before.insertions;
        tally.nodes[node_].evictions += usage.evictions - before.evictions;
    }

    void report(Tally& tally, const Usage& usage) const {
        tally.nodes[node_].peak_used = has_measured_ ? usage.peak : usage.used;
    }
    /// With what it holds of each class.
    void report(Tally& tally, Cache& cache) const;

private:
    const Network& network_;
    NodeId node_;
    Service here_;
    Service origin_;
    bool has_measured_ = false;
};

/// Calls `handle(part)` for parts of at most `longest` messages that are all measured, or all not.
void in_parts(Messages messages, std::size_t longest, const auto& handle) {
    while (!messages.empty()) {
        const std::size_t limit = std::min(longest, messages.size());
        std::size_t length = 1;
        while (length < limit && messages[length].measured == messages[0].measured) ++length;
        handle(messages.first(length));
        messages = messages.subspan(length);
    }
}

}  // namespace cachenet
