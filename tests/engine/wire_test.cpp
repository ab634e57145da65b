#include "engine/wire.hpp"

#include <array>
#include <random>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Wire, CarriesAnyRunsUnchanged) {
    for (std::uint64_t seed = 0; seed < 500; ++seed) {
        std::mt19937_64 random(seed);
        std::vector<std::vector<Message>> runs(1 + random() % 4);
        Buffer<std::byte> bytes;
        for (std::vector<Message>& run : runs) {
            std::array<std::uint64_t, 4> varying{};
            std::array<std::uint64_t, 4> words{};
            for (std::uint64_t& word : words) word = random();
            for (std::uint64_t& mask : varying)
                mask = random() % 4 == 0 ? 0 : random() >> random() % 64;
            for (std::size_t count = random() % 2 == 0 ? random() % 4 : random() % 100; count > 0;
                 --count) {
                for (std::size_t i = 0; i < words.size(); ++i) words[i] ^= random() & varying[i];
                run.push_back({Time{static_cast<std::int64_t>(words[0])}, ObjectId{words[1]},
                               words[2], static_cast<NodeId>(words[3]),
                               static_cast<Kind>(words[3] >> 32), (words[3] >> 40 & 1) == 1,
                               static_cast<std::uint16_t>(words[3] >> 48)});
            }
            const std::size_t before = bytes.size();
            wire::write(run, bytes);
            ASSERT_EQ(bytes.size() - before, wire::size_of(run)) << "seed " << seed;
        }
        std::span<const std::byte> rest = bytes.view();
        std::vector<Message> sent;
        MessageBuffer arrived;
        for (const std::vector<Message>& run : runs) {
            rest = wire::read(rest, arrived);
            sent.insert(sent.end(), run.begin(), run.end());
            ASSERT_TRUE(std::ranges::equal(arrived.view(), sent)) << "seed " << seed;
        }
        ASSERT_TRUE(rest.empty()) << "seed " << seed;
    }
}

TEST(Wire, LeavesOutWhatAllOfARunShare) {
    std::vector<Message> run;
    for (std::uint64_t i = 0; i <= 1000; ++i)
        run.push_back(make_request(Time{5'000'000'000 + 200 * i}, {ObjectId{i}, 4096}, 7, true));
    // A head, the first message, and then one byte for a gap and two for an id.
    EXPECT_EQ(wire::size_of(run), 8 + 32 + 1000 * 3);
}

}  // namespace
}  // namespace cachenet::test
