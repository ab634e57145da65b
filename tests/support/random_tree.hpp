#pragma once

#include "core/message.hpp"
#include "support/support.hpp"

namespace cachenet::test {

/// A small tree with a trace for it, both as a scenario and as plain arrays for a naive model.
struct RandomTree {
    explicit RandomTree(std::uint64_t seed) : dice(seed) {
        levels = dice.pick<Counts>({{1}, {3}, {1, 1, 1}, {2, 1}, {4, 2, 1}, {6, 2, 2}});
        for (std::size_t level = 0; level < levels.size(); ++level) {
            const std::size_t above = parents.size() + levels[level];
            for (std::uint64_t i = 0; i < levels[level]; ++i) {
                parents.push_back(level + 1 == levels.size()
                                      ? no_node
                                      : above + i * levels[level + 1] / levels[level]);
            }
            capacities.push_back(dice.between(0, 20));
        }
        std::string trace = "object,size,node\n";
        const std::uint64_t warmup = dice.between(0, 200);
        for (std::uint64_t i = 0; i < 3000; ++i) {
            const std::uint64_t object = dice.skewed(60);
            const NodeId edge = dice.between(0, levels[0] - 1);
            requests.push_back(
                make_request({}, {ObjectId{object}, 1 + object % 5}, edge, i >= warmup));
            trace += fmt::format("{},{},L1.{}\n", object, 1 + object % 5, edge + 1);
        }
        keys = {fmt::format("topology.levels=[{}]", fmt::join(levels, ",")),
                fmt::format("cache.capacity=[{}]", fmt::join(capacities, ",")),
                fmt::format("run.warmup={}", warmup),
                "workload.trace=" + folder.write("trace.csv", trace).string(),
                "cache.k=2",
                "cache.period=50",
                "cache.ghost=3"};
    }

    std::vector<NodeId> path(NodeId node) const {
        std::vector<NodeId> nodes;
        for (; node != no_node; node = parents[node]) nodes.push_back(node);
        return nodes;
    }

    Dice dice;
    Folder folder;
    Counts levels;
    Counts capacities;  ///< By level.
    std::vector<NodeId> parents;
    std::vector<Message> requests;
    Overrides keys;
};

/// What a naive model counts.
struct Expected {
    explicit Expected(const RandomTree& tree)
        : level_hits(tree.levels.size()),
          requests(tree.parents.size()),
          hits(requests),
          insertions(requests),
          evictions(requests),
          link_bytes(2 * requests.size()) {}

    /// The cache at `server` on the path served it; past the last, the origin.
    void serve(const Message& request, const std::vector<NodeId>& path, std::size_t server) {
        if (!request.measured) return;
        hops += server;
        for (std::size_t level = 0; level < server; ++level) {
            ++requests[path[level]];
            link_bytes[2 * path[level] + 1] += request.size;
        }
        if (server == path.size()) return;
        ++requests[path[server]];
        ++hits[path[server]];
        ++level_hits[server];
    }

    void check(const Outcome& run) const {
        EXPECT_EQ(run.counts("levels/hits"), level_hits);
        EXPECT_EQ(run.counts("nodes/requests"), requests);
        EXPECT_EQ(run.counts("nodes/hits"), hits);
        EXPECT_EQ(run.counts("nodes/insertions"), insertions);
        EXPECT_EQ(run.counts("nodes/evictions"), evictions);
        EXPECT_EQ(run.counts("links/bytes"), link_bytes);
        EXPECT_DOUBLE_EQ(run.real("summary/mean_hops"), hops / run.real("summary/requests"));
        EXPECT_DOUBLE_EQ(run.real("summary/total_delay"), hops * 0.002);
    }

    Counts level_hits, requests, hits, insertions, evictions, link_bytes;
    double hops = 0;
};

}  // namespace cachenet::test
