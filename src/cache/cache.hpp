#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cache/admission.hpp"
#include "cache/order.hpp"
#include "core/archive.hpp"
#include "core/message.hpp"
#include "core/random.hpp"

/// What strategies see of the cache library. They call it once per batch where they can, so that
/// each policy's loop is compiled as a whole.
namespace cachenet {

/// A key of the scenario that a policy has for itself, with a whole number for each level.
struct Parameter {
    /// As a fallback: each policy that has the key has a default of its own.
    static constexpr std::uint32_t varies = ~std::uint32_t{0};

    std::string_view key;
    std::uint32_t fallback;
    std::uint32_t least;
    std::uint32_t most;
    std::string_view help;
};

/// Several policies have it.
inline constexpr Parameter entry_share{"cache.entry_share", Parameter::varies, 0, 100,
                                       "The percent of the capacity that is for newcomers"};

struct PolicyOptions {
    using Values = std::map<std::string_view, std::uint32_t>;

    std::string name = "lru";
    std::shared_ptr<const Values> values{};  ///< By key. Null for the defaults.

    std::uint32_t operator[](const Parameter& parameter) const {
        return values && values->contains(parameter.key) ? values->at(parameter.key)
                                                         : parameter.fallback;
    }
    std::uint32_t value_or(const Parameter& parameter, std::uint32_t fallback) const {
        return (*this)[parameter] == Parameter::varies ? fallback : (*this)[parameter];
    }
    bool operator==(const PolicyOptions&) const = default;
};

/// The most popular object for 0, the next for 1, and so on; nothing past the last.
using TopObjects = std::function<std::optional<Entry>(std::uint64_t)>;

/// What becomes of a request for more bytes than the cached copy has.
struct ResizeRule {
    bool compares = false;      ///< Whether an object's size can change at all.
    Bytes refetched_up_to = 0;  ///< It misses on a copy of at most this size, which it replaces.

    bool replaces(Bytes stored, Bytes asked) const {
        return asked > stored && stored <= refetched_up_to && compares;
    }
    bool operator==(const ResizeRule&) const = default;
};

/// The bytes of such requests.
struct Outgrown {
    std::uint64_t refetched = 0;
    std::uint64_t overserved = 0;

    /// Counts a request that has found a copy. Returns whether it replaces that.
    bool note(const ResizeRule& rule, Bytes stored, Bytes asked) {
        if (asked <= stored) return false;
        const bool replaces = rule.replaces(stored, asked);
        (replaces ? refetched : overserved) += asked;
        return replaces;
    }
};

class Future;

struct CacheConfig {
    PolicyOptions policy{};
    Capacity capacity{};
    Contents contents{};
    RandomStream random{};
    ResizeRule resized{};
    TopObjects top_objects{};               ///< Only for a policy that `needs_top_objects`.
    std::function<bool(ObjectId)> shuns{};  ///< Those of them that it must not hold, if any.
    bool sees_purges = false;
    AdmissionOptions admission{};
    std::shared_ptr<Future> future{};  ///< Only for a policy that `needs_future`.
};

/// What a lookup found.
enum class Verdict : std::uint8_t {
    hit,
    wanted,    ///< A miss, and the cache would take the object.
    unwanted,  ///< A miss; the object is too large, or the policy does not admit it.
};

/// Totals since the cache was made or restored. `used` and `peak` are in the unit of its capacity.
struct Usage {
    std::uint64_t used = 0;
    std::uint64_t peak = 0;
    std::uint64_t insertions = 0;
    std::uint64_t evictions = 0;
    Bytes written = 0;
    Outgrown outgrown{};
    std::span<TierCounts> tiers{};  ///< Of a cache that has any.

    void serialize(Archive& archive) { archive(used, peak); }

    void add(std::uint64_t weight, Bytes size) {
        written += size;
        used += weight;
        peak = std::max(peak, used);
        ++insertions;
    }
    void remove(std::uint64_t weight) {
        used -= weight;
        ++evictions;
    }
};

/// In which order to visit the entries of a cache. To follow a linked list is far slower.
enum class Walk : std::uint8_t { from_the_top, any };

class Cache {
public:
    virtual ~Cache() = default;

