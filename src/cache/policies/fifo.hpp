#pragma once

#include "cache/policy.hpp"
#include "cache/queue.hpp"

namespace cachenet {

/// First in, first out: a hit changes nothing.
struct Fifo : Policy<Queue> {
    static constexpr bool hit_goes_to_top = false;

    using Policy::Policy;

    void insert(auto& order, const Access& entry) { order.push_top(entry); }
};

}  // namespace cachenet
