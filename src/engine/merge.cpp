#include "engine/merge.hpp"

#include <algorithm>
#include <bit>

namespace cachenet {
namespace {

/// A tournament under way, small enough to stay in registers.
class Play {
public:
    Play(Tournament& tournament, Time start, Message* out)
        : start_(start),
          run_bits_(std::bit_width(tournament.rests.size() - 1)),
          leaves_(std::size_t{1} << run_bits_),
          rests_(tournament.rests.data()),
          out_(out) {
        std::vector<std::uint64_t>& winners = tournament.winners;
        tournament.losers.resize(leaves_);
        losers_ = tournament.losers.data();
        winners.assign(2 * leaves_, exhausted);
        for (std::size_t run = 0; run < tournament.rests.size(); ++run)
            winners[leaves_ + run] = key_of(rests_[run], run);
        for (std::size_t match = leaves_ - 1; match > 0; --match)
            std::tie(winners[match], losers_[match]) =
                std::minmax(winners[2 * match], winners[2 * match + 1]);
        winner_ = winners[1];
    }

    /// Writes the next message.
    void step() {
        const std::size_t run = winner_ & (leaves_ - 1);
        const Messages rest = rests_[run];
        __builtin_prefetch(rest.data() + 12);
        *out_++ = rest.front();
        rests_[run] = rest.subspan(1);
        winner_ = key_of(rest.subspan(1), run);
        for (std::size_t match = (leaves_ + run) / 2; match > 0; match /= 2) {
            const std::uint64_t rival = losers_[match];
            const std::uint64_t lower = std::min(winner_, rival);
            losers_[match] = winner_ ^ rival ^ lower;
            winner_ = lower;
        }
    }

private:
    static constexpr std::uint64_t exhausted = ~std::uint64_t{0};

    std::uint64_t key_of(Messages rest, std::uint64_t run) const {
        if (rest.empty()) [[unlikely]]
            return exhausted;
        return static_cast<std::uint64_t>((rest.front().time - start_).count()) << run_bits_ | run;
    }

    Time start_;
    int run_bits_;
    std::size_t leaves_;
    Messages* rests_;
    std::uint64_t* losers_;
    std::uint64_t winner_;
    Message* out_;
};

void merge_two(Messages first, Messages second, Message* out) {
    const Message* one = first.data();
    const Message* other = second.data();
    const Message* const one_end = one + first.size();
    const Message* const other_end = other + second.size();
    while (const std::size_t safe = std::min(one_end - one, other_end - other)) {
        for (const Message* const end = out + safe; out != end; ++out) {
            __builtin_prefetch(other + 16);
            const std::ptrdiff_t takes_other = other->time < one->time ? 1 : 0;
            const Message* const both[] = {one, other};
            *out = *both[takes_other];
            one += 1 - takes_other;
            other += takes_other;
        }
    }
    std::copy(other, other_end, std::copy(one, one_end, out));
}

}  // namespace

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
    if (runs.size() == 2) {
        merge_two(runs[0], runs[1], merged_.room(total));
        merged_.commit(total);
    } else if ((last - first).count() >> (63 - run_bits) == 0) {
        play_tournaments(runs, first, last, {merged_.room(total), total});
        merged_.commit(total);
    } else {  // Years in one window: time and run do not fit in one word.
        for (const Messages run : runs) merged_.append(run);
        std::stable_sort(merged_.view().begin(), merged_.view().end(),
                         [](const Message& a, const Message& b) { return a.time < b.time; });
    }
    return merged_.view();
}

// Each match waits for the one before, so the processor has time for two tournaments at once: one
// for each half of the time.
[[gnu::flatten]] void Merger::play_tournaments(std::span<const Messages> runs, Time first,
                                               Time last, std::span<Message> out) {
    auto& [early, late] = tournaments_;
    if (out.size() < 32 * runs.size()) {
        late.rests.assign(runs.begin(), runs.end());
        Play play(late, first, out.data());
        for (std::size_t i = 0; i < out.size(); ++i) play.step();
        return;
    }
    early.rests.clear();
    late.rests.clear();
    std::size_t count = 0;
    for (const Messages run : runs) {
        early.rests.push_back(messages_before(run, first + (last - first) / 2));
        late.rests.push_back(run.subspan(early.rests.back().size()));
        count += early.rests.back().size();
    }
    Play one(early, first, out.data());
    Play other(late, first, out.data() + count);
    const std::size_t both = std::min(count, out.size() - count);
    for (std::size_t i = 0; i < both; ++i) {
        one.step();
        other.step();
    }
    for (std::size_t i = both; i < count; ++i) one.step();
    for (std::size_t i = both; i < out.size() - count; ++i) other.step();
}

}  // namespace cachenet
