#pragma once

#include "cache/caches.hpp"
#include "cache/sequence_order.hpp"

namespace cachenet {

/// An LRU or FIFO cache over a SequenceOrder. It serves a batch in *chunks*, and each chunk in two
/// passes that take no branch on whether a request hits. The first pass gives the objects their new
/// numbers in the table, and notes the earlier ones. The second sees only those earlier numbers. It
/// tells the hits, and evicts.
///
/// So the first pass finds objects that are gone by the time of their request. Under LRU that does
/// no harm if every object is offered and fits, since each then goes to the top, hit or miss.
/// Otherwise the first pass must know the outcome, which it does where all entries have one size. A
/// chunk of n requests can then take away only the lowest n entries, so a request for any higher
/// entry is certain to hit. A request for one of the lowest n interrupts the chunk, and is served
/// alone once the second pass has caught up.
///
/// The lookups and late offers of a timed run go through the same passes. The Store takes all other
/// requests one at a time, such as those of a cache that keeps its copies' ages.
template <class Rule, class Order = SequenceOrder<>>
class SequenceCache final : public WholeCache<Rule, Order> {
public:
    explicit SequenceCache(const CacheConfig& config)
        : WholeCache<Rule, Order>(config), vectors_(config.vectors) {}

    void serve(Messages requests, std::span<const std::uint8_t> offered,
               std::span<std::uint8_t> hits) override {
        in_chunks(
            requests.size(), offered.empty(),
            [&](std::size_t first, std::size_t count) {
                return serve_chunk(requests.subspan(first, count),
                                   offered.empty() ? nullptr : &offered[first], &hits[first]);
            },
            [&](std::size_t first, std::size_t count) {
                Singly::serve(requests.subspan(first, count),
                              offered.empty() ? offered : offered.subspan(first, count),
                              hits.subspan(first, count));
            });
    }

    void perform(std::span<CacheOperation> operations) override {
        in_chunks(
            operations.size(), false,
            [&](std::size_t first, std::size_t count) {
                return perform_chunk(operations.subspan(first, count));
            },
            [&](std::size_t first, std::size_t count) {
                Singly::perform(operations.subspan(first, count));
            });
    }

private:
    using Singly = WholeCache<Rule, Order>;
    using Singly::store_;
    using Bucket = SequenceBucket;

    static constexpr std::size_t longest_chunk = 512;
    static constexpr std::size_t lead = 32;  // How many requests ahead memory is prefetched.

    // These are the flags of a request in a chunk. A user's request has the first if its object is
    // offered, and else none. A late offer has both. With only the second, a request changes
    // nothing.
    static constexpr std::uint8_t inserts_on_miss = 1;
    static constexpr std::uint8_t stays_on_hit = 2;

    struct Chunk {
        const Message* requests;
        const std::uint8_t* flags;  // This is null if all requests have just `inserts_on_miss`.
        std::uint8_t* hits;
        std::size_t size;
        std::uint32_t homes[longest_chunk + lead];
        /// Each object's number before its request. It is below the bottom if there was none.
        Sequence earlier[longest_chunk + lead];
    };

    /// Takes `total` requests in stretches. For each it calls `as_chunk(first, count)`, and if that
    /// is impossible or returns false, `singly(first, count)`.
    void in_chunks(std::size_t total, bool are_all_offered, const auto& as_chunk,
                   const auto& singly) {
        for (std::size_t first = 0; first < total;) {
            const std::size_t longest = longest_chunk_now(are_all_offered);
            const std::size_t count =
                std::min(total - first, longest > 0 ? longest : longest_chunk);
            if (longest == 0 || !as_chunk(first, count)) singly(first, count);
            first += count;
        }
    }

