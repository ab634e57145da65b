#include "strategy/cloud/clouds.hpp"

#include "network/clusters.hpp"
#include "protocol/costs.hpp"
#include "protocol/node_cache.hpp"
#include "strategy/cloud/cloud_process.hpp"

namespace cachenet {
namespace {

/// For a node that is in no cloud.
class Bystander final : public LogicalProcess {
public:
    void advance(const Window& /*turn*/) override {}
    void serialize(Archive& /*archive*/) override {}
};

class Clouds final : public Strategy {
public:
    explicit Clouds(const RunSpec& spec) : Strategy(spec), member_of_(spec.network.size(), -1) {
        const CloudOptions& options = spec.strategy.cloud;
        std::int64_t number = 0;
        for (const std::vector<NodeId>& cloud :
             cluster_requesters(spec.network, options.size, options.landmarks)) {
            for (std::size_t i = 0; i < cloud.size(); ++i) {
                member_of_[cloud[i]] = number;
                entities_and_channels().connect(cloud[i], cloud[(i + 1) % cloud.size()]);
                estimate_costs(cloud[i]);
            }
            subscribe(cloud.front());
            ++number;
        }
    }

    double messages_per_request() const override { return 2; }

    /// Level 1 is the requester's own cache, and level 2 the rest of its cloud.
    Tally tally() const override {
        Shape shape = spec().shape();
        shape.levels = 2;
        return {shape, spec().interval};
    }

    Datasets datasets(const Tally& tally) const override {
        Datasets out = Strategy::datasets(tally);
        add_traffic(tally, out);
        const Workload& workload = spec().workload;
        const double documents = workload.trace
                                     ? static_cast<double>(count_in(out, "trace/distinct_objects"))
                                     : workload.catalogue();
        std::vector<double> shares;
        for (const std::uint64_t stored : tally.extras.at("cloud/stored_share").values)
            shares.push_back(static_cast<double>(stored) / documents);
        out["cloud/stored_share"].values = shares;
        out["cloud/member_of"] = {{member_of_.size()}, member_of_};
        out["cloud/local_hits"] = {{}, std::vector{tally.served[0].requests}};
        out["cloud/cloud_hits"] = {{}, std::vector{tally.served[1].requests}};
        return out;
    }

private:
    std::string instant_parallelism() const override {
        return "The caches of a cloud consult each other at every miss, so each cloud is one "
               "process. All clouds run at once.";
    }

    void estimate_costs(NodeId node) {
        const Capacity capacity = spec().caches[node].capacity;
        const CacheRole role{capacity, capacity};
        if (policy_of(spec(), node, role).needs_top_objects) {
            throw Refusal("cache.policy",
                          "a cloud places and removes documents, which \"static\" never does",
                          node);
        }
        constexpr double record_bytes = 40;
        constexpr double statistics_bytes = 200;
        const bool counts = spec().strategy.cloud.placement == CloudOptions::Placement::utility;
        Entity& entity = entities_and_channels().entities[node];
        entity.load += cost::cooperating * request_share(spec(), node);
        entity.memory = memory_of(spec(), node, role) + (counts ? 2e5 : 0) +
                        objects_in(spec().workload, capacity) *
                            (record_bytes + (counts ? statistics_bytes : 0));
    }

    std::unique_ptr<LogicalProcess> process_for(std::span<const EntityId> island) const override {
        if (member_of_[island.front()] < 0) return std::make_unique<Bystander>();
        return cloud::make_cloud_process(spec(), island);
    }

    std::vector<std::int64_t> member_of_;
};

}  // namespace

std::unique_ptr<Strategy> make_clouds(const RunSpec& spec) {
    if (spec.timed) throw Refusal("run.timing", "\"cloud\" runs under instant timing only");
    return std::make_unique<Clouds>(spec);
}

}  // namespace cachenet
