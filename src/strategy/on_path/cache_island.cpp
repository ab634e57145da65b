#include "cache/index.hpp"
#include "core/bursts.hpp"
#include "protocol/costs.hpp"
#include "strategy/on_path/processes.hpp"

namespace cachenet {
namespace {

class CacheIsland final : public LogicalProcess {
public:
    CacheIsland(std::vector<Stop> stops, const Admission& rule)
        : rule_(rule),
          network_(stops.front().spec.network),
          origin_of_(stops.front().spec.origin_choice()),
          is_whole_(stops.size() == network_.size()),
          misses_(std::min<std::size_t>(network_.levels(), stops.size())) {
        double objects = 0;
        for (Stop& stop : stops) {
            numbers_.insert(ObjectId{stop.node}, static_cast<std::uint32_t>(members_.size()));
            Usage& usage = stop.cache->usage();
            objects += objects_in(stop.spec.workload, stop.spec.caches[stop.node].capacity);
            const bool caches = network_.has_cache(stop.node);
            members_.push_back({std::move(stop), &usage, caches});
        }
        // Hints cost more than they save where all caches fit in the processor's.
        hops_ahead_ = objects > 0 && objects < 1e5 ? 0 : 6;
    }

    void advance(const Window& turn) override {
        in_parts(turn.batch, longest_part, [&](Messages requests) {
            if (requests.front().kind == Message::update) {
                for (const Message& update : requests)
                    member_at(update.node).stop.take(update, turn.tally);
                return;
            }
            const bool measured = requests.front().measured;
            in_bursts(
                requests.size(), [&](std::size_t i) { prefetch(requests[i]); },
                [&](std::size_t i) { serve(requests[i], turn.tally); });
            for (Member* member : reached_) settle(*member, turn.tally, measured);
            reached_.clear();
        });
    }

    void report(Tally& tally) override {
        for (const Member& member : members_) member.stop.ledger.report(tally, *member.stop.cache);
    }

    void serialize(Archive& archive) override {
        for (Member& member : members_) archive(member.stop);
    }

private:
    static constexpr std::size_t longest_part = 2048;

    struct Member {
        Stop stop;
        Usage* usage;
        bool caches;
        // Of the present part.
        bool is_reached = false;
        Usage before{};
        MessageBuffer hits{};
        MessageBuffer for_origin{};
    };

    struct Miss {
        Member* member;
        Verdict verdict;
    };

    Member& member_at(NodeId node) {
        return members_[is_whole_ ? node : *numbers_.find(ObjectId{node})];
    }

    void prefetch(const Message& request) {
        if (hops_ahead_ == 0) return;
        const OriginId origin = origin_of_(request.object);
        NodeId node = request.node;
        for (int hop = 0; hop < hops_ahead_ && node != no_node; ++hop) {
            member_at(node).stop.cache->prefetch({&request, 1});
            node = network_.route(node, origin).next;
        }
    }

    void serve(const Message& request, Tally& tally) {
        const OriginId origin = origin_of_(request.object);
        std::uint32_t miss_count = 0;
        for (NodeId node = request.node;;) {
            Member& member = member_at(node);
            const Route& route = network_.route(node, origin);
            if (!member.is_reached) open(member, request.measured);
            const bool is_asked = member.caches && route.hops > 0;
            if (is_asked && hits_at(member, request.entry(), miss_count)) {
                member.hits.push(request);
                break;
            }
            if (route.next == no_node || (is_asked && rule_.reach == Reach::first_cache)) {
                member.for_origin.push(request);
                break;
            }
            if (request.measured) member.stop.ledger.misses(tally, route, 1, request.size);
            node = route.next;
        }
        for (std::uint32_t below = 1; below <= miss_count; ++below) {
            const Miss& miss = misses_[miss_count - below];
            Stop& stop = miss.member->stop;
            if (miss.verdict == Verdict::wanted &&
                rule_.admits(
                    {request.entry(), stop.lookups - 1, stop.spec.strategy, stop.random, below})) {
                stop.cache->insert(request.entry());
            }
        }
    }

    /// Where the rule must know the server, a miss waits in `misses_`.
    bool hits_at(Member& member, Entry request, std::uint32_t& miss_count) {
        Stop& stop = member.stop;
        const std::uint64_t number = stop.lookups++;
        if (!rule_.needs_server) {
            return stop.cache->serve_one(
                request, rule_.offer == nullptr ||
                             rule_.admits({request, number, stop.spec.strategy, stop.random}));
        }
        const Verdict verdict = stop.cache->lookup(request);
        if (verdict != Verdict::hit) misses_[miss_count++] = {&member, verdict};
        return verdict == Verdict::hit;
    }

    void open(Member& member, bool measured) {
        member.is_reached = true;
        member.before = member.stop.ledger.begin_metering(*member.usage, measured);
        reached_.push_back(&member);
    }

    static void settle(Member& member, Tally& tally, bool measured) {
        if (measured) {
            const Ledger& ledger = member.stop.ledger;
            ledger.hits(tally, member.hits.view());
            ledger.misses_to_origin(tally, member.for_origin.view());
            ledger.count_changes(tally, member.before, *member.usage);
        }
        member.is_reached = false;
        member.hits.clear();
        member.for_origin.clear();
    }

    Admission rule_;
    const Network& network_;
    OriginChoice origin_of_;
    bool is_whole_;
    int hops_ahead_ = 0;
    std::vector<Member> members_;
    Index<std::uint32_t> numbers_;  // From nodes to members.
    std::vector<Member*> reached_;
    std::vector<Miss> misses_;
};

}  // namespace

std::unique_ptr<LogicalProcess> make_cache_island(std::vector<Stop> stops, const Admission& rule) {
    return std::make_unique<CacheIsland>(std::move(stops), rule);
}

}  // namespace cachenet
