#include "cache/sequence_cache.hpp"

#include <list>
#include <map>

#include "cache/policies/fifo.hpp"
#include "cache/policies/lru.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// LRU or FIFO as a textbook has them: a list whose front is the top.
struct TextbookList {
    bool serve(Entry request, bool is_offered) {
        if (const auto held = places.find(request.object); held != places.end()) {
            const Bytes stored = held->second->size;
            if (!refetches_larger || request.size <= stored) {
                if (is_lru) entries.splice(entries.begin(), entries, held->second);
                return true;
            }
            erase(request.object);
        }
        if (!is_offered || !fits(request)) return false;
        shrink_to(capacity.amount - capacity.weight(request.size));
        places[request.object] = entries.insert(entries.begin(), request);
        usage.add(capacity.weight(request.size), request.size);
        return false;
    }
    Verdict look_up(Entry request) {
        if (serve(request, false)) return Verdict::hit;
        return fits(request) ? Verdict::wanted : Verdict::unwanted;
    }
    /// Takes a response, which leaves a copy that will do where it is.
    Verdict offer(Entry response) {
        const auto held = places.find(response.object);
        const bool is_needed =
            held == places.end() || (refetches_larger && response.size > held->second->size);
        if (is_needed && fits(response)) serve(response, true);
        return places.contains(response.object) ? Verdict::hit : Verdict::unwanted;
    }
    bool fits(Entry entry) const { return capacity.weight(entry.size) <= capacity.amount; }
    void erase(ObjectId object) {
        usage.remove(capacity.weight(places.at(object)->size));
        entries.erase(places.extract(object).mapped());
    }
    void shrink_to(std::uint64_t amount) {
        while (usage.used > amount) erase(entries.back().object);
    }

    bool is_lru;
    bool refetches_larger;
    Capacity capacity;
    std::list<Entry> entries{};
    std::map<ObjectId, std::list<Entry>::iterator> places{};
    Usage usage{};
};

/// A random cache of up to `most_entries` entries beside its list, and all that can happen to them.
template <class Rule, class Order>
class SequenceTrial {
public:
    SequenceTrial(std::uint64_t seed, std::uint64_t most_entries, Vectors vectors)
        : dice_(seed),
          most_entries_(most_entries),
          objects_(most_entries * dice_.pick({1, 2, 20})),
          sizes_(dice_.pick({Sizes::one, Sizes::one_at_first, Sizes::by_object, Sizes::any})),
          offers_all_(dice_.one_in(2)),
          config_{
              .capacity = {.unit = dice_.pick({Capacity::Unit::objects, Capacity::Unit::bytes})},
              .vectors = vectors} {
        config_.capacity.amount = random_amount();
        config_.contents.expected = dice_.between(0, 2 * most_entries);
        config_.contents.may_be_roomy = dice_.one_in(2);
        if (sizes_ == Sizes::one && dice_.one_in(2)) config_.contents.one_size = least_size;
        if (sizes_ == Sizes::any && dice_.one_in(2))
            config_.resized = {.compares = true, .refetched_up_to = largest_object};
        cache_ = make_cache();
        list_ = {Rule::hit_goes_to_top, config_.resized.compares, config_.capacity};
    }

    void run(int batches) {
        for (int batch = 0; batch < batches && !testing::Test::HasFailure(); ++batch) {
            if (sizes_ == Sizes::one_at_first && batch == batches / 2) sizes_ = Sizes::by_object;
            serve_batch();
            if (dice_.one_in(3)) perform_operations();
            while (dice_.one_in(2)) erase(random_request().object);
            if (dice_.one_in(15)) resize(random_amount());
            if (dice_.one_in(15)) restore_from_checkpoint();
            // To list the entries renumbers them, so doing it each time would hide old numbers.
            if (dice_.one_in(15) || batch + 1 == batches) {
                EXPECT_THAT(cache_->entries(), testing::ElementsAreArray(list_.entries));
            }
        }
    }

private:
    enum class Sizes { one, one_at_first, by_object, any };
    static constexpr Bytes least_size = 10;

    std::unique_ptr<SingleCache> make_cache() const {
        return std::make_unique<SequenceCache<Rule, Order>>(config_);
    }
    std::uint64_t random_amount() {
        const std::uint64_t entries =
            dice_.one_in(5) ? dice_.between(0, 8) : dice_.between(most_entries_ / 2, most_entries_);
        return entries * config_.capacity.weight(least_size);
    }
    Entry random_request() {
        // Ids differ in their low half or in their high half, and one of them is 0.
        const std::uint64_t rank = dice_.skewed(objects_);
        const ObjectId object{(rank - 2) << (rank % 2 * 32)};
        if (sizes_ == Sizes::by_object) return {object, least_size + rank % 7};
        if (sizes_ != Sizes::any) return {object, least_size};
        return {object, dice_.one_in(2000) ? 20 * most_entries_ : least_size + dice_.between(0, 5)};
    }

