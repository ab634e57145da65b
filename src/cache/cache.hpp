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
#include "cache/storage.hpp"
#include "core/random.hpp"
#include "core/vectors.hpp"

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

/// Several policies have this parameter.
inline constexpr Parameter entry_share{"cache.entry_share", Parameter::varies, 0, 100,
                                       "The percent of the capacity that is for newcomers"};

struct PolicyOptions {
    using Values = std::map<std::string_view, std::uint32_t>;

    std::string name = "lru";
    std::shared_ptr<const Values> values{};  ///< By key. Null for the defaults.
    std::shared_ptr<const PluginValues> plugin_values{};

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

class Future;

struct CacheConfig {
    PolicyOptions policy{};
    Capacity capacity{};
    Contents contents{};
    RandomStream random{};
    ResizeRule resized{};
    TopObjects top_objects{};                  ///< Only for a policy that `needs_top_objects`.
    std::function<bool(ObjectId)> excludes{};  ///< The top objects that it must not hold.
    bool sees_purges = false;
    AdmissionOptions admission{};
    std::shared_ptr<Future> future{};  ///< Only for a policy that `needs_future`.
    /// Whether `insert_late` will be asked for victims. LRU and FIFO are faster if it will not.
    bool names_victims = false;
    Vectors vectors = available_vectors();
};

/// What a lookup found.
enum class Verdict : std::uint8_t {
    hit,
    wanted,    ///< A miss, and the cache would take the object.
    unwanted,  ///< A miss; the object is too large, or the policy does not admit it.
};

/// A storage whose policy decides what it admits and evicts.
class Cache : public Storage {
public:
    /// Looks up each request, and on a miss inserts the object if the request is `offered` (all
    /// are, if that is empty). The flags in `offered` are 1 or 0, and so it sets `hits`.
    virtual void serve(Messages requests, std::span<const std::uint8_t> offered,
                       std::span<std::uint8_t> hits);

    /// The two halves of serving one request, for when the offer depends on other caches. A
    /// lookup evicts a copy that the request replaces.
    virtual Verdict lookup(const Access& request) = 0;
    /// The object must be absent, and its lookup must have said `wanted`.
    virtual void insert(const Access& access) = 0;
    /// Inserts an object when other requests may have come since its lookup. Adds to `victims`, if
    /// given, which takes `CacheConfig::names_victims` and a cache without tiers. A copy that it
    /// replaces is one of them.
    virtual void insert_late(const Access& access, Buffer<Entry>* victims = nullptr) = 0;
    /// The policy does not notice this. The size may be 1 where it makes no difference.
    virtual std::optional<Bytes> size_of(ObjectId object) = 0;
    bool holds(ObjectId object) override { return size_of(object).has_value(); }
    /// Whether the object fits, and is of a kind that it ever admits.
    virtual bool could_hold(Entry entry) = 0;

    /// A guess, for fetching ahead what is kept about it elsewhere.
    virtual std::optional<ObjectId> next_victim() { return std::nullopt; }

    /// Sets the amount of its capacity, and evicts what no longer fits. Not for a cache of tiers.
    virtual void resize(std::uint64_t amount);

    std::vector<Entry> entries() {
        std::vector<Entry> all;
        for_each_entry(Walk::from_the_top, [&](Entry entry) { all.push_back(entry); });
        return all;
    }
};

class OneOrder;

/// A row of the table of policies.
struct PolicyInfo {
    std::string_view name;
    bool takes_bytes;        ///< Whether it has a meaning for a capacity in bytes.
    bool needs_top_objects;  ///< Whether it must be told what is popular.
    bool needs_future;       ///< Whether it must be told what will be requested.
    bool draws;
    bool converges_slowly;
    std::span<const Parameter> parameters;
    std::unique_ptr<Cache> (*make)(const CacheConfig&);
    std::unique_ptr<OneOrder> (*make_divided)(const CacheConfig&);
};

/// The policy that weighs the rates and costs of tiers, and has no row.
inline constexpr std::string_view cost_aware_lfu = "cost-lfu";

std::vector<std::string> policy_names();
/// Lists the parameters of all policies, each once.
std::vector<Parameter> policy_parameters();

/// Throws InputError for a name that is not in `policy_names`.
const PolicyInfo& policy_named(std::string_view name);

}  // namespace cachenet
