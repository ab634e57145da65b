#include "cache/caches.hpp"
#include "cache/policies/climb.hpp"
#include "cache/policies/fifo.hpp"
#include "cache/policies/k_hit.hpp"
#include "cache/policies/k_lru.hpp"
#include "cache/policies/lfu.hpp"
#include "cache/policies/lru.hpp"
#include "cache/policies/random.hpp"
#include "cache/policies/static.hpp"
#include "core/table.hpp"

namespace cachenet {
namespace {

constexpr PolicyInfo policies[] = {
    describe_policy<Lru>("lru"),       describe_policy<Fifo>("fifo"),
    describe_policy<Random>("random"), describe_policy<Lfu>("lfu"),
    describe_policy<KHit>("k-hit"),    describe_policy<KLru>("k-lru"),
    describe_policy<Climb>("climb"),   describe_policy<Climb>("dclimb"),
    describe_policy<Static>("static"),
};

}  // namespace

std::vector<std::string> policy_names() {
    return names_in(policies);
}

const PolicyInfo& policy_named(std::string_view name) {
    return row_named(policies, name);
}

}  // namespace cachenet
