#include <map>
#include <numeric>

#include "cache/caches.hpp"
#include "cache/chain.hpp"
#include "cache/future.hpp"
#include "cache/policy.hpp"
#include "cache/selective_pieces.hpp"
#include "support/naive_cache.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// A random cache, and requests for it.
class Trial {
public:
    Trial(const std::string& policy, std::uint64_t seed, bool may_count_bytes)
        : dice(seed), objects_(dice.pick<std::uint64_t>({5, 40, 300})) {
        const bool in_bytes = may_count_bytes && policy_named(policy).takes_bytes && dice.one_in(2);
        const auto small = [&](std::uint64_t least, std::uint64_t most) {
            return static_cast<std::uint32_t>(dice.between(least, most));
        };
        config.policy = policy_with(policy, small(1, 3), small(1, 200), small(0, 4));
        config.capacity = {dice.between(0, objects_) * (in_bytes ? 3 : 1),
                           in_bytes ? Capacity::Unit::bytes : Capacity::Unit::objects};
        config.contents.expected = dice.between(0, 100);
        config.random = {{seed}, Purpose::eviction, 0};
        config.top_objects = [objects = objects_](std::uint64_t rank) {
            return rank < objects ? std::optional(Entry{id(rank + 1), 1 + rank * 7 % 20})
                                  : std::nullopt;
        };
        if (seed % 2 == 1) {
            auto values = *config.policy.values;
            values.insert({{"cache.segments", small(1, 5)},
                           {"cache.entry_share", small(0, 100)},
                           {"cache.ghost_share", small(0, 200)}});
            config.policy.values = std::make_shared<PolicyOptions::Values>(values);
        }
        for (int i = 0; i < 2001; ++i) future.push_back(id(dice.skewed(objects_)));
        foresee();
    }

    /// To be called again when `future` has changed.
    void foresee() {
        if (!policy_named(config.policy.name).needs_future) return;
        const auto uses = std::make_shared<NextUses>();
        for (const ObjectId object : future) uses->add(object);
        uses->finish(objects_ / 3);
        config.future = std::make_shared<Future>(Future::Mode::knowing, uses, true);
    }

    /// Sizes vary, also those of one object.
    Message next_request() {
        const ObjectId object = future[time_++];
        return make_request(Time{time_}, {object, dice.skewed(20)}, 0, true);
    }

    Dice dice;
    CacheConfig config;
    std::vector<ObjectId> future;

private:
    static ObjectId id(std::uint64_t rank) { return ObjectId{(rank - 2) << (rank % 2 * 40)}; }

    std::uint64_t objects_;
    std::int64_t time_ = 0;
};

/// Follows the messages of a divided cache.
struct Whereabouts {
    std::map<ObjectId, std::pair<std::uint8_t, Bytes>> pieces;

    void follow(Messages messages) {
        for (const Message& message : messages) {
            const auto known = pieces.find(message.object);
            const auto move = unpack<Move>(message);
            ASSERT_EQ(move.from, known == pieces.end() ? Tag::outside : known->second.first);
            if (message.kind == Lookup::kind) continue;
            ASSERT_NE(move.from, move.to);
            pieces[move.object] = {move.to, move.size};
            if (move.to == Tag::outside) pieces.erase(move.object);
        }
    }
};

class EveryPolicy : public testing::TestWithParam<std::string> {};

TEST_P(EveryPolicy, MatchesTheNaiveModelRequestByRequest) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Trial trial(GetParam(), seed, true);
        const auto cache = policy_named(GetParam()).make(trial.config);
        NaiveCache naive(trial.config, trial.future);
        const std::uint64_t most = trial.config.capacity.amount;
        const bool can_shrink = make_naive_policy(trial.config, {}) != nullptr;
        for (int i = 0; i < 2000; ++i) {
            const ObjectId removed = trial.future[trial.dice.between(0, i)];
            if (can_shrink && seed % 4 > 1 && trial.dice.one_in(20)) {
                if (cache->holds(removed)) {
                    cache->erase(removed);
                    naive.erase(removed);
                } else {
                    const std::uint64_t amount = trial.dice.between(most / 2, 2 * most);
                    cache->resize(amount);
                    naive.resize(amount);
                }
            }
            const Message request = trial.next_request();
            const std::uint8_t offered = seed % 3 != 0 || trial.dice.one_in(2);
            std::uint8_t hit = 0;
            cache->serve({&request, 1}, {&offered, 1}, {&hit, 1});
            ASSERT_EQ(hit, naive.serve(request.entry(), offered))
                << "seed " << seed << ", request " << i;
            ASSERT_EQ(cache->entries(), naive.entries()) << "seed " << seed << ", request " << i;
        }
        std::vector<Entry> in_any_order;
        cache->for_each_entry(Walk::any, [&](Entry entry) { in_any_order.push_back(entry); });
        EXPECT_TRUE(std::ranges::is_permutation(in_any_order, naive.entries()));
        EXPECT_EQ(cache->usage().peak, naive.usage.peak);
        EXPECT_EQ(cache->usage().insertions, naive.usage.insertions);
        EXPECT_EQ(cache->usage().written, naive.usage.written);
        EXPECT_EQ(cache->usage().evictions, naive.usage.evictions);
    }
}