    /// Returns 0 if requests must be served one at a time.
    std::size_t longest_chunk_now(bool are_all_offered) {
        const Details& details = store_.order().details();
        if (store_.has_admission() || details.has_stamps()) return 0;
        if (details.sizes_differ() && !(Rule::hit_goes_to_top && are_all_offered)) return 0;
        // The table must hold a chunk's newcomers beside their victims.
        const std::size_t longest = std::min(store_.order().size() / 8, longest_chunk);
        return longest >= 8 ? longest : 0;
    }

    /// Returns false, and performs nothing, unless the objects `have_usual_sizes`.
    bool perform_chunk(std::span<CacheOperation> operations) {
        using Kind = CacheOperation::Kind;
        Message requests[longest_chunk];
        std::uint8_t flags[longest_chunk] = {};
        std::uint8_t hits[longest_chunk];
        for (std::size_t i = 0; i < operations.size(); ++i) {
            const Kind kind = operations[i].kind;
            requests[i] = make_request(operations[i].time, operations[i], no_node, false);
            flags[i] = (kind == Kind::offer ? inserts_on_miss : 0) |
                       (kind != Kind::lookup ? stays_on_hit : 0);
        }
        if (!serve_chunk({requests, operations.size()}, flags, hits)) return false;
        for (std::size_t i = 0; i < operations.size(); ++i) {
            // The verdict is chosen by an index, which avoids a branch on the kind.
            const Verdict of_lookup = hits[i] != 0 ? Verdict::hit : Verdict::wanted;
            const Verdict by_kind[] = {Verdict::unwanted, of_lookup, Verdict::hit,
                                       Verdict::unwanted};
            static_assert(Kind::lookup == Kind{1} && Kind::offer == Kind{2});
            operations[i].verdict = by_kind[static_cast<std::size_t>(operations[i].kind)];
        }
        return true;
    }

    /// Returns false, and serves nothing, unless the objects `have_usual_sizes`.
    [[gnu::noinline]] bool serve_chunk(Messages requests, const std::uint8_t* flags,
                                       std::uint8_t* hits) {
        return with_vectors(vectors_,
                            [&](auto set) { return make_passes(requests, flags, hits, set); });
    }

    /// Does what `serve_chunk` does, with the vector instructions of `set`.
    bool make_passes(Messages requests, const std::uint8_t* flags, std::uint8_t* hits, auto set) {
        Order& order = store_.order();
        if (!have_usual_sizes(requests)) return false;
        order.reserve(static_cast<Sequence>(requests.size()));
        Chunk chunk;
        chunk.requests = requests.data();
        chunk.flags = flags;
        chunk.hits = hits;
        chunk.size = requests.size();
        for (std::size_t i = 0; i < requests.size(); ++i)
            chunk.homes[i] = order.table_.home(requests[i].object);
        std::fill_n(chunk.homes + chunk.size, lead, chunk.homes[0]);
        for (std::size_t i = 0; i < lead; ++i) fetch_ahead(order.table_.buckets() + chunk.homes[i]);

        if (order.details().sizes_differ()) {
            swap_numbers<true>(chunk, 0, 0, set);
            count_with_sizes(chunk);
            return true;
        }
        const Sequence first_certain = order.above_lowest(static_cast<Sequence>(chunk.size));
        for (std::size_t first = 0; first < chunk.size;) {
            const std::size_t last = flags == nullptr
                                         ? swap_numbers<true>(chunk, first, first_certain, set)
                                         : swap_numbers<false>(chunk, first, first_certain, set);
            count_without_sizes(chunk, first, last);
            if (last < chunk.size)
                hits[last] =
                    serve_alone(requests[last], flags == nullptr ? inserts_on_miss : flags[last]);
            first = last + 1;
        }
        return true;
    }

    [[gnu::noinline, gnu::flatten]] bool serve_alone(const Message& request, std::uint8_t flags) {
        const bool inserts = (flags & inserts_on_miss) != 0;
        if ((flags & stays_on_hit) == 0) return store_.serve(request.access(), inserts);
        return inserts && store_.offer(request.access());
    }

