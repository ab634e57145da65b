#pragma once

#include "cache/bloom_filter.hpp"
#include "cache/frequency_sketch.hpp"
#include "cache/index.hpp"
#include "core/random.hpp"

namespace cachenet {

struct PluginValues;
struct Registration;

struct AdmissionOptions {
    enum class Filter : std::uint8_t {
        none,
        tinylfu,  ///< Einziger, Friedman and Manes 2017: more requests than the victim has had.
        bloom,    ///< Maggs and Sitaraman 2015: a miss in this period or the one before.
        adaptsize,
        plugin,
    };

    std::uint32_t min_uses = 1;
    Bytes largest = largest_object;
    Filter filter = Filter::none;
    Time period = std::chrono::hours{1};
    const Registration* plugin = nullptr;
    std::shared_ptr<const PluginValues> plugin_values{};

    bool draws() const { return filter == Filter::adaptsize || filter == Filter::plugin; }
    /// Whether the filter must be told who would make room for a newcomer.
    bool needs_rival() const { return filter == Filter::tinylfu || filter == Filter::plugin; }
    bool operator==(const AdmissionOptions&) const = default;
};

/// Which missed objects a cache considers at all, whatever its policy.
///
/// As in nginx, the count of an object's requests lasts about as long as a copy would: until the
/// cache has taken in its own capacity since the last of them.
class Admission {
public:
    /// Returns null if all objects are considered. `scale` says what an object weighs, and
    /// `evictions` is the cache's own random stream.
    static std::unique_ptr<Admission> make(const AdmissionOptions& options, Capacity scale,
                                           const RandomStream& evictions) {
        if (options == AdmissionOptions{}) return nullptr;
        return std::make_unique<Admission>(options, scale, evictions);
    }

    Admission(const AdmissionOptions& options, Capacity scale, const RandomStream& evictions);

    /// The cache at the time of a miss.
    struct State {
        std::uint64_t capacity;
        std::size_t held;               ///< Objects.
        std::optional<ObjectId> rival;  ///< Who would make room, if any must.
    };

    /// A filter that is a class of its own. TinyLFU and the Bloom filter are members of Admission,
    /// whose checkpoints always have their tables.
    class Filter {
    public:
        virtual ~Filter() = default;
        virtual void on_hit(const Access& request) = 0;
        virtual bool admits(const Access& request, const State& cache) = 0;
        virtual void serialize(Archive& archive) = 0;
    };

    bool allows(Bytes size) const { return size <= options_.largest; }
    bool admits(const Access& request, const State& cache);
    void on_hit(const Access& request, std::size_t held);
    void on_insert(ObjectId object, std::uint64_t weight);

    void serialize(Archive& archive) {
        archive(uses_, written_, misses_, next_sweep_, sketch_, seen_, period_, filter_);
    }

private:
    struct Uses {
        std::uint64_t written;  // By the cache, at the last request.
        std::uint64_t miss;     // The number of that.
        std::uint32_t count;
    };

    bool passes_filter(const Access& request, const State& cache);
    bool has_enough_uses(ObjectId object, const State& cache);
    void sweep(std::uint64_t capacity, std::size_t held);

    AdmissionOptions options_;
    Index<Uses> uses_;
    std::uint64_t written_ = 0;
    std::uint64_t misses_ = 0;
    std::uint64_t next_sweep_ = 64;
    FrequencySketch sketch_;
    std::array<BloomFilter, 2> seen_;  // In this period, and in the one before.
    std::int64_t period_ = 0;
    std::unique_ptr<Filter> filter_;
};

}  // namespace cachenet
