#include "node/removal_queue.hpp"

#include <set>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// The filter finds every removal of object 0 obsolete. The queue need not show it all of them.
TEST(RemovalQueue, GivesTheRemovalsThatAreDueInTheOrderOfASortedSet) {
    const auto is_obsolete = [](const ScheduledRemoval& one) { return one.object == ObjectId{0}; };
    std::size_t filtered = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        std::uint64_t lifetime = dice.pick({3, 100, 3000});
        const std::uint64_t fresh_per_older = dice.pick({0, 4, 500});
        RemovalQueue queue;
        std::multiset<ScheduledRemoval> expected;
        std::size_t obsolete = 0;
        const RemovalQueue::Filter filter = [&](std::vector<ScheduledRemoval>& passed) {
            const std::size_t erased = std::erase_if(passed, is_obsolete);
            obsolete -= erased;
            filtered += erased;
        };
        for (Time now{0}; now < Time{8000}; now += Time{dice.between(0, 2)}) {
            const bool is_older = dice.one_in(fresh_per_older + 1);
            const ScheduledRemoval pushed{
                now + Time{is_older ? dice.between(0, lifetime) : lifetime},
                ObjectId{dice.between(0, 20)}};
            queue.push(pushed);
            if (is_obsolete(pushed)) {
                ++obsolete;
            } else {
                expected.insert(pushed);
            }
            if (dice.one_in(3000)) now += Time{lifetime};  // A lull empties the queue.
            if (dice.one_in(1000)) lifetime = dice.pick({3, 100, 3000});
            while (queue.next_time() <= now) {
                if (queue.is_at_horizon()) {
                    queue.move_horizon(filter);
                    continue;
                }
                const ScheduledRemoval popped = queue.pop();
                ASSERT_LE(popped.time, now);
                if (is_obsolete(popped)) {
                    --obsolete;
                } else {
                    ASSERT_EQ(popped, expected.extract(expected.begin()).value());
                }
            }
            ASSERT_EQ(queue.size(), expected.size() + obsolete);
            const Time earliest = expected.empty() ? never : expected.begin()->time;
            ASSERT_GT(earliest, now);
            ASSERT_LE(queue.next_time(), earliest);
        }
    }
    EXPECT_GT(filtered, 0);
}

}  // namespace
}  // namespace cachenet::test
