#include "strategy/vip/virtual_plane.hpp"

#include "support/support.hpp"

namespace cachenet::test {
namespace {

using vip::one_vip;
using vip::VirtualPlane;
using Benefits = std::vector<std::vector<double>>;  // By object and tier.

constexpr Time one_second = std::chrono::seconds{1};

Tier tier_with(std::uint64_t capacity, double rate, double admit_cost = 0, double evict_cost = 0) {
    return {capacity, {}, {}, rate, admit_cost, evict_cost};
}

double exhaustive_search(const Benefits& benefits, Counts room, std::size_t object = 0) {
    if (object == benefits.size()) return 0;
    double best = exhaustive_search(benefits, room, object + 1);
    for (std::size_t tier = 0; tier < room.size(); ++tier) {
        if (room[tier] == 0) continue;
        --room[tier];
        best =
            std::max(best, benefits[object][tier] + exhaustive_search(benefits, room, object + 1));
        ++room[tier];
    }
    return best;
}

TEST(Placer, EqualsAnExhaustiveSearch) {
    Placer placer;
    for (std::uint64_t seed = 0; seed < 3000; ++seed) {
        Dice dice(seed);
        Counts room(dice.between(1, 4));
        for (std::uint64_t& places : room) places = dice.between(0, 2);
        Benefits benefits(dice.between(0, 7));
        std::vector<Placer::Benefit> flat;
        for (std::vector<double>& row : benefits) {
            while (row.size() < room.size())
                flat.push_back(row.emplace_back(dice.between(0, 20) - 5.0));
        }
        const double best = exhaustive_search(benefits, room);
        double sum = 0;
        std::size_t object = 0;
        for (const std::size_t tier : placer.place(flat, room)) {
            if (tier < room.size()) {
                ASSERT_GT(room[tier]--, 0) << seed;
                sum += benefits[object][tier];
            }
            ++object;
        }
        ASSERT_EQ(sum, best) << seed;
    }
}

TEST(Placer, LeavesAPlaceEmptyWhereThePapersShortcutLoses) {
    // Omega is 3, V is (1, 0), and the first object is in tier 2. Staying earns 13; moving up, 8.
    const Placer::Benefit benefits[] = {20 - 3 * 4, 10 + 3 * 1, -3 * 4, -3 * 2};
    Placer placer;
    EXPECT_THAT(placer.place(benefits, Counts{1, 1}), ElementsAre(1, 2));
}

TEST(VirtualPlane, FollowsThePapersWorkedExample) {
    const ObjectId object{2};
    const auto always = [](std::uint32_t, ObjectId) { return true; };
    const auto after_one_slot = [&](VirtualPlane plane, int count, int second_neighbour,
                                    int requests, std::vector<int> flows) {
        plane.receive({object, count * one_vip});
        plane.close();
        plane.hear(1, {object, second_neighbour * one_vip});
        plane.decide();
        for (std::size_t port = 0; port < 2; ++port)
            EXPECT_EQ(plane.flows()[port].vips, flows[port] * one_vip);
        plane.receive({object, requests * one_vip});
        plane.close();
        return plane.count(object);
    };
    const Tier tiers[] = {tier_with(1, 2), tier_with(1, 1)};
    const std::vector<vip::Vips> links{2 * one_vip, 2 * one_vip};
    EXPECT_EQ(after_one_slot({tiers, links, 0, one_second, always}, 10, 0, 3, {2, 2}), 7 * one_vip);
    EXPECT_EQ(after_one_slot({{}, links, 0, one_second, always}, 1, 5, 2, {1, 0}), 2 * one_vip);
}

// The naive side keeps every count of every object, and searches all placements in each slot.
TEST(VirtualPlane, MatchesADenseModelSlotBySlot) {
    constexpr std::size_t objects = 7;
    const auto permits = [](std::uint32_t port, ObjectId object) {
        return (number_of(object) + port) % 3 != 0;
    };
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        Dice dice(seed);
        const std::vector<Tier> tiers{tier_with(dice.between(0, 2), 3, 4, 2),
                                      tier_with(dice.between(0, 4), 1, 2, 1)};
        const double omega = dice.pick({0.0, 0.5, 1.0, 3.0});
        VirtualPlane plane(tiers, {2 * one_vip, one_vip}, omega, one_second, permits);
        std::array<int, objects> counts{};
        std::array<std::array<int, objects>, 2> theirs{};
        for (int slot = 0; slot < 40; ++slot) {
            const ObjectId news{dice.between(0, objects - 1)};
            const std::uint32_t told = slot % 2;
            if (permits(told, news))
                plane.hear(told,
                           {news, (theirs[told][number_of(news)] = dice.between(0, 4)) * one_vip});
            Benefits benefits(objects);
            std::vector<std::optional<std::size_t>> before;
            for (std::size_t k = 0; k < objects; ++k) {
                before.push_back(plane.tier_of(ObjectId{k}));
                for (std::size_t j = 0; j < 2; ++j) {
                    benefits[k].push_back(
                        tiers[j].read_rate * counts[k] +
                        omega * (before[k] == j ? tiers[j].evict_cost : -tiers[j].admit_cost));
                }
            }
            double penalty = plane.decide();

            std::vector<std::tuple<int, std::uint32_t, std::size_t>> claims;  // -W, port, object.
            for (std::uint32_t port = 0; port < 2; ++port) {
                claims.emplace_back(0, port, 0);
                for (std::size_t k = 0; k < objects; ++k) {
                    if (permits(port, ObjectId{k}))
                        claims.back() =
                            std::min(claims.back(), {theirs[port][k] - counts[k], port, k});
                }
            }
            std::sort(claims.begin(), claims.end());
            for (const auto& [pressure, port, k] : claims) {
                const int flow = pressure < 0 ? std::min<int>(counts[k], 2 - port) : 0;
                ASSERT_EQ(plane.flows()[port].vips, flow * one_vip) << seed;
                counts[k] -= flow;
            }
            for (std::uint64_t left = dice.between(0, 3) * dice.between(0, 4); left > 0; --left) {
                const std::size_t k = dice.skewed(objects) - 1;
                plane.receive({ObjectId{k}, one_vip});
                ++counts[k];
            }
            plane.close();
            double earned = 0;
            for (std::size_t k = 0; k < objects; ++k) {
                const std::optional<std::size_t> tier = plane.tier_of(ObjectId{k});
                if (tier) earned += benefits[k][*tier];
                if (tier != before[k])
                    penalty -= (tier ? tiers[*tier].admit_cost : 0) +
                               (before[k] ? tiers[*before[k]].evict_cost : 0);
                counts[k] = std::max<int>(0, counts[k] - (tier ? tiers[*tier].read_rate : 0));
                ASSERT_EQ(plane.count(ObjectId{k}), counts[k] * one_vip) << seed;
            }
            ASSERT_EQ(earned, exhaustive_search(benefits, {tiers[0].capacity, tiers[1].capacity}))
                << seed;
            ASSERT_EQ(penalty, 0) << seed;
        }
    }
}

}  // namespace
}  // namespace cachenet::test
