#pragma once

#include "cache/details.hpp"
#include "cache/single_cache.hpp"
#include "core/bursts.hpp"

namespace cachenet {

/// A policy, its order and a capacity: the rules that hold for every cache.
template <class Rule, class Watcher = Unwatched,
          class Order = typename Rule::template Order<Watcher>>
class Store {
public:
    /// The store holds nothing until it is given a size.
    [[gnu::cold, gnu::noinline]] explicit Store(const CacheConfig& config, Watcher watcher = {})
        : order_(config.contents, std::move(watcher)),
          policy_(config),
          capacity_(config.capacity.of(0)),
          resized_(config.resized),
          admission_(Admission::make(config.admission, config.capacity, config.random)),
          may_be_tiny_(config.contents.may_be_roomy) {}

    Order& order() { return order_; }
    const Order& order() const { return order_; }
    Usage& usage() { return usage_; }
    const Usage& usage() const { return usage_; }
    Capacity room() const { return capacity_.of(capacity_.amount - usage_.used); }
    bool has_admission() const { return admission_ != nullptr; }
    const ResizeRule& resize_rule() const { return resized_; }

    /// Evicts from the bottom what no longer fits. Nothing over `heaviest` is admitted.
    [[gnu::noinline]] void resize(std::uint64_t amount, std::uint64_t heaviest) {
        capacity_.amount = amount;
        heaviest_ = heaviest;
        while (usage_.used > amount) evict(order_.bottom());
        policy_.on_resize(amount);
        while (const auto entry = policy_.preload(order_, room(), heaviest)) {
            insert({*entry});
        }
    }

    /// `on_found(place)` is called on a hit, before the policy reacts to it.
    Verdict lookup(const Access& request, LookupHint hint, const auto& on_found) {
        policy_.on_request(order_, request);
        if (const Found found = find(request.object, hint)) {
            if (!resized_.compares ||
                !usage_.outgrown.note(resized_, size_at(found.place), request.size)) [[likely]] {
                on_found(found.place);
                policy_.on_hit(order_, found, request);
                if (admission_) [[unlikely]]
                    admission_->on_hit(request, order_.size());
                return Verdict::hit;
            }
            evict(found);
        }
        const std::uint64_t weight = capacity_.weight(request.size);
        if (weight > heaviest_) return Verdict::unwanted;
        if (admission_ && !admits(request, weight)) [[unlikely]]
            return Verdict::unwanted;
        const bool wanted = policy_.on_miss(order_, request, lacks(weight));
        return wanted ? Verdict::wanted : Verdict::unwanted;
    }
    Verdict lookup(const Access& request, LookupHint hint = {}) {
        return lookup(request, hint, [](Place /*place*/) {});
    }

    /// Looks a request up, and inserts the object on a miss if it `is_offered`. Returns whether it
    /// was a hit.
    bool serve(const Access& request, bool is_offered, LookupHint hint = {}) {
        const Verdict verdict = lookup(request, hint);
        if (verdict == Verdict::wanted && is_offered) make_room_and_insert(request, nullptr);
        return verdict == Verdict::hit;
    }

    Bytes size_at(Place place) { return order_.details().size(place); }
    bool fits(Entry entry) const {
        return capacity_.weight(entry.size) <= heaviest_ &&
               (!admission_ || admission_->allows(entry.size));
    }

    void prefetch(ObjectId object) const {
        order_.prefetch(object);
        policy_.prefetch(object);
    }

    /// Inserts the object unless it is too large, or there is a copy that will do. Returns the copy
    /// that stays instead, if any. If `victims` is given, the evicted entries are appended to it.
    Found offer(const Access& access, Buffer<Entry>* victims = nullptr) {
        const Found found = order_.find(access.object);
        if (!fits(access)) return found;
        if (found) {
            if (!resized_.replaces(size_at(found.place), access.size)) return found;
            if (victims != nullptr) list_victim(found.place, *victims);
            evict(found);
        }
        // LRU and FIFO insert so quickly that a call to `insert` would measurably slow them.
        if constexpr (Order::names_victims) {
            insert(access, victims);
        } else {
            make_room_and_insert(access, victims);
        }
        return {};
    }

    // `insert` and `evict` are kept out of line, because a copy of the policy's code in each of
    // their callers takes long to compile and gains little. `serve` has a copy of its own.

    [[gnu::noinline, gnu::flatten]] void insert(const Access& access,
                                                Buffer<Entry>* victims = nullptr) {
        make_room_and_insert(access, victims);
    }
    [[gnu::noinline, gnu::flatten]] void evict(Place place) { remove(place); }
    [[gnu::noinline]] void evict(Found found) {
        if constexpr (Order::names_victims) {
            evict(found.place);
        } else {
            release(found.place);
            order_.erase(found);
        }
    }

