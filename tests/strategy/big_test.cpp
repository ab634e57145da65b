#include <numeric>
#include <set>

#include <fmt/format.h>

#include "cache/selective_pieces.hpp"
#include "strategy/big/copies.hpp"
#include "support/naive_cache.hpp"
#include "support/random_network.hpp"

namespace cachenet::test {
namespace {

/// Each edge has one naive cache, and whatever a node holds is worked out from them afresh.
class NaiveBig {
public:
    /// Each owner has a piece of `shares[node]` in each cache on its way.
    NaiveBig(const RandomNetwork& network, const Counts& shares, const std::string& policy,
             bool dedupe)
        : expected(network), network_(network), dedupe_(dedupe) {
        for (const NodeId edge : network.requesters) {
            const std::vector<NodeId> way = network.way(edge);
            std::vector<std::size_t> places;
            for (const std::size_t at : network.caches_on(way))
                places.insert(places.end(), shares[way[at]], at);
            const CacheConfig config{
                policy_with(policy, 2, 50, 3), {places.size()}, {}, {{}, Purpose::eviction, edge}};
            owners_.emplace(edge, Edge{way, places, NaiveCache(config)});
        }
        for (std::size_t i = 0; i < network.requests.size(); ++i) {
            serve(network.requests[i]);
            if (const auto update = network.update_after(i)) push(*update);
        }
    }

    Expected expected;
    std::uint64_t swaps = 0;

private:
    using Copy = std::tuple<NodeId, ObjectId, NodeId>;  // Where, what and, if private, whose.

    struct Edge {
        std::vector<NodeId> way;
        std::vector<std::size_t> places;  // For each place in the order, its position on the way.
        NaiveCache cache;
    };

    std::map<ObjectId, std::size_t> levels_of(NodeId edge) const {
        std::map<ObjectId, std::size_t> levels;
        auto place = owners_.at(edge).places.begin();
        for (const Entry entry : owners_.at(edge).cache.entries()) levels[entry.object] = *place++;
        return levels;
    }

    std::set<Copy> all_copies() const {
        std::set<Copy> copies;
        for (const auto& [edge, owner] : owners_) {
            for (const auto& [object, at] : levels_of(edge))
                copies.emplace(owner.way[at], object, dedupe_ ? 0 : edge);
        }
        return copies;
    }

    void push(const Message& update) {
        for (const auto& [node, object, owner] : copies_) {
            if (object == update.object) expected.push(update, node);
        }
    }

    void serve(const Message& request) {
        const std::vector<NodeId>& path = owners_.at(request.node).way;
        std::size_t server = 0;
        while (server + 1 < path.size() &&
               !copies_.contains({path[server], request.object, dedupe_ ? 0 : request.node}))
            ++server;
        expected.serve(request, path, server);

        const auto levels_before = levels_of(request.node);
        owners_.at(request.node).cache.serve(request.entry());
        const std::set<Copy> before = std::exchange(copies_, all_copies());
        if (!request.measured) return;
        for (const Copy& copy : copies_)
            expected.insertions[std::get<0>(copy)] += !before.contains(copy);
        for (const Copy& copy : before)
            expected.evictions[std::get<0>(copy)] += !copies_.contains(copy);
        for (const auto& [object, to] : levels_of(request.node)) {
            const std::size_t from = levels_before.contains(object) ? levels_before.at(object) : to;
            swaps += from != to;
            if (to < from && object == request.object) continue;
            for (std::size_t link = std::min(from, to); link < std::max(from, to); ++link) {
                expected.link_bytes[network_.arc(path[link], path[link + 1]) ^ (to < from)] +=
                    1 + number_of(object) % 5;
            }
        }
    }

