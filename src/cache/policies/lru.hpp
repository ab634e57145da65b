#pragma once

#include "cache/policy.hpp"
#include "cache/queue.hpp"

namespace cachenet {

/// Least recently used.
struct Lru : Policy<Queue> {
    using Policy::Policy;

    void on_hit(auto& order, Found found, const Access& /*request*/) { order.move_to_top(found); }
    void insert(auto& order, const Access& entry) { order.push_top(entry); }
};

}  // namespace cachenet
