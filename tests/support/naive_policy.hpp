#pragma once

#include "cache/cache.hpp"

namespace cachenet::test {

/// A naive model of a policy that does not fit the one list of a NaiveCache.
class NaivePolicy {
public:
    virtual ~NaivePolicy() = default;

    /// Returns whether it hits.
    virtual bool lookup(Entry request) = 0;
    virtual bool admits(ObjectId /*object*/) const { return true; }
    virtual void insert(Entry entry, Usage& usage) = 0;
    virtual void erase(ObjectId object, Usage& usage) = 0;
    virtual void resize(std::uint64_t amount, Usage& usage) = 0;
    virtual std::vector<Entry> entries() const = 0;
};

/// Returns null for a policy that NaiveCache models itself. `future` has all requests to come.
std::unique_ptr<NaivePolicy> make_naive_policy(const CacheConfig& config,
                                               const std::vector<ObjectId>& future);

}  // namespace cachenet::test