    void perform(CacheOperation& operation, LookupHint hint) {
        using Kind = CacheOperation::Kind;
        Details& details = order_.details();
        const bool has_stamps = details.has_stamps();
        if (operation.kind == Kind::lookup) {
            operation.verdict = lookup(operation, hint, [&](Place place) {
                if (has_stamps) operation.generated = details.stamp(place).generated();
            });
        } else if (operation.kind == Kind::offer) {
            if (has_stamps) details.for_newcomers().set(operation.generated);
            const std::uint64_t insertions = usage().insertions;
            const Found older = offer(operation);
            if (has_stamps && older) details.stamp(older.place).set(operation.generated);
            const bool is_held = older || usage().insertions > insertions;
            operation.verdict = is_held ? Verdict::hit : Verdict::unwanted;
        } else if (has_stamps && operation.kind == Kind::renewal) {
            const Found found = order_.find(operation.object);
            operation.verdict = found ? Verdict::hit : Verdict::unwanted;
            if (found) details.stamp(found.place).set(operation.generated);
        }
    }

    /// Calls `serve(i, hint)` for each request in turn, with later ones on their way from memory.
    void for_each(const auto& requests, const auto& serve) {
        const bool is_tiny = may_be_tiny_ && order_.size() < 8192;
        if (is_tiny) {
            order_.forgo_hints();
        } else if (requests.size() >= burst && lacks(capacity_.weight(requests.front().size))) {
            order_.prefetch_victims();
        }
        LookupHint hints[2 * burst];
        const auto hint_for = [&](std::size_t i) -> LookupHint& {
            return hints[i % std::size(hints)];
        };
        in_bursts(
            requests.size(),
            [&](std::size_t i) {
                is_tiny ? policy_.prefetch(requests[i].object) : prefetch(requests[i].object);
            },
            [&](std::size_t i) {
                hint_for(i) = is_tiny ? LookupHint{} : order_.prefetch_near(requests[i].object);
            },
            [&](std::size_t i) {
                if (const std::size_t soon = i + burst / 4; !is_tiny && soon < requests.size())
                    policy_.prefetch_hit(order_, hint_for(soon).place);
                foreshadow(hint_for(i).seems_held);
                serve(i, hint_for(i));
            });
    }

    void serialize(Archive& archive) {
        while (archive.is_reading() && order_.size() > 0) evict(order_.bottom());  // Preloaded.
        serialize_order(archive, order_);
        policy_.serialize(archive, order_);
        archive(capacity_.amount, heaviest_, usage_, admission_);
    }

private:
    /// Only a container whose entries keep their places can use a hint.
    Found find(ObjectId object, LookupHint hint) {
        if constexpr (requires { order_.find(object, hint); }) return order_.find(object, hint);
        return order_.find(object);
    }
    void make_room_and_insert(const Access& access, Buffer<Entry>* victims) {
        const std::uint64_t weight = capacity_.weight(access.size);
        policy_.on_offer(order_, access);
        while (lacks(weight)) {
            const Place victim = policy_.victim(order_);
            if (victims != nullptr) list_victim(victim, *victims);
            remove(victim);
        }
        policy_.insert(order_, access);
        usage_.add(weight, access.size);
        if (admission_) [[unlikely]]
            admission_->on_insert(access.object, weight);
    }
    void list_victim(Place victim, Buffer<Entry>& victims) {
        if constexpr (Order::names_victims) {
            victims.push(order_.entry(victim));
        } else {
            throw Error("a cache that is asked for its victims must be made to name them");
        }
    }
    void remove(Place place) {
        release(place);
        order_.erase(place);
    }
    void release(Place place) {
        usage_.remove(capacity_.weight(size_at(place)));
        policy_.on_evict(order_, place);
    }
    [[gnu::noinline]] bool admits(const Access& request, std::uint64_t weight) {
        std::optional<ObjectId> rival;
        if constexpr (Order::names_victims) {
            if (lacks(weight)) rival = order_.entry(policy_.likely_victim(order_)).object;
        }
        return admission_->admits(request, {capacity_.amount, order_.size(), rival});
    }
    bool lacks(std::uint64_t weight) const { return weight > room().amount; }

    Order order_;
    Rule policy_;
    Capacity capacity_;
    ResizeRule resized_;
    std::unique_ptr<Admission> admission_;
    bool may_be_tiny_;
    std::uint64_t heaviest_ = 0;
    Usage usage_;
};

}  // namespace cachenet
