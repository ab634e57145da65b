#include "cache/index.hpp"

#include <map>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Index, AgreesWithAMapUnderRandomChanges) {
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        Dice dice(seed);
        Index<std::uint32_t> index(dice.between(0, 2000));
        std::map<ObjectId, std::uint32_t> expected;
        const std::uint64_t objects = dice.between(1, 5000);
        const std::uint64_t stride = std::uint64_t{1} << dice.between(0, 50);
        for (std::uint32_t step = 0; step < 30'000; ++step) {
            const ObjectId object{dice.between(0, objects) * stride - 1};
            const std::uint32_t* value = index.find(object);
            ASSERT_EQ(value != nullptr, expected.contains(object)) << "seed " << seed;
            if (value == nullptr) {
                expected[object] = index.insert(object, step);
            } else {
                ASSERT_EQ(*value, expected[object]);
                index.erase(object);
                expected.erase(object);
            }
        }
        index.keep_if([](ObjectId /*object*/, std::uint32_t value) { return value % 2 == 0; });
        std::erase_if(expected, [](const auto& entry) { return entry.second % 2 != 0; });
        std::map<ObjectId, std::uint32_t> listed;
        index.for_each([&](ObjectId object, std::uint32_t value) { listed[object] = value; });
        EXPECT_EQ(listed, expected);
        EXPECT_EQ(index.size(), expected.size());
    }
}

}  // namespace
}  // namespace cachenet::test
