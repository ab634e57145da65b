#include "engine/merge.hpp"

#include <algorithm>
#include <bit>

namespace cachenet {

Messages Merger::merge(std::span<const Messages> runs) {
    if (runs.empty()) return {};
    if (runs.size() == 1) return runs.front();

    std::size_t total = 0;
    Time first = never;
    Time last = Time::min();
    for (const Messages run : runs) {
        total += run.size();
        first = std::min(first, run.front().time);
        last = std::max(last, run.back().time);
    }
    merged_.clear();
    const auto run_bits = static_cast<int>(std::bit_width(runs.size() - 1));
    if ((last - first).count() >> (63 - run_bits) == 0) {
        play_tournament(runs, first, run_bits, {merged_.room(total), total});
        merged_.commit(total);
    } else {  // Years in one window: time and run do not fit in one word.
        for (const Messages run : runs) merged_.append(run);
        std::stable_sort(merged_.view().begin(), merged_.view().end(),
                         [](const Message& a, const Message& b) { return a.time < b.time; });
    }
    return merged_.view();
}

// A tree of losers (Knuth 5.4.1). A key is the time with the run's number in its low bits, so a
// match is a minimum and a maximum, with no branch to mispredict.
void Merger::play_tournament(std::span<const Messages> runs, Time start, int run_bits,
                             std::span<Message> out) {
    constexpr std::uint64_t exhausted = ~std::uint64_t{0};
    const std::size_t leaves = std::size_t{1} << run_bits;
    const auto key_of = [=](Messages rest, std::uint64_t run) {
        if (rest.empty()) [[unlikely]]
            return exhausted;
        return static_cast<std::uint64_t>((rest.front().time - start).count()) << run_bits | run;
    };

    rest_.assign(runs.begin(), runs.end());
    losers_.resize(leaves);
    winners_.assign(2 * leaves, exhausted);
    for (std::size_t run = 0; run < runs.size(); ++run) {
        winners_[leaves + run] = key_of(runs[run], run);
    }
    for (std::size_t match = leaves - 1; match > 0; --match) {
        std::tie(winners_[match], losers_[match]) =
            std::minmax(winners_[2 * match], winners_[2 * match + 1]);
    }

    std::uint64_t winner = winners_[1];
    std::uint64_t* const losers = losers_.data();
    Messages* const rests = rest_.data();
    for (Message& next : out) {
        const std::size_t run = winner & (leaves - 1);
        const Messages rest = rests[run];
        __builtin_prefetch(rest.data() + 12);
        next = rest.front();
        rests[run] = rest.subspan(1);
        winner = key_of(rest.subspan(1), run);
        for (std::size_t match = (leaves + run) / 2; match > 0; match /= 2) {
            const std::uint64_t rival = losers[match];
            const std::uint64_t lower = std::min(winner, rival);
            losers[match] = winner ^ rival ^ lower;
            winner = lower;
        }
    }
}

}  // namespace cachenet
