#include <algorithm>
#include <cmath>
#include <deque>
#include <tuple>

#include "cache/partitions.hpp"
#include "prediction/accounts.hpp"
#include "strategy/on_path/rules.hpp"

namespace cachenet {
namespace {

/// Requests that go on to the next cache, per second and object.
struct Stream {
    PerCell rates;
    /// After a request, none for the same object follows for this long, as the cache below has it.
    PerCell gaps;
    PerCell favours;  ///< The rates at the users, before any cache.
};

/// A stream, by its number, that runs `speed` times as fast.
struct Feed {
    std::size_t stream = 0;
    double speed = 1;

    auto operator<=>(const Feed&) const = default;
};

/// How many of each feed reach a cache.
using Feeds = std::map<Feed, double>;

/// What all caches of one level with the same options and feeds do, at a speed of 1.
struct Behaviour {
    std::size_t misses;  // The number of their stream.
    PerCell hits;
    PerCell held;
    Accounts::Served served;
    Accounts::Served missed;
    double insertions = 0;
    double caches = 0;
    double speeds = 0;  // Summed over the caches.
};

/// Each class's partition is a cache of its own.
std::vector<NodeCache> partitions_of(const NodeCache& cache) {
    if (cache.partition.empty()) return {cache};
    std::vector<NodeCache> parts;
    for (const Capacity capacity : parts_by_class(cache.capacity, cache.partition)) {
        const ClassSet::Bits own = ClassSet::Bits{}.set(parts.size());
        parts.push_back(cache);
        parts.back().capacity = capacity;
        parts.back().admitted.bits &= own;
    }
    return parts;
}

/// Goes up level by level, and works out each distinct cache once.
class IndependentCaches {
public:
    IndependentCaches(const RunSpec& spec, const Catalogue& catalogue, Accounts& accounts)
        : spec_(spec), catalogue_(catalogue), accounts_(accounts), feeds_(spec.network.size()) {}

    void predict() {
        const Network& network = spec_.network;
        for (const NodeId node : network.from_the_edges()) {
            const double speed = network.has_users(node) ? add_users(node) : 1;
            Behaviour& behaviour = behaviour_of(node);
            ++behaviour.caches;
            behaviour.speeds += speed;
            Expectation::Node& counts = accounts_.totals.nodes[node];
            counts.hits = speed * behaviour.served.requests;
            counts.requests = counts.hits + speed * behaviour.missed.requests;
            counts.insertions = counts.evictions = speed * behaviour.insertions;
            const Route& route = network.route(node);
            accounts_.totals.link_bytes[reverse_of(route.arc)] = speed * behaviour.missed.bytes;
            if (route.next != no_node && speed > 0) ++feeds_[route.next][{behaviour.misses, speed}];
        }
        for (const auto& [kind, behaviour] : known_) {
            const std::uint32_t level = std::get<0>(kind);
            accounts_.serve(level, behaviour.hits, behaviour.speeds);
            accounts_.hold(level, {0, std::get<3>(kind)}, behaviour.held, behaviour.caches);
            if (level + 1 < network.levels()) continue;
            accounts_.serve(Service::origin, streams_[behaviour.misses].rates, behaviour.speeds);
        }
    }

private:
    using Kind = std::tuple<std::uint32_t, std::string, std::uint64_t, Capacity::Unit, Feeds,
                            std::optional<Time>, Time, std::uint32_t, std::uint32_t>;

    /// Returns their rate, on which an edge's hit probabilities do not depend.
    double add_users(NodeId node) {
        const Demand& demand = spec_.workload.demands[node];
        // With TTLs they do.
        const double own = spec_.http ? demand.rate : 1;
        const auto [known, is_new] = users_.try_emplace({demand.mix.get(), own}, streams_.size());
        PerCell rates = is_new ? catalogue_.probabilities(*demand.mix) : PerCell{};
        for (double& rate : rates) rate *= own;
        if (is_new) streams_.push_back({rates, PerCell(rates.size()), rates});
        feeds_[node][{known->second}] = 1;
        return spec_.http ? 1 : demand.rate;
    }

