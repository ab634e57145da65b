#include "strategy/big/copy_store.hpp"

#include "core/bursts.hpp"
#include "spec/costs.hpp"
#include "strategy/big/copies.hpp"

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

constexpr Effect refreshes = 128;

/// Returns the effect of a message on private pieces. With shared copies, a lookup in the store
/// decides what is found.
constexpr Effect effect_of(Kind kind, Side from, Side to) {
    if (kind == Lookup::kind) return asks | (from == here ? found : goes_up);
    if (kind == refresh) return from == here ? refreshes : goes_up;
    const bool fetched = kind == Move::kind && from == outside;  // It comes from the origin.
    const bool sent_up = kind != move_of_name && (from == below || from == here) && to == above;
    const bool sent_down =
        kind == Move::kind && (from == above || fetched) && (to == below || to == here);
    return (to == here ? adds : 0) | (from == here ? drops : 0) |
           (from == above || to == above || fetched ? goes_up : 0) | (sent_up ? carries_up : 0) |
           (sent_down ? carries_down : 0);
}

constexpr auto effects = [] {
    std::array<Effect, 16 * (refresh + 1)> all{};
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i] = effect_of(i / 16, static_cast<Side>(i / 4 % 4), static_cast<Side>(i % 4));
    }
    return all;
}();

/// Returns 1 if the effect has the bit, and else 0. The kinds of message come in no pattern, so
/// arithmetic is faster than branches.
constexpr std::uint64_t has(Effect effect, Effect bit) {
    return (effect & bit) / bit;
}

bool same_swap(const Message& a, const Message& b) {
    return (a.time == b.time) & (a.node == b.node);
}

template <class Copies>
class CopyStoreOf final : public CopyStore {
public:
    CopyStoreOf(const RunSpec& spec, NodeId node, Copies copies, bool counts_apart = true)
        : node_(node), is_last_(spec.network.route(node).hops == 1), copies_(std::move(copies)) {
        if (spec.http && counts_apart) private_names_.emplace();
        const std::size_t first = pieces_before(spec.network, node) + 1;
        for (std::size_t piece = 1; piece < sides_.size(); ++piece) {
            sides_[piece] = piece < first                                    ? below
                            : piece == first && spec.network.has_cache(node) ? here
                                                                             : above;
        }
    }

    void follow(Context& context, Messages swaps, MessageBuffer& served) override {
        for (std::size_t at = 0; at < swaps.size(); at += longest_part)
            follow_part(context, swaps.subspan(at), served);
    }

    bool holds(ObjectId object) override {
        if (private_names_) return private_names_->find(object) != nullptr;
        if constexpr (Copies::shared) return copies_.holds(object);
        return false;
    }

    void report(Recorder& recorder) const override {
        if constexpr (Copies::shared)
            copies_.for_each_copy([&](ObjectId object) {
                recorder.record(cachenet::Holding{.entry = {object}, .is_in_level = false});
            });
    }

    std::optional<Overlap> overlap() const override {
        if constexpr (Copies::shared) return Overlap{copies_.named(), copies_.distinct(), node_};
        return std::nullopt;
    }

    Usage& usage() override { return copies_.usage(); }
    void serialize(Archive& archive) override {
        archive(copies_);
        if (private_names_) archive(*private_names_);
    }

private:
    static constexpr std::size_t longest_part = 512;

