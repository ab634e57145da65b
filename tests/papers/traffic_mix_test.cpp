#include <fmt/format.h>

#include "support/support.hpp"

namespace cachenet::test {
namespace {

const Overrides small_mix{
    "workload.class=[{name='web',share=0.18,objects=1e6,size='10 KB',zipf=0.8},"
    "{name='files',share=0.36,objects=1e4,size='1 MB',zipf=0.8},"
    "{name='ugc',share=0.23,objects=1e5,size='100 KB',weibull={shape=0.4,scale=500}},"
    "{name='vod',share=0.23,objects=500,size='200 KB',geometric=0.99}]",
    "topology.levels=[64,1]",
    "cache.capacity=['100 MB','2 GB']",
    "strategy.name=lce",
    "run.requests=8e6",
    "run.warmup=4e6"};

/// By level and class.
std::vector<double> class_hit_ratios(const Outcome& run) {
    std::vector<double> ratios = run.reals("classes/hits");
    const std::vector<double> requests = run.reals("classes/requests");
    for (std::size_t i = 0; i < ratios.size(); ++i) ratios[i] /= requests[i % requests.size()];
    return ratios;
}

TEST(TrafficMix, MeetsTheReferenceForTheSlides) {
    const std::tuple<const char*, double, double> rows[] = {
        {"shared", .169, .502}, {"VoD only", .230, .503}, {"shared, VoD Zipf 1.2", .243, .502}};
    Outcome run;
    for (const auto& [name, first, overall] : rows) {
        run = predict_file(shipped("mix-two-levels.toml"), {}, name);
        EXPECT_NEAR(run.reals("levels/hit_bytes")[0] / run.real("summary/bytes"), first, 1e-3);
        EXPECT_NEAR(run.real("summary/byte_hit_ratio"), overall, 1e-3);
    }
    EXPECT_NEAR(class_hit_ratios(run)[3], .833, 1e-3);
    EXPECT_NEAR(run.reals("classes/occupancy")[3], .068, 1e-3);
}

TEST(TrafficMix, IsPredictedAsItIsSimulated) {
    for (const Overrides& keys :
         {Overrides{}, Overrides{"cache.admit=[['vod','files'],'all']"},
          Overrides{"cache.policy=static", "cache.admit=['all','web']"},
          Overrides{"strategy.name=big", "strategy.sharing=none", "topology.levels=[4,1]"}}) {
        const Outcome model = predicted(small_mix + keys);
        const Outcome run = simulate(small_mix + keys, 2);
        EXPECT_THAT(class_hit_ratios(model), Pointwise(DoubleNear(0.01), class_hit_ratios(run)));
        EXPECT_THAT(model.reals("classes/occupancy"),
                    Pointwise(DoubleNear(0.06), run.reals("classes/occupancy")));
        std::vector<double> shares = run.reals("classes/bytes");
        for (double& share : shares) share /= run.real("summary/bytes");
        EXPECT_THAT(shares, Pointwise(DoubleNear(0.002), {.18, .36, .23, .23}));
    }
}

TEST(TrafficMix, ALevelHoldsOnlyWhatItAdmits) {
    for (const char* strategy : {"strategy.name=lcp", "strategy.name=lcd"}) {
        const Outcome run = simulate(small_mix + Overrides{strategy, "cache.admit=['vod','all']",
                                                           "run.requests=1e5", "run.warmup=0"});
        EXPECT_THAT(run.reals("classes/occupancy"), testing::IsSupersetOf({0., 0., 0., 1.}));
        const Counts hits = run.counts("classes/hits");
        EXPECT_EQ(hits[0] + hits[1] + hits[2], 0);
        EXPECT_GT(hits[3], 0);
    }
}

TEST(TrafficMix, NamesEachMistake) {
    const std::pair<const char*, const char*> mistakes[] = {
        {"workload.class.web.share=0.1", "the shares sum to 0.92, not to 1"},
        {"workload.class.www.share=0.1", "no [[workload.class]] has the name \"www\""},
        {"workload.class.web.shar=0.1", "unknown key"},
        {"workload.class.share=0.1", "as in workload.class.NAME.share"},
        {"workload.class.web.name=vod", "two classes are named \"vod\""},
        {"workload.class=[{name='a',share=1,objects=5,zipf=1,geometric=0.5}]",
         "cannot stand beside"},
        {"cache.admit=['video','all']", "cache.admit: expected \"web\", "},
        {"node.L1.1.zipf=1", "the same traffic mix"}};
    for (const auto& mistake : mistakes) {
        EXPECT_THAT(refusal_of([&] { predicted(small_mix + Overrides{mistake.first}); }),
                    HasSubstr(mistake.second));
    }
    EXPECT_EQ(refusal_of([] { predicted(small_mix + Overrides{"workload.class.vod.zipf=1"}); }),
              "no error");
}

TEST(PopularityFile, GivesEachObjectItsWeight) {
    const Folder folder;
    const auto keys = [&](const char* text) {
        return Overrides{
            "topology.levels=[1]", "strategy.name=lce",
            "cache.capacity=1",    "cache.policy=static",
            "run.requests=1e6",    "workload.popularity=" + folder.write("p.csv", text).string()};
    };
    for (const char* text : {"1\n6\n0\n3", "title,views\r\n\"a, b\",1\r\nc,6.0\r\nd,3e0\r\n"}) {
        EXPECT_THAT(predicted(keys(text)).reals("objects/requests"),
                    Pointwise(DoubleNear(1e-6), {6e5, 3e5, 1e5}));
        EXPECT_THAT(simulate(keys(text)).reals("objects/requests"),
                    Pointwise(DoubleNear(2500), {6e5, 3e5, 1e5}));
    }
    const std::pair<const char*, const char*> mistakes[] = {
        {"1\n-2\n", "p.csv:2: the weight \"-2\""},
        {"0,5\n0,25\n", "p.csv:2: the object \"0\""},
        {"0\n", "no weight above 0"}};
    for (const auto& mistake : mistakes) {
        EXPECT_THAT(refusal_of([&] { predicted(keys(mistake.first)); }), HasSubstr(mistake.second));
    }
}

}  // namespace
}  // namespace cachenet::test
