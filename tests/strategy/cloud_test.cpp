#include "strategy/cloud/cloud.hpp"

#include <numeric>

#include "analysis/ring_balance.hpp"
#include "strategy/cloud/utility.hpp"
#include "support/naive_cache.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

using cloud::Member;
using cloud::nobody;

TEST(BeaconRing, MovesItsBoundaryAsInThePapersExample) {
    const Counts loads{175, 100, 135, 30, 60, 25, 50, 100, 50, 75};
    for (const auto& [detail, first_load] : {std::pair{true, 410}, {false, 440}}) {
        std::uint32_t ends[] = {5, 10};
        balance_ring(ends, std::vector{1.0, 1.0}, loads, detail);
        EXPECT_EQ(std::reduce(loads.begin(), loads.begin() + ends[0]), first_load);
    }
}

TEST(BeaconRing, SettlesInProportionToCapability) {
    for (const char* detail : {"strategy.load_detail=true", "strategy.load_detail=false"}) {
        const Outcome run =
            simulate({"topology.levels=[4]", "strategy.name=cloud", "strategy.cycle=10", detail,
                      "cache.capacity=0", "run.requests=4e5", "run.warmup=4e5",
                      "workload.objects=1e6", "workload.zipf=0.5", "node.L1.2.capability=2",
                      "node.L1.3.capability=4", "node.L1.4.capability=3"});
        EXPECT_THAT(run.reals("cloud/beacon_load"),
                    Pointwise(DoubleNear(4000), {4e4, 8e4, 16e4, 12e4}));
    }
}

TEST(Utility, FollowsTheFormulasOfTheManual) {
    const cloud::Prospect copy{.requests = 3,
                               .mean_requests = 9,
                               .updates = 4,
                               .copies = 1,
                               .residence = 1,
                               .other_residence = 4};
    EXPECT_DOUBLE_EQ(utility_of(copy, {1, 0, 0, 0}), 0.625);
    EXPECT_DOUBLE_EQ(utility_of(copy, {0, 2, 0, 0}), 0.35);
    EXPECT_DOUBLE_EQ(utility_of(copy, {0, 0, 1, 1}), (0.36 + 0.375) / 2);
}

cloud::Cloud random_cloud(Dice& dice, cloud::Options& options, Member size) {
    options = {.is_dynamic = !dice.one_in(4),
               .ring_size = dice.between(1, 4),
               .ring_range = dice.between(1, 30),
               .load_detail = dice.one_in(2),
               .placement = static_cast<cloud::Options::Placement>(dice.between(0, 2))};
    std::vector<cloud::Cloud::Peer> peers;
    for (Member member = 0; member < size; ++member) {
        const CacheConfig config{.policy = policy_with(dice.pick(replacing_policies()), 2, 30, 2),
                                 .capacity = {dice.between(0, 12)},
                                 .names_victims = true};
        peers.push_back({policy_named(config.policy.name).make(config),
                         {},
                         static_cast<double>(dice.between(1, 3)),
                         true});
        for (Member step = 1; step < size; ++step)
            peers.back().nearest_first.push_back((member + step) % size);
    }
    return {options, std::move(peers), dice.bits()};
}

struct Served {
    Member cache = nobody;
    Member server = nobody;
    Member keeper = nobody;
};

/// The steps of a request, taken at once.
Served request(cloud::Cloud& cloud, const cloud::Options& options, Member user,
               const Access& access) {
    Served served{cloud.stand_in_for(user)};
    if (served.cache == nobody) return served;
    Member asked = served.cache;
    Verdict verdict = cloud.request(asked, access);
    if (verdict != Verdict::hit) {
        const Member beacon = cloud.contact(access.object);
        if (options.placement != cloud::Options::Placement::beacon) {
            served.server = cloud.nearest_holder(asked, access.object);
        } else if (beacon != asked) {
            verdict = cloud.look_up(asked = beacon, access);
        }
    }
    if (verdict == Verdict::hit) served.server = asked;
    if (verdict == Verdict::wanted && cloud.offer(asked, access)) served.keeper = asked;
    return served;
}

