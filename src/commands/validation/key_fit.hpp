#pragma once

#include "commands/validation/log_sample.hpp"

namespace cachenet {

/// Which requests a logged cache has taken to be for the same object.
struct CacheKeys {
    bool has_ranges = false;         ///< Whether the log has any request for a range.
    bool has_whole_objects = false;  ///< Whether ranges are served from their whole object.
    DroppedQuery dropped{};          ///< What is dropped for a host that has no entry of its own.
    std::map<std::string, DroppedQuery, std::less<>> dropped_by_host{};

    const DroppedQuery& dropped_for(std::string_view host) const {
        const auto own = dropped_by_host.find(host);
        return own != dropped_by_host.end() ? own->second : dropped;
    }
};

/// Finds the keys that explain the log best. A key has too many parts if the cache often finds an
/// object that seems new, and too few if it often misses one that it seems to have just fetched.
CacheKeys fit_keys(const LogSample& log, bool is_sliced);

/// The objects of a sample under some keys. An object at another node is another object.
struct SampleObjects {
    SampleObjects(const LogSample& log, const CacheKeys& keys);

    std::vector<std::uint32_t> of_request;  ///< Those of one node have consecutive numbers.
    std::vector<Bytes> sizes;
};

}  // namespace cachenet
