#include "trace/formats/text_layout.hpp"

#include <fmt/format.h>

#include "core/hash.hpp"
#include "core/text.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/http_fields.hpp"
#include "trace/formats/known_fields.hpp"
#include "trace/formats/wrappers.hpp"

namespace cachenet {
namespace {

bool is_request_line(std::string_view field) {
    return !RequestLine(field).method.empty();
}

/// A column is judged by this many of its values.
constexpr std::size_t most_values = 200;

bool has_value(const Row& row, std::size_t column) {
    return column < row.fields.size() && !is_missing(row.fields[column]);
}

/// Returns the share of a column's values that pass a test, or nothing if it has none. With
/// `least`, it stops once the share is certain to be below that or to reach it, and returns 0 or 1.
std::optional<double> share_passing(const std::vector<Row>& rows, std::size_t column,
                                    const SampleRows::Test& test, std::optional<double> least) {
    const auto most_failing = static_cast<std::size_t>((1 - least.value_or(0)) * most_values + 1);
    const auto enough_passing = static_cast<std::size_t>(least.value_or(1) * most_values + 1);
    std::size_t count = 0;
    std::size_t failing = 0;
    std::string_view tested;
    bool passes = false;
    for (const Row& row : rows) {
        if (!has_value(row, column)) continue;
        // Many columns of a log seldom change from line to line.
        if (row.fields[column] != tested) passes = test(tested = row.fields[column]);
        if (!passes && ++failing > most_failing) return 0;
        if (++count - failing > enough_passing) return 1;
        if (count == most_values) break;
    }
    if (count == 0) return std::nullopt;
    return static_cast<double>(count - failing) / static_cast<double>(count);
}

class ColumnFinder {
public:
    ColumnFinder(TextLayout& layout, const SampleRows& sample, const TraceOptions& options)
        : layout_(layout), sample_(sample), options_(options), names_(names_of(layout, sample)) {}

    void find() {
        const auto object = options_.columns.find(Role::object);
        const bool has_object = object != options_.columns.end();
        // A scenario that names the one object column of its own table must name time, size and
        // node too.
        const bool may_guess = !has_object || object->second.size() > 1 || !sample_.is_own_table;
        take_known_layout(may_guess);
        if (may_guess && layout_.header.empty() && layout_.fields > 1 && !layout_[Role::object] &&
            !guess_table(layout_, sample_) && !has_object)
            ask_for_object(layout_, sample_);
        if (has_object) {
            layout_[Role::host] = layout_[Role::query] = std::nullopt;
            layout_.qualifiers.clear();
        }
        take_given_columns();
        if (layout_.fields == 1 && !layout_[Role::object]) layout_[Role::object] = 0;
        if (may_guess) take_named_columns();
        layout_.has_request_lines |= sample_.mostly(object_column(), is_request_line);
        find_operations();
        find_node_column(layout_, sample_, options_, may_guess);
        if (!has_object) find_host();
        find_details();
        drop_unwanted();
    }

private:
    std::size_t object_column() const { return layout_[Role::object].value_or(0); }

    /// Finds the known layout of a file whose fields have names, and applies the file's known
    /// layout.
    void take_known_layout(bool may_guess) {
        const KnownLayout* named = known_layout(options_.format);
        if (named != nullptr) layout_.known = named;
        if (layout_.known == nullptr && !options_.has_first_ids)
            layout_.known = layout_with_keys(layout_.header);
        if (named == nullptr && !may_guess) layout_.known = nullptr;
        if (layout_.known == nullptr) return;
        const KnownLayout& known = *layout_.known;
        std::vector<std::string> names = layout_.header;
        if (!known.columns.empty() && sample_.is_own_table &&
            (names.empty() || layout_with_keys(names) != &known)) {
            names = names_of_columns(known);
            names.resize(std::min(names.size(), layout_.fields));
        }
        apply_known_layout(layout_, names);
        if (!layout_[Role::object] && !options_.columns.contains(Role::object) &&
            known.roles.find("object=") != std::string_view::npos) {
            sample_.fail(fmt::format("is not {}, whose fields are {}", known.title,
                                     known.keys.empty() ? known.columns : known.keys));
        }
    }