    const RandomNetwork& network_;
    bool dedupe_;
    std::map<NodeId, Edge> owners_;
    std::set<Copy> copies_;
};

TEST(BigCache, MatchesANaiveModelNodeByNode) {
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        RandomNetwork network(seed, true);
        Counts shares = std::exchange(network.capacities, Counts(network.size));
        for (std::uint64_t& share : shares) share /= 3;
        for (const NodeId edge : network.requesters) {
            const std::vector<NodeId> way = network.way(edge);
            for (const std::size_t at : network.caches_on(way))
                network.capacities[way[at]] += shares[way[at]];
        }
        const std::string policy = network.dice.pick(replacing_policies());
        const std::string sharing = network.dice.pick({"dedupe", "dedupe", "none"});
        SCOPED_TRACE(fmt::format("seed {}, {}, {}", seed, policy, sharing));
        const Outcome run =
            simulate(network.keys() + network.update_keys() +
                         Overrides{"strategy.name=big", "strategy.grow=false",
                                   "strategy.sharing=" + sharing, "cache.policy=" + policy},
                     1, network.dice.between(1, 999));
        const NaiveBig naive(network, shares, policy, sharing == "dedupe");
        naive.expected.check(run);
        EXPECT_EQ(run.count("big/swaps"), naive.swaps);
    }
}

TEST(BigCache, HitsLikeOneCacheOfTheSummedSize) {
    for (const std::string& policy : policy_names()) {
        const Overrides common{"run.requests=2e5",        "workload.objects=2000",
                               "workload.zipf=0.9",       "strategy.sharing=none",
                               "output.interval='10 ms'", "cache.policy=" + policy};
        const Outcome pieces =
            simulate(common + Overrides{"strategy.name=big", "topology.levels=[4,2,1]",
                                        "cache.capacity=[7,40,120]"});
        const Outcome whole = simulate(
            common + Overrides{"strategy.name=edge", "topology.levels=[4]", "cache.capacity=57"});
        EXPECT_EQ(pieces.counts("series/hits"), whole.counts("series/hits")) << policy;
        EXPECT_GT(pieces.counts("levels/hits")[2], 0) << policy;
    }
}

TEST(BigCache, TakesBackTheRoomWhenOverlapFalls) {
    // Two edges ask for the same 1000 objects, and later each for 1000 of its own.
    Dice dice(1);
    std::string trace;
    for (std::uint64_t i = 0; i < 40'000; ++i) {
        trace += fmt::format(
            "{}\n", i < 20'000 ? i / 2 % 1000 : dice.between(1, 1000) + 1000 * (1 + i % 2));
    }
    const Folder folder;
    const Overrides keys{"topology.levels=[2,1]", "cache.capacity=[10,100]", "strategy.name=big",
                         "strategy.epoch=0.5",
                         "workload.trace=" + folder.write("trace", trace).string()};
    const Counts grown = simulate(keys + Overrides{"run.requests=20000"}).counts("big/pieces");
    EXPECT_THAT(grown, ElementsAre(10, 100, 10, 100));
    const Outcome after = simulate(keys);
    EXPECT_THAT(after.counts("big/pieces"), ElementsAre(10, 50, 10, 50));
    EXPECT_THAT(after.counts("nodes/peak_used"), ElementsAre(10, 10, 100));
    EXPECT_EQ(after.counts("nodes/insertions")[2] - after.counts("nodes/evictions")[2], 100);
}

TEST(BigCache, NeverOverfillsANodeWhileItsPiecesChange) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        RandomNetwork network(seed, true);
        for (std::uint64_t& capacity : network.capacities) capacity *= seed % 2 == 0 ? 1 : 3;
        const std::string policy = network.dice.pick(policy_names());
        const bool in_bytes = seed % 2 == 1 && policy_named(policy).takes_bytes;
        Overrides keys =
            network.keys(in_bytes ? " B" : "") +
            Overrides{"strategy.name=big", "strategy.epoch='5 s'", "cache.policy=" + policy,
                      "strategy.allotment=" +
                          std::string(network.dice.pick({"equal", "heuristic", "optimal"})),
                      "strategy.sharing=" + std::string(network.dice.pick({"dedupe", "none"}))};
        SCOPED_TRACE(fmt::format("seed {}", seed));
        EXPECT_EQ(simulate(keys).datasets, simulate(keys, 2, 7).datasets);  // Both check the peaks.
    }
}

TEST(BigCache, AtAShardedEdgeKeepsOnlyWhatEachShardHasRoomFor) {
    // Two objects of one shard, and one of the other, for a cache of 1 + 1.
    Counts of_shard[2];
    for (std::uint64_t object = 1; object < 20; ++object)
        of_shard[shard_of(ObjectId{object}, 2)].push_back(object);
    for (const char* timing : {"run.timing=instant", "run.timing=timed"}) {
        const auto hits = [&](std::uint64_t a, std::uint64_t b) {
            const Folder folder;
            const auto trace = folder.write("t", fmt::format("{0}\n{1}\n{0}\n{1}\n", a, b));
            return simulate({timing, "topology.levels=[1]", "strategy.name=big", "cache.capacity=2",
                             "cache.shards=2", "workload.rate=1",
                             "workload.trace=" + trace.string()})
                .count("summary/hits");
        };
        EXPECT_EQ(hits(of_shard[0][0], of_shard[1][0]), 2);
        EXPECT_EQ(hits(of_shard[0][0], of_shard[0][1]), 1);
    }
}

