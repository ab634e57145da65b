#include "strategy/cloud/cloud_process.hpp"

#include "core/bursts.hpp"
#include "protocol/node_cache.hpp"
#include "strategy/cloud/cloud.hpp"
#include "strategy/ledger.hpp"

namespace cachenet::cloud {
namespace {

/// The way from one member to another. In a tree it is a link of their own.
struct Way {
    Time delay{};
    std::uint32_t hops = 0;
    Wide bytes_back = 0;
};

class CloudProcess final : public LogicalProcess {
public:
    CloudProcess(const RunSpec& spec, std::span<const NodeId> nodes)
        : spec_(spec),
          network_(spec.network),
          options_(spec.strategy.cloud),
          origin_of_(spec.origin_choice()),
          nodes_(nodes.begin(), nodes.end()),
          ways_(find_ways()),
          cloud_(options_, make_peers(),
                 RandomStream(spec.seed, Purpose::beacons, no_node).at(0)[0]),
          beacon_loads_(nodes.size()),
          before_(nodes.size()),
          cycle_end_(options_.cycle) {
        for (const NodeId node : nodes) {
            members_.insert(ObjectId{node}, static_cast<Member>(ledgers_.size()));
            ledgers_.emplace_back(spec, node);
        }
    }

    void advance(const Window& turn) override {
        const Messages batch = turn.batch;
        in_bursts(
            batch.size(),
            [&](std::size_t i) { cloud_.prefetch(member_at(batch[i].node), batch[i]); },
            [&](std::size_t i) {
                const Message& message = batch[i];
                if (message.measured != is_metering_) meter(turn.tally, message.measured);
                if (message.time >= std::min(cycle_end_, next_failure())) catch_up(message.time);
                message.kind == Message::update ? update(message, turn.tally)
                                                : serve(message, turn.tally);
            });
    }

    void report(Tally& tally) override {
        meter(tally, false);
        for (Member member = 0; member < nodes_.size(); ++member) {
            ledgers_[member].report(tally, cloud_.cache_of(member));
            tally.extra("cloud/beacon_load", {network_.size()})[nodes_[member]] =
                beacon_loads_[member];
            tally.extra("cloud/stored_share", {network_.size()})[nodes_[member]] =
                cloud_.stored_at(member);
            if (network_.is_tree()) continue;
            const std::vector<Route> routes = network_.routes_to(nodes_[member]);
            for (Member from = 0; from < nodes_.size(); ++from) {
                for (NodeId at = nodes_[from]; at != nodes_[member]; at = routes[at].next) {
                    tally.link_bytes[reverse_of(routes[at].arc)] += way(from, member).bytes_back;
                }
            }
        }
    }

    void serialize(Archive& archive) override {
        archive(ways_, cloud_, ledgers_, beacon_loads_, before_, is_metering_, cycle_end_,
                failures_);
    }

private:
    Way& way(Member from, Member to) { return ways_[from * nodes_.size() + to]; }

    Member member_at(NodeId node) const {
        const Member* member = members_.find(ObjectId{node});
        return member == nullptr ? nobody : *member;
    }

    std::vector<Way> find_ways() const {
        const std::size_t size = nodes_.size();
        std::vector<Way> ways(size * size);
        for (Member to = 0; to < size; ++to) {
            const std::vector<Route> routes =
                network_.is_tree() ? std::vector<Route>{} : network_.routes_to(nodes_[to]);
            for (Member from = 0; from < size; ++from) {
                if (from == to) continue;
                ways[from * size + to] =
                    routes.empty() ? Way{options_.peer_delay, 1}
                                   : Way{routes[nodes_[from]].delay, routes[nodes_[from]].hops};
            }
        }
        return ways;
    }

    std::vector<Cloud::Peer> make_peers() {
        std::vector<Cloud::Peer> peers;
        for (Member member = 0; member < nodes_.size(); ++member) {
            const NodeId node = nodes_[member];
            const NodeCache& cache = spec_.caches[node];
            // Of equally near ones the next in turn comes first, so that no member serves all.
            std::vector<Member> others;
            for (Member step = 1; step < nodes_.size(); ++step)
                others.push_back((member + step) % nodes_.size());
            std::stable_sort(others.begin(), others.end(), [&](Member a, Member b) {
                return way(member, a).delay < way(member, b).delay;
            });
            const bool will_fail =
                std::any_of(options_.failures.begin(), options_.failures.end(),
                            [=](const auto& failure) { return failure.node == node; });
            peers.push_back({make_cache(spec_, node, {cache.capacity, cache.capacity}), others,
                             cache.capability, will_fail});
        }
        return peers;
    }