    std::size_t locate(const Column& column) const {
        if (const auto* number = std::get_if<std::size_t>(&column)) {
            if (*number <= layout_.fields) return *number - 1;
            sample_.fail(fmt::format("workload.columns names column {}, but there are only {}",
                                     *number, layout_.fields));
        }
        const auto& name = std::get<std::string>(column);
        std::vector<std::size_t> found = positions_in(layout_.header, name);
        if (found.empty()) found = positions_in(names_, name);
        // The keys of the records in a list may be given with that of the list before them.
        if (found.empty()) found = positions_in(layout_.header, name.substr(name.find('.') + 1));
        if (found.empty()) {
            const bool shows_header = !layout_.header.empty() || sample_.rows.empty();
            sample_.fail(fmt::format(
                "no column {}; the first row has {}", excerpt(name),
                alternatives(shows_header ? layout_.header : sample_.rows.front().fields)));
        }
        if (found.size() > 1)
            sample_.fail(fmt::format("two columns are named {}; give its number", excerpt(name)));
        return found.front();
    }

    void take_given_columns() {
        const std::vector<std::size_t> queries = columns_named_for(Role::query, names_);
        for (const auto& [role, columns] : options_.columns) {
            std::vector<std::size_t> found;
            for (const Column& column : columns) found.push_back(locate(column));
            if (found.size() > 1 && queries == std::vector{found.back()}) {
                layout_[Role::query] = found.back();
                found.pop_back();
            }
            if (role == Role::size && layout_[role] != found.back()) layout_.counts_headers.reset();
            layout_[role] = found.back();
            layout_.qualifiers.insert(layout_.qualifiers.end(), found.begin(), found.end() - 1);
        }
    }

    /// Keeps only the most complete of a log's columns for the URL.
    void keep_best_url(std::vector<std::size_t>& found) const {
        constexpr std::string_view urls = " url uri path ";
        const auto rank = [&](std::size_t column) {
            return urls.find(' ' + plain_name(names_[column]) + ' ');
        };
        std::ranges::stable_sort(found, {}, rank);
        const bool is_log =
            !sample_.is_own_table || !columns_named_for(Role::method, names_).empty();
        if (rank(is_log ? found.front() : found.back()) != std::string_view::npos)
            found.erase(found.begin() + 1, found.end());
    }

    void take_named(Role role) {
        if (layout_[role]) return;
        std::vector<std::size_t> found = columns_named_for(role, names_);
        std::erase_if(found, [&](std::size_t column) { return layout_.uses(column); });
        if (found.size() == 2)
            std::erase_if(found,
                          [&](std::size_t one) { return plain_name(names_[one]) == "date"; });
        if (found.size() > 1 && role == Role::object) keep_best_url(found);
        if (found.size() > 1) ask_which(layout_, sample_, role, found);
        if (!found.empty()) layout_[role] = found.front();
    }

    void take_named_columns() {
        const bool had_object = layout_[Role::object].has_value();
        // A request line has the URL as it was asked for, where nginx's $uri has lost the query.
        for (const std::size_t column : positions_in(names_, "request")) {
            if (!had_object && sample_.mostly(column, is_request_line))
                layout_[Role::object] = column;
        }
        for (const Role role : {Role::object, Role::time, Role::size}) take_named(role);
        for (const std::size_t column : positions_in(names_, "request")) {
            const auto is_path = [](std::string_view field) { return field.starts_with('/'); };
            if (!layout_[Role::object] && sample_.mostly(column, is_path))
                layout_[Role::object] = column;
        }
        if (!layout_[Role::object] || (!had_object && is_row_number()))
            ask_for_object(layout_, sample_);
    }

    /// Whether the object column is a database's "id", and another column could be the object.
    bool is_row_number() const {
        const std::size_t used = 1 + (layout_[Role::time] ? 1 : 0) + (layout_[Role::size] ? 1 : 0) +
                                 columns_named_for(Role::node, names_).size();
        return used < layout_.fields && plain_name(names_[object_column()]) == "id" &&
               numbers_rows(sample_, object_column());
    }

    /// Gives a role the best named of the unused columns whose values mostly pass the test.
    void take_if(Role role, const SampleRows::Test& test) {
        for (std::vector<std::string> names = names_; !layout_[role];) {
            const std::vector<std::size_t> found = columns_named_for(role, names);
            if (found.empty()) return;
            const double if_empty = sample_.is_own_table && !sample_.rows.empty() ? 0 : 1;
            if (!layout_.uses(found.front()) && sample_.share(found.front(), test, if_empty) >= 0.5)
                layout_[role] = found.front();
            names[found.front()].clear();
        }
    }

    /// Gives a role the best named column if that has no value in the first lines.
    void take_if_empty(Role role) {
        const std::vector<std::size_t> found = columns_named_for(role, names_);
        if (layout_[role] || found.empty() || !sample_.values(found.front()).empty()) return;
        layout_[role] = found.front();
        layout_.late.add(role);
    }

    bool has_paths() const {
        const auto is_path = [](std::string_view field) { return field.starts_with('/'); };
        return layout_.has_request_lines || sample_.mostly(object_column(), is_path);
    }

