#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"
#include "cachenet/cache/custom_policy.hpp"

namespace cachenet {

std::unique_ptr<CustomPolicy> make_registered_policy(const std::string& name);

/// Stands for a policy that a program has registered.
class Custom : public Policy<Chain> {
public:
    static constexpr bool draws = true;

    explicit Custom(const CacheConfig& config)
        : Policy(config), policy_(make_registered_policy(config.policy.name)) {}

    void on_request(auto& /*order*/, const Access& request) {
        policy_->access_ = {number_of(request.object), request.size, in_seconds(request.time)};
    }
    void on_offer(auto& order, const Access& access) { on_request(order, access); }

    void on_hit(auto& /*order*/, Found found, const Access& /*request*/) {
        policy_->on_hit(number_of(found.object));
    }
    bool on_miss(auto& /*order*/, const Access& request, bool /*cache_is_full*/) {
        return policy_->admits(number_of(request.object), request.size);
    }
    void on_evict(auto& order, Place place) {
        policy_->on_remove(number_of(order.entry(place).object));
    }

    Place victim(auto& order) {
        const Found found = order.find(ObjectId{policy_->victim()});
        if (!found) throw Error("a custom policy has named a victim that is not cached");
        return found.place;
    }

    void insert(auto& order, const Access& entry) {
        order.push_top(entry);
        policy_->on_insert(number_of(entry.object));
    }

    void serialize(Archive& archive, auto& /*order*/) {
        std::string state = archive.is_reading() ? "" : policy_->save();
        archive(state);
        if (archive.is_reading()) policy_->restore(state);
    }

private:
    std::unique_ptr<CustomPolicy> policy_;
};

}  // namespace cachenet
