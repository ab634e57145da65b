#include "cache/index.hpp"

#include <map>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// With 6 words, a bucket takes two lines.
template <std::size_t Words>
void compare_with_a_map() {
    using Value = std::array<std::uint32_t, Words>;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        Dice dice(seed);
        Index<Value> index(dice.between(0, 2000));
        std::map<ObjectId, Value> expected;
        const std::uint64_t objects = dice.between(1, 5000);
        const std::uint64_t stride = std::uint64_t{1} << dice.between(0, 50);
        for (std::uint32_t step = 0; step < 30'000; ++step) {
            const ObjectId object{dice.between(0, objects) * stride - 1};
            const Value* value = index.find(object);
            ASSERT_EQ(value != nullptr, expected.contains(object)) << "seed " << seed;
            if (value == nullptr) {
                expected[object].fill(step);
                index.insert(object, expected[object]);
            } else {
                ASSERT_EQ(*value, expected[object]);
                index.erase(object);
                expected.erase(object);
            }
        }
        index.keep_if([](ObjectId /*object*/, Value value) { return value[0] % 2 == 0; });
        std::erase_if(expected, [](const auto& entry) { return entry.second[0] % 2 != 0; });
        std::map<ObjectId, Value> listed;
        index.for_each([&](ObjectId object, Value value) { listed[object] = value; });
        EXPECT_EQ(listed, expected);
        EXPECT_EQ(index.size(), expected.size());
    }
}

TEST(Index, AgreesWithAMapUnderRandomChanges) {
    compare_with_a_map<1>();
    compare_with_a_map<6>();
}

TEST(Index, LosesNothingAsItOutgrowsHugePages) {
    constexpr std::uint32_t count = 1'000'000;
    Index<std::uint32_t> index;
    for (std::uint32_t i = 1; i <= count; ++i) index.insert(ObjectId{i}, i);
    for (std::uint32_t i = 1; i <= count; ++i) ASSERT_EQ(index[ObjectId{i}], i);
}

}  // namespace
}  // namespace cachenet::test
