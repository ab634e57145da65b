#include "cache/shards.hpp"
#include "strategy/distance/split_cache.hpp"
#include "upgrade/version_1/converter.hpp"

namespace cachenet::version_1 {
namespace {

/// From the bottom up. A size is 0 where all objects have the same.
struct OldOrder {
    std::vector<Entry> entries;
    std::vector<U32> places;
    std::vector<U32> notes;
};

OldOrder read_queue(Reader& old) {
    old.index<U32>();
    const auto objects = old.list<ObjectId>();
    const auto sizes = old.list<Bytes>();
    old.list<std::uint16_t>();
    const auto dead = old.list<U64>();
    const auto [base, bottom, scout, end, erasures] = old.one<std::array<U32, 5>>();
    OldOrder order;
    for (U32 place = bottom; place < end; ++place) {
        if ((dead[place / 64] >> place % 64 & 1) == 0)
            order.entries.push_back({objects[place], sizes.empty() ? 0 : sizes[place]});
    }
    return order;
}

OldOrder read_chain(Reader& old) {
    struct OldLink {
        ObjectId object;
        U32 above, below, note;
        std::uint16_t tag;
    };
    old.index<U32>();
    const auto links = old.list<OldLink>();
    const auto sizes = old.list<Bytes>();
    old.one<std::array<U32, 2>>();
    OldOrder order;
    for (U32 place = links[0].above; place != 0; place = links[place].above) {
        order.entries.push_back({links[place].object, sizes.empty() ? 0 : sizes[place]});
        order.places.push_back(place);
        order.notes.push_back(links[place].note);
    }
    return order;
}

void convert_pieces(Reader& old, Archive& out) {
    struct Piece {
        U64 size, used, largest_later;
        U32 count, last;
    };
    const auto pieces = old.list<Piece>();
    old.one<bool>();
    std::vector<U64> sizes;
    std::vector<U64> counts;
    for (std::size_t number = 1; number < pieces.size(); ++number) {
        sizes.push_back(pieces[number].size);
        counts.push_back(pieces[number].count);
    }
    out(sizes, counts);
}

void convert_counts(Reader& old, const OldOrder& order, Archive& out) {
    struct Group {
        U64 count;
        U32 top, bottom;
    };
    const auto groups = old.list<Group>();
    old.list<U32>();
    for (const U32 group : order.notes) write(out, groups[group].count);
}

}  // namespace

OldUsage Converter::store(const std::string& policy, bool is_divided, Archive& out) {
    const bool is_queue = policy == "lru" || policy == "fifo" || policy == "k-lru";
    OldOrder order = is_queue ? read_queue(old_) : read_chain(old_);
    out(order.entries);
    if (is_divided) convert_pieces(old_, out);

    if (policy == "k-lru") {
        for (U64 lists = out.length(old_.one<U64>()); lists > 0; --lists) store("lru", false, out);
    } else if (policy == "lfu") {
        convert_counts(old_, order, out);
    } else if (policy == "k-hit") {
        auto recent = old_.list<ObjectId>();
        std::rotate(recent.begin(), recent.begin() + old_.one<U32>(), recent.end());
        out(recent);
        old_.index<U32>();
        convert_counts(old_, order, out);
    } else if (policy == "random") {
        write(out, old_.one<OldStream>().position);
        old_.list<U32>();
        const auto below_gap = old_.one<U32>();
        for (std::size_t i = 0; i < order.notes.size(); ++i)
            write(out, order.notes[i], order.places[i] == below_gap);
    } else if (policy == "climb" || policy == "dclimb") {
        write(out, read_chain(old_).entries);
    } else if (policy == "static") {
        out.each(std::span(order.notes));
    } else if (!is_queue) {
        old_.pass<std::string>(out);  // What a custom policy saved.
    }
    write(out, old_.one<std::array<U64, 2>>().front());  // The capacity, without its unit.
    old_.pass<U64>(out);
    return old_.usage(out);
}

/// `most` is the amount that it could come to hold.
OldUsage Converter::plain_cache(NodeShard shard, std::uint64_t most, Archive& out) {
    const NodeCache& cache = spec_.caches[shard.node];
    const std::string policy = most == 0 ? "lru" : cache.policy.name;
    if (most == 0 || shard.shard || cache.shards == 1) return store(policy, false, out);
    for (U64 shards = out.length(old_.one<U64>()); shards > 0; --shards) store(policy, false, out);
    return old_.usage(out);
}

void Converter::tiered_cache(NodeId node, Archive& out) {
    struct Record {
        U64 score;
        U32 keepers, tier;
    };
    struct Rank {
        U64 score, admission, size;
    };
    const auto score_unit = old_.one<double>();
    const auto random = old_.one<OldStream>();
    auto records = old_.index<Record>();
    std::vector<std::vector<std::pair<ObjectId, Rank>>> tiers(old_.one<U64>());
    for (auto& residents : tiers) residents = old_.ranked_set<Rank>();
    const auto clock = old_.one<U64>();
    write(out, score_unit, clock, records);
    old_.usage(out);

    write(out, random.position, U64{tiers.size()});
    for (std::size_t tier = 0; tier < tiers.size(); ++tier) {
        auto& residents = tiers[tier];
        if (strategy_ == "vip" || spec_.caches[node].policy.name != "fifo") {
            write(out, residents, clock);
        } else {
            std::sort(residents.begin(), residents.end(), [](const auto& a, const auto& b) {
                return a.second.admission < b.second.admission;
            });
            out.length(residents.size());
            for (const auto& [object, rank] : residents) write(out, object, rank.size);
            const U64 capacity = spec_.caches[node].tiers[tier].capacity;
            write(out, capacity, capacity);
        }
        write(out, U64{residents.size()}, U64{residents.size()});
    }
}

void Converter::split_cache(NodeId node, Archive& out) {
    const Network& network = spec_.network;
    const Routes routes(network);
    std::vector<bool> has_list(out.length(old_.one<U64>()));
    for (OriginId origin = 0; origin < network.origins().size(); ++origin) {
        if (const U32 hops = routes.next_hop(node, origin).hops; hops > 0)
            has_list.at(hops - 1) = true;
    }
    for (const bool has_one : has_list) {
        if (has_one)
            plain_cache({node}, network.has_users(node) ? spec_.caches[node].capacity.amount : 0,
                        out);
    }
    old_.usage(out);
    old_.pass<std::vector<U64>, Time>(out);
    if (spec_.options<DistanceOptions>().measures_popularity && !network.has_one_origin())
        request_counts(out);
}

void Converter::request_counts(Archive& out) {
    write(out, old_.index<U32>());
    old_.pass<U64, std::vector<std::array<U64, 256>>>(out);
}

}  // namespace cachenet::version_1
