#include "support/naive_simulator.hpp"

#include "cache/shards.hpp"
#include "spec/node_cache.hpp"

namespace cachenet::test {

NaiveSimulator::NaiveSimulator(const RandomNetwork& network, Rules rules)
    : expected(network),
      peak_queues(2 * network.link_count()),
      network_(network),
      rules_(std::move(rules)),
      queues_(peak_queues.size()) {
    for (NodeId node = 0; node < network.size; ++node) {
        for (std::uint32_t shard = 0; shard < rules_.shards; ++shard) {
            caches_.emplace_back(CacheConfig{
                policy_with(rules_.policy, 2, 50, 3),
                part_for_shard({network.capacities[node], rules_.unit}, shard, rules_.shards),
                {},
                {{}, Purpose::eviction, stream_of_shard(node, shard)}});
        }
    }
}

NaiveCache& NaiveSimulator::cache_for(NodeId node, ObjectId object) {
    return caches_[node * rules_.shards + shard_of(object, rules_.shards)];
}

bool NaiveSimulator::could_hold(NodeId node, Entry entry) const {
    const Capacity part = part_for_shard({network_.capacities[node], rules_.unit},
                                         shard_of(entry.object, rules_.shards), rules_.shards);
    return part.weight(entry.size) <= part.amount;
}

void NaiveSimulator::drop_outgrown(NodeId node, const Message& request) {
    NaiveCache& cache = cache_for(node, request.object);
    const Bytes stored = cache.size_of(request.object).value_or(request.size);
    if (request.size <= stored || stored > rules_.refetched_up_to) return;
    cache.erase(request.object);
    expected.evictions[node] += request.measured;
}

void NaiveSimulator::run(const std::vector<Message>& messages) {
    for (const Message& message : messages) {
        pass_time(rules_.is_timed ? message.time : never);
        if (message.kind == Message::update) {
            push(message);
            continue;
        }
        waiting += under_way_ * in_seconds(message.time - std::exchange(clock_, message.time));
        under_way_ += message.measured;
        trips_.push_back({message, network_.way(message.node, message.object)});
        events_.emplace(message.time, trips_.size() - 1);
    }
    pass_time(never);
    expected.delay = waiting;
}

void NaiveSimulator::pass_time(Time until) {
    while (!events_.empty() && events_.begin()->first < until) {
        const auto [now, number] = *events_.begin();
        events_.erase(events_.begin());
        waiting += under_way_ * in_seconds(now - std::exchange(clock_, now));
        trips_[number].is_answered ? come_down(number, now) : go_up(number, now);
    }
}

void NaiveSimulator::go_up(std::size_t number, Time now) {
    Trip& trip = trips_[number];
    const Message& request = trip.request;
    const NodeId node = trip.way[trip.at];
    const std::vector<std::size_t> caches = network_.caches_on(trip.way);
    const bool is_origin = trip.at + 1 == trip.way.size();
    const bool looks = !is_origin && network_.has_cache[node] && rules_.strategy != "none" &&
                       (rules_.strategy != "edge" || trip.at == caches.front());
    if (looks) drop_outgrown(node, request);
    trip.verdicts.push_back(looks ? cache_for(node, request.object).lookup(request.entry())
                                  : Verdict::unwanted);
    if (!is_origin && trip.verdicts.back() != Verdict::hit) {
        const double delay = network_.delay(node, trip.way[++trip.at]);
        events_.emplace(now + Time{std::llround(delay * 1e9)}, number);
        return;
    }
    expected.serve(request, trip.way, trip.at);
    origin_fetches += is_origin && request.measured ? 1 : 0;
    origin_bytes += is_origin && request.measured ? request.size : 0;
    trip.is_answered = true;
    come_down(number, now);
}

void NaiveSimulator::come_down(std::size_t number, Time now) {
    Trip& trip = trips_[number];
    const Message& request = trip.request;
    const NodeId node = trip.way[trip.at];
    if (trip.verdicts[trip.at] == Verdict::wanted &&
        (rules_.strategy != "lcd" || !trip.has_passed_a_cache)) {
        drop_outgrown(node, request);
        if (NaiveCache& cache = cache_for(node, request.object); !cache.size_of(request.object)) {
            const std::uint64_t before = cache.usage.evictions;
            cache.insert(request.entry());
            expected.insertions[node] += request.measured;
            expected.evictions[node] += request.measured * (cache.usage.evictions - before);
        }
    }
    trip.has_passed_a_cache |=
        trip.at + 1 < trip.verdicts.size() && could_hold(node, request.entry());
    if (trip.at == 0) {
        under_way_ -= request.measured;
        return;
    }
    const NodeId next = trip.way[--trip.at];
    std::vector<Time>& queue = queues_[network_.arc(node, next)];
    std::erase_if(queue, [&](Time left) { return left <= now || !rules_.is_timed; });
    queue.push_back((queue.empty() ? now : queue.back()) +
                    rules_.per_byte * static_cast<std::int64_t>(request.size));
    std::uint64_t& peak = peak_queues[network_.arc(node, next)];
    if (request.measured) peak = std::max<std::uint64_t>(peak, queue.size());
    events_.emplace(queue.back() + Time{std::llround(network_.delay(node, next) * 1e9)}, number);
}

/// It takes no time, so the links must have no limit.
void NaiveSimulator::push(const Message& update) {
    for (NodeId node = 0; node < network_.size; ++node) {
        if (!cache_for(node, update.object).size_of(update.object)) continue;
        expected.push(update, node);
        origin_bytes += update.measured ? update.size : 0;
    }
}

}  // namespace cachenet::test
