#pragma once

#include <map>

#include "cache/cache.hpp"
#include "cachenet/core/error.hpp"
#include "network/network.hpp"
#include "results/run_record.hpp"
#include "workload/workload.hpp"

namespace cachenet {

struct NodeCache {
    PolicyOptions policy{};
    Capacity capacity{};
    ClassSet admitted{};
    std::uint32_t shards = 1;
    double capability = 1;      ///< As a beacon point.
    std::vector<Tier> tiers{};  ///< If it has any, `capacity` is their sum.
};

struct BigOptions {
    enum class Allotment : std::uint8_t { equal, heuristic, optimal };

    bool dedupe = true;
    Allotment allotment = Allotment::equal;
    bool grow = true;
    std::map<NodeId, std::vector<Capacity>> pieces{};  ///< Of the edges that have theirs by hand.
};

struct VipOptions {
    Time slot = std::chrono::seconds{1};
    std::uint64_t window = 100;  ///< In slots.
};

struct CloudOptions {
    static constexpr std::size_t max_size = 64;

    enum class Placement : std::uint8_t { adhoc, beacon, utility };

    struct Weights {
        double availability = 1;
        double space = 1;
        double consistency = 1;
        double frequency = 1;
    };

    struct Failure {
        Time at;
        NodeId node;
    };

    std::size_t size = 10;
    std::size_t landmarks = 4;
    Time peer_delay{};
    bool is_dynamic = true;
    std::size_t ring_size = 2;
    std::uint32_t ring_range = 1000;
    Time cycle = std::chrono::hours{1};
    bool load_detail = true;
    Placement placement = Placement::utility;
    double threshold = 0.5;
    Weights weights{};
    std::vector<Failure> failures{};  ///< In order of time.
};

/// What only a timed run uses.
struct TimedOptions {
    bool requests_queue = false;
    bool aggregate = false;
    bool least_response_time = false;
    std::uint64_t queue_limit = 0;
};

struct StrategyOptions {
    std::string name{};
    double probability = 0.5;
    bool measures_popularity = false;
    Time epoch = latest_time;
    double omega = 0;  ///< How much the tiers' costs weigh.
    BigOptions big{};
    VipOptions vip{};
    CloudOptions cloud{};
};

/// One run, checked and typed: all that its results depend on.
struct RunSpec {
    Seed seed{};
    Network network{};
    Workload workload{};
    std::vector<NodeCache> caches{};  ///< By node.
    StrategyOptions strategy{};
    std::optional<TimedOptions> timed{};  ///< Nothing under instant timing.
    std::uint64_t single_objects = 0;     ///< How many objects are counted one by one.
    std::optional<Time> interval{};       ///< The step of the time series.

    OriginChoice origin_choice() const;
    Shape shape() const;
    Legend legend() const;
};

/// A strategy cannot run a spec. It knows which key is to blame, but not where that was set.
class Refusal : public InputError {
public:
    Refusal(std::string key, const std::string& cause, NodeId node = no_node)
        : InputError(cause), key_(std::move(key)), node_(node) {}

    const std::string& key() const { return key_; }

    /// The node that it concerns, which may have a value of its own for the key.
    NodeId node() const { return node_; }

private:
    std::string key_;
    NodeId node_;
};

}  // namespace cachenet
