#include "driver/timed/event_queue.hpp"

#include <set>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(EventQueue, GivesEventsByTimeThenMemberThenInletThenNumber) {
    for (const std::uint64_t delays : {1, 3, 50}) {
        Dice dice(delays);
        timed::EventQueue queue;
        std::set<std::array<std::uint64_t, 4>> waiting;
        std::uint64_t now = 0;
        for (std::uint64_t number = 0; number < 20'000; ++number) {
            const std::uint64_t time = now + dice.between(1, delays);
            const auto member = static_cast<std::uint32_t>(dice.between(0, 2));
            const auto inlet = static_cast<std::uint32_t>(dice.between(0, 1));
            queue.push({make_request(Time{time}, {}, 0, true), member, inlet, number, false});
            waiting.insert({time, member, inlet, number});
            while (!waiting.empty() && dice.one_in(2)) {
                now = queue.next_time().count();
                const timed::Event event = queue.pop();
                ASSERT_THAT(
                    waiting.extract(waiting.begin()).value(),
                    ElementsAre(now, event.member, event.inlet, std::uint64_t{event.number}));
            }
            ASSERT_EQ(queue.size(), waiting.size());
        }
    }
}

}  // namespace
}  // namespace cachenet::test
