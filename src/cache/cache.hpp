#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cache/order.hpp"
#include "core/archive.hpp"
#include "core/message.hpp"
#include "core/random.hpp"

/// What strategies see of the cache library. They call it once per batch where they can, so that
/// each policy's loop is compiled as a whole.
namespace cachenet {

struct PolicyOptions {
    std::string name = "lru";
    std::uint32_t k = 4;
    std::uint32_t period = 500;
    std::uint32_t ghost = 10;
};

/// The most popular object for 0, the next for 1, and so on; nothing past the last.
using TopObjects = std::function<std::optional<Entry>(std::uint64_t)>;

struct CacheConfig {
    PolicyOptions policy{};
    Capacity capacity{};
    Contents contents{};
    RandomStream random{};
    TopObjects top_objects{};               ///< Only for a policy that `needs_top_objects`.
    std::function<bool(ObjectId)> shuns{};  ///< Those of them that it must not hold, if any.
};

/// What a lookup found.
enum class Verdict : std::uint8_t {
    hit,
    wanted,    ///< A miss, and the cache would take the object.
    unwanted,  ///< A miss; the object is too large, or the policy does not admit it.
};

/// Totals since the cache was made. `used` and `peak` are in the unit of its capacity.
struct Usage {
    std::uint64_t used = 0;
    std::uint64_t peak = 0;
    std::uint64_t insertions = 0;
    std::uint64_t evictions = 0;
    std::span<TierCounts> tiers{};  ///< Of a cache that has any, since they were last zeroed.

    void serialize(Archive& archive) { archive(used, peak, insertions, evictions); }

    void add(std::uint64_t weight) {
        used += weight;
        peak = std::max(peak, used);
        ++insertions;
    }
    void remove(std::uint64_t weight) {
        used -= weight;
        ++evictions;
    }
};

class Cache {
public:
    virtual ~Cache() = default;

    /// Looks up each request, and on a miss inserts the object if the request is `offered` (all
    /// are, if that is empty). Sets `hits[i]` to 1 or 0.
    virtual void serve(Messages requests, std::span<const std::uint8_t> offered,
                       std::span<std::uint8_t> hits);

    /// The same for one request. Returns whether it hit.
    virtual bool serve_one(Entry request, bool offered);

    /// Tells a cache that follows the time of a request, before its `lookup`.
    virtual void observe(const Message& /*request*/) {}

    /// The two halves of serving one request, for when the offer depends on other caches.
    virtual Verdict lookup(Entry request) = 0;
    /// The object must be absent, and its lookup must have said `wanted`.
    virtual void insert(Entry entry) = 0;
    /// The same, for when other requests may have come since the lookup. Adds to `victims`, if
    /// given, which only a plain cache allows.
    virtual void insert_late(Entry entry, Buffer<ObjectId>* victims = nullptr) = 0;
    /// Without the policy noticing.
    virtual bool holds(ObjectId object) = 0;

    virtual void prefetch(Messages requests) const = 0;

    /// Sets the amount of its capacity, and evicts what no longer fits. Not for a cache of tiers.
    virtual void resize(std::uint64_t amount);
    /// Evicts an object that it holds. Only for a plain cache.
    virtual void erase(ObjectId object);

    /// From the top of the order to the bottom.
    virtual std::vector<Entry> entries() = 0;

    virtual Usage& usage() = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// One cache whose order is cut into pieces, numbered from 1 at the top. It reports each change as
/// a message that moves an object `from` one piece `to` another, or from or to `Tag::outside`.
class DividedCache {
public:
    static constexpr std::uint8_t move = 1;               ///< The kind of such a message.
    static constexpr std::uint8_t move_of_requested = 2;  ///< Its kind for the object asked for.
    static constexpr std::size_t max_pieces = 254;

    virtual ~DividedCache() = default;

    /// Appends each request to `out`, with the piece that held its object as `from`, and after it
    /// the moves that it caused.
    virtual void serve(Messages requests, MessageBuffer& out) = 0;

    /// Gives the pieces new sizes; all start at zero. The moves take their time, node and
    /// `measured` from `cause`.
    virtual void resize(std::span<const std::uint64_t> pieces, const Message& cause,
                        MessageBuffer& out) = 0;

    /// Calls `visit(entry, piece)` for all that it holds.
    virtual void for_each(const std::function<void(Entry, std::size_t)>& visit) = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// A row of the table of policies.
struct PolicyInfo {
    std::string_view name;
    bool takes_bytes;        ///< Whether it has a meaning for a capacity in bytes.
    bool needs_top_objects;  ///< Whether it must be told what is popular.
    std::unique_ptr<Cache> (*make)(const CacheConfig&);
    std::unique_ptr<DividedCache> (*make_divided)(const CacheConfig&);
    double (*bytes_per_object)(const PolicyOptions&, bool sized, bool divided);
};

std::vector<std::string> policy_names();

/// Throws InputError for a name that is not in `policy_names`.
const PolicyInfo& policy_named(std::string_view name);

}  // namespace cachenet