    /// Follows the first `longest_part` messages of `rest`.
    [[gnu::flatten]] void follow_part(Context& context, Messages rest, MessageBuffer& served) {
        const std::size_t count = std::min(rest.size(), longest_part);
        Effect effects_here[longest_part];
        for (std::size_t i = 0; i < count; ++i) effects_here[i] = effect_here(rest[i]);
        for (std::size_t i = 0; private_names_ && i < count; ++i) {
            if (effects_here[i] & adds) ++(*private_names_)[rest[i].object];
            if ((effects_here[i] & drops) && --(*private_names_)[rest[i].object] == 0)
                private_names_->erase(rest[i].object);
        }
        update(copies_, rest, {effects_here, count});

        Message* const passed = context.upstream().room(count);
        std::uint16_t hit_at[longest_part];
        std::size_t hits = 0;
        std::size_t passing = 0;
        Effect any = 0;
        // The sums of one part fit, even of the largest objects.
        Bytes bytes_up = 0;
        Bytes bytes_down = 0;
        auto change = changes_.begin();
        for (std::size_t i = 0; i < count; ++i) {
            const Effect effect = effects_here[i];
            passed[passing] = rest[i];
            if (change != changes_.end() && change->first == i) [[unlikely]] {
                passed[passing] = change++->second;
            }
            passing += has(effect, goes_up);
            hit_at[hits] = i;
            hits += has(effect, found);
            bytes_up += rest[i].size * has(effect, carries_up);
            bytes_down += rest[i].size * has(effect, carries_down);
            any |= effect;
        }
        changes_.clear();
        context.upstream().commit(passing);
        Message* const found_here = served.room(hits);
        for (std::size_t hit = 0; hit < hits; ++hit) found_here[hit] = rest[hit_at[hit]];
        served.commit(hits);

        if (!context.is_timed()) {
            context.carry(Context::Direction::up, bytes_up);
            context.carry(Context::Direction::down, bytes_down);
        }
        if (is_last_ && (any & carries_down) != 0 && context.is_measured()) {
            for (std::size_t i = 0; i < count; ++i) {
                if (effects_here[i] & carries_down)
                    context.recorder().record(OriginSend{rest[i].access(), true});
            }
        }
        const Effect singly =
            any & (context.is_timed() ? refreshes | carries_up | carries_down : refreshes);
        for (std::size_t i = 0; singly != 0 && i < count; ++i) {
            const Effect effect = effects_here[i] & singly;
            if (effect & carries_up) context.carry(Context::Direction::up, rest[i].size);
            if (effect & carries_down) context.carry(Context::Direction::down, rest[i].size);
            if (effect & refreshes) context.transfer(no_node, node_, rest[i].access());
        }
    }

    /// A Lookup reads as a Move from its piece to the outside.
    Effect effect_here(const Message& message) const {
        const auto move = unpack<Move>(message);
        return effects[16 * message.kind + 4 * sides_[move.from] + sides_[move.to]];
    }

    static bool ends_swap(Messages rest, std::size_t i) {
        const bool goes_on = same_swap(rest[i], rest[std::min(i + 1, rest.size() - 1)]);
        return (i + 1 == rest.size()) | !goes_on;
    }

    void update(PrivateCopies& copies, Messages rest, std::span<const Effect> effects_here) {
        Usage usage = copies.usage();
        const Capacity capacity = copies.capacity();
        for (std::size_t i = 0; i < effects_here.size(); ++i) {
            const std::uint64_t added = has(effects_here[i], adds);
            const std::uint64_t dropped = has(effects_here[i], drops);
            usage.used += capacity.weight(rest[i].size) * (added - dropped);
            usage.insertions += added;
            usage.written += rest[i].size * added;
            usage.evictions += dropped;
            usage.peak = std::max(usage.peak, usage.used & -std::uint64_t{ends_swap(rest, i)});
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
            } else if (effect & refreshes) {  // A shared copy hears of updates itself.
                if (!copies.is_apart() || !copies.holds(copies.entry_for(message).object))
                    effect = 0;
            }
            if (copies.has_waiting() && ends_swap(rest, i)) copies.end_swap();
        });
    }

    /// What a move from here becomes when there is no copy to take along.
    [[gnu::noinline]] Message without_copy(const Message& message) const {
        auto move = unpack<Move>(message);
        const bool is_name = sides_[move.to] == above && message.kind == Move::kind;
        if (sides_[move.to] == below) move.from = Tag::outside;
        return pack(move, message.time, message.measured, is_name ? move_of_name : message.kind);
    }

    NodeId node_;
    bool is_last_;  // Whether this is the last node before the origin.
    Copies copies_;
    std::optional<Index<std::uint32_t>> private_names_;  // How many pieces have each object.
    std::array<Side, 256> sides_{};                      // The side of each piece.
    // These replace messages of the present part, by position.
    std::vector<std::pair<std::size_t, Message>> changes_;
};

}  // namespace

std::unique_ptr<CopyStore> make_copy_store(const RunSpec& spec, NodeId node, Holding holding,
                                           std::optional<std::uint32_t> shard) {
    const NodeCache& cache = spec.caches[node];
    const Capacity capacity =
        shard ? part_for_shard(cache.capacity, *shard, cache.shards) : cache.capacity;
    if (holding == Holding::fixed_pieces)
        return std::make_unique<CopyStoreOf<PrivateCopies>>(spec, node, PrivateCopies(capacity));
    const Contents contents{spec.workload.one_size, expected_count(spec.workload, capacity)};
    return std::make_unique<CopyStoreOf<SharedCopies>>(
        spec, node,
        SharedCopies(capacity, shard ? 1 : cache.shards, contents,
                     holding == Holding::changing_pieces, cache.resized),
        holding == Holding::changing_pieces);
}

}  // namespace cachenet::big
