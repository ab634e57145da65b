#include "cache/caches.hpp"
#include "cache/policies/arc.hpp"
#include "cache/policies/belady.hpp"
#include "cache/policies/climb.hpp"
#include "cache/policies/clock.hpp"
#include "cache/policies/custom.hpp"
#include "cache/policies/fifo.hpp"
#include "cache/policies/gdsf.hpp"
#include "cache/policies/k_hit.hpp"
#include "cache/policies/k_lru.hpp"
#include "cache/policies/lfu.hpp"
#include "cache/policies/lru.hpp"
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
};

struct Registered {
    PolicyInfo info;
    std::function<std::unique_ptr<CustomPolicy>()> make;
};

std::map<std::string, Registered, std::less<>>& registered_policies() {
    static std::map<std::string, Registered, std::less<>> all;
    return all;
}

}  // namespace

std::vector<std::string> policy_names() {
    std::vector<std::string> names = names_in(policies);
    for (const auto& [name, policy] : registered_policies()) {
        if (std::ranges::count(names, name) == 0) names.push_back(name);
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

bool is_custom_policy(std::string_view name) {
    return registered_policies().contains(name);
}

const PolicyInfo& policy_named(std::string_view name) {
    const auto own = registered_policies().find(name);
    return own != registered_policies().end() ? own->second.info : row_named(policies, name);
}

void register_policy(const std::string& name, std::function<std::unique_ptr<CustomPolicy>()> make) {
    // A program may have taken any other name before the table got it, and keeps its own policy.
    constexpr std::string_view reserved =
        " lru fifo random lfu k-hit k-lru climb dclimb static cost-lfu ";
    if (is_among(reserved, name) || registered_policies().contains(name))
        throw InputError("there is a policy " + excerpt(name) + " already");
    auto& [kept_name, policy] = *registered_policies().try_emplace(name).first;
    policy = {describe_policy<Custom>(kept_name), std::move(make)};
}

std::unique_ptr<CustomPolicy> make_registered_policy(const std::string& name) {
    return registered_policies().at(name).make();
}

std::string CustomPolicy::save() const {
    throw Error("a custom policy needs `save` and `restore` for checkpoints");
}

void CustomPolicy::restore(const std::string& /*saved*/) {
    throw Error("a custom policy needs `save` and `restore` for checkpoints");
}

}  // namespace cachenet
