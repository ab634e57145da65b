#include <algorithm>

#include "cache/index.hpp"
#include "core/bursts.hpp"
#include "strategy/on_path/processes.hpp"

namespace cachenet {
namespace {

class CacheIsland final : public Process {
public:
    CacheIsland(std::vector<Stop> stops, const Admission& rule) : rule_(rule) {
        for (Stop& stop : stops) {
            numbers_.insert(ObjectId{stop.node}, static_cast<std::uint32_t>(members_.size()));
            Usage& usage = stop.cache->usage();
            members_.push_back({std::move(stop), &usage});
        }
        for (Member& member : members_) {
            const NodeId next = member.stop.setting.network.route(member.stop.node).next;
            if (next != no_node) member.next = &member_at(next);
        }
    }

    void advance(const Turn& turn) override {
        in_parts(turn.batch, longest_part, [&](Messages requests) {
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

private:
    static constexpr std::size_t longest_part = 2048;

    struct Member {
        Stop stop;
        Usage* usage;
        Member* next = nullptr;

        // The requests of the present part that have reached it.
        std::uint64_t requests = 0;
        MessageBuffer hits{};
        MessageBuffer for_origin{};
        Wide bytes_missed = 0;
    };

    struct Miss {
        Member* member;
        Verdict verdict;
    };

    Member& member_at(NodeId node) { return members_[*numbers_.find(ObjectId{node})]; }

    void prefetch(const Message& request) {
        for (const Member* member = &member_at(request.node); member; member = member->next) {
            member->stop.cache->prefetch({&request, 1});
        }
    }

    void serve(const Message& request, Tally& tally) {
        Miss misses[Network::max_levels];
        std::uint32_t miss_count = 0;
        for (Member* member = &member_at(request.node);; member = member->next) {
            if (member->requests++ == 0) {
                reached_.push_back(member);
                member->stop.ledger.meter(tally, *member->usage, request.measured, [] {});
            }
            const Verdict verdict = member->stop.cache->lookup(request.entry());
            if (verdict == Verdict::hit) {
                member->hits.push(request);
                break;
            }
            misses[miss_count++] = {member, verdict};
            if (member->next == nullptr) {
                member->for_origin.push(request);
                break;
            }
            member->bytes_missed += request.size;
        }
        for (std::uint32_t below = 1; below <= miss_count; ++below) {
            const Miss& miss = misses[miss_count - below];
            Stop& stop = miss.member->stop;
            if (miss.verdict == Verdict::wanted &&
                rule_.admits({request, stop.setting.strategy, stop.random, below})) {
                stop.ledger.meter(tally, *miss.member->usage, request.measured,
                                  [&] { stop.cache->insert(request.entry()); });
            }
        }
    }

    static void settle(Member& member, Tally& tally, bool measured) {
        if (measured) {
            const Ledger& ledger = member.stop.ledger;
            ledger.hits(tally, member.hits.view());
            ledger.misses_to_origin(tally, member.for_origin.view());
            ledger.misses(tally, member.requests - member.hits.size() - member.for_origin.size(),
                          member.bytes_missed);
        }
        member.requests = 0;
        member.hits.clear();
        member.for_origin.clear();
        member.bytes_missed = 0;
    }

    Admission rule_;
    std::vector<Member> members_;
    Index<std::uint32_t> numbers_;  // From nodes to members.
    std::vector<Member*> reached_;
};

}  // namespace

std::unique_ptr<Process> make_cache_island(std::vector<Stop> stops, const Admission& rule) {
    return std::make_unique<CacheIsland>(std::move(stops), rule);
}

}  // namespace cachenet