    /// Looks up each request, and on a miss inserts the object if the request is `offered` (all
    /// are, if that is empty). Sets `hits[i]` to 1 or 0.
    virtual void serve(Messages requests, std::span<const std::uint8_t> offered,
                       std::span<std::uint8_t> hits);

    /// The two halves of serving one request, for when the offer depends on other caches. A
    /// lookup evicts a copy that the request replaces.
    virtual Verdict lookup(const Access& request) = 0;
    /// The object must be absent, and its lookup must have said `wanted`.
    virtual void insert(const Access& access) = 0;
    /// The same, for when other requests may have come since the lookup. Adds to `victims`, if
    /// given, which a cache of tiers does not allow. A copy that it replaces is one of them.
    virtual void insert_late(const Access& access, Buffer<Entry>* victims = nullptr) = 0;
    /// Without the policy noticing. The size may be 1 where it makes no difference.
    virtual std::optional<Bytes> size_of(ObjectId object) = 0;
    bool holds(ObjectId object) { return size_of(object).has_value(); }
    /// Whether the object fits, and is of a kind that it ever admits.
    virtual bool could_hold(Entry entry) = 0;

    /// Hints of coming requests. The second follows the first when that has had its time, and says
    /// whether the object seems to be there.
    virtual void prefetch(Messages requests) const = 0;
    virtual bool probe(ObjectId object) const = 0;
    /// A hint that the object will soon be inserted.
    virtual void prefetch_victim(ObjectId /*object*/) {}
    /// A guess, for fetching ahead what is kept about it elsewhere.
    virtual std::optional<ObjectId> next_victim() { return std::nullopt; }

    /// Sets the amount of its capacity, and evicts what no longer fits. Not for a cache of tiers.
    virtual void resize(std::uint64_t amount);
    /// Evicts an object that it holds.
    virtual void erase(ObjectId object) = 0;

    virtual void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) = 0;
    std::vector<Entry> entries() {
        std::vector<Entry> all;
        for_each_entry(Walk::from_the_top, [&](Entry entry) { all.push_back(entry); });
        return all;
    }

    virtual Usage& usage() = 0;
    virtual void serialize(Archive& archive) = 0;
};

class OneOrder;

/// What a cache has seen by the end of a run, for estimates of its memory.
struct Turnover {
    double capacity;  ///< In objects.
    double held;
    double objects;  ///< The distinct ones that were asked for.
    double requests;
    double hits;
    double evictions;
};

/// How far an order has filled by then.
struct Filling {
    double expected;  ///< What it was told that it will hold.
    double held;
    double writes;  ///< The entries that were added, or moved to the top.
};

/// A row of the table of policies.
struct PolicyInfo {
    std::string_view name;
    bool takes_bytes;        ///< Whether it has a meaning for a capacity in bytes.
    bool needs_top_objects;  ///< Whether it must be told what is popular.
    bool needs_future;       ///< Whether it must be told what will be requested.
    bool draws;
    bool creeps;
    std::span<const Parameter> parameters;
    std::unique_ptr<Cache> (*make)(const CacheConfig&);
    std::unique_ptr<OneOrder> (*make_divided)(const CacheConfig&);
    // For estimates of memory.
    bool has_queue;                                       ///< As its order, and no Chain.
    double (*bytes_per_entry)(bool sized, bool divided);  ///< Of that order.
    double (*extra_bytes)(double held);
    std::vector<Filling> (*name_lists)(const PolicyOptions&, const Turnover&);
};

/// The policy that weighs the rates and costs of tiers, and has no row.
inline constexpr std::string_view cost_aware_lfu = "cost-lfu";

std::vector<std::string> policy_names();
/// Those of all policies, each once.
std::vector<Parameter> policy_parameters();

/// Throws InputError for a name that is not in `policy_names`.
const PolicyInfo& policy_named(std::string_view name);

}  // namespace cachenet