    /// Ends a stretch of measured messages, or of others, and begins the next.
    void meter(Tally& tally, bool measured) {
        for (Member member = 0; member < nodes_.size(); ++member) {
            Usage& usage = cloud_.cache_of(member).usage();
            if (is_metering_) ledgers_[member].count_changes(tally, before_[member], usage);
            before_[member] = ledgers_[member].begin_metering(usage, measured);
        }
        is_metering_ = measured;
    }

    Time next_failure() const {
        return failures_ < options_.failures.size() ? options_.failures[failures_].at : never;
    }

    /// Cycles and failures take effect before the first message at or after their time.
    void catch_up(Time now) {
        while (now >= std::min(cycle_end_, next_failure())) {
            if (next_failure() < cycle_end_) {
                const Member member = member_at(options_.failures[failures_++].node);
                if (member != nobody) cloud_.fail(member);
                continue;
            }
            const std::int64_t cycles =
                (std::min(now, next_failure()) - cycle_end_) / options_.cycle + 1;
            cloud_.end_cycle(static_cast<int>(std::min<std::int64_t>(cycles, 32)));
            cycle_end_ += cycles * options_.cycle;
        }
    }

    void serve(const Message& request, Tally& tally) {
        const Member user = member_at(request.node);
        const OriginId origin = origin_of_(request.object);
        const Member origin_member =
            network_.is_tree() ? nobody : member_at(network_.origins()[origin]);
        const Cloud::Answer answer =
            origin_member == user
                ? Cloud::Answer{}
                : cloud_.request(user, request.entry(), request.time, origin_member);
        if (!request.measured) return;

        // The request goes from member to member, and the body comes back the same way.
        Member at = user;
        Time delay = network_.access_delay();
        std::uint32_t hops = 0;
        int bodies = 0;
        const auto go_to = [&](Member next) {
            if (next == nobody || next == at) return;
            Way& taken = way(at, next);
            ++tally.nodes[nodes_[std::exchange(at, next)]].requests;
            taken.bytes_back += request.size;
            delay += taken.delay;
            hops += taken.hops;
            ++bodies;
        };
        go_to(answer.cache);
        if (answer.beacon != nobody) {
            ++beacon_loads_[answer.beacon];
            const bool is_on_the_way = options_.placement == CloudOptions::Placement::beacon &&
                                       (answer.server != nobody || answer.keeper != nobody);
            is_on_the_way ? go_to(answer.beacon) : void(delay += way(at, answer.beacon).delay);
        }
        go_to(answer.server);
        const Route& rest = network_.route(nodes_[at], origin);
        Service service;
        if (answer.server != nobody) {
            ++tally.nodes[nodes_[at]].requests;
            ++tally.nodes[nodes_[at]].hits;
            const std::uint32_t whole = network_.route(request.node, origin).hops;
            service = {answer.server == answer.cache ? 0U : 1U, hops, whole - std::min(whole, hops),
                       2 * delay};
        } else {
            ledgers_[at].fetched(tally, request.entry());
            bodies += rest.hops > 0 ? 1 : 0;
            service = {Service::origin, hops + rest.hops, 0, 2 * (delay + rest.delay)};
        }
        tally.record_one(service, request);  // It counts one body.
        tally.bytes_moved += Wide{request.size} * std::max(bodies - 1, 0);
        tally.series.record({&request, 1}, answer.server != nobody);
    }

    void update(const Message& message, Tally& tally) {
        const Cloud::Push push = cloud_.update(message.object);
        if (!message.measured || push.beacon == nobody) return;
        ++beacon_loads_[push.beacon];
        if (push.holders == 0) return;
        ledgers_[push.beacon].pushed(tally, message.entry());
        for_each_member(push.holders & ~only(push.beacon), [&](Member holder) {
            way(holder, push.beacon).bytes_back += message.size;
            tally.bytes_moved += message.size;
        });
    }

    const RunSpec& spec_;
    const Network& network_;
    const CloudOptions& options_;
    OriginChoice origin_of_;
    std::vector<NodeId> nodes_;
    Index<Member> members_;
    std::vector<Way> ways_;
    Cloud cloud_;
    std::vector<Ledger> ledgers_;
    std::vector<std::uint64_t> beacon_loads_;
    std::vector<Usage> before_;
    bool is_metering_ = false;
    Time cycle_end_;
    std::size_t failures_ = 0;  // How many have happened, in any cloud.
};

}  // namespace

std::unique_ptr<LogicalProcess> make_cloud_process(const RunSpec& spec,
                                                   std::span<const NodeId> nodes) {
    return std::make_unique<CloudProcess>(spec, nodes);
}

}  // namespace cachenet::cloud