    void find_operations() {
        const auto is_http_method = [](std::string_view word) {
            return is_among(" get head post put delete options patch connect purge ",
                            lower_case(word));
        };
        const auto is_store_operation = [](std::string_view word) {
            return store_operation(word).has_value();
        };
        const auto is_either = [&](auto word) {
            return is_http_method(word) || is_store_operation(word);
        };
        const bool is_settled = layout_[Role::method] || layout_[Role::operation];
        take_if(Role::status, [](std::string_view field) { return status_in(field) != 0; });
        // Outside a web log, a status of 0 is more likely a flag.
        if (has_paths() || !columns_named_for(Role::method, names_).empty()) {
            take_if(Role::status, is_status_field);
            take_if_empty(Role::status);
        }
        if (!is_settled && !layout_.has_request_lines) {
            auto& method = layout_[Role::method];
            auto& operation = layout_[Role::operation];
            take_if(Role::method, is_either);
            if (!method) take_if(Role::operation, is_either);
            // A column's values decide between method and operation, whatever its name.
            if (method ? sample_.share(*method, is_http_method, 1) <
                             sample_.share(*method, is_store_operation)
                       : operation && sample_.share(*operation, is_http_method) > 0.9 &&
                             (layout_[Role::status] ||
                              sample_.share(*operation, is_store_operation) < 1))
                std::swap(method, operation);
        }
        if (layout_[Role::operation] && !options_.columns.contains(Role::status))
            layout_[Role::status].reset();
        layout_.is_web_log |=
            layout_.has_request_lines || layout_[Role::method] || layout_[Role::status];
    }

    void find_host() {
        if (!layout_.is_web_log && !has_paths()) return;
        // A log may have no query in its first lines, so the name alone counts.
        const std::vector<std::size_t> query = columns_named_for(Role::query, names_);
        if (!query.empty() && !layout_[Role::query]) layout_[Role::query] = query.front();
        if (!options_.has_first_ids && !layout_.absent.has(Role::host))
            find_host_column(layout_, sample_);
    }

    void find_details() {
        const auto any = [](std::string_view /*field*/) { return true; };
        const auto is_count = [](std::string_view field) { return parse_real(field).has_value(); };
        take_if(Role::count, is_count);
        if (layout_[Role::size] && !options_.columns.contains(Role::size))
            take_if(Role::key_size, is_count);
        take_if(Role::client, any);
        take_if(Role::cache_status,
                [](auto field) { return cache_status_in(field) != CacheStatus::unknown; });
        if (layout_.is_web_log || has_paths()) take_if_empty(Role::cache_status);
        for (const Role role : {Role::range, Role::range_end, Role::ttl, Role::cache_control}) {
            const std::vector<std::size_t> found = columns_named_for(role, names_);
            const bool is_wanted = role == Role::ttl ? options_.wants_ttls : layout_.is_web_log;
            if (is_wanted && !layout_[role] && !found.empty()) layout_[role] = found.front();
        }
        if (options_.wants_ttls && !layout_[Role::ttl])
            layout_[Role::ttl] = layout_[Role::cache_control];
        if (options_.wants_ttls && !layout_[Role::ttl])
            sample_.fail("has no column of TTLs; name it in workload.columns, as in { ttl = 4 }");
        if (options_.class_source == ClassSource::column) take_if(Role::object_class, any);
        if (options_.class_source == ClassSource::column && !layout_[Role::object_class])
            sample_.fail(
                "has no column of classes; name it in workload.columns, as in { class = 4 }");
        if (options_.deals_by_client && !layout_[Role::node] && !layout_[Role::client])
            sample_.fail(
                "has no column of clients, by which workload.deal could go; name it in "
                "workload.columns, as in { client = 4 }");
    }

    void drop_unwanted() {
        if (options_.ignores_operations) {
            if (!layout_.counts_blocks) layout_[Role::count].reset();
            // Twitter's trace has no header, and its keys have always counted.
            if (!layout_.header.empty()) layout_[Role::key_size].reset();
            layout_[Role::method] = layout_[Role::operation] = std::nullopt;
        }
        if (options_.ignores_operations || options_.ignores_logged_passes) {
            layout_[Role::cache_control].reset();
            layout_.passes.clear();
        }
        if (!options_.wants_ttls && !options_.columns.contains(Role::ttl))
            layout_[Role::ttl].reset();
        if (options_.has_first_ids) layout_.skips.clear();
        if (options_.has_first_ids) layout_[Role::range] = std::nullopt;
        if (options_.ignores_query || options_.has_first_ids) layout_[Role::query].reset();
        layout_.deals_by_client =
            options_.deals_by_client && !layout_[Role::node] && layout_[Role::client];
        if (!layout_.deals_by_client && !options_.wants_clients) layout_[Role::client].reset();
        if (!layout_[Role::range]) layout_[Role::range_end].reset();
    }

