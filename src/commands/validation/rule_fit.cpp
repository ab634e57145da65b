#include "commands/validation/rule_fit.hpp"

#include <set>
#include <unordered_map>

#include "core/text.hpp"

namespace cachenet {
namespace {

constexpr std::size_t most_fitted_rules = 200;
constexpr std::size_t most_folders = 3;

using Evidence = std::vector<AgeEvidence>;

enum class Feature : std::uint8_t { extension, host, folder };

/// A set of URLs that one glob can match. An empty part matches anything.
struct Pattern {
    std::string_view host{};
    std::string_view start{};  ///< The first folders of the path with their last slash, or all.
    std::string_view extension{};
    std::size_t folders = 0;
    std::array<bool, 3> is_settled{};  ///< By feature: whether it may not narrow the pattern.

    bool is_whole_path() const { return !start.empty() && !start.ends_with('/'); }
    bool matches_all() const { return host.empty() && start.empty() && extension.empty(); }

    std::string glob() const {
        const std::string head =
            glob_for(host) + (start.empty() && !host.empty() ? "/" : glob_for(start));
        return is_whole_path() ? head : head + '*' + glob_for(extension);
    }

    std::string name() const {
        std::string name;
        for (const char c : std::string(host.substr(0, host.find('.'))) + '/' + std::string(start) +
                                std::string(is_whole_path() ? "" : extension)) {
            if (is_letter(c) || is_digit(c)) {
                name += c;
            } else if (!name.empty() && !name.ends_with('_')) {
                name += '_';
            }
        }
        name.resize(std::min<std::size_t>(name.size(), 32));
        if (name.ends_with('_')) name.pop_back();
        return name.empty() ? "other" : name;
    }

    Pattern settled(Feature feature) const {
        Pattern same = *this;
        same.is_settled[static_cast<std::size_t>(feature)] = true;
        return same;
    }

    Pattern narrowed(Feature feature, std::string_view value) const {
        Pattern narrow = settled(feature);
        if (feature == Feature::host) narrow.host = value;
        if (feature == Feature::extension) narrow.extension = value;
        if (feature != Feature::folder) return narrow;
        narrow.start = value;
        narrow.is_settled[static_cast<std::size_t>(Feature::folder)] =
            ++narrow.folders == most_folders || narrow.is_whole_path();
        return narrow;
    }
};

/// Returns the part of a URL that a feature adds to a pattern, which is empty if it has none.
std::string_view value_of(Feature feature, const Url& url, const Pattern& pattern) {
    if (feature == Feature::host) return url.host();
    const std::string_view path = std::string_view(url.host_and_path).substr(url.host_size);
    if (feature == Feature::extension) {
        const std::size_t dot = path.find_last_of("./");
        const bool has_one = dot != std::string_view::npos && path[dot] == '.';
        return has_one && path.size() - dot <= 8 ? path.substr(dot) : "";
    }
    const std::size_t known = std::max<std::size_t>(pattern.start.size(), 1);
    if (!path.starts_with('/') || path.size() <= known) return "";
    return path.substr(0, std::min(path.find('/', known), path.size() - 1) + 1);
}

class RuleTree {
public:
    struct Leaf {
        Pattern pattern;
        Bracket lifetime;
    };
    /// Rules for a pattern, of which the last has just that pattern.
    struct Fit {
        std::vector<Leaf> leaves;
        double cost;  ///< The evidence that contradicts them, and the cost of each rule.
    };

    RuleTree(const LogSample& log, double rule_cost, std::size_t all_evidence)
        : log_(log), fitter_(log), rule_cost_(rule_cost), large_part_(all_evidence / 100 + 100) {}

