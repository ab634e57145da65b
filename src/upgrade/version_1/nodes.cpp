#include "strategy/big/big.hpp"
#include "strategy/cloud/options.hpp"
#include "upgrade/version_1/converter.hpp"

namespace cachenet::version_1 {

bool Converter::has_tiers(NodeId node) const {
    const NodeCache& cache = spec_.caches[node];
    return !cache.tiers.empty() && cache.capacity.amount > 0 &&
           model_.strategy().use_of(node).capacity;
}

/// Under the on-path strategies and `distance`, but for timed tiers.
Metering Converter::independent_node(NodeShard shard, Archive& out) {
    Metering metering;
    if (strategy_ == "distance") {
        split_cache(shard.node, out);
    } else if (has_tiers(shard.node)) {
        tiered_cache(shard.node, out);
        metering.tiers = spec_.caches[shard.node].tiers.size();
    } else {
        const bool is_used = model_.strategy().use_of(shard.node).capacity;
        plain_cache(shard, is_used ? spec_.caches[shard.node].capacity.amount : 0, out);
    }
    metering.has_measured = old_.one<bool>();
    const auto lookups = old_.one<U64>();
    if (strategy_ != "distance") write(out, lookups);
    return metering;
}

Metering Converter::big_parts(NodeShard shard, Archive& out) {
    const auto& big = dynamic_cast<const Big&>(model_.strategy());
    const NodeCache& cache = spec_.caches[shard.node];
    if (big.holding_at(shard.node) == big::Holding::fixed_pieces) {
        old_.usage(out);
    } else {
        write(out, old_.index<U32>());
        write(out, old_.index<Bytes>());
        old_.pass<U64, U64>(out);
        const U64 used = old_.usage(out).used;
        write(out,
              std::vector{
                  part_for_shard(cache.capacity, shard.shard.value_or(0), cache.shards).amount -
                  used});
    }
    const Metering metering{old_.one<bool>()};
    if (!big.owns_pieces(shard.node)) return metering;
    const bool is_empty = big::Owner::role_of(spec_, shard.node, {}).most.amount == 0;
    store(is_empty ? "lru" : cache.policy.name, true, out);
    old_.pass<std::vector<U64>, std::vector<U64>, U64, U64>(out);
    if (big.measures_demand()) request_counts(out);
    return metering;
}

void Converter::big_node(NodeShard shard, Archive& out) {
    Draft parts;
    big_parts(shard, parts.out()).write_to(out);
    parts.write_to(out);
    const Time epoch_end = old_.one<std::array<Time, 2>>().back();
    std::vector<Message> timers;
    if (!old_.one<bool>()) timers.push_back(pack(big::Start{}));
    if (epoch_end != never) timers.push_back(pack(big::EpochEnd{}, epoch_end));
    write(out, epoch_end != never, timers);
}

void Converter::planner(Archive& out) {
    old_.pass<big::PieceSizes, big::PieceSizes, std::vector<double>>(out);
    for (std::size_t edge = 0; edge < spec_.network.requesters().size(); ++edge)
        old_.pass<std::vector<std::array<double, 2>>, U64, double>(out);
}

void Converter::cloud(std::span<const EntityId> nodes, Archive& out) {
    if (!spec_.network.has_users(nodes.front())) {
        Metering{}.write_to(out);
        return write(out, std::vector<Wide>{});
    }
    struct Way {
        Time delay;
        U32 hops;
        Wide bytes_back;
    };
    std::vector<Wide> bytes_back;
    for (const Way& way : old_.list<Way>()) bytes_back.push_back(way.bytes_back);

    Draft draft;
    Archive& shared = draft.out();
    const auto recent_counts = [&] {
        write(shared, old_.index<U32>());
        old_.pass<U64, U64>(shared);
    };
    const auto& options = spec_.options<cloud::Options>();
    old_.pass<std::vector<double>>(shared);
    for (U64 rings = options.is_dynamic ? std::max<U64>(nodes.size() / options.ring_size, 1)
                                        : nodes.size();
         rings > 0; --rings)
        old_.pass<U64, std::vector<U32>, std::vector<U64>>(shared);
    old_.pass<U64, U64>(shared);
    recent_counts();
    std::vector<OldUsage> usages;
    for (const NodeId node : nodes) {
        usages.push_back(plain_cache({node}, spec_.caches[node].capacity.amount, shared));
        old_.pass<U64>(shared);
        write(shared, old_.index<U64>());
        old_.pass<std::vector<std::array<U64, 2>>>(shared);
        recent_counts();
        write(shared, old_.index<Time>());
        old_.pass<double>(shared);
    }
    const auto have_measured = old_.list<std::uint8_t>();
    old_.pass<std::vector<U64>>(shared);
    const auto before = old_.list<OldUsage>();
    const U64 is_metering = old_.one<bool>() ? 1 : 0;
    old_.pass<Time, U64>(shared);

    for (std::size_t i = 0; i < nodes.size(); ++i) {
        Metering{have_measured[i] != 0, is_metering * (usages[i].insertions - before[i].insertions),
                 is_metering * (usages[i].evictions - before[i].evictions)}
            .write_to(out);
    }
    draft.write_to(out);
    out(bytes_back);
}

/// With the windows of a VIP node.
void Converter::virtual_plane(NodeId node, Archive& out) {
    using Amounts = std::vector<std::array<U64, 2>>;
    write(out, old_.ranked_set<std::int64_t>());
    old_.pass<U64>(out);
    write(out, old_.index<U32>());
    old_.pass<std::vector<std::array<U64, 3>>, Amounts, Amounts>(out);
    for (std::size_t tier = 0; tier < spec_.caches[node].tiers.size(); ++tier)
        write(out, old_.ranked_set<U64>());
    for (std::size_t port = 0; port < spec_.network.neighbours(node).size(); ++port) {
        write(out, old_.index<U64>());
        write(out, old_.ranked_set<std::int64_t>());
    }

    struct Contribution {
        U64 slot, object, vips;
        U32 port;
    };
    old_.pass<U64>(out);
    write(out, old_.backlog<Contribution>());
    for (U64 ports = out.length(old_.one<U64>()); ports > 0; --ports) write(out, old_.index<U64>());
}

}  // namespace cachenet::version_1
