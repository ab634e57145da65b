#include "cache/next_uses.hpp"

#include "support/support.hpp"

namespace cachenet::test {
namespace {

constexpr std::size_t block_size = NextUses::block_size;

std::vector<std::uint64_t> next_uses_by_search(const std::vector<ObjectId>& stream) {
    std::vector<std::uint64_t> all;
    for (auto request = stream.begin(); request != stream.end(); ++request) {
        const auto next = std::find(request + 1, stream.end(), *request);
        all.push_back(next == stream.end() ? NextUses::none : next - stream.begin());
    }
    return all;
}

/// The limits on the objects lead to several passes, or to one that writes all or only some of the
/// uses over the objects.
TEST(NextUses, AreThoseOfASearchWhateverTheLimitOnObjects) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const std::uint64_t objects = dice.pick({10, 1500, 100'000});
        std::vector<ObjectId> stream(dice.between(1, 6 * block_size));
        NextUses uses;
        for (ObjectId& object : stream) uses.add(object = ObjectId{dice.between(1, objects)});
        uses.finish(dice.between(block_size / 2, 6 * block_size));

        std::vector<std::uint64_t> found;
        std::vector<NextUses::Use> block;
        for (std::size_t first = 0; first < stream.size(); first += block_size) {
            uses.read(first / block_size, block);
            for (const NextUses::Use use : block) found.push_back(use.next());
        }
        EXPECT_EQ(found, next_uses_by_search(stream));
    }
}

TEST(NextUses, TakeEightBytesARequestIfOnePassIsCertainToDo) {
    const auto spool = std::make_shared<Spool>();
    NextUses uses(spool);
    for (std::uint64_t i = 0; i < 5000; ++i) uses.add(ObjectId{i % 100});
    uses.finish(5000);
    EXPECT_EQ(spool->reserve(0), 8 * 5000);
}

}  // namespace
}  // namespace cachenet::test
