#include "scenario/study.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

constexpr std::string_view valid = R"([run]
requests = 100
[topology]
levels = [4, 2, 1]
[workload]
objects = 50
zipf = 1
[cache]
capacity = 5
[strategy]
name = "big"
)";

std::string replaced(const std::string& old, const std::string& with) {
    std::string text(valid);
    return old.empty() ? text + with : text.replace(text.find(old), old.size(), with);
}

std::string refusal_of_text(const std::string& text, const Overrides& overrides = {}) {
    const Folder folder;
    return refusal_of([&] {
        const Study study(folder.write("s.toml", text), overrides);
        for (std::size_t number = 0; number < study.size(); ++number)
            study.variant(number)->model();
    });
}

TEST(Scenario, NamesThePlaceAndTheCauseOfEachMistake) {
    const std::array<std::string, 3> mistakes[] = {
        {"capacity", "capcity",
         R"(s.toml:9: unknown key "cache.capcity"; did you mean "cache.capacity"?)"},
        {"[cache]", "[cach]", R"(s.toml:8: unknown key "cach"; did you mean "cache"?)"},
        {"", "zipf = 1",
         R"(s.toml:12: unknown key "strategy.zipf"; did you mean "workload.zipf"?)"},
        {"capacity = 5", "", R"(s.toml: needs the key "cache.capacity")"},
        {"requests = 100", "", R"(needs the key "run.requests" or "run.duration")"},
        {"= 100", "= 100\nduration = 1",
         "s.toml:3: run.duration: cannot stand beside run.requests"},
        {"= 100", "= 1.5", "s.toml:2: run.requests: expected a whole number"},
        {"= 100", "= ", "s.toml:2: "},
        {"[4, 2, 1]", "[4, 3]", "s.toml:4: topology.levels: the 4 caches of level 1 do not divide"},
        {"[4, 2, 1]", "[4]\ndelay = '3 MB'", "s.toml:5: topology.delay: expected seconds"},
        {"[4, 2, 1]", "[4]\ndelay = -1", "s.toml:5: topology.delay: expected a time from"},
        {"zipf = 1", "zipf = nan", "s.toml:7: workload.zipf: expected a number"},
        {"zipf = 1", "zipf = 1\nrate = 0", "s.toml:8: workload.rate: no node"},
        {"zipf = 1", "zipf = 1\nrate = 1e-12", "146 years"},
        {"capacity = 5", "capacity = '5 Mb'", "s.toml:9: cache.capacity: expected"},
        {"capacity = 5", "capacity = [5, 5]", "a list of 3, one for each level"},
        {"capacity = 5", "capacity = [5, '1 GB', 5]",
         "s.toml:9: cache.capacity: \"L1.1\" and \"L2.1\""},
        {"capacity = 5", "capacity = '1 GB'\npolicy = 'climb'",
         "s.toml:9: cache.capacity: the policy \"climb\" has no meaning"},
        {"\"big\"", "'lru'", "s.toml:11: strategy.name: expected \"none\", "},
        {"", "[[node]]\nname = 'L1.0'", "s.toml:13: node.name: there is no node \"L1.0\""},
        {"", "[[node]]\nname = 'L2.1'\nrate = 1", "s.toml:14: node.rate: \"L2.1\" has no users"},
        {"", "[[node]]\nname = 'L1.1'\npieces = [5, 6, 1]",
         "s.toml:14: node.pieces: the piece of \"L2.1\" is 6"},
        {"", "[[node]]\nname = 'L1.1'\npieces = [5]", "s.toml:14: node.pieces: has 1 piece"},
        {"", "[[workload.flash]]\nat = 1\nshare = 0.5\nobjects = [51]",
         "s.toml:15: workload.flash.objects: expected"},
        {"", "[[case]]\nname = 'a'\n[[case]]\nname = 'b'\n'cache.policy' = 'mru'",
         "s.toml:16: cache.policy: expected"},
        {"", "[sweep]\n'workload.zipf' = 1", "s.toml:13: workload.zipf: expected a list"},
        {"", "[output]\ninterval = '1 ns'", "s.toml:13: output.interval: makes"}};
    for (const auto& [old, with, message] : mistakes)
        EXPECT_THAT(refusal_of_text(replaced(old, with)), HasSubstr(message));
    EXPECT_THAT(refusal_of_text(std::string(valid), {"cache.k=x"}),
                HasSubstr("--set \"cache.k=x\": cache.k"));
    EXPECT_THAT(refusal_of_text(std::string(valid), {"workload.trace=absent"}),
                HasSubstr("there is no file"));
}

TEST(Scenario, IsAcceptedOrRefusedWithItsNameHoweverItIsDamaged) {
    const std::string whole = replaced("",
                                       "[[node]]\nname = 'L1.1'\npieces = [1, 1, "
                                       "1]\n[[case]]\nname = 'a'\n[sweep]\n'cache.k' = [1]\n");
    for (std::uint64_t seed = 0; seed < 1500; ++seed) {
        Dice dice(seed);
        std::string text = whole;
        const std::size_t line = text.find(" = ", dice.between(0, text.size() - 10));
        if (seed % 2 == 0) {
            text.replace(line + 3, text.find('\n', line) - line - 3,
                         dice.pick({"0", "-1", "1e300", "inf", "''", "[]", "[[]]", "{}", "[{}]",
                                    "true", "1979-05-27", "[0]", "9223372036854775807"}));
        } else {
            text.replace(dice.between(0, text.size() - 1), dice.between(0, 3),
                         dice.pick({"", "[", "]", ".", "\"", "\n", "=", "\xff"}));
        }
        ASSERT_THAT(refusal_of_text(text), testing::AnyOf("no error", HasSubstr("s.toml"))) << text;
    }
}

TEST(Study, NumbersRunsByCaseAndThenByTheSweepInFileOrder) {
    const Folder folder;
    const auto file = folder.write("s.toml", replaced("", R"([[case]]
name = "z"
[[case]]
name = "a"
cache.k = 9
[sweep]
"workload.zipf" = [0.5, 1.5]
cache.policy = ["lru", "fifo"]
)"));
    const Study study(file, {});
    ASSERT_EQ(study.size(), 8);
    EXPECT_EQ(study.variant(1)->title(), "z, workload.zipf = 0.5, cache.policy = fifo");
    EXPECT_EQ(study.variant(6)->title(), "a, workload.zipf = 1.5, cache.policy = lru");
    EXPECT_EQ(study.variant(6)->spec().caches[0].policy.values->at("cache.k"), 9);

    const Study narrowed(file, {"cache.policy=lfu", "cache.k=2", "sweep.run.seed=[1,2,3]"});
    ASSERT_EQ(narrowed.size(), 12);
    EXPECT_EQ(narrowed.variant(11)->title(), "a, workload.zipf = 1.5, run.seed = 3");
    EXPECT_EQ(narrowed.variant(11)->spec().caches[0].policy.values->at("cache.k"), 2);
}

TEST(Study, MergesTheTablesOfANodeAcrossLayers) {
    const Folder folder;
    const auto file =
        folder.write("s.toml", replaced("", "[[node]]\nname = 'L1.2'\nrate = 7\ncapacity = 1\n"));
    const auto variant = Study(file, {"node=[{name='L1.2', capacity='unlimited'}]"}).variant(0);
    EXPECT_EQ(variant->spec().workload.demands[1].rate, 7);
    EXPECT_TRUE(variant->spec().caches[1].capacity.is_unlimited());
    EXPECT_EQ(variant->spec().caches[0].capacity, Capacity{5});
}

}  // namespace
}  // namespace cachenet::test
