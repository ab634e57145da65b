#include "node/removal_queue.hpp"

#include <set>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(RemovalQueue, GivesRemovalsInTheOrderOfASortedSet) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const std::uint64_t lifetime = dice.pick({3, 100, 3000});
        const std::uint64_t fresh_per_older = dice.pick({0, 4, 500});
        RemovalQueue queue;
        std::multiset<std::pair<Time, ObjectId>> expected;
        for (Time now{0}; now < Time{8000}; now += Time{dice.between(0, 2)}) {
            const bool is_older = dice.one_in(fresh_per_older + 1);
            const Time due = now + Time{is_older ? dice.between(0, lifetime) : lifetime};
            const ObjectId object{dice.between(0, 20)};
            queue.push(due, object);
            expected.emplace(due, object);
            if (dice.one_in(3000)) now += Time{lifetime};  // A lull empties the queue.
            while (queue.next_time() <= now) {
                const auto [time, removed] = queue.pop();
                ASSERT_EQ(std::pair(time, removed), expected.extract(expected.begin()).value());
            }
            ASSERT_EQ(queue.size(), expected.size());
            ASSERT_EQ(queue.next_time(), expected.empty() ? never : expected.begin()->first);
        }
    }
}

}  // namespace
}  // namespace cachenet::test
