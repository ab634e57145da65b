#pragma once

#include "protocol/node_cache.hpp"
#include "strategy/on_path/admission.hpp"
#include "strategy/strategy.hpp"

namespace cachenet {

/// What a node's cache is for under a rule with this reach.
CacheRole on_path_role(const RunSpec& spec, NodeId node, Reach reach);

/// Independent caches: the first on a request's path that holds the object serves it, and those
/// below keep a copy as the rule says.
std::unique_ptr<Strategy> make_on_path(const RunSpec& spec, const Admission& rule);

template <class Rule>
std::unique_ptr<Strategy> make_on_path(const RunSpec& spec) {
    return make_on_path(spec, Admission::of<Rule>());
}

}  // namespace cachenet
