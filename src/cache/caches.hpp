#pragma once

#include <numeric>

#include "cache/pieces.hpp"
#include "cache/queue.hpp"
#include "cache/store.hpp"

/// The two kinds of cache that every policy yields.
namespace cachenet {

template <class Rule, class Order = typename Rule::template Order<Unwatched>>
class WholeCache : public SingleCache {
public:
    explicit WholeCache(const CacheConfig& config) : store_(config) {
        store_.resize(config.capacity.amount, config.capacity.amount);
    }

    [[gnu::flatten]] void serve(Messages requests, std::span<const std::uint8_t> offered,
                                std::span<std::uint8_t> hits) override {
        store_.for_each(requests, [&](std::size_t i, LookupHint hint) {
            hits[i] = store_.serve(requests[i].access(), offered.empty() || offered[i] != 0, hint)
                          ? 1
                          : 0;
        });
    }

    [[gnu::flatten]] Verdict lookup(const Access& request) override {
        return store_.lookup(request);
    }
    void insert(const Access& access) override { store_.insert(access); }

    [[gnu::flatten]] void insert_late(const Access& access, Buffer<Entry>* victims) override {
        store_.offer(access, victims);
    }

    [[gnu::flatten]] void perform(std::span<CacheOperation> operations) override {
        store_.for_each(operations, [&](std::size_t i, LookupHint hint) {
            store_.perform(operations[i], hint);
        });
        store_.order().details().for_newcomers() = {};
    }

    bool keep_stamps() override {
        store_.order().details().keep_stamps();
        return true;
    }
    [[gnu::flatten]] Stamp* stamp_of(ObjectId object) override {
        // Mostly the object has just been requested or inserted, which many policies put on top.
        auto& order = store_.order();
        if (const Place top = place_on_top(order, object); top != nowhere)
            return &order.details().stamp(top);
        const Found found = store_.order().find(object);
        return found ? &store_.order().details().stamp(found.place) : nullptr;
    }

    bool holds(ObjectId object) override { return bool{store_.order().find(object)}; }
    std::optional<Bytes> size_of(ObjectId object) override {
        const Found found = store_.order().find(object);
        return found ? std::optional(store_.size_at(found.place)) : std::nullopt;
    }
    bool could_hold(Entry entry) override { return !Rule::needs_top_objects && store_.fits(entry); }
    void erase(ObjectId object) override { store_.evict(store_.order().find(object)); }

    void prefetch(Messages requests) const override {
        for (const Message& request : requests) store_.prefetch(request.object);
    }

    bool probe(ObjectId object) const override {
        return store_.order().prefetch_near(object).seems_held;
    }
    std::optional<ObjectId> next_victim() override {
        if constexpr (Order::names_victims) {
            const Place bottom = store_.order().bottom();
            if (bottom != nowhere) return store_.order().entry(bottom).object;
        }
        return std::nullopt;
    }

    void resize(std::uint64_t amount) override { store_.resize(amount, amount); }

    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) override {
        visit_entries(store_.order(), walk, visit);
    }

    Usage& usage() override { return store_.usage(); }

    [[gnu::cold]] void serialize(Archive& archive) override { archive(store_); }

protected:
    Store<Rule, Unwatched, Order> store_;
};

template <class Rule>
class CutCache final : public OneOrder {
public:
    explicit CutCache(const CacheConfig& config) : store_(config, Pieces(config.capacity)) {}

    [[gnu::flatten]] void serve(Messages requests, MessageBuffer& out) override {
        store_.for_each(requests, [&](std::size_t i, LookupHint hint) {
            const Message& request = requests[i];
            const std::size_t at = out.size();
            out.push(lookup_of(request, Tag::outside));
            pieces().report_to(out, request);
            const auto note_piece = [&](Place place) {
                out.view()[at] = lookup_of(request, store_.order().tag(place).was);
            };
            if (store_.lookup(request.access(), hint, note_piece) == Verdict::wanted)
                store_.insert(request.access());
            settle();
        });
    }

    void resize(std::span<const std::uint64_t> sizes, const Message& cause,
                MessageBuffer& out) override {
        Message stamp = cause;
        stamp.kind = Move::kind;
        pieces().report_to(out, stamp);
        pieces().resize(sizes);
        store_.resize(std::accumulate(sizes.begin(), sizes.end(), std::uint64_t{0}, add_amounts),
                      *std::max_element(sizes.begin(), sizes.end()));
        settle();
    }

    void offer(Entry entry, const Message& cause, MessageBuffer& out) override {
        if (Rule::needs_top_objects) return;
        pieces().report_to(out, cause);
        store_.offer({entry, cause.time});
        settle();
    }

    void erase(ObjectId object, const Message& cause, MessageBuffer& out) override {
        pieces().report_to(out, cause);
        store_.evict(store_.order().find(object).place);
        settle();
    }

    Location locate(ObjectId object) override {
        auto& order = store_.order();
        const Found found = order.find(object);
        return found ? Location{order.tag(found.place).piece, order.entry(found.place).size}
                     : Location{};
    }

    void for_each(const std::function<void(Entry, std::size_t)>& visit) override {
        auto& order = store_.order();
        for (Place place = order.top(); place != nowhere; place = order.below(place)) {
            visit(order.entry(place), order.tag(place).piece);
        }
    }

    Outgrown outgrown() const override { return store_.usage().outgrown; }
    [[gnu::cold]] void serialize(Archive& archive) override { archive(store_); }

private:
    Pieces& pieces() { return store_.order().watcher(); }

    [[gnu::noinline]] void settle() {
        pieces().settle(store_.order(), [this](Place place) { store_.evict(place); });
    }

    Store<Rule, Pieces> store_;
};

/// The row of the table of policies for `Rule`.
template <class Rule>
constexpr PolicyInfo describe_policy(std::string_view name) {
    return {
        name,
        Rule::takes_bytes,
        Rule::needs_top_objects,
        Rule::needs_future,
        Rule::draws,
        Rule::converges_slowly,
        Rule::parameters,
        [](const CacheConfig& config) -> std::unique_ptr<Cache> {
            return std::make_unique<WholeCache<Rule>>(config);
        },
        [](const CacheConfig& config) -> std::unique_ptr<OneOrder> {
            return std::make_unique<CutCache<Rule>>(config);
        },
    };
}

}  // namespace cachenet