TEST(Cloud, NeverServesAnOldVersionAndKnowsItsHolders) {
    constexpr std::uint64_t documents = 40;
    int peer_hits_in_recovery = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        Dice dice(seed);
        const Member size = dice.between(1, 7);
        cloud::Options options;
        cloud::Cloud cloud = random_cloud(dice, options, size);
        std::map<ObjectId, int> latest;
        std::map<std::pair<Member, ObjectId>, int> versions;
        for (int step = 0; step < 1500; ++step) {
            const ObjectId document{dice.skewed(documents)};
            if (dice.one_in(60)) cloud.end_cycle(1);
            if (dice.one_in(300)) cloud.fail(dice.between(0, size - 1));
            if (dice.one_in(3)) {
                ++latest[document];
                cloud::for_each_member(cloud.update(document).holders, [&](Member holder) {
                    ASSERT_TRUE(cloud.cache_of(holder).holds(document));
                    versions[{holder, document}] = latest[document];
                });
            } else {
                const auto answer =
                    request(cloud, options, dice.between(0, size - 1), {{document}, Time{step}});
                const int served = answer.server == nobody ? latest[document]
                                                           : versions.at({answer.server, document});
                ASSERT_EQ(served, latest[document]) << seed;
                ASSERT_TRUE(answer.server == nobody ||
                            cloud.cache_of(answer.server).holds(document))
                    << seed;
                if (answer.keeper != nobody) versions[{answer.keeper, document}] = served;
                peer_hits_in_recovery += cloud.is_recovering() && answer.server != nobody &&
                                         answer.server != answer.cache;
            }
            if (cloud.is_recovering() || step % 5 != 0) continue;
            std::size_t held = 0;
            for (std::uint64_t number = 1; number <= documents; ++number) {
                cloud::Members holders = 0;
                for (Member member = 0; member < size; ++member)
                    holders |= cloud.cache_of(member).holds(ObjectId{number}) * cloud::only(member);
                ASSERT_EQ(cloud.recorded(ObjectId{number}), holders) << seed;
                held += holders != 0;
            }
            ASSERT_EQ(cloud.records(), held) << seed;
        }
    }
    EXPECT_GT(peer_hits_in_recovery, 100);
}

TEST(Cloud, CountsATraceAsWorkedOutByHand) {
    const Folder folder;
    const Overrides keys{
        "topology.levels=[2]",
        "topology.delay=1",
        "cache.capacity=5",
        "strategy.placement=adhoc",
        "strategy.peer_delay=0",
        "workload.trace=" + folder
                                .write("r.csv",
                                       "time,object,size,node\n100,7,10,L1.1\n102,7,10,L1.2\n104,7,"
                                       "10,L1.2\n106,7,10,L1.1\n")
                                .string(),
        "workload.update_trace=" +
            folder.write("u.csv", "time,object\n99,7\n103,7\n103,8\n200,7\n").string()};
    const Outcome apart = simulate(keys + Overrides{"strategy.name=edge"});
    EXPECT_EQ(apart.count("summary/updates"), 2);
    EXPECT_EQ(apart.count("summary/traffic_bytes"), 2 * 10 + 2 * 10);
    EXPECT_THAT(apart.counts("links/bytes"), ElementsAre(0, 20, 0, 20));

    const Outcome together =
        simulate(keys + Overrides{"strategy.name=cloud", "strategy.failures=[{node='L1.1',at=5}]"});
    EXPECT_EQ(together.count("cloud/local_hits"), 2);
    EXPECT_EQ(together.count("cloud/cloud_hits"), 1);
    EXPECT_THAT(together.counts("nodes/hits"), ElementsAre(1, 2));
    EXPECT_EQ(together.real("summary/total_delay"), 2);
    // From the origin, to the peer, the update's two, and to the failed cache's user.
    EXPECT_EQ(together.count("cloud/traffic_bytes"), 5 * 10);
    EXPECT_THAT(together.reals("cloud/stored_share"), ElementsAre(0, 1));
}

TEST(Cloud, OnAGraphGathersTheNodesThatAreNear) {
    const Outcome run =
        simulate({"topology.links=[['a','x',1],['a','b'],['x','y'],['y','z'],['b','c'],['c','p',1],"
                  "['p','q']]",
                  "topology.origin=p", "strategy.name=cloud", "strategy.cloud_size=3",
                  "topology.requesters=['a','b','c','x','y','z']", "cache.capacity=10",
                  "run.requests=1e4", "workload.objects=100", "workload.zipf=1"});
    const auto of = std::get<std::vector<std::int64_t>>(run.datasets.at("cloud/member_of").values);
    EXPECT_THAT(of, ElementsAre(of[0], 1 - of[0], of[0], 1 - of[0], 1 - of[0], of[0], -1, -1));
    const std::vector<double> bytes = run.reals("links/bytes");
    EXPECT_DOUBLE_EQ(std::accumulate(bytes.begin(), bytes.end(), 0.0),
                     1e4 * run.real("summary/mean_hops"));
}

TEST(Updates, OfTheSameRankingFollowAReshuffle) {
    // One document has all requests and updates, so all but a few find it in the cache of 1.
    const Outcome run = simulate(
        {"run.duration=10", "topology.levels=[1]", "strategy.name=edge", "cache.capacity=1",
         "workload={objects=1000,zipf=50,reshuffle=1,update_rate=500,update_ranking='same'}"});
    EXPECT_NEAR(run.real("summary/traffic_bytes") / run.real("summary/updates"), 1, 0.01);
}

}  // namespace
}  // namespace cachenet::test
