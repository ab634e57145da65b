#include <numeric>

#include <fmt/ranges.h>

#include "core/table.hpp"
#include "strategy/strategy_table.hpp"
#include "support/naive_simulator.hpp"

namespace cachenet::test {
namespace {

/// A random network with requests that overlap, and sizes that may be missing or change.
struct RandomScenario {
    RandomScenario(std::uint64_t seed, const std::string& strategy)
        : network(seed, strategy == "big"),
          dice(network.dice),
          policy(dice.pick(replacing_policies())) {
        const bool takes_bytes = policy_named(policy).takes_bytes;
        unit = takes_bytes && dice.one_in(2) ? Capacity::Unit::bytes : Capacity::Unit::objects;
        shards = dice.pick({1, 1, 3});
        is_timed = strategy == "vip" || (takes_bytes && dice.one_in(2) && strategy != "nearest");
        const bool refetches = dice.one_in(2);
        keys = network.keys(unit == Capacity::Unit::bytes ? " B" : "") +
               Overrides{"strategy.name=" + strategy,
                         "cache.policy=" + policy,
                         fmt::format("cache.shards={}", shards),
                         is_timed ? "run.timing=timed" : "run.timing=instant",
                         refetches ? "cache.resized=refetch" : "cache.resized=keep",
                         "workload.time_unit=1 ns",
                         "output.node_series=true"};
        const bool lacks_sizes = write_traces(takes_bytes && dice.one_in(2));
        refetched_up_to = refetches ? largest_object : lacks_sizes ? 1 : 0;
    }

    /// Returns whether any size is missing.
    bool write_traces(bool sizes_change) {
        has_updates = dice.one_in(3);
        const bool may_lack = sizes_change && dice.one_in(2);
        const std::uint64_t warmup = dice.between(0, 200);
        std::string requests = "time,object,size,node\n";
        std::string updates = "time,object,size\n";
        Time time{0};
        for (std::uint64_t i = 0; i < 1500; ++i) {
            Message request = network.requests[i];
            if (has_updates && i % 3 == 2) {
                messages.push_back(network.requests[i * 7 % 3000]);
                Message& update = messages.back();
                update = {
                    time - Time{1}, update.object, update.size, 0, Message::update, i > warmup, 0};
                updates += fmt::format("{},{},{}\n", update.time.count(), number_of(update.object),
                                       update.size);
            }
            if (sizes_change && dice.one_in(4)) request.size = dice.between(may_lack ? 0 : 1, 9);
            requests += fmt::format("{},{},{},{}\n", time.count(), number_of(request.object),
                                    request.size, network.names[request.node]);
            messages.push_back(make_request(time,
                                            {request.object, std::max<Bytes>(request.size, 1)},
                                            request.node, i >= warmup));
            time += Time{dice.between(10, 2'000'000)};
        }
        keys =
            keys + Overrides{fmt::format("run.warmup={}", warmup),
                             "workload.trace=" + folder.write("requests.csv", requests).string()};
        if (has_updates)
            keys.push_back("workload.update_trace=" +
                           folder.write("updates.csv", updates).string());
        return may_lack;
    }

