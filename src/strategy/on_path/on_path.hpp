#pragma once

#include "node/on_path_node.hpp"

namespace cachenet {

/// Independent caches: the first on a request's path that holds the object serves it, and those
/// below keep a copy as a rule says.
class IndependentCaches : public Strategy {
public:
    Use use_of(NodeId node) const override { return {is_used(node), is_used(node)}; }
    bool routes_shards() const override { return true; }
    std::vector<double> work() const override;

protected:
    IndependentCaches(const RunSpec& spec, Reach reach) : Strategy(spec), reach_(reach) {}

    /// See CacheRole for `top_objects`.
    std::unique_ptr<Cache> cache_for(NodeShard shard, TopObjects top_objects = {}) const;
    Decision miss_at(NodeId node) const;

private:
    bool is_used(NodeId node) const;

    Reach reach_;
};

template <class Rule>
class OnPath final : public IndependentCaches {
public:
    using Options = Rule;
    using Node = OnPathNode<Rule>;
    static constexpr bool is_often_sequential = Rule::reach != Reach::no_cache;
    static constexpr bool is_often_under_http = Rule::is_often_under_http;

    explicit OnPath(const RunSpec& spec)
        : IndependentCaches(spec, Rule::reach), rule_(spec.options<Rule>()) {
        rule_.prepare(spec);
    }

    Needs needs() const override {
        return {.reach = Rule::reach,
                .feedback = rule_.needs_server,
                .draws = Rule::draws,
                .shards_are_independent = !Rule::draws || Rule::draws_by_shard,
                .forwarding = Rule::forwarding};
    }

    Node node(NodeShard shard) const {
        return {spec_, rule_, shard, cache_for(shard), miss_at(shard.node)};
    }

private:
    Rule rule_;
};

}  // namespace cachenet
