#pragma once

#include "cache/policy.hpp"
#include "cache/queue.hpp"

namespace cachenet {

/// Least recently used.
struct Lru : Policy<Queue> {
    static constexpr bool hit_goes_to_top = true;

    using Policy::Policy;

    void on_hit(auto& order, Found found, const Access& /*request*/) { order.move_to_top(found); }
    void insert(auto& order, const Access& entry) { order.push_top(entry); }
};

}  // namespace cachenet