    /// About as slow as the requests come.
    Time limit_links() {
        const std::int64_t nanoseconds = dice.pick({100'003, 300'007, 700'001});
        keys.push_back(
            fmt::format("topology.bandwidth={} b/s", 8e9 / static_cast<double>(nanoseconds)));
        return Time{nanoseconds};
    }

    RandomNetwork network;
    Dice& dice;
    std::string policy;
    Capacity::Unit unit;
    std::uint32_t shards;
    bool is_timed;
    bool has_updates = false;
    Bytes refetched_up_to;
    Folder folder;
    Overrides keys;
    std::vector<Message> messages;
};

/// Little's law for each link's server: its time at work is its bytes times the time of one.
void expect_busy_as_long_as_it_sends(const Outcome& run, const RandomScenario& scenario,
                                     Time per_byte) {
    const auto is_measured = [](const Message& one) {
        return one.measured && one.kind == Message::request;
    };
    const Time first =
        std::find_if(scenario.messages.begin(), scenario.messages.end(), is_measured)->time;
    std::vector<double> uses = run.reals("links/bytes");
    for (double& use : uses)
        use *= in_seconds(per_byte) / in_seconds(scenario.messages.back().time - first);
    EXPECT_THAT(run.reals("links/utilisation"), Pointwise(DoubleNear(1e-9), uses));
}

// The total delay is compared with the number of requests under way, which is Little's law.
TEST(RandomScenarios, MatchANaiveSimulator) {
    for (std::uint64_t seed = 0; seed < 600 && !HasFailure(); ++seed) {
        const std::string strategy = Dice(seed).pick({"none", "edge", "lce", "lce", "lcd", "lcd"});
        RandomScenario scenario(seed, strategy);
        const bool queues = scenario.is_timed && !scenario.has_updates;
        const Time per_byte = queues ? scenario.limit_links() : Time{0};
        SCOPED_TRACE(fmt::format("seed {}: {}", seed, fmt::join(scenario.keys, " ")));
        NaiveSimulator naive(scenario.network,
                             {strategy, scenario.policy, scenario.unit, scenario.shards,
                              scenario.refetched_up_to, scenario.is_timed, per_byte});
        naive.run(scenario.messages);
        const Outcome run = simulate(scenario.keys, 1, scenario.dice.between(1, 999));
        naive.expected.check(run);
        EXPECT_EQ(run.count("summary/origin_fetches"), naive.origin_fetches);
        EXPECT_EQ(run.count("summary/origin_bytes"), naive.origin_bytes);
        if (!queues) continue;
        EXPECT_EQ(run.counts("links/peak_queue"), naive.peak_queues);
        expect_busy_as_long_as_it_sends(run, scenario, per_byte);
    }
}

Overrides strategy_keys(RandomScenario& scenario, const std::string& strategy) {
    Dice& dice = scenario.dice;
    const RandomNetwork& network = scenario.network;
    const std::string user = network.names[network.requesters.front()];
    Overrides keys{dice.one_in(2) ? "strategy.aggregate=true" : "strategy.aggregate=false",
                   dice.one_in(2) ? "strategy.sharing=dedupe" : "strategy.sharing=none",
                   dice.one_in(3) ? "strategy.forwarding=lrt" : "strategy.forwarding=shortest",
                   "strategy.epoch=0.2",
                   "strategy.cycle=0.15",
                   "strategy.slot=0.02",
                   fmt::format("strategy.cloud_size={}", dice.between(1, 6)),
                   fmt::format("strategy.placement={}", dice.pick({"adhoc", "beacon", "utility"}))};
    if (strategy == "cloud" || dice.one_in(3))
        keys.push_back("strategy.failures=[{node='" + user + "',at=1}]");
    if (row_named(strategy_table(), strategy).tiers != Strategy::Tiers::as_one_cache &&
        network.has_cache[network.requesters.front()] && dice.one_in(2)) {
        keys.push_back(fmt::format(
            "node.{0}.tier=[{{capacity={1}4{2}{1},read_rate=9000}},{{capacity={1}9{2}{1}}}]", user,
            scenario.unit == Capacity::Unit::bytes ? "'" : "",
            scenario.unit == Capacity::Unit::bytes ? " B" : ""));
    }
    return keys;
}

void expect_conserved(const Outcome& run, const RandomScenario& scenario,
                      const std::string& strategy) {
    const RandomNetwork& network = scenario.network;
    std::uint64_t requests = 0;
    Bytes bytes = 0;
    Bytes too_large = 0;
    const Counts capacities = run.counts("nodes/capacity");
    const std::uint64_t largest = *std::max_element(capacities.begin(), capacities.end());
    for (const Message& request : scenario.messages) {
        if (!request.measured || request.kind != Message::request) continue;
        ++requests;
        bytes += request.size;
        too_large += request.size > largest ? request.size : 0;
    }
    EXPECT_EQ(run.count("summary/requests"), requests);
    EXPECT_EQ(run.count("summary/bytes"), bytes);
    if (scenario.unit == Capacity::Unit::bytes && scenario.refetched_up_to == largest_object) {
        EXPECT_LE(run.count("summary/hit_bytes"), bytes - too_large);
    }

    const Counts series = run.counts("node_series/requests");
    const auto steps = std::ssize(series) / network.size;
    Counts by_node;
    for (auto row = series.begin(); row != series.end(); row += steps)
        by_node.push_back(std::reduce(row, row + steps));
    EXPECT_EQ(by_node, run.counts("nodes/requests"));

    if (strategy != "big" && (!scenario.is_timed || run.count("summary/aggregated") == 0)) {
        EXPECT_EQ(run.count("summary/origin_fetches"), run.count("summary/origin_requests"));
    }
    // The origin of a tree sends all that it sends over its links.
    const auto& sources =
        std::get<std::vector<std::int64_t>>(run.datasets.at("links/source").values);
    if (std::count(sources.begin(), sources.end(), -1) == 0) return;
    Bytes sent = 0;
    for (std::size_t arc = 0; arc < sources.size(); ++arc)
        sent += sources[arc] == -1 ? run.counts("links/bytes")[arc] : 0;
    EXPECT_EQ(run.count("summary/origin_bytes"), sent);
}

TEST(RandomScenarios, KeepTheConservationLawsUnderEveryStrategy) {
    for (std::uint64_t seed = 0; seed < 900 && !HasFailure(); ++seed) {
        const std::string strategy = Dice(seed).pick(names_in(strategy_table()));
        RandomScenario scenario(seed, strategy);
        const Time per_byte = scenario.limit_links();
        const Overrides keys = scenario.keys + strategy_keys(scenario, strategy);
        SCOPED_TRACE(fmt::format("seed {}: {}", seed, fmt::join(keys, " ")));
        const Outcome run = simulate(keys);
        expect_conserved(run, scenario, strategy);
        if (scenario.is_timed) expect_busy_as_long_as_it_sends(run, scenario, per_byte);
        for (const auto& [name, array] : simulate(keys, 1, scenario.dice.between(1, 99)).datasets)
            EXPECT_TRUE(run.datasets.at(name) == array) << name;
    }
}

}  // namespace
}  // namespace cachenet::test
