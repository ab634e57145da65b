#pragma once

#include "strategy/cloud/options.hpp"

namespace cachenet::cloud {

/// What a cache knows of a document that it has just fetched.
struct Prospect {
    double requests = 0;       ///< Its recent requests at this cache, the present one included.
    double mean_requests = 0;  ///< The mean of `requests` over the documents stored here.
    double updates = 0;
    int copies = 0;              ///< How many copies the cloud has.
    double residence = 0;        ///< How long this cache's last victim had been idle.
    double other_residence = 0;  ///< The longest `residence` among the holders.
};

/// The paper names these four components but omits their formulas, so these are the project's own.
inline double utility_of(const Prospect& copy, const Options::Weights& weights) {
    const auto part = [](double a, double b) { return a + b > 0 ? a / (a + b) : 0.5; };
    const double availability = 0.5 + 0.25 / (1 + copy.copies);
    const double space = 0.25 + part(copy.residence, copy.other_residence) / 2;
    const double consistency = part(copy.requests * copy.requests, copy.updates * copy.updates);
    const double frequency = 0.25 + part(copy.requests, copy.mean_requests) / 2;
    return (weights.availability * availability + weights.space * space +
            weights.consistency * consistency + weights.frequency * frequency) /
           (weights.availability + weights.space + weights.consistency + weights.frequency);
}

}  // namespace cachenet::cloud