    Behaviour& behaviour_of(NodeId node) {
        const std::string& strategy = spec_.strategy.name;
        const std::uint32_t level = spec_.network.level_of(node);
        NodeCache cache = spec_.caches[node];
        if (strategy == "none" || (strategy == "edge" && level > 0)) cache.capacity = {};
        Kind kind{level,
                  cache.policy.name,
                  cache.capacity.amount,
                  cache.capacity.unit,
                  std::move(feeds_[node]),
                  cache.freshness.ttl,
                  cache.freshness.max_ttl,
                  cache.capacity.padding.overhead,
                  cache.capacity.padding.block};
        const auto known = known_.find(kind);
        if (known != known_.end()) return known->second;
        Behaviour behaviour = work_out(cache, std::get<Feeds>(kind));
        return known_.emplace(std::move(kind), std::move(behaviour)).first->second;
    }

    Behaviour work_out(const NodeCache& cache, const Feeds& feeds) {
        const std::size_t cells = catalogue_.cells().size();
        Stream out{PerCell(cells), PerCell(cells), PerCell(cells)};
        for (const auto& [feed, count] : feeds) {
            for (std::size_t i = 0; i < cells; ++i) {
                out.rates[i] += count * feed.speed * streams_[feed.stream].rates[i];
                out.favours[i] += count * feed.speed * streams_[feed.stream].favours[i];
            }
        }
        const double offered = spec_.strategy.name == "lcp"
                                   ? spec_.options<LeaveCopyProbabilistically>().probability
                                   : 1;
        std::vector<CacheModel> models;
        for (const NodeCache& part : partitions_of(cache))
            models.push_back(catalogue_.model_of(part, offered, out.rates, out.favours));
        const auto model_for = [&](std::size_t cell) -> const CacheModel& {
            return models[cache.partition.empty() ? 0 : catalogue_.cells()[cell].object_class];
        };

        // With one feeder this is the correction of Ramadan et al. (2017, section III), and with
        // many it tends to the independence that Fricker et al. (2012) assume.
        Behaviour behaviour{streams_.size(), PerCell(cells), PerCell(cells), {}, {}};
        for (const auto& [feed, count] : feeds) {
            const Stream& in = streams_[feed.stream];
            for (std::size_t i = 0; i < cells; ++i) {
                const double rate = feed.speed * in.rates[i];
                const double gap = in.gaps[i] / feed.speed;
                behaviour.hits[i] += count * rate * model_for(i).hit(i, rate, gap);
                if (feeds.size() == 1 && count == 1) out.gaps[i] = gap;
            }
        }
        PerCell insertions(cells);
        for (std::size_t i = 0; i < cells; ++i) {
            const CacheModel& model = model_for(i);
            behaviour.held[i] = model.held(i);
            insertions[i] = std::max(out.rates[i] - behaviour.hits[i], 0.0) * model.admission(i);
            if (const double ttl = lifetime_of(spec_, cache, catalogue_.cells()[i].object_class);
                ttl < HUGE_VAL)
                behaviour.hits[i] *= model.fresh_share(i, ttl);
            out.rates[i] = std::max(out.rates[i] - behaviour.hits[i], 0.0);
            if (insertions[i] > 0)
                out.gaps[i] = std::max(out.gaps[i], model.admission(i) * model.time());
        }
        behaviour.served = accounts_.sum(behaviour.hits);
        behaviour.missed = accounts_.sum(out.rates);
        behaviour.insertions = accounts_.sum(insertions).requests;
        streams_.push_back(std::move(out));
        return behaviour;
    }

    const RunSpec& spec_;
    const Catalogue& catalogue_;
    Accounts& accounts_;
    std::vector<Feeds> feeds_;  // By node.
    std::deque<Stream> streams_;
    std::map<std::pair<const Mix*, double>, std::size_t> users_;
    std::map<Kind, Behaviour> known_;
};

}  // namespace

void predict_independent(const RunSpec& spec, const Catalogue& catalogue, Accounts& accounts) {
    IndependentCaches(spec, catalogue, accounts).predict();
}

}  // namespace cachenet
