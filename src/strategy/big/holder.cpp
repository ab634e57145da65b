#include "strategy/big/holder.hpp"

#include "strategy/big/copies.hpp"
#include "strategy/big/messages.hpp"
#include "strategy/costs.hpp"
#include "strategy/ledger.hpp"

namespace cachenet::big {
namespace {

/// Where a piece is, as a node sees it.
enum Side : std::uint8_t { outside, below, here, above };

/// What a message means for a node.
struct alignas(8) Effect {
    bool asks = false;
    bool found = false;  ///< A request whose edge has the object in its piece here.
    bool adds = false;
    bool drops = false;
    bool goes_up = false;
    bool carries_up = false;  ///< An object crosses the link above the node.
    bool carries_down = false;
};

constexpr Effect effect_of(std::uint8_t kind, Side from, Side to) {
    if (kind == Message::request) return {.asks = true, .found = from == here};
    const bool fetched = kind == move && from == outside;  // From the origin, unasked.
    return {
        .adds = to == here,
        .drops = from == here,
        .goes_up = from == above || to == above || fetched,
        .carries_up = kind != move_of_name && (from == below || from == here) && to == above,
        .carries_down = kind == move && (from == above || fetched) && (to == below || to == here),
    };
}

constexpr auto effects = [] {
    std::array<Effect, 64> all{};
    for (std::uint8_t i = 0; i < all.size(); ++i) {
        all[i] = effect_of(i / 16, static_cast<Side>(i / 4 % 4), static_cast<Side>(i % 4));
    }
    return all;
}();

template <class Copies>
class HolderOf final : public Holder {
public:
    HolderOf(const Network& network, NodeId node, Copies copies)
        : node_(node), copies_(std::move(copies)), ledger_(network, node) {
        const std::size_t level = network.level_of(node) + 1;
        for (std::size_t piece = 1; piece < sides_.size(); ++piece) {
            sides_[piece] = piece < level ? below : piece == level ? here : above;
        }
    }

    void handle(Messages swaps, Tally& tally, MessageBuffer* up) override {
        in_parts(swaps, swaps.size(), [&](Messages alike) {
            ledger_.meter(tally, copies_.usage(), alike.front().measured, [&] {
                for (std::size_t at = 0; at < alike.size(); at += longest_part) {
                    handle_part(alike.subspan(at), tally, up);
                }
                copies_.end_swap();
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

private:
    static constexpr std::size_t longest_part = 512;
    static constexpr std::size_t lead = 24;

    /// Handles the first `longest_part` of `rest`.
    void handle_part(Messages rest, Tally& tally, MessageBuffer* up) {
        const std::size_t count = std::min(rest.size(), longest_part);
        Message served[longest_part];
        Message for_origin[longest_part];
        Message* const passed = up != nullptr ? up->room(count) : for_origin;
        std::size_t hits = 0;
        std::size_t misses = 0;
        std::size_t passing = 0;
        // The sums of one part fit, even of the largest objects.
        std::uint64_t bytes_missed = 0;
        std::uint64_t bytes_up = 0;
        std::uint64_t bytes_down = 0;
        for (std::size_t i = 0; i < count; ++i) {
            if constexpr (Copies::shared) {
                copies_.prefetch(rest[std::min(i + lead, rest.size() - 1)].object);
            }
            served[hits] = passed[passing] = rest[i];
            const Effect effect = apply(passed[passing]);
            const bool missed = effect.asks & !effect.found;
            hits += effect.found;
            misses += missed;
            passing += missed | (effect.goes_up & (up != nullptr));
            bytes_missed += rest[i].size * missed;
            bytes_up += rest[i].size * effect.carries_up;
            bytes_down += rest[i].size * effect.carries_down;
        }
        if (up != nullptr) up->commit(passing);

        if (!rest.front().measured) return;
        ledger_.hits(tally, {served, hits});
        ledger_.transfers(tally, bytes_up, bytes_down);
        if (up != nullptr) {
            ledger_.misses(tally, misses, bytes_missed);
        } else {
            ledger_.misses_to_origin(tally, {for_origin, misses});
        }
    }

    Effect effect_here(const Message& message) const {
        return effects[16 * message.kind + 4 * sides_[message.from] + sides_[message.to]];
    }

    /// Brings the copies up to date, and rewrites a move that finds none to take along.
    Effect apply(Message& message) {
        Effect effect = effect_here(message);
        const bool begins_swap = (message.time != swap_time_) | (message.node != swap_edge_);
        swap_time_ = message.time;
        swap_edge_ = message.node;
        if constexpr (!Copies::shared) {
            copies_.change(message.entry(), effect.adds, effect.drops, begins_swap);
        } else {
            if (copies_.has_waiting() & begins_swap) copies_.end_swap();
            if (effect.asks) {
                effect.found = copies_.serves(message.entry());
            } else if (effect.adds) {
                copies_.add(message.entry(), message.kind != move_of_name);
            } else if (effect.drops && !copies_.drop(message.entry())) {
                if (sides_[message.to] == above && message.kind == move)
                    message.kind = move_of_name;
                if (sides_[message.to] == below) message.from = Tag::outside;
                effect = effect_here(message);
            }
        }
        return effect;
    }

    NodeId node_;
    Copies copies_;
    Ledger ledger_;
    std::array<Side, 256> sides_{};  // By piece.
    Time swap_time_{};
    NodeId swap_edge_ = no_node;
};

}  // namespace

std::unique_ptr<Holder> make_holder(const Setting& setting, NodeId node, bool shares_copies) {
    const Capacity capacity = setting.caches[node].capacity;
    if (!shares_copies) {
        return std::make_unique<HolderOf<PrivateCopies>>(setting.network, node,
                                                         PrivateCopies(capacity));
    }
    const Contents contents{setting.workload.one_size, expected_count(setting.workload, capacity)};
    return std::make_unique<HolderOf<SharedCopies>>(setting.network, node,
                                                    SharedCopies(capacity, contents));
}

double shared_holder_memory(const Setting& setting, NodeId node) {
    const Capacity capacity = setting.caches[node].capacity;
    return objects_in(setting.workload, capacity) *
           SharedCopies::bytes_per_object(capacity.in_bytes() && !setting.workload.one_size);
}

}  // namespace cachenet::big
