#pragma once

#include <deque>

#include "support/naive_policy.hpp"

namespace cachenet::test {

inline PolicyOptions policy_with(std::string name, std::uint32_t k, std::uint32_t period,
                                 std::uint32_t ghost) {
    return {std::move(name),
            std::make_shared<PolicyOptions::Values>(PolicyOptions::Values{
                {"cache.k", k}, {"cache.period", period}, {"cache.ghost", ghost}})};
}

/// Every policy as the manual words it, on a plain list that is searched from end to end.
class NaiveCache {
public:
    explicit NaiveCache(const CacheConfig& config, const std::vector<ObjectId>& future = {});

    Verdict lookup(Entry request);
    void insert(Entry entry);
    bool serve(Entry request, bool offered = true);

    std::optional<Bytes> size_of(ObjectId object) const;
    /// Not under `climb`.
    void erase(ObjectId object);
    /// Only under a policy that has a NaivePolicy.
    void resize(std::uint64_t amount);

    /// From the top of the order to the bottom.
    std::vector<Entry> entries() const;

    Usage usage;

private:
    struct Resident {
        Entry entry;
        std::uint64_t count = 0;
    };

    std::size_t position_of(ObjectId object) const;
    void recount(std::size_t position, std::uint64_t count);
    void note_recent(ObjectId object);
    bool passes_name_lists(Entry request);
    bool ghost_climbs_in(Entry request);
    bool is(std::string_view policy) const {
        return config_.policy.name == policy ||
               (policy == "climb" && config_.policy.name == "dclimb");
    }

    CacheConfig config_;
    std::unique_ptr<NaivePolicy> other_;  // Instead of all the rest, if it has the policy.
    std::vector<Resident> order_;
    std::deque<ObjectId> recent_;    // k-hit
    std::vector<NaiveCache> lists_;  // k-lru
    std::vector<ObjectId> ghosts_;   // climb
    std::vector<ObjectId> urn_;      // random
};

}  // namespace cachenet::test
