#pragma once

#include "commands/validation/ttl_evidence.hpp"

namespace cachenet {

/// A rule that has been fitted to a log.
struct FittedRule {
    std::string glob;
    std::string name;  ///< It is made from the glob, and no other rule has it.
    DroppedQuery dropped;
    Bracket lifetime;
    std::vector<AgeEvidence> evidence;  ///< What the log shows of the URLs that it matches.
    Time ttl = never;                   ///< The caller chooses it within the lifetime's bracket.
};

/// Finds few rules that leave little evidence unexplained. The last one matches every URL.
///
/// They are the leaves of a decision tree, whose branches go by the host, the extension or the next
/// folder of a path. A branch is made if it explains more than a rule is taken to cost.
std::vector<FittedRule> fit_rules(const LogSample& log, const CacheKeys& keys,
                                  const std::vector<AgeEvidence>& evidence);

/// Returns rules that have just the globs of these.
UrlRules matcher_of(std::span<const FittedRule> rules);

/// Returns the position of the rule for each of a sample's paths.
std::vector<std::uint32_t> rules_of_paths(const LogSample& log, std::span<const FittedRule> rules);

}  // namespace cachenet
