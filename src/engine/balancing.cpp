#include "engine/balancing.hpp"

#include <algorithm>
#include <numeric>

namespace cachenet {

std::vector<LoadTransfer> plan_transfers(std::span<const Burden> ranks) {
    constexpr double tolerated = 1.04;
    double mean = 0;
    double largest = 0;
    for (const Burden& rank : ranks) {
        mean += rank.seconds / static_cast<double>(ranks.size());
        largest = std::max(largest, rank.memory);
    }
    const double spare = 0.08 * largest + 10e6;
    // A state on its way is in memory twice.
    const double most_moved = 0.2 * largest + 10e6;
    std::vector<int> order(ranks.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int rank) { return ranks[rank].seconds; });

    std::vector<Burden> room;
    room.reserve(ranks.size());
    for (const Burden& rank : ranks)
        room.push_back({mean - rank.seconds, std::min(largest + spare - rank.memory, most_moved)});
    std::vector<LoadTransfer> transfers;
    auto taker = order.begin();
    for (auto giver = order.rbegin(); ranks[*giver].seconds > tolerated * mean; ++giver) {
        for (double excess = ranks[*giver].seconds - mean;
             excess > 0 && room[*taker].seconds > 0;) {
            Burden& left = room[*taker];
            const double seconds = std::min(excess, left.seconds);
            const double memory = left.memory * seconds / left.seconds;
            transfers.push_back({*giver, *taker, {seconds, memory}});
            excess -= seconds;
            left = {left.seconds - seconds, left.memory - memory};
            if (left.seconds <= 0) ++taker;
        }
    }
    return transfers;
}

std::vector<std::size_t> fill_transfer(Burden most, std::span<const Burden> candidates) {
    std::vector<std::size_t> chosen;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
        const Burden& one = candidates[i];
        // A little too much is nearer the aim than nothing.
        if (one.seconds == 0 || one.seconds > 1.5 * most.seconds || one.memory > most.memory)
            continue;
        chosen.push_back(i);
        most = {most.seconds - one.seconds, most.memory - one.memory};
    }
    return chosen;
}

}  // namespace cachenet