TEST_P(EveryPolicy, CutsTheOrderOfOneCacheIntoItsPieces) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Trial trial(GetParam(), seed, false);
        Counts sizes(trial.dice.between(1, 5));
        for (std::uint64_t place = 0; place < trial.config.capacity.amount; ++place) {
            ++sizes[trial.dice.skewed(sizes.size()) * (seed + 1) % sizes.size()];
        }
        const auto cache = policy_named(GetParam()).make_divided(trial.config);
        NaiveCache naive(trial.config, trial.future);
        MessageBuffer out;
        Whereabouts seen;
        cache->resize(sizes, make_request({}, {}, 0, true), out);
        for (int i = 0; i < 1000; ++i, out.clear()) {
            const Message request = trial.next_request();
            cache->serve({&request, 1}, out);
            naive.serve(request.entry());
            ASSERT_NO_FATAL_FAILURE(seen.follow(out.view())) << "seed " << seed;

            Whereabouts expected;
            std::uint8_t piece = 0;
            Counts room = sizes;
            for (const Entry entry : naive.entries()) {
                while (room[piece] == 0) ++piece;
                --room[piece];
                expected.pieces[entry.object] = {piece + 1, entry.size};
            }
            ASSERT_EQ(seen.pieces, expected.pieces) << "seed " << seed << ", request " << i;
        }
    }
}

TEST_P(EveryPolicy, KeepsEachPieceWithinItsSizeAsTheSizesChange) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Trial trial(GetParam(), seed, true);
        const auto cache = policy_named(GetParam()).make_divided(trial.config);
        Counts sizes(trial.dice.between(1, 4));
        MessageBuffer out;
        Whereabouts seen;
        for (int i = 0; i < 1500; ++i, out.clear()) {
            const Message request = trial.next_request();
            if (i % 100 == 0) {
                for (auto& size : sizes)
                    size = trial.dice.skewed(trial.config.capacity.amount + 1) - 1;
                cache->resize(sizes, request, out);
            }
            cache->serve({&request, 1}, out);
            ASSERT_NO_FATAL_FAILURE(seen.follow(out.view())) << "seed " << seed;
            Counts used(sizes.size());
            for (const auto& [object, where] : seen.pieces) {
                used[where.first - 1] += trial.config.capacity.weight(where.second);
            }
            ASSERT_THAT(used, Pointwise(testing::Le(), sizes)) << "seed " << seed;
        }
    }
}

TEST_P(EveryPolicy, KeepsEachClassInThePiecesThatAdmitIt) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Trial trial(GetParam(), seed, true);
        std::vector<ClassSet> admitted(trial.dice.between(1, 4));
        for (ClassSet& classes : admitted) classes.bits = trial.dice.between(1, 7);
        const auto object_of = [](std::uint64_t rank) { return object_in(rank % 3, rank); };
        trial.config.top_objects = [&](std::uint64_t rank) {
            return rank < 60 ? std::optional(Entry{object_of(rank), 1 + rank % 7}) : std::nullopt;
        };
        for (ObjectId& object : trial.future) object = object_of(trial.dice.skewed(60));
        std::erase_if(trial.future, [&](ObjectId object) {
            return std::ranges::none_of(admitted,
                                        [&](ClassSet one) { return one.has(class_of(object)); }) &&
                   trial.config.future;
        });
        trial.future.resize(1000, trial.future.front());
        trial.foresee();
        const auto cache =
            make_selective_pieces(admitted, [&](ClassSet classes, const auto& is_taken) {
                trial.config.excludes = [=](ObjectId object) {
                    return !classes.has(class_of(object)) || is_taken(object);
                };
                return policy_named(GetParam()).make_divided(trial.config);
            });
        Counts sizes(admitted.size());
        MessageBuffer out;
        Whereabouts seen;
        for (int i = 0; i < 1000; ++i, out.clear()) {
            const Message request = trial.next_request();
            if (i % 100 == 0) {
                for (auto& size : sizes) size = trial.dice.between(0, 25);
                cache->resize(sizes, request, out);
            }
            cache->serve({&request, 1}, out);
            ASSERT_NO_FATAL_FAILURE(seen.follow(out.view())) << "seed " << seed;
            Whereabouts held;
            Counts used(sizes.size());
            cache->for_each([&](Entry entry, std::size_t piece) {
                EXPECT_TRUE(admitted[piece - 1].has(class_of(entry.object)));
                EXPECT_TRUE(held.pieces.try_emplace(entry.object, piece, entry.size).second);
                used[piece - 1] += trial.config.capacity.weight(entry.size);
            });
            ASSERT_EQ(seen.pieces, held.pieces) << "seed " << seed << ", request " << i;
            ASSERT_THAT(used, Pointwise(testing::Le(), sizes)) << "seed " << seed;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Cache, EveryPolicy, testing::ValuesIn(policy_names()),
                         [](const auto& info) {
                             std::string name = info.param;
                             std::erase(name, '-');
                             return name;
                         });

