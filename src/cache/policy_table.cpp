#include "cache/caches.hpp"
#include "cache/policies/arc.hpp"
#include "cache/policies/belady.hpp"
#include "cache/policies/belady_size.hpp"
#include "cache/policies/climb.hpp"
#include "cache/policies/clock.hpp"
#include "cache/policies/fifo.hpp"
#include "cache/policies/gdsf.hpp"
#include "cache/policies/hyperbolic.hpp"
#include "cache/policies/k_hit.hpp"
#include "cache/policies/k_lru.hpp"
#include "cache/policies/lfu.hpp"
#include "cache/policies/lhd.hpp"
#include "cache/policies/lirs.hpp"
#include "cache/policies/lru.hpp"
#include "cache/policies/plugin_policy.hpp"
#include "cache/policies/random.hpp"
#include "cache/policies/s3_fifo.hpp"
#include "cache/policies/sieve.hpp"
#include "cache/policies/slru.hpp"
#include "cache/policies/static.hpp"
#include "cache/policies/two_q.hpp"
#include "cache/policies/w_tiny_lfu.hpp"
#include "cache/sequence_cache.hpp"
#include "core/table.hpp"

namespace cachenet {
namespace {

constexpr PolicyInfo policies[] = {
    describe_sequence_policy<Lru>("lru"),
    describe_sequence_policy<Fifo>("fifo"),
    describe_policy<Random>("random"),
    describe_policy<Lfu>("lfu"),
    describe_policy<KHit>("k-hit"),
    describe_policy<KLru>("k-lru"),
    describe_policy<Climb>("climb"),
    describe_policy<Climb>("dclimb"),
    describe_policy<Static>("static"),
    describe_policy<Clock>("clock"),
    describe_policy<Sieve>("sieve"),
    describe_policy<S3Fifo>("s3-fifo"),
    describe_policy<Arc>("arc"),
    describe_policy<Slru>("slru"),
    describe_policy<TwoQ>("2q"),
    describe_policy<Gdsf>("gdsf"),
    describe_policy<WTinyLfu>("w-tinylfu"),
    describe_policy<Belady>("belady"),
    describe_policy<Lirs>("lirs"),
    describe_policy<Lhd>("lhd"),
    describe_policy<Hyperbolic>("hyperbolic"),
    describe_policy<BeladySize>("belady-size"),
};

constexpr PolicyInfo any_plugin_policy = describe_policy<PluginPolicy>("plugin");

}  // namespace

std::vector<std::string> policy_names() {
    std::vector<std::string> names = names_in(policies);
    for (const auto& [name, one] : registrations()) {
        if (one.recipe.kind == ComponentKind::policy && std::ranges::count(names, name) == 0)
            names.push_back(name);
    }
    return names;
}

std::vector<Parameter> policy_parameters() {
    std::vector<Parameter> all;
    for (const PolicyInfo& policy : policies) {
        for (const Parameter& parameter : policy.parameters) {
            const auto is_it = [&](const Parameter& one) { return one.key == parameter.key; };
            if (std::none_of(all.begin(), all.end(), is_it)) all.push_back(parameter);
        }
    }
    return all;
}

const PolicyInfo& policy_named(std::string_view name) {
    return registered(ComponentKind::policy, name) ? any_plugin_policy : row_named(policies, name);
}

}  // namespace cachenet
