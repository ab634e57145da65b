#include "strategy/big/holder.hpp"

#include "cache/shards.hpp"
#include "core/bursts.hpp"
#include "protocol/costs.hpp"
#include "strategy/big/copies.hpp"
#include "strategy/big/messages.hpp"
#include "strategy/ledger.hpp"

namespace cachenet::big {
namespace {

/// Where a piece is, as a node sees it.
enum Side : std::uint8_t { outside, below, here, above };

/// What a message means for a node, as bits.
using Effect = std::uint8_t;
constexpr Effect asks = 1;
constexpr Effect found = 2;  // A request that the node serves.
constexpr Effect adds = 4;
constexpr Effect drops = 8;
constexpr Effect goes_up = 16;
constexpr Effect carries_up = 32;  // An object crosses the link above the node, unasked.
constexpr Effect carries_down = 64;

/// With private pieces. With shared copies, a lookup decides what is found.
constexpr Effect effect_of(std::uint8_t kind, Side from, Side to) {
    if (kind == Message::request) return asks | (from == here ? found : goes_up);
    const bool fetched = kind == move && from == outside;  // From the origin.
    const bool sent_up = kind != move_of_name && (from == below || from == here) && to == above;
    const bool sent_down =
        kind == move && (from == above || fetched) && (to == below || to == here);
    return (to == here ? adds : 0) | (from == here ? drops : 0) |
           (from == above || to == above || fetched ? goes_up : 0) | (sent_up ? carries_up : 0) |
           (sent_down ? carries_down : 0);
}

constexpr auto effects = [] {
    std::array<Effect, 64> all{};
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i] = effect_of(i / 16, static_cast<Side>(i / 4 % 4), static_cast<Side>(i % 4));
    }
    return all;
}();

/// 1 or 0. The kinds of message come in no pattern, so arithmetic is faster than branches.
constexpr std::uint64_t has(Effect effect, Effect bit) {
    return (effect & bit) / bit;
}

bool same_swap(const Message& a, const Message& b) {
    return (a.time == b.time) & (a.node == b.node);
}

template <class Copies>
class HolderOf final : public Holder {
public:
    HolderOf(const RunSpec& spec, NodeId node, Copies copies)
        : node_(node),
          route_(spec.network.route(node)),
          copies_(std::move(copies)),
          ledger_(spec, node) {
        const std::size_t first = pieces_before(spec.network, node) + 1;
        for (std::size_t piece = 1; piece < sides_.size(); ++piece) {
            sides_[piece] = piece < first                                    ? below
                            : piece == first && spec.network.has_cache(node) ? here
                                                                             : above;
        }
    }

    void handle(Messages swaps, Tally& tally, MessageBuffer* up, Passage* passage) override {
        in_parts(swaps, swaps.size(), [&](Messages alike) {
            ledger_.meter(tally, copies_.usage(), alike.front().measured, [&] {
                for (std::size_t at = 0; at < alike.size(); at += longest_part) {
                    handle_part(alike.subspan(at), tally, up, passage);
                }
            });
        });
    }

    std::optional<Message> overlap_report(Time time) const override {
        if constexpr (Copies::shared) {
            return make_report(time, overlap, node_, copies_.distinct(), copies_.named());
        }
        return std::nullopt;
    }

    void report(Tally& tally) override { ledger_.report(tally, copies_.usage()); }

    void serialize(Archive& archive) override { archive(copies_, ledger_); }

private:
    static constexpr std::size_t longest_part = 512;

    /// Handles the first `longest_part` of `rest`.
    void handle_part(Messages rest, Tally& tally, MessageBuffer* up, Passage* passage) {
        const std::size_t count = std::min(rest.size(), longest_part);
        Effect effects_here[longest_part];
        for (std::size_t i = 0; i < count; ++i) effects_here[i] = effect_here(rest[i]);
        update(copies_, rest, {effects_here, count});

        Message for_origin[longest_part];
        Message* const passed = up != nullptr ? up->room(count) : for_origin;
        const Effect passes = up != nullptr ? goes_up : goes_up | asks;
        std::uint16_t hit_at[longest_part];
        std::size_t hits = 0;
        std::size_t requests = 0;
        std::size_t passing = 0;
        // The sums of one part fit, even of the largest objects.
        std::uint64_t bytes_missed = 0;
        std::uint64_t bytes_up = 0;
        std::uint64_t bytes_down = 0;
        auto change = changes_.begin();
        for (std::size_t i = 0; i < count; ++i) {
            const Effect effect = effects_here[i];
            const Bytes size = rest[i].size;
            passed[passing] = rest[i];
            if (change != changes_.end() && change->first == i) [[unlikely]] {
                passed[passing] = change++->second;
            }
            passing += (effect & passes) == passes ? 1 : 0;
            hit_at[hits] = i;
            hits += has(effect, found);
            requests += has(effect, asks);
            bytes_missed += size * (has(effect, asks) - has(effect, found));
            bytes_up += size * has(effect, carries_up);
            bytes_down += size * has(effect, carries_down);
        }
        changes_.clear();
        if (up != nullptr) up->commit(passing);

        if (passage != nullptr) note_passage(rest, {effects_here, count}, *passage);
        if (!rest.front().measured) return;
        ledger_.transfers(tally, bytes_up, bytes_down);
        if (passage != nullptr) return;
        Message served[longest_part];
        for (std::size_t hit = 0; hit < hits; ++hit) served[hit] = rest[hit_at[hit]];
        ledger_.hits(tally, {served, hits});
        if (up != nullptr) {
            ledger_.misses(tally, route_, requests - hits, bytes_missed);
        } else {
            ledger_.misses_to_origin(tally, {for_origin, passing});
        }
    }

