#include <algorithm>
#include <cmath>
#include <tuple>

#include "prediction/accounts.hpp"
#include "strategy/big/division.hpp"
#include "strategy/big/owner.hpp"

namespace cachenet {
namespace {

/// Adds edges that have the same demand, policy and pieces, whatever their rates.
void predict_alike(const RunSpec& spec, const Catalogue& catalogue,
                   const std::vector<NodeId>& edges, const std::vector<std::uint64_t>& pieces,
                   Accounts& accounts) {
    double rate = 0;
    for (const NodeId edge : edges) rate += spec.workload.demands[edge].rate;
    const PerCell& asked = catalogue.probabilities(*spec.workload.demands[edges.front()].mix);
    const Capacity whole = big::Owner::role_of(spec, edges.front(), pieces).expected;
    const NodeCache& first = spec.caches[edges.front()];
    const CacheModel model =
        catalogue.model_of({first.policy, whole, first.admitted}, 1, asked, asked);

    PerCell below(asked.size());  // The chance that an earlier piece holds the object.
    PerCell held(asked.size());
    PerCell served(asked.size());
    std::vector<double> hits;
    std::uint64_t size_so_far = 0;
    for (std::uint32_t level = 0; level < pieces.size(); ++level) {
        size_so_far = add_amounts(size_so_far, pieces[level]);
        const PerCell so_far = model.held_on_top(
            size_so_far == Capacity::unlimited ? HUGE_VAL : static_cast<double>(size_so_far));
        for (std::size_t i = 0; i < asked.size(); ++i) {
            held[i] = std::max(so_far[i] - below[i], 0.0);
            served[i] = asked[i] * held[i];
        }
        below = so_far;
        accounts.serve(level, served, rate);
        accounts.hold(level, whole, held, static_cast<double>(edges.size()));
        hits.push_back(accounts.sum(served).requests);
    }
    for (std::size_t i = 0; i < asked.size(); ++i) served[i] = asked[i] * (1 - below[i]);
    accounts.serve(Service::origin, served, rate);

    const double all = accounts.sum(asked).requests;
    for (const NodeId edge : edges) {
        const double own_rate = spec.workload.demands[edge].rate;
        double left = all;
        auto hit = hits.begin();
        for (const NodeId node : spec.network.path(edge)) {
            accounts.totals.nodes[node].requests += own_rate * left;
            accounts.totals.nodes[node].hits += own_rate * *hit;
            left = std::max(left - *hit++, 0.0);
        }
    }
}

}  // namespace

std::vector<std::uint64_t> predict_big(const RunSpec& spec, const Catalogue& catalogue,
                                       Accounts& accounts) {
    const big::Division division(spec);
    for (const NodeCache& cache : spec.caches.kinds()) {
        if (cache.admitted == spec.caches[0].admitted) continue;
        throw Refusal("cache.admit",
                      "there is no model of a BIG cache whose levels admit different classes; use "
                      "`cachenet run`");
    }
    for (NodeId node = 0; spec.options<big::Options>().dedupe && node < spec.network.size();
         ++node) {
        if (division.shares_of(node).size() < 2) continue;
        throw Refusal("strategy.sharing",
                      "there is no model of copies that edges share; set sharing = \"none\", or "
                      "use `cachenet run`");
    }
    const big::PieceSizes pieces =
        spec.options<big::Options>().allotment == big::Options::Allotment::equal
            ? division.equally()
            : division.by_need(division.known_needs());
    // Kinds are numbered as they come, so that the order of the sums depends on no address.
    std::map<std::tuple<const Mix*, std::string, std::vector<std::uint64_t>>, std::size_t> kinds;
    std::vector<std::vector<NodeId>> edges;
    std::vector<std::uint64_t> all;
    for (const NodeId edge : spec.network.requesters()) {
        const std::vector<std::uint64_t>& own = pieces[spec.network.row_of(edge)];
        const auto [kind, is_new] = kinds.try_emplace(
            {spec.workload.demands[edge].mix.get(), spec.caches[edge].policy.name, own},
            edges.size());
        if (is_new) edges.emplace_back();
        edges[kind->second].push_back(edge);
        all.insert(all.end(), own.begin(), own.end());
    }
    for (const std::vector<NodeId>& alike : edges) {
        predict_alike(spec, catalogue, alike, pieces[spec.network.row_of(alike.front())], accounts);
    }
    return all;
}

}  // namespace cachenet
