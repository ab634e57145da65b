#pragma once

#include "recorder/recorder.hpp"

namespace cachenet {

/// Tells which of a cache's changes are measured. It is on while its node handles something that
/// is.
class Meter {
public:
    /// The usage must outlive it.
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
    // While it is on, these lack the cache's totals, modulo 2^64.
    std::uint64_t insertions_ = 0;
    std::uint64_t evictions_ = 0;
    Bytes written_ = 0;
    Outgrown outgrown_;
    std::vector<TierCounts> tiers_;
};

}  // namespace cachenet
