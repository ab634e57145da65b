#include "network/link_delays.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"
#include "network/topology.hpp"

namespace cachenet {
namespace {

/// Returns a value that has its own unit, such as "5 ms" or "400 km", in seconds.
std::optional<double> seconds_in(std::string_view text) {
    const std::size_t unit_start = text.find_last_of("0123456789. ") + 1;
    const std::optional<DelayUnit> length = unit_of_length(lower_case(text.substr(unit_start)));
    if (!length) return parse_seconds(text);
    const std::optional<double> number = parse_real(trimmed(text.substr(0, unit_start)));
    return number ? std::optional(*number * length->seconds) : std::nullopt;
}

bool starts_with_any(std::string_view name, std::string_view starts) {
    return std::ranges::any_of(words_in(starts),
                               [&](std::string_view start) { return name.starts_with(start); });
}

/// Whether an attribute that is not used could have been meant as the delay.
bool could_be_delay(const std::string& name, std::string text) {
    const std::string plain = plain_name(name);
    if (is_missing(text) || is_among(" id key source target ", plain) ||
        starts_with_any(plain, "bandwidth bw capacity speed linkspeed"))
        return false;
    std::erase(text, ',');
    return starts_with_any(plain, "delay latency rtt") || seconds_in(text).value_or(0) != 0;
}

/// Returns the first few names in quotes, with commas between them.
std::string first_names(const auto& names) {
    constexpr std::size_t most_shown = 8;
    std::vector<std::string> shown;
    for (const std::string& name : names) {
        if (shown.size() < most_shown) shown.push_back(excerpt(name));
    }
    return fmt::format("{}{}", fmt::join(shown, ", "), names.size() > most_shown ? ", ..." : "");
}

}  // namespace

LinkDelays::LinkDelays(const Graph& graph, DelayOptions options)
    : graph_(graph), options_(std::move(options)) {
    if (!options_.uses_file) return;
    for (const Graph::Edge& edge : graph.edges()) {
        for (const auto& [name, text] : edge.attributes) {
            if (!text.empty()) names_.insert(name);
        }
    }
    if (!options_.attribute.empty()) {
        choose_named();
    } else if (is_matrix()) {
        for (const std::string& name : names_) sources_.push_back(source_named(name));
    } else {
        choose_delays_and_latencies();
        if (sources_.empty() && !options_.has_other_source) infer();
    }
    for (const Source& source : sources_) {
        graph.refuse_ambiguous_numbers(source.name);
        if (!source.unit && !bare_numbers(source.name).empty()) {
            graph.fail(0, fmt::format("the links' {} has no unit; set topology.delay_unit, such as "
                                      "\"ms\" or \"km\"",
                                      excerpt(source.name)));
        }
    }
}

void LinkDelays::choose_named() {
    auto found = names_.find(lower_case(options_.attribute));
    if (found == names_.end()) {
        found = std::ranges::find(names_, plain_name(options_.attribute), plain_name);
    }
    if (found == names_.end()) {
        graph_.fail(0,
                    fmt::format("topology.delay_attribute is {}, but the links have {}",
                                excerpt(options_.attribute),
                                names_.empty() ? "no attributes" : "only " + first_names(names_)));
    }
    sources_.push_back(source_named(*found));
}

void LinkDelays::choose_delays_and_latencies() {
    for (const std::string_view word : {"delay", "latency"}) {
        for (const std::string& name : names_) {
            const std::string plain = plain_name(name);
            if (plain.starts_with(word) &&
                (plain == word || is_among(" s ms us ns ", plain.substr(word.size()))))
                sources_.push_back(source_named(name));
        }
    }
}

void LinkDelays::infer() {
    using Rank = std::pair<DelayName::Quantity, DelayName::Statistic>;
    std::map<Rank, std::vector<Source>> candidates;
    for (const std::string& name : names_) {
        DelayName parsed = parse_delay_name(name);
        if (is_ping_statistic(parsed)) parsed.quantity = DelayName::Quantity::round_trip;
        if (parsed.quantity == DelayName::Quantity::unstated ||
            parsed.statistic == DelayName::Statistic::greatest)
            continue;
        const Source source = source_named(name);
        const bool is_length = parsed.quantity == DelayName::Quantity::length;
        const bool has_unit =
            source.unit ? source.unit->is_length == is_length : bare_numbers(name).empty();
        if (has_unit) candidates[{parsed.quantity, parsed.statistic}].push_back(source);
    }
    if (candidates.empty()) return;
    sources_.push_back(candidates.begin()->second.front());
    inferred_ = sources_.front().name;
}

/// A table of pings has the columns of ping's summary, such as "min", "avg" and "max".
bool LinkDelays::is_ping_statistic(const DelayName& name) const {
    using Statistic = DelayName::Statistic;
    const auto has_column = [&](Statistic statistic) {
        return std::ranges::any_of(names_, [&](const std::string& other) {
            const DelayName parsed = parse_delay_name(other);
            return parsed.statistic == statistic && parsed.quantity == name.quantity;
        });
    };
    return name.quantity == DelayName::Quantity::unstated && name.statistic != Statistic::none &&
           has_column(Statistic::least) && has_column(Statistic::greatest);
}

LinkDelays::Source LinkDelays::source_named(const std::string& name) const {
    using namespace std::chrono_literals;
    const DelayName parsed = parse_delay_name(name);
    const bool is_ping =
        parsed.quantity == DelayName::Quantity::round_trip || is_ping_statistic(parsed);
    const bool is_length = parsed.quantity == DelayName::Quantity::length;
    Source source{.name = name,
                  .unit = parsed.unit ? parsed.unit : options_.unit,
                  .is_round_trip = options_.is_round_trip.value_or(is_ping),
                  .is_measured = is_ping || is_matrix()};
    const bool is_time = is_ping || parsed.quantity == DelayName::Quantity::one_way;
    if (!source.unit && graph_.delay_unit && is_time)
        source.unit = unit_of_time(*graph_.delay_unit);
    if (source.unit) return source;

    // Without a stated unit, some names and layouts have a customary one.
    if (name == "dist") {  // As in TopoHub.
        source.unit = unit_of_length("km");
        source.plausible = {.least_median = 1, .limit = 40'000};
    } else if (source.is_measured && !is_length) {
        source.unit = unit_of_time(1ms);
        source.plausible = {.least_median = 1, .limit = 10'000};
    } else if (options_.format == "repetita" && name == "delay") {
        // Its graphs from the Topology Zoo are in microseconds, but those from Rocketfuel are not.
        source.unit = unit_of_time(1us);
        source.plausible = {.least_median = 50, .limit = 1e6};
    } else if (is_among(" delay latency ", plain_name(name))) {
        source.unit = unit_of_time(1s);
        source.plausible = {.least_median = 0, .limit = 1};
    }
    return source;
}

std::vector<double> LinkDelays::bare_numbers(const std::string& name) const {
    std::vector<double> numbers;
    for (const Graph::Edge& edge : graph_.edges()) {
        const auto found = edge.attributes.find(name);
        if (found == edge.attributes.end()) continue;
        if (const auto number = parse_real(found->second)) numbers.push_back(*number);
    }
    return numbers;
}

bool LinkDelays::is_lost_ping(const Graph::Edge& edge) const {
    // A graph has its links whether or not they were measured. A table has only the measurements.
    const bool is_table = options_.format == "edgelist";
    return edge.a != edge.b && std::ranges::any_of(sources_, [&](const Source& source) {
               if (!source.is_measured) return false;
               const auto found = edge.attributes.find(source.name);
               if (found == edge.attributes.end() || is_missing(found->second)) return is_table;
               const double amount = parse_seconds(found->second).value_or(1);
               return amount < 0 || (amount == 0 && is_table);
           });
}

std::optional<Time> LinkDelays::delay_of(const Graph::Edge& edge) const {
    for (const Source& source : sources_) {
        const auto found = edge.attributes.find(source.name);
        if (found == edge.attributes.end() || is_missing(found->second)) continue;
        const std::string& text = found->second;
        const std::optional<double> bare = parse_real(text);
        const double seconds =
            bare && source.unit ? *bare * source.unit->seconds : seconds_in(text).value_or(-1);
        const auto delay = time_from_seconds(source.is_round_trip ? seconds / 2 : seconds);
        if (!delay || *delay > Link::longest_delay) {
            graph_.fail(edge.line,
                        fmt::format("the delay {} is not a time from 0 to 24 h", excerpt(text)));
        }
        return delay;
    }
    return std::nullopt;
}

std::string LinkDelays::description() const {
    std::vector<std::string> parts;
    for (const Source& source : sources_) {
        const bool has_bare = !bare_numbers(source.name).empty();
        parts.push_back(fmt::format("{}{}{}", is_matrix() ? "the cells" : excerpt(source.name),
                                    has_bare && source.unit ? " in " + source.unit->name : "",
                                    source.is_round_trip ? ", halved as round trips" : ""));
    }
    return fmt::format("{}", fmt::join(parts, " and "));
}

/// Returns a warning if the numbers make the assumed unit unlikely.
std::optional<std::string> LinkDelays::doubt_about(const Source& source) const {
    if (!source.plausible || !source.unit) return std::nullopt;
    std::vector<double> numbers = bare_numbers(source.name);
    std::erase_if(numbers, [](double number) { return number <= 0; });
    if (numbers.empty()) return std::nullopt;
    std::ranges::sort(numbers);
    if (numbers[numbers.size() / 2] >= source.plausible->least_median &&
        numbers.back() < source.plausible->limit)
        return std::nullopt;
    return fmt::format("its delays are taken as {}; if they are not, set topology.delay_unit",
                       source.unit->seconds == 1 ? "seconds" : source.unit->name);
}

std::vector<std::string> LinkDelays::unused_numbers(
    std::span<const Graph::Edge* const> edges) const {
    std::set<std::string> names;
    for (const Graph::Edge* edge : edges) {
        for (const auto& [name, text] : edge->attributes) {
            if (!names.contains(name) && could_be_delay(name, text)) names.insert(name);
        }
    }
    for (const Source& source : sources_) names.erase(source.name);
    return {names.begin(), names.end()};
}

std::vector<std::string> LinkDelays::warnings(std::span<const Graph::Edge* const> without_delay,
                                              std::size_t links) const {
    if (!options_.uses_file) return {};
    std::vector<std::string> all;
    for (const Source& source : sources_) {
        if (const auto doubt = doubt_about(source)) all.push_back(*doubt);
        const bool is_length = source.unit && source.unit->is_length;
        if (is_matrix() && !options_.is_round_trip && !source.is_round_trip && !is_length) {
            all.emplace_back(
                "its cells are taken as one-way delays; set topology.round_trip = true if they are "
                "round trips, as pings are, and to false if they are not");
        }
    }
    const auto lost = std::ranges::count_if(
        graph_.edges(), [&](const Graph::Edge& edge) { return is_lost_ping(edge); });
    if (lost > 0)
        all.push_back(
            fmt::format("a ping without a positive round trip is lost, and makes no link; "
                        "the file has {}; measure them again if those links exist",
                        grouped(lost)));
    if (without_delay.empty()) return all;
    if (!sources_.empty() && !options_.has_other_source) {
        all.push_back(fmt::format(
            "the file has no delay for {} of its {}, the first on line {}; set topology.delay, "
            "whose default stands in",
            grouped(without_delay.size()), counted(links, "link"), without_delay.front()->line));
    } else if (const auto unused = unused_numbers(without_delay); !unused.empty()) {
        const bool is_one = unused.size() == 1;
        const bool has_unit = is_one && source_named(unused.front()).unit;
        all.push_back(fmt::format(
            "the links' {} {} not used, and topology.delay stands in; to use {}, set "
            "topology.delay_attribute{}{}; or else set topology.delay_from = \"scenario\"",
            first_names(unused), is_one ? "is" : "are", is_one ? "it" : "one",
            is_one ? " = " + excerpt(unused.front()) : " to its name",
            has_unit ? "" : ", and topology.delay_unit to a unit such as \"ms\" or \"km\""));
    }
    return all;
}

}  // namespace cachenet
