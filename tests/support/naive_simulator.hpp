#pragma once

#include <map>

#include "support/naive_cache.hpp"
#include "support/random_network.hpp"

namespace cachenet::test {

/// Independent caches as the manual words them, with one list of events for the whole network.
class NaiveSimulator {
public:
    struct Rules {
        std::string strategy;  ///< "none", "edge", "lce" or "lcd".
        std::string policy;
        Capacity::Unit unit;
        std::uint32_t shards;
        Bytes refetched_up_to;
        bool is_timed;
        Time per_byte;  ///< On any link.
    };

    NaiveSimulator(const RandomNetwork& network, Rules rules);

    /// Requests and updates, in order of time.
    void run(const std::vector<Message>& messages);

    Expected expected;
    std::uint64_t origin_fetches = 0;
    Bytes origin_bytes = 0;
    double waiting = 0;  ///< The number of measured requests under way, integrated over time.
    Counts peak_queues;  ///< By arc.

private:
    struct Trip {
        Message request;
        std::vector<NodeId> way;
        std::size_t at = 0;
        bool is_answered = false;
        std::vector<Verdict> verdicts{};  // By position.
        bool has_passed_a_cache = false;  // On the way down, one that could hold the object.
    };

    NaiveCache& cache_for(NodeId node, ObjectId object);
    bool could_hold(NodeId node, Entry entry) const;
    void drop_outgrown(NodeId node, const Message& request);
    void go_up(std::size_t number, Time now);
    void come_down(std::size_t number, Time now);
    void pass_time(Time until);
    void push(const Message& update);

    const RandomNetwork& network_;
    Rules rules_;
    std::vector<NaiveCache> caches_;  // By node and shard.
    std::vector<Trip> trips_;
    std::multimap<Time, std::size_t> events_;
    std::vector<std::vector<Time>> queues_;  // By arc: when each object has left.
    Time clock_{0};
    int under_way_ = 0;
};

}  // namespace cachenet::test
