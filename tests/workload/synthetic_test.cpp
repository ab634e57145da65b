#include <cmath>
#include <numeric>
#include <set>

#include "support/support.hpp"
#include "workload/request_stream.hpp"
#include "workload/weights_file.hpp"

namespace cachenet::test {
namespace {

Workload zipf_workload(std::uint64_t objects, std::uint64_t requests) {
    Workload workload;
    workload.requests = requests;
    workload.objects = objects;
    workload.one_size = 1;
    const auto mix = std::make_shared<Mix>(
        std::vector<ObjectClass>{{RankSampler(Popularity::zipf(objects, 1))}});
    workload.demands = {{.rate = 1000, .mix = mix}, {.rate = 3000, .mix = mix}};
    workload.split_by_rate();
    return workload;
}

std::vector<Message> requests_of(const Workload& workload, NodeId node, Time step = latest_time) {
    MessageBuffer out;
    for (RequestStream stream(workload, node, {}); stream.next_time() != never;) {
        stream.emit(stream.next_time() + step, out);
    }
    return {out.view().begin(), out.view().end()};
}

/// The object that is asked for most often between two times, with its share.
std::pair<ObjectId, double> top_of(Messages requests, int from_second, int to_second) {
    requests = messages_before(requests, std::chrono::seconds{to_second});
    requests =
        requests.subspan(messages_before(requests, std::chrono::seconds{from_second}).size());
    std::map<ObjectId, double> shares;
    for (const Message& request : requests) shares[request.object] += 1.0 / requests.size();
    return *std::max_element(shares.begin(), shares.end(),
                             [](auto a, auto b) { return a.second < b.second; });
}

TEST(RankSampler, FollowsZipfsLaw) {
    constexpr int draws = 2'000'000;
    for (const double exponent : {0.0, 0.6, 1.0, 1.4}) {
        constexpr std::uint64_t objects = 3000;
        const RankSampler sampler(Popularity::zipf(objects, exponent));
        Dice dice(7);
        std::vector<double> seen(objects);
        for (int i = 0; i < draws; ++i) ++seen.at(sampler.rank(dice.bits()) - 1);
        double total = 0;
        for (std::uint64_t rank = 1; rank <= objects; ++rank) total += std::pow(rank, -exponent);
        double chi_square = 0;
        for (std::uint64_t rank = 1; rank <= objects; ++rank) {
            const double expected = draws * std::pow(rank, -exponent) / total;
            chi_square += std::pow(seen[rank - 1] - expected, 2) / expected;
        }
        EXPECT_NEAR(chi_square, objects, 4 * std::sqrt(2.0 * objects)) << exponent;
    }
}

TEST(RankSampler, ReachesTheTailOfABillionObjects) {
    const RankSampler sampler(Popularity::zipf(1'000'000'000, 1));
    Dice dice(8);
    std::vector<double> by_decade(9);
    for (int i = 0; i < 1'000'000; ++i) {
        ++by_decade.at(static_cast<std::size_t>(std::log10(sampler.rank(dice.bits()))));
    }
    const double harmonic = std::log(1e9) + 0.5772157;
    for (int decade = 3; decade < 9; ++decade)
        EXPECT_NEAR(by_decade[decade], 1e6 * std::log(10) / harmonic, 1300);
}

TEST(Shuffle, IsAPermutationThatMovesMostNumbers) {
    for (const std::uint64_t count : {1, 2, 3, 5, 64, 65, 1000, 4097}) {
        const Shuffle shuffle(count, count * 77);
        std::set<std::uint64_t> images;
        int fixed = 0;
        for (std::uint64_t number = 1; number <= count; ++number) {
            images.insert(shuffle(number));
            fixed += shuffle(number) == number;
        }
        EXPECT_EQ(images.size(), count);
        EXPECT_EQ(*images.begin(), 1);
        EXPECT_EQ(*images.rbegin(), count);
        EXPECT_LE(fixed, 6);
    }
}

TEST(RequestStream, IsPoissonAtItsShareOfTheRate) {
    const std::vector<Message> requests = requests_of(zipf_workload(100, 400'000), 1);
    ASSERT_EQ(requests.size(), 300'000);
    EXPECT_NEAR(in_seconds(requests.back().time), 100, 0.7);
    double long_gaps = 0;
    for (std::size_t i = 1; i < requests.size(); ++i) {
        long_gaps += requests[i].time - requests[i - 1].time > std::chrono::milliseconds{1};
    }
    EXPECT_NEAR(long_gaps / requests.size(), std::exp(-3), 0.002);
}

TEST(RequestStream, DoesNotDependOnHowMuchIsTakenAtATime) {
    Workload workload = zipf_workload(1000, 20'000);
    workload.reshuffle = std::chrono::seconds{1};
    workload.flash_crowds = {{std::chrono::seconds{2}, never, {ObjectId{7}}, 0.2}};
    EXPECT_EQ(requests_of(workload, 0), requests_of(workload, 0, std::chrono::milliseconds{3}));
}

TEST(RequestStream, GivesAFlashCrowdItsShareWhileItLasts) {
    Workload workload = zipf_workload(1000, 120'000);
    workload.flash_crowds = {
        {std::chrono::seconds{10}, std::chrono::seconds{20}, {ObjectId{999}}, 0.4}};
    const std::vector<Message> requests = requests_of(workload, 1);
    EXPECT_EQ(top_of(requests, 0, 10).first, ObjectId{1});
    EXPECT_THAT(top_of(requests, 10, 20), testing::Pair(ObjectId{999}, DoubleNear(0.4, 0.01)));
    EXPECT_EQ(top_of(requests, 20, 29).first, ObjectId{1});
}

TEST(RequestStream, ReshufflesAllNodesAlikeButRanksEachOnItsOwn) {
    Workload workload = zipf_workload(1000, 120'000);
    workload.reshuffle = std::chrono::seconds{10};
    const auto top = [&](NodeId node, int second) {
        return top_of(requests_of(workload, node), second, second + 9);
    };
    EXPECT_EQ(top(0, 0).first, ObjectId{1});
    EXPECT_NE(top(0, 10).first, ObjectId{1});
    EXPECT_NE(top(0, 20).first, top(0, 10).first);
    EXPECT_EQ(top(0, 10).first, top(1, 10).first);
    workload.demands.edit([](NodeId node, Demand& demand) { demand.shuffled = node == 1 ? 1 : 0; });
    EXPECT_NE(top(0, 10).first, top(1, 10).first);
    EXPECT_NEAR(top(1, 10).second, 1 / 7.4855, 0.01);
}

TEST(PopularityFile, IsRefusedWhereItWouldBeMisread) {
    const Folder folder;
    const auto read = [&](const char* text) { return read_weights(folder.write("p.csv", text)); };
    EXPECT_THAT(refusal_of([&] { read("name,weight\na,3\nb,1\nTotal,4\n"); }),
                HasSubstr("p.csv:4: this is the total"));
    EXPECT_THAT(refusal_of([&] { read("Count,id\n30,1\n10,2\n"); }),
                HasSubstr("p.csv:1: the weights must come after the names"));
    EXPECT_THAT(read("name,weight\na,3\ntotal recall,1\nc,4\n"), ElementsAre(4, 3, 1));
}

}  // namespace
}  // namespace cachenet::test