    void serve_batch() {
        std::vector<Message> requests(dice_.skewed(3 * most_entries_));
        std::vector<std::uint8_t> offered;
        std::vector<std::uint8_t> expected;
        for (Message& request : requests) {
            request = make_request({}, random_request(), 0, true);
            if (!offers_all_) offered.push_back(dice_.one_in(3) ? 0 : 1);
            expected.push_back(list_.serve(request.entry(), offers_all_ || offered.back() != 0));
        }
        std::vector<std::uint8_t> hits(requests.size());
        cache_->serve(requests, offered, hits);
        EXPECT_EQ(hits, expected);
        compare_usage();
    }

    /// These are the lookups and late offers of a timed run.
    void perform_operations() {
        using Kind = CacheOperation::Kind;
        std::vector<CacheOperation> operations(dice_.skewed(3 * most_entries_));
        std::vector<Verdict> expected;
        for (CacheOperation& operation : operations) {
            const Entry entry = random_request();
            const Kind kind = dice_.pick(
                {Kind::lookup, Kind::lookup, Kind::offer, Kind::offer, Kind::none, Kind::renewal});
            operation = {{entry}, {}, kind, Verdict::unwanted};
            expected.push_back(kind == Kind::lookup  ? list_.look_up(entry)
                               : kind == Kind::offer ? list_.offer(entry)
                                                     : Verdict::unwanted);
        }
        cache_->perform(operations);
        EXPECT_TRUE(std::ranges::equal(operations, expected, {}, &CacheOperation::verdict));
        compare_usage();
    }

    void compare_usage() {
        const auto totals = [](const Usage& usage) {
            return Counts{usage.used, usage.peak, usage.insertions, usage.evictions, usage.written};
        };
        EXPECT_EQ(totals(cache_->usage()), totals(list_.usage));
    }

    void erase(ObjectId object) {
        ASSERT_EQ(cache_->holds(object), list_.places.contains(object));
        if (!cache_->holds(object)) return;
        cache_->erase(object);
        list_.erase(object);
    }

    void resize(std::uint64_t amount) {
        cache_->resize(amount);
        list_.shrink_to(list_.capacity.amount = amount);
    }

    void restore_from_checkpoint() {
        ByteBuffer bytes;
        Packer packer(bytes);
        cache_->serialize(packer);
        cache_ = make_cache();
        Unpacker unpacker(bytes.view());
        cache_->serialize(unpacker);
        list_.usage = {.used = list_.usage.used, .peak = list_.usage.peak};
    }

    Dice dice_;
    std::uint64_t most_entries_;
    std::uint64_t objects_;
    Sizes sizes_;
    bool offers_all_;
    CacheConfig config_;
    std::unique_ptr<SingleCache> cache_;
    TextbookList list_{};
};

template <class Order>
void compare_with_lists(std::uint64_t seeds, std::uint64_t most_entries, int batches) {
    for (const Vectors vectors : {Vectors::plain, Vectors::avx2, Vectors::avx512}) {
        for (std::uint64_t seed = 0; vectors <= available_vectors() && seed < seeds; ++seed) {
            SCOPED_TRACE(fmt::format("seed {}, vectors {}", seed, static_cast<int>(vectors)));
            SequenceTrial<Lru, Order>(seed, most_entries, vectors).run(batches);
            SequenceTrial<Fifo, Order>(seed, most_entries, vectors).run(batches);
        }
    }
}

TEST(SequenceCache, MatchesAListWhenItsNumbersRunOutEveryFewHundredRequests) {
    compare_with_lists<SequenceOrder<511>>(120, 150, 60);
}

TEST(SequenceCache, MatchesAListInChunksOfTheGreatestLength) {
    compare_with_lists<SequenceOrder<>>(24, 6000, 12);
}

TEST(SequenceCache, RefusesMoreEntriesThanItHasNumbers) {
    SequenceCache<Lru, SequenceOrder<511>> cache({.capacity = {1000}});
    const auto fill = [&] {
        for (std::uint64_t object = 0; object < 1000; ++object) cache.insert({{ObjectId{object}}});
    };
    EXPECT_THAT(fill, testing::ThrowsMessage<Error>(HasSubstr("a cache has outgrown")));
}

}  // namespace
}  // namespace cachenet::test
