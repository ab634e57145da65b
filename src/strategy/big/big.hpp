#pragma once

#include "node/strategy.hpp"
#include "strategy/big/division.hpp"
#include "strategy/big/node.hpp"

namespace cachenet {

/// BIG caches (Ramadan et al. 2017): each edge owns a piece of every cache on its path, and runs
/// one policy over them as if they were one cache.
class Big final : public Strategy {
public:
    using Options = big::Options;
    using Node = big::Node;
    static constexpr bool needs_one_origin = true;
    static constexpr Tiers tiers = Tiers::as_one_cache;

    explicit Big(const RunSpec& spec);

    Needs needs() const override;
    Use use_of(NodeId node) const override { return {.policy = owns_pieces(node)}; }
    bool hears_updates(NodeId node) const override;
    /// The division has checked the policies, for the units of whole paths.
    void check_policy(NodeId /*node*/) const override {}
    std::vector<double> work() const override;
    std::vector<Bytes> largest_objects() const override;
    std::optional<Coordinator::Setup> coordination() const override;
    std::unique_ptr<Coordinator> coordinator() const override;
    void add_datasets(const Tally& tally, Datasets& out) const override;

    Node node(NodeShard shard) const;

    big::Holding holding_at(NodeId node) const;
    bool owns_pieces(NodeId node) const;
    bool measures_demand() const { return measures_; }

private:
    bool is_divided(NodeId node) const { return division_.shares_of(node).size() > 1; }
    bool reports(NodeId node) const;

    const Options& options_;
    big::Division division_;
    bool measures_ = false;
    big::PieceSizes pieces_;
};

}  // namespace cachenet