    /// Whether all objects have the one size that the entries have, or else whether all fit.
    bool have_usual_sizes(Messages requests) {
        const Details& details = store_.order().details();
        if (details.has_one_size()) return true;
        Bytes smallest = largest_object;
        Bytes largest = 0;
        for (const Message& request : requests) {
            smallest = std::min(smallest, request.size);
            largest = std::max(largest, request.size);
        }
        return details.sizes_differ() ? store_.fits({{}, largest})
                                      : smallest == largest && largest == details.size(0);
    }

    /// Returns 1 if LRU moves the entry that a request has found, and else 0. `hit` is 1 or 0.
    static Sequence goes_to_top(Sequence hit, std::uint8_t flags) {
        return hit & ((flags & stays_on_hit) == 0 ? 1 : 0);
    }

    /// Makes the first pass from position `i` on. Stops before a request for an entry whose number
    /// is below `first_certain`, and returns where it stopped.
    template <bool AreAllOffered>
    std::size_t swap_numbers(Chunk& chunk, std::size_t i, Sequence first_certain, auto set) {
        // The loop works on copies, which the compiler would otherwise load again after each store.
        Order& order = store_.order();
        Bucket* const buckets = order.table_.buckets();
        const Message* const requests = chunk.requests;
        const std::size_t count = chunk.size;
        const Sequence bottom = order.bottom_;
        const auto uncertain = static_cast<std::uint32_t>(std::max(first_certain - bottom, 0));
        Sequence end = order.end_;
        for (; i < count; ++i) {
            fetch_ahead(buckets + chunk.homes[i + lead]);
            fetch_ahead(buckets[chunk.homes[i + lead / 4]].last_searched(bottom, set));
            Bucket& home = buckets[chunk.homes[i]];
            const ObjectId object = requests[i].object;
            const unsigned slots = home.slots_for(object, bottom, set);
            const unsigned slot = std::countr_zero(slots) & 7;
            const Sequence earlier =
                slots != 0 ? home.numbers[slot] : order.table_.number_of(object, bottom);
            if (static_cast<std::uint32_t>(earlier - bottom) < uncertain) [[unlikely]]
                break;
            chunk.earlier[i] = earlier;

            const Sequence hit = as_number(earlier >= bottom);
            const std::uint8_t flags = AreAllOffered ? inserts_on_miss : chunk.flags[i];
            const Sequence inserts = flags & inserts_on_miss & ~hit;
            const Sequence moves = !Rule::hit_goes_to_top ? inserts
                                   : AreAllOffered        ? 1
                                                          : inserts | goes_to_top(hit, flags);
            if (slots != 0) [[likely]] {
                home.objects[slot] = object;
                home.numbers[slot] = earlier + ((end - earlier) & -moves);
            } else if (moves != 0) {
                order.table_.set(object, end, bottom);
            }
            end += moves;
        }
        order.end_ = end;
        return i;
    }

    /// Makes the second pass over some requests whose outcomes were certain in the first.
    void count_without_sizes(const Chunk& chunk, std::size_t first, std::size_t last) {
        Order& order = store_.order();
        const Sequence bottom = order.bottom_;
        const Message* const requests = chunk.requests;
        const auto flags_of = [flags = chunk.flags](std::size_t i) {
            return flags == nullptr ? inserts_on_miss : flags[i];
        };
        std::uint8_t* __restrict const hits = chunk.hits;
        for (std::size_t i = first; i < last; ++i) hits[i] = chunk.earlier[i] >= bottom ? 1 : 0;
        if (Rule::hit_goes_to_top) {
            // Write each number to the list and advance only past a hit's, which avoids a branch.
            Sequence of_hits[longest_chunk];
            std::size_t count = 0;
            for (std::size_t i = first; i < last; ++i) {
                of_hits[count] = chunk.earlier[i];
                count += goes_to_top(hits[i], flags_of(i));
            }
            const auto dead = order.dead_numbers();
            for (std::size_t i = 0; i < count; ++i) dead.mark_if(1, of_hits[i]);
        }

        Sequence insertions = 0;
        Bytes written = 0;
        for (std::size_t i = first; i < last; ++i) {
            const Sequence inserts = flags_of(i) & inserts_on_miss & ~hits[i];
            insertions += inserts;
            written += requests[i].size & -static_cast<Bytes>(inserts);
        }
        const Capacity room = store_.room();
        const std::uint64_t weight = room.weight(order.details().size(0));
        const auto growth = static_cast<Sequence>(
            room.amount < weight ? 0 : std::min<std::uint64_t>(insertions, room.amount / weight));
        order.size_ += insertions;
        order.evict_lowest(insertions - growth);
        Usage& usage = store_.usage();
        usage.insertions += insertions;
        usage.evictions += insertions - growth;
        usage.written += written;
        usage.used += growth * weight;
        usage.peak = std::max(usage.peak, usage.used);
    }

