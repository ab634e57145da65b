#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachenet {

/// A URL as rules see it.
struct Url {
    /// The host in lower case and without its port, and then the path. The host may be empty.
    std::string host_and_path{};
    std::size_t host_size = 0;
    std::string query{};  ///< Without its "?".

    std::string_view host() const { return std::string_view(host_and_path).substr(0, host_size); }
    std::string text() const { return query.empty() ? host_and_path : host_and_path + '?' + query; }
};

/// Which parameters of a query are no part of the key under which an object is cached.
struct DroppedQuery {
    bool is_all = false;
    std::vector<std::string> globs{};  ///< Otherwise those whose names match any of these.

    bool drops_any() const { return is_all || !globs.empty(); }
    /// Appends the other parameters to a key, after a "?" if there are any.
    void append_rest(std::string_view query, std::string& key) const;
    bool operator==(const DroppedQuery&) const = default;
};

/// One `[[workload.rule]]`: how a cache server is configured for some URLs.
struct UrlRule {
    /// Globs over the host and the path. One that begins with "/" is over the path alone.
    std::vector<std::string> globs{};
    std::size_t object_class = 0;
    std::uint16_t packed_ttl = 0;  ///< From `pack_ttl`, or 0 if the rule gives no TTL.
    bool passes = false;
    DroppedQuery dropped{};
    std::string place{};  ///< Where the scenario has it, for warnings.
};

/// A list of rules, of which the first that matches a URL applies. Threads may share it.
///
/// So that many rules cost little more than one, each glob is filed under a *trigram*: three
/// characters that any matching URL must have in a row. A URL is then compared only with the globs
/// that are filed under its own trigrams.
class UrlRules {
public:
    static constexpr std::size_t most = 10'000;

    explicit UrlRules(std::vector<UrlRule> rules);

    std::span<const UrlRule> all() const { return rules_; }
    /// Returns the position of the first rule that matches.
    std::optional<std::size_t> first_match(const Url& url) const;

private:
    struct Glob {
        std::size_t rule;
        std::string text;
        std::uint32_t trigram;
    };

    std::vector<UrlRule> rules_;
    std::vector<Glob> filed_;            // These are sorted by the hash of their trigram.
    std::vector<std::uint32_t> starts_;  // The first of `filed_` for each hash, and then their end.
    std::vector<Glob> unfiled_;          // These have no three plain characters in a row.
};

/// Returns a glob that matches this text. It has a "?" for each byte that is not printable ASCII.
std::string glob_for(std::string_view text);

}  // namespace cachenet
