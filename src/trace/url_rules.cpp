#include "trace/url_rules.hpp"

#include <algorithm>
#include <map>

#include <fnmatch.h>

namespace cachenet {
namespace {

constexpr int trigram_hash_bits = 12;
constexpr std::string_view glob_marks = "*?[\\";

std::uint32_t shifted_in(std::uint32_t trigram, char next) {
    return (trigram << 8 | static_cast<unsigned char>(next)) & 0xffffff;
}

std::uint32_t hash_of_trigram(std::uint32_t trigram) {
    return trigram * 0x9e3779b1U >> (32 - trigram_hash_bits);
}

/// Lists trigrams that every text has which the glob matches.
std::vector<std::uint32_t> trigrams_in(std::string_view glob) {
    std::vector<std::uint32_t> trigrams;
    std::uint32_t trigram = 0;
    std::size_t plain = 0;
    for (const char c : glob.substr(0, glob.find('['))) {
        trigram = shifted_in(trigram, c);
        plain = glob_marks.find(c) == std::string_view::npos ? plain + 1 : 0;
        if (plain >= 3) trigrams.push_back(trigram);
    }
    return trigrams;
}

}  // namespace

void DroppedQuery::append_rest(std::string_view query, std::string& key) const {
    for (char mark = '?'; !is_all && !query.empty();) {
        const std::string_view parameter = query.substr(0, query.find('&'));
        query.remove_prefix(std::min(parameter.size() + 1, query.size()));
        // The end of the key serves as a buffer for the name, which must end in a zero byte.
        const std::size_t end = key.size();
        key += parameter.substr(0, parameter.find('='));
        const bool is_dropped = std::ranges::any_of(globs, [&](const std::string& glob) {
            return fnmatch(glob.c_str(), key.c_str() + end, 0) == 0;
        });
        key.resize(end);
        if (is_dropped) continue;
        (key += mark) += parameter;
        mark = '&';
    }
}

UrlRules::UrlRules(std::vector<UrlRule> rules)
    : rules_(std::move(rules)), starts_((1U << trigram_hash_bits) + 1) {
    std::map<std::uint32_t, std::size_t> uses;
    for (const UrlRule& rule : rules_) {
        for (const std::string& glob : rule.globs) {
            for (const std::uint32_t trigram : trigrams_in(glob)) ++uses[trigram];
        }
    }
    for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
        for (const std::string& glob : rules_[rule].globs) {
            const std::vector<std::uint32_t> trigrams = trigrams_in(glob);
            const auto rarest = std::ranges::min_element(
                trigrams, {}, [&](std::uint32_t trigram) { return uses[trigram]; });
            if (rarest == trigrams.end()) {
                unfiled_.push_back({rule, glob, 0});
            } else {
                filed_.push_back({rule, glob, *rarest});
            }
        }
    }
    const auto hash_of = [](const Glob& glob) { return hash_of_trigram(glob.trigram); };
    std::ranges::stable_sort(filed_, {}, hash_of);
    for (std::uint32_t hash = 0; hash < starts_.size(); ++hash)
        starts_[hash] = std::ranges::lower_bound(filed_, hash, {}, hash_of) - filed_.begin();
}

std::optional<std::size_t> UrlRules::first_match(const Url& url) const {
    std::size_t first = rules_.size();
    const auto consider = [&](const Glob& glob) {
        const std::size_t skipped = glob.text.starts_with('/') ? url.host_size : 0;
        if (glob.rule < first &&
            fnmatch(glob.text.c_str(), url.host_and_path.c_str() + skipped, 0) == 0)
            first = glob.rule;
    };
    std::uint32_t trigram = 0;
    for (const char c : url.host_and_path) {
        trigram = shifted_in(trigram, c);
        const std::uint32_t hash = hash_of_trigram(trigram);
        for (std::uint32_t i = starts_[hash]; i < starts_[hash + 1]; ++i) {
            if (filed_[i].trigram == trigram) consider(filed_[i]);
        }
    }
    for (const Glob& glob : unfiled_) consider(glob);
    return first < rules_.size() ? std::optional(first) : std::nullopt;
}

std::string glob_for(std::string_view text) {
    std::string glob;
    for (const char c : text) {
        if (glob_marks.find(c) != std::string_view::npos) glob += '\\';
        glob += c >= ' ' && c <= '~' ? c : '?';
    }
    return glob;
}

}  // namespace cachenet
