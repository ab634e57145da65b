#include "strategy/node_cache.hpp"

#include <fmt/core.h>

#include "cache/class_filter.hpp"
#include "core/text.hpp"
#include "strategy/costs.hpp"
#include "workload/favourites.hpp"

namespace cachenet {
namespace {

std::optional<Bytes> one_size_of(const Workload& workload, const CacheRole& role) {
    return role.expected.in_bytes() || role.divided ? workload.one_size : 1;
}

}  // namespace

const PolicyInfo& policy_of(const Setting& setting, NodeId node, const CacheRole& role) {
    const PolicyInfo& policy = policy_named(setting.caches[node].policy.name);
    if (role.most.in_bytes() && !policy.takes_bytes) {
        throw Refusal(
            "cache.capacity",
            fmt::format("the policy {} has no meaning for a capacity in bytes, as {} has; "
                        "give a number of objects",
                        quote(policy.name), quote(setting.network.names()[node])),
            node);
    }
    return policy;
}

CacheConfig config_of(const Setting& setting, NodeId node, const CacheRole& role) {
    const Workload& workload = setting.workload;
    CacheConfig config{
        .policy = setting.caches[node].policy,
        .capacity = role.expected,
        .contents = {one_size_of(workload, role), expected_count(workload, role.expected)},
        .random = {setting.seed, Purpose::eviction, node}};
    if (policy_of(setting, node, role).needs_favourites) {
        std::vector<NodeId> users;
        if (!role.own_users) users = setting.network.requesters_through(node);
        if (role.own_users && setting.network.has_users(node)) users = {node};
        config.favourites =
            favourites_of(workload, users, setting.seed, role.most,
                          role.divided ? ClassSet{} : setting.caches[node].admitted);
    }
    return config;
}

std::unique_ptr<Cache> make_cache(const Setting& setting, NodeId node, const CacheRole& role) {
    return admitting_only(setting.caches[node].admitted,
                          policy_of(setting, node, role).make(config_of(setting, node, role)));
}

double memory_of(const Setting& setting, NodeId node, const CacheRole& role) {
    const bool sized = !one_size_of(setting.workload, role);
    return objects_in(setting.workload, role.expected) *
           policy_of(setting, node, role)
               .bytes_per_object(setting.caches[node].policy, sized, role.divided);
}

}  // namespace cachenet
