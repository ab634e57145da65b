#pragma once

#include "cache/policy.hpp"
#include "cache/queue.hpp"

namespace cachenet {

/// First in, first out: a hit changes nothing.
struct Fifo : Policy<Queue> {
    using Policy::Policy;

    void insert(auto& order, const Access& entry) { order.push_top(entry); }
};

}  // namespace cachenet