/// Admits only in odd seconds, and puts what is hit in an even one on top.
struct ByTheClock : Policy<Chain> {
    using Policy::Policy;

    static bool is_odd(const Access& access) {
        return access.time / std::chrono::seconds{1} % 2 == 1;
    }

    bool on_miss(auto& /*order*/, const Access& request, bool /*cache_is_full*/) {
        return is_odd(request);
    }
    void on_hit(auto& order, Found found, const Access& request) {
        if (!is_odd(request)) order.move_above(found.place, order.top());
    }
    void insert(auto& order, const Access& access) { order.push_top(access); }
};

TEST(Cache, TellsAPolicyTheTime) {
    const auto cache = describe_policy<ByTheClock>("").make({.capacity = {9}});
    for (const auto& [second, object] :
         {std::pair{1, 1U}, {2, 2U}, {3, 3U}, {3, 4U}, {4, 1U}, {5, 3U}}) {
        const Message request =
            make_request(std::chrono::seconds{second}, {ObjectId{object}}, 0, true);
        std::uint8_t hit = 0;
        cache->serve({&request, 1}, {}, {&hit, 1});
    }
    EXPECT_THAT(cache->entries(),
                ElementsAre(Entry{ObjectId{1}}, Entry{ObjectId{4}}, Entry{ObjectId{3}}));
}

TEST(FrequencySketch, CountsUpToFifteenAndHalves) {
    FrequencySketch sketch;
    for (std::uint64_t object = 0; object < 20; ++object) {
        for (std::uint64_t i = 0; i < object; ++i) sketch.add(ObjectId{object}, 1000);
    }
    for (std::uint64_t object = 0; object < 20; ++object)
        EXPECT_EQ(sketch.estimate(ObjectId{object}), std::min<std::uint64_t>(object, 15));
    for (int i = 190; i < 10'000; ++i) sketch.add(ObjectId{99}, 1000);
    EXPECT_EQ(sketch.estimate(ObjectId{9}), 4);
}

TEST(BloomFilter, ForgetsNothingAndSeldomErrs) {
    BloomFilter filter;
    for (std::uint64_t object = 0; object < 100'000; ++object) filter.add(ObjectId{object});
    std::array<int, 2> found{};
    for (std::uint64_t object = 0; object < 200'000; ++object)
        found[object / 100'000] += filter.has(ObjectId{object}) ? 1 : 0;
    EXPECT_EQ(found[0], 100'000);
    EXPECT_LT(found[1], 500);
}

TEST(Cache, RandomEvictsEachResidentEquallyOften) {
    std::map<ObjectId, int> survivals;
    for (std::uint64_t seed = 0; seed < 4000; ++seed) {
        const auto cache = policy_named("random").make(
            {.capacity = {4}, .random = {{seed}, Purpose::eviction, 0}});
        for (std::uint64_t object = 1; object <= 5; ++object) cache->insert({{ObjectId{object}}});
        for (const Entry entry : cache->entries()) ++survivals[entry.object];
    }
    for (std::uint64_t object = 1; object <= 4; ++object)
        EXPECT_NEAR(survivals[ObjectId{object}], 3000, 110);
}

TEST(Cache, WeighsObjectsOf5GiBInACacheOf100TB) {
    constexpr Bytes size = Bytes{5} << 30;
    const auto cache =
        policy_named("lru").make({.capacity = {100'000'000'000'000, Capacity::Unit::bytes}});
    for (std::uint64_t object = 0; object < 20'000; ++object)
        cache->insert({{ObjectId{object}, size}});
    EXPECT_EQ(cache->entries().size(), 18'626);
    EXPECT_EQ(cache->usage().used, 18'626 * size);
}

}  // namespace
}  // namespace cachenet::test
