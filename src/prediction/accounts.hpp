#pragma once

#include "prediction/catalogue.hpp"

namespace cachenet {

/// Turns rates per second into the expected counts of a run on a tree.
class Accounts {
public:
    using Served = Expectation::Served;

    Accounts(const RunSpec& spec, const Catalogue& catalogue);

    /// The requests and bytes of the run, for these rates per object times `scale`.
    Served sum(const PerCell& rates, double scale = 1) const;
    /// A level serves them; `Service::origin` is a level too.
    void serve(std::uint32_t level, const PerCell& rates, double scale);
    /// `caches` of a level hold each object with these chances.
    void hold(std::uint32_t level, Capacity capacity, const PerCell& chances, double caches);

    Expectation totals;

private:
    const Network& network_;
    const std::vector<Catalogue::Cell>& cells_;
    double seconds_;
};

/// Each adds what its kind of strategy does to the accounts.
/// How long the cache keeps a copy of that class fresh, in seconds; infinite for ever.
double lifetime_of(const RunSpec& spec, const NodeCache& cache, std::size_t object_class);
/// Whether copies expire at more than one level of a path.
bool expires_in_layers(const RunSpec& spec);
/// Throws Refusal for what there is no model of under HTTP's rules.
void check_expiry(const RunSpec& spec);
void predict_expiring_tree(const RunSpec& spec, const Catalogue& catalogue, Accounts& accounts);

void predict_independent(const RunSpec& spec, const Catalogue& catalogue, Accounts& accounts);
/// Returns the piece sizes by edge and level.
std::vector<std::uint64_t> predict_big(const RunSpec& spec, const Catalogue& catalogue,
                                       Accounts& accounts);

}  // namespace cachenet