    TextLayout& layout_;
    const SampleRows& sample_;
    const TraceOptions& options_;
    const std::vector<std::string>& names_;
};

}  // namespace

std::vector<std::string_view> SampleRows::values(std::size_t column) const {
    std::vector<std::string_view> all;
    all.reserve(most_values);
    for (const Row& row : rows) {
        if (has_value(row, column)) all.emplace_back(row.fields[column]);
        if (all.size() == most_values) break;
    }
    return all;
}

double SampleRows::share(std::size_t column, const Test& test, double otherwise) const {
    return share_passing(rows, column, test, std::nullopt).value_or(otherwise);
}

bool SampleRows::mostly(std::size_t column, const Test& test, double least) const {
    return share_passing(rows, column, test, least) >= least;
}

std::vector<std::pair<std::string_view, std::string_view>> SampleRows::on_repeats(
    const std::vector<std::size_t>& keys, std::size_t column) const {
    std::vector<std::pair<std::string_view, std::string_view>> pairs;
    std::vector<std::pair<std::uint64_t, const Row*>> by_keys;  // Each has the hash of its keys.
    const std::size_t highest = std::max(std::ranges::max(keys), column);
    for (const Row& row : rows) {
        if (highest >= row.fields.size()) continue;
        std::uint64_t hash = 0;
        for (const std::size_t key : keys) hash = scramble(hash) ^ hash_text(row.fields[key]);
        by_keys.emplace_back(hash, &row);
    }
    std::ranges::sort(by_keys);
    for (std::size_t i = 1; i < by_keys.size(); ++i) {
        if (by_keys[i - 1].first == by_keys[i].first)
            pairs.emplace_back(by_keys[i - 1].second->fields[column],
                               by_keys[i].second->fields[column]);
    }
    return pairs;
}

void SampleRows::fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", place, cause));
}

std::vector<std::size_t> positions_in(const std::vector<std::string>& header,
                                      std::string_view name) {
    std::vector<std::size_t> found;
    const auto simplified = [](std::string_view text) {
        const std::string plain = plain_name(text);
        return plain.empty() ? std::string(trimmed(text)) : plain;
    };
    const std::string wanted = simplified(name);
    for (std::size_t i = 0; i < header.size(); ++i) {
        if (simplified(header[i]) == wanted) found.push_back(i);
    }
    return found;
}

void complete_layout(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                     const Wrapping& wrapping, const std::string& coding) {
    ColumnFinder(layout, sample, options).find();
    find_node_in_wrapper(layout, wrapping, options);
    if (layout.has_node_in_wrapper) layout.deals_by_client = false;
    if (layout.has_node_in_wrapper && !options.wants_clients) layout[Role::client].reset();
    find_time_form(layout, sample, options);
    if (!layout[Role::time] && !wrapping.first_time.empty()) {
        layout.has_time_in_wrapper = layout.traits.times_are_dates = true;
        layout.time_unit = unit_of_date(parse_real(wrapping.first_time).value_or(0));
    }
    layout.has_messages |= wrapping.has_messages;
    const auto unit_in_header = [&](Role role) {
        const std::size_t column = layout[role].value_or(SIZE_MAX);
        return column < layout.header.size() ? unit_in_name(role, layout.header[column]) : 0;
    };
    layout.size_unit = std::max<Bytes>(unit_in_header(Role::size), layout.size_unit);
    if (const Time unit{unit_in_header(Role::ttl)}; unit > Time{0}) layout.ttl_unit = unit;
    const bool has_both = !coding.empty() && !wrapping.description.empty();
    find_traits(layout, sample, options, coding + (has_both ? ", " : "") + wrapping.description);
}

std::vector<Role> roles_that_may_come(const TextLayout& layout, const TraceOptions& options) {
    if (options.has_first_ids || layout[Role::operation]) return {};
    std::vector<Role> roles;
    const auto add = [&](Role role, bool is_wanted) {
        if (is_wanted && !layout[role] && !layout.absent.has(role)) roles.push_back(role);
    };
    const bool finds_object = !options.columns.contains(Role::object);
    add(Role::host, finds_object);
    add(Role::query, finds_object && !options.ignores_query);
    if (!layout.is_web_log) return roles;
    const bool uses_operations = !options.ignores_operations;
    add(Role::method, uses_operations && !layout.has_request_lines);
    add(Role::cache_control, uses_operations && !options.ignores_logged_passes);
    for (const Role role : {Role::status, Role::range, Role::range_end, Role::cache_status})
        add(role, true);
    return roles;
}

}  // namespace cachenet
