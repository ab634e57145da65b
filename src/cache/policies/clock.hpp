#pragma once

#include "cache/chain.hpp"
#include "cache/policy.hpp"

namespace cachenet {

/// CLOCK (Corbató 1968): first in, first out, but an object that has been hit goes round once more.
struct Clock : Policy<Chain> {
    using Policy::Policy;

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        order.note(found.place) = 1;
    }

    Place victim(auto& order) {
        while (std::exchange(order.note(order.bottom()), 0) != 0)
            order.move_above(order.bottom(), order.top());
        order.prefetch_after(order.bottom());
        return order.bottom();
    }

    void insert(auto& order, const Access& entry) { order.push_top(entry); }

    void serialize(Archive& archive, auto& order) {
        from_the_bottom(order, [&](Place place) { archive(order.note(place)); });
    }
};

}  // namespace cachenet