    /// Makes the second pass over a whole chunk under LRU, where each request has taken a number.
    void count_with_sizes(Chunk& chunk) {
        Order& order = store_.order();
        const auto dead = order.dead_numbers();
        Bytes* const sizes = order.details().sizes();
        const Place mask = order.place_mask_;
        const Message* const requests = chunk.requests;
        const std::size_t count = chunk.size;
        const Capacity scale = store_.room();
        const std::uint64_t capacity = scale.amount + store_.usage().used;
        const ResizeRule resized = store_.resize_rule();
        Usage usage = store_.usage();
        Sequence bottom = order.bottom_;
        Sequence own = order.end_ - static_cast<Sequence>(count);

        // A miss would fetch the size at some stale number, for nothing.
        const auto prefetch = [&, lowest = bottom](std::size_t i) {
            fetch_ahead(&sizes[std::max(chunk.earlier[i], lowest) & mask]);
        };
        std::fill_n(chunk.earlier + count, lead, 0);
        for (std::size_t i = 0; i < lead; ++i) prefetch(i);
        for (std::size_t i = 0; i < count; ++i, ++own) {
            prefetch(i + lead);
            const Sequence earlier = chunk.earlier[i];
            const Bytes size = requests[i].size;
            std::uint64_t hit = as_number(earlier >= bottom);
            dead.mark_if(hit, earlier);
            Bytes kept = size + ((sizes[std::max(earlier, bottom) & mask] - size) & -hit);
            if (size > kept && resized.compares && usage.outgrown.note(resized, kept, size))
                [[unlikely]] {
                usage.remove(scale.weight(std::exchange(kept, size)));
                hit = 0;
            }
            sizes[own & mask] = kept;
            chunk.hits[i] = hit;
            usage.insertions += 1 - hit;
            usage.written += size & (hit - 1);
            usage.used += scale.weight(size) & (hit - 1);
            for (; usage.used > capacity; ++bottom) {
                bottom = dead.first_living(bottom);
                usage.remove(scale.weight(sizes[bottom & mask]));
            }
            usage.peak = std::max(usage.peak, usage.used);
        }
        order.bottom_ = bottom;
        order.size_ += static_cast<Sequence>((usage.insertions - store_.usage().insertions) -
                                             (usage.evictions - store_.usage().evictions));
        store_.usage() = usage;
    }

    Vectors vectors_;
};

/// Returns the row of the table of policies for LRU or FIFO.
template <class Rule>
constexpr PolicyInfo describe_sequence_policy(std::string_view name) {
    PolicyInfo row = describe_policy<Rule>(name);
    row.make = [](const CacheConfig& config) -> std::unique_ptr<Cache> {
        if (config.names_victims || config.admission.needs_rival())
            return std::make_unique<WholeCache<Rule>>(config);
        return std::make_unique<SequenceCache<Rule>>(config);
    };
    return row;
}

}  // namespace cachenet