    static void note_passage(Messages swap, std::span<const Effect> effects_here,
                             Passage& passage) {
        for (std::size_t i = 0; i < effects_here.size(); ++i) {
            if (effects_here[i] & found) passage.is_served = true;
            if (effects_here[i] & carries_up) passage.going_up.push(swap[i].size);
            if (effects_here[i] & carries_down) passage.coming_down.push(swap[i].size);
        }
    }

    Effect effect_here(const Message& message) const {
        return effects[16 * message.kind + 4 * sides_[message.from] + sides_[message.to]];
    }

    static bool ends_swap(Messages rest, std::size_t i) {
        return i + 1 == rest.size() || !same_swap(rest[i], rest[i + 1]);
    }

    void update(PrivateCopies& copies, Messages rest, std::span<const Effect> effects_here) {
        Usage usage = copies.usage();
        const Capacity capacity = copies.capacity();
        for (std::size_t i = 0; i < effects_here.size(); ++i) {
            const std::uint64_t added = has(effects_here[i], adds);
            const std::uint64_t dropped = has(effects_here[i], drops);
            usage.used += capacity.weight(rest[i].size) * (added - dropped);
            usage.insertions += added;
            usage.evictions += dropped;
            usage.peak = std::max(usage.peak, usage.used * ends_swap(rest, i));
        }
        copies.usage() = usage;
    }

    void update(SharedCopies& copies, Messages rest, std::span<Effect> effects_here) {
        const auto prefetch = [&](std::size_t i) {
            // A message that only passes must not cost a read, nor a branch.
            copies.prefetch(ObjectId{number_of(copies.entry_for(rest[i]).object) *
                                     ((effects_here[i] & (asks | adds | drops)) != 0)});
        };
        in_bursts(effects_here.size(), prefetch, [&](std::size_t i) {
            const Message& message = rest[i];
            Effect& effect = effects_here[i];
            if (effect & asks) {
                effect = asks | (copies.serves(copies.entry_for(message)) ? found : goes_up);
            } else if (effect & adds) {
                copies.add(copies.entry_for(message), message.kind != move_of_name);
            } else if ((effect & drops) && !copies.drop(copies.entry_for(message))) {
                effect = effect_here(changes_.emplace_back(i, without_copy(message)).second);
            }
            if (copies.has_waiting() && ends_swap(rest, i)) copies.end_swap();
        });
    }

    /// What a move from here becomes when there is no copy to take along.
    Message without_copy(Message message) const {
        if (sides_[message.to] == above && message.kind == move) message.kind = move_of_name;
        if (sides_[message.to] == below) message.from = Tag::outside;
        return message;
    }

    NodeId node_;
    Route route_;
    Copies copies_;
    Ledger ledger_;
    std::array<Side, 256> sides_{};                         // By piece.
    std::vector<std::pair<std::size_t, Message>> changes_;  // To the messages of a part.
};

}  // namespace

std::unique_ptr<Holder> make_holder(const RunSpec& spec, NodeId node, Holding holding,
                                    std::uint32_t shard) {
    const Capacity capacity =
        part_for_shard(spec.caches[node].capacity, shard, spec.caches[node].shards);
    if (holding == Holding::fixed_pieces) {
        return std::make_unique<HolderOf<PrivateCopies>>(spec, node, PrivateCopies(capacity));
    }
    const Contents contents{spec.workload.one_size, expected_count(spec.workload, capacity)};
    return std::make_unique<HolderOf<SharedCopies>>(
        spec, node, SharedCopies(capacity, contents, holding == Holding::changing_pieces));
}

double holder_memory(const RunSpec& spec, NodeId node, Holding holding) {
    if (holding == Holding::fixed_pieces) return 0;
    const Capacity capacity = spec.caches[node].capacity;
    return objects_in(spec.workload, capacity) *
           SharedCopies::bytes_per_object(capacity.in_bytes() && !spec.workload.one_size);
}

}  // namespace cachenet::big
