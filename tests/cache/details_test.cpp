#include "cache/details.hpp"

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Details, KeepSizesAndStampsWhicheverAreNeededFirst) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Place first_stamped = dice.between(0, 120);
        const Place first_unlike = dice.between(0, 120);
        Details details({});
        std::vector<std::pair<Bytes, std::optional<Time>>> expected;
        for (Place place = 0; place < 100; ++place) {
            if (place % 10 == 0) details.grow(place + 10, place);
            if (place == first_stamped) details.keep_stamps();
            auto& [size, generated] = expected.emplace_back(7, std::nullopt);
            if (place >= first_unlike) size = dice.between(1, largest_object);
            if (place >= first_stamped)
                details.for_newcomers().set(generated.emplace(dice.bits() >> 2));
            details.add(place, size);

            const Place from = dice.between(0, place);
            const Place to = dice.between(0, place);
            details.copy(from, to);
            expected[to] = expected[from];
        }
        const Place dropped = dice.between(0, 50);
        details.shift(dropped);
        expected.erase(expected.begin(), expected.begin() + dropped);
        for (Place place = 0; place < expected.size(); ++place) {
            const bool is_stamped = details.has_stamps() && details.stamp(place).is_set;
            const std::optional<Time> generated =
                is_stamped ? std::optional(details.stamp(place).generated()) : std::nullopt;
            ASSERT_EQ(std::pair(details.size(place), generated), expected[place]);
        }
    }
}

}  // namespace
}  // namespace cachenet::test
