#include <fstream>

#include "support/fuzz_targets.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

// A seed whose name begins with "bad" is one that must be refused.
TEST(Parsers, ReadTheirSeedsAndSurviveChangesToThem) {
    for (const std::string_view target : fuzz_targets) {
        for (const auto& seed :
             std::filesystem::directory_iterator(shipped("../tests/fuzz/seeds") / target)) {
            std::ifstream file(seed.path(), std::ios::binary);
            const std::string bytes(std::istreambuf_iterator<char>(file), {});
            EXPECT_NE(feed(target, bytes), seed.path().filename().string().starts_with("bad"))
                << seed.path();
            Dice dice(bytes.size());
            for (int round = 0; round < 150; ++round) {
                std::string changed = bytes;
                const std::string piece = dice.one_in(2)
                                              ? bytes.substr(dice.between(0, bytes.size()), 9)
                                              : std::string(1, static_cast<char>(dice.bits()));
                changed.replace(dice.between(0, bytes.size()), dice.between(0, 3), piece);
                EXPECT_NO_THROW(feed(target, changed)) << changed;
            }
        }
    }
}

}  // namespace
}  // namespace cachenet::test
