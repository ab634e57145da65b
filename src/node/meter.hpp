#pragma once

#include "recorder/recorder.hpp"

namespace cachenet {

/// Counts a cache's insertions, evictions and writes, leaving out those of the warm-up. The meter
/// is on while its node handles a measured request or update.
class Meter {
public:
    /// The usage must outlive the meter.
    explicit Meter(Usage& usage) : usage_(&usage), tiers_(usage.tiers.size()) {}

    void set(bool is_measured) {
        if (is_measured != is_on_) [[unlikely]]
            flip_with_peers();
    }

    /// Peers change each other's caches, so their meters form a ring and are set together.
    void link_to(Meter& next_peer) { next_peer_ = &next_peer; }

    void report(Recorder& recorder, NodeId node);
    void serialize(Archive& archive);

private:
    void flip();
    void flip_with_peers();

    Usage* usage_;
    Meter* next_peer_ = nullptr;
    bool is_on_ = false;
    bool has_been_on_ = false;
    std::uint64_t peak_in_warmup_ = 0;
    // Switching the meter on subtracts the cache's totals from the counts below, modulo 2^64, and
    // switching it off adds the new totals. So the counts are right only while it is off.
    std::uint64_t insertions_ = 0;
    std::uint64_t evictions_ = 0;
    Bytes written_ = 0;
    Outgrown outgrown_;
    std::vector<TierCounts> tiers_;
};

}  // namespace cachenet
