#pragma once

#include "cache/chain.hpp"
#include "cache/count_groups.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// Least frequently used, counting only while an object is cached.
class Lfu : public Policy<Chain> {
public:
    using Policy::Policy;

    void prefetch_hit(auto& order, Place place) const { counts_.prefetch_raise(order, place); }
    void on_hit(auto& order, Found found, const Access& /*request*/) {
        counts_.raise(order, found.place);
    }
    void on_evict(auto& order, Place place) { counts_.remove(order, place); }
    void insert(auto& order, const Access& entry) { counts_.insert(order, entry, 1); }

    void serialize(Archive& archive, auto& order) { counts_.serialize(archive, order); }

private:
    CountGroups counts_;
};

}  // namespace cachenet