TEST(BigCache, AdmitsAClassOnlyAtItsLevels) {
    const Overrides mix{"run.requests=5e4", "strategy.sharing=none",
                        "workload.class=[{name='a',share=0.5,objects=300,zipf=0.8},{name='b',share="
                        "0.5,objects=300,zipf=0.8}]"};
    const auto alone = [&](const std::string& name, int capacity) {
        return simulate(mix + Overrides{"topology.levels=[1]", "strategy.name=edge",
                                        "cache.admit=" + name,
                                        fmt::format("cache.capacity={}", capacity)})
            .count("summary/hits");
    };
    const auto big = [&](const std::string& admit) {
        return simulate(mix + Overrides{"topology.levels=[1,1]", "strategy.name=big",
                                        "cache.capacity=[10,30]", "cache.admit=" + admit})
            .counts("classes/hits");
    };
    EXPECT_THAT(big("a"), ElementsAre(alone("a", 10), 0, alone("a", 40) - alone("a", 10), 0));
    EXPECT_THAT(big("['a','b']"), ElementsAre(alone("a", 10), 0, 0, alone("b", 30)));
    EXPECT_THAT(big("['a','all']"), ElementsAre(alone("a", 10), 0, testing::Gt(0), testing::Gt(0)));
}

TEST(SelectivePieces, MoveObjectsAsWorkedOutByHand) {
    // One place for class 0 alone, and two for both.
    const ClassSet admitted[] = {{1}, {}};
    const auto cache = make_selective_pieces(
        admitted, [](ClassSet, const auto&) { return policy_named("lru").make_divided({}); });
    MessageBuffer out;
    cache->resize(Counts{1, 2}, {}, out);
    const auto moves_for = [&](std::size_t object_class, std::uint64_t rank) {
        const Message request = make_request({}, {object_in(object_class, rank)}, 0, true);
        out.clear();
        cache->serve({&request, 1}, out);
        std::set<std::string> moves;
        for (const Message& message : out.view().subspan(1)) {
            const auto move = unpack<Move>(message);
            moves.insert(fmt::format("{}: {} to {}", rank_of(move.object), move.from, move.to));
        }
        return moves;
    };
    EXPECT_THAT(moves_for(0, 1), ElementsAre("1: 0 to 1"));
    EXPECT_THAT(moves_for(1, 7), ElementsAre("7: 0 to 2"));
    EXPECT_THAT(moves_for(0, 2), ElementsAre("1: 1 to 2", "2: 0 to 1"));
    EXPECT_THAT(moves_for(0, 1), ElementsAre("1: 2 to 1", "2: 1 to 2"));
    EXPECT_THAT(moves_for(1, 8), ElementsAre("7: 2 to 0", "8: 0 to 2"));
    EXPECT_THAT(moves_for(1, 8), ElementsAre());
}

TEST(SharedCopies, KeepANameWithoutRoomUntilAResponseBringsItsCopy) {
    big::SharedCopies copies({1}, 1, {.one_size = 1}, false, {});
    const big::SharedCopies::Copy a{{ObjectId{1}}};
    const big::SharedCopies::Copy b{{ObjectId{2}}};
    copies.add(a, true);
    copies.add(b, true);
    copies.end_swap();
    EXPECT_TRUE(copies.drop(a));
    EXPECT_FALSE(copies.serves(b));
    copies.end_swap();
    EXPECT_TRUE(copies.serves(b));
    EXPECT_EQ(copies.usage().peak, 1);
}

TEST(BigCache, FindsTheAllotmentOfKnownPopularityByCounting) {
    for (const std::string allotment : {"heuristic", "optimal"}) {
        const Overrides keys{"run.requests=3e6",
                             "topology.levels=[3,1]",
                             "workload.objects=1e5",
                             "workload.zipf=0.9",
                             "node=[{name='L1.1', rate=4000}, {name='L1.2', objects=300}]",
                             "cache.capacity=[50,900]",
                             "strategy.name=big",
                             "strategy.sharing=none",
                             "strategy.allotment=" + allotment};
        const Outcome known = simulate(keys);
        const Outcome measured = simulate(keys + Overrides{"strategy.popularity=measured"});
        EXPECT_THAT(measured.reals("big/pieces"),
                    Pointwise(DoubleNear(45), known.reals("big/pieces")))
            << allotment;
        EXPECT_GT(known.counts("big/pieces")[1], 500);

        const Overrides larger =
            keys + Overrides{"cache.capacity=[500,9000]", "node=[{name='L1.2', objects=3000}]"};
        EXPECT_THAT(
            simulate(larger + Overrides{"strategy.popularity=measured"}).reals("big/pieces"),
            Pointwise(DoubleNear(900), simulate(larger).reals("big/pieces")))
            << allotment;
    }
}

TEST(BigCache, TakesZeroBytesLikeZeroObjects) {
    for (const char* allotment : {"strategy.allotment=equal", "strategy.allotment=optimal"}) {
        const Overrides keys{"run.requests=2000", "topology.levels=[2,1,1]", "strategy.name=big",
                             allotment, "workload={objects=100,zipf=1,size='1 KB'}"};
        EXPECT_EQ(simulate(keys + Overrides{"cache.capacity=[20,'0 B',30]"}).counts("nodes/hits"),
                  simulate(keys + Overrides{"cache.capacity=[20,0,30]"}).counts("nodes/hits"));
    }
}

}  // namespace
}  // namespace cachenet::test