    Fit fit(const Evidence& evidence, const Pattern& pattern) const {
        // URLs of a kind that the log lacks are more likely cacheable than not.
        const Bracket lifetime = fitter_.bracket_of(evidence, !pattern.matches_all());
        Fit best{{{pattern, lifetime}}, lifetime.errors + rule_cost_};
        if (lifetime.errors <= rule_cost_) return best;
        for (const Feature feature : {Feature::extension, Feature::host, Feature::folder}) {
            if (pattern.is_settled[static_cast<std::size_t>(feature)]) continue;
            std::optional<Fit> branched = branch(evidence, pattern, lifetime, feature);
            // Of fits that differ only by noise, the earlier feature makes the plainer rules.
            if (branched && branched->cost < 0.98 * best.cost - 1) best = std::move(*branched);
        }
        return best;
    }

private:
    /// Gives rules of their own to those values of a feature that `lifetime` fits badly. Returns
    /// nothing if there are none.
    std::optional<Fit> branch(const Evidence& evidence, const Pattern& pattern,
                              const Bracket& lifetime, Feature feature) const {
        struct Part {
            Evidence evidence;
            bool has_own_rules = false;
        };
        std::map<std::string_view, Part> parts;
        std::unordered_map<std::uint64_t, Part*> part_of_path;
        for (const AgeEvidence& one : evidence) {
            Part*& part = part_of_path[one.path];
            if (part == nullptr) part = &parts[value_of(feature, log_.paths[one.path], pattern)];
            part->evidence.push_back(one);
        }
        Fit all{{}, 0};
        bool has_gained = false;
        for (auto& [value, part] : parts) {
            const double before = fitter_.errors_of(part.evidence, lifetime);
            // A common type of file is worth a class, even if it needs no rule.
            const bool is_common = feature == Feature::extension && pattern.matches_all() &&
                                   part.evidence.size() >= large_part_;
            if (value.empty() || (before <= rule_cost_ && !is_common)) continue;
            const Fit own = fit(part.evidence, pattern.narrowed(feature, value));
            const bool gains = own.cost < 0.7 * before;
            if (!gains && !is_common) continue;
            has_gained |= gains;
            part.has_own_rules = true;
            all.leaves.insert(all.leaves.end(), own.leaves.begin(), own.leaves.end());
            all.cost += std::min(own.cost, before);
        }
        if (!has_gained) return std::nullopt;
        Evidence rest;
        for (const AgeEvidence& one : evidence) {
            if (!part_of_path[one.path]->has_own_rules) rest.push_back(one);
        }
        parts.clear();
        const Fit last = fit(rest, pattern.settled(feature));
        all.leaves.insert(all.leaves.end(), last.leaves.begin(), last.leaves.end());
        all.cost += last.cost;
        return all;
    }

    const LogSample& log_;
    LifetimeFitter fitter_;
    double rule_cost_;
    std::size_t large_part_;
};

}  // namespace

std::vector<FittedRule> fit_rules(const LogSample& log, const CacheKeys& keys,
                                  const std::vector<AgeEvidence>& evidence) {
    // A host that has keys of its own needs rules of its own, since only one rule applies to a URL.
    std::map<std::string_view, Evidence, std::greater<>> by_host{{"", {}}};
    for (const auto& [host, dropped] : keys.dropped_by_host) by_host[host];
    for (const AgeEvidence& one : evidence) {
        const auto own = by_host.find(log.paths[one.path].host());
        (own != by_host.end() ? own->second : by_host.rbegin()->second).push_back(one);
    }
    std::vector<FittedRule> rules;
    for (double cost = 5; rules.empty() || rules.size() > most_fitted_rules; cost *= 4) {
        rules.clear();
        std::set<std::string> names{"all"};
        for (const auto& [host, own] : by_host) {
            const Pattern root = host.empty() ? Pattern{} : Pattern{}.narrowed(Feature::host, host);
            for (const auto& leaf : RuleTree(log, cost, evidence.size()).fit(own, root).leaves) {
                std::string name = leaf.pattern.name();
                for (int i = 2; !names.insert(name).second; ++i)
                    name = leaf.pattern.name() + '_' + std::to_string(i);
                rules.push_back(
                    {leaf.pattern.glob(), name, keys.dropped_for(host), leaf.lifetime, {}});
            }
        }
    }
    const std::vector<std::uint32_t> rule_of_path = rules_of_paths(log, rules);
    for (const AgeEvidence& one : evidence) rules[rule_of_path[one.path]].evidence.push_back(one);
    return rules;
}

UrlRules matcher_of(std::span<const FittedRule> rules) {
    std::vector<UrlRule> globs;
    globs.reserve(rules.size());
    for (const FittedRule& rule : rules) globs.push_back({.globs = {rule.glob}});
    return UrlRules(std::move(globs));
}

std::vector<std::uint32_t> rules_of_paths(const LogSample& log, std::span<const FittedRule> rules) {
    const UrlRules matcher = matcher_of(rules);
    std::vector<std::uint32_t> positions;
    positions.reserve(log.paths.size());
    for (const Url& path : log.paths) positions.push_back(matcher.first_match(path).value());
    return positions;
}

}  // namespace cachenet
