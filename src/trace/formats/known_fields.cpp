#include "trace/formats/known_fields.hpp"

#include "core/text.hpp"
#include "trace/formats/shapes.hpp"

namespace cachenet {
namespace {

/// Compares two names by their letters and digits alone, in any case.
bool are_same_name(std::string_view one, std::string_view other) {
    const auto take = [](std::string_view& name) {
        while (!name.empty() && !is_letter(name.front()) && !is_digit(name.front()))
            name.remove_prefix(1);
        if (name.empty()) return 0;
        const int taken = name.front() | 0x20;
        name.remove_prefix(1);
        return taken;
    };
    for (int next = take(one); next == take(other); next = take(one)) {
        if (next == 0) return true;
    }
    return false;
}

/// Returns the column of the first of the alternatives `a|b` that the file has. Among nested keys
/// with that end, it is the shortest.
std::optional<std::size_t> find_field(const std::vector<std::string>& names,
                                      std::string_view alternatives) {
    for (const std::string_view name : parts_of(alternatives, '|')) {
        std::optional<std::size_t> best;
        for (std::size_t column = 0; column < names.size(); ++column) {
            if (is_field_named(names[column], name) &&
                (!best || names[column].size() < names[*best].size()))
                best = column;
        }
        if (best) return best;
    }
    return std::nullopt;
}

void take_role(TextLayout& layout, const std::vector<std::string>& names, Role role,
               std::string_view fields) {
    if (fields.empty() || fields.ends_with('|')) layout.absent.add(role);
    std::vector<std::size_t> found;
    for (const std::string_view part : parts_of(fields, '+')) {
        const std::optional<std::size_t> column = find_field(names, part);
        if (!column) return;
        found.push_back(*column);
    }
    if (found.empty()) return;
    if (role == Role::node) {
        layout.likely_node = found.back();
    } else if (!layout[role]) {
        layout[role] = found.back();
        layout.qualifiers.insert(layout.qualifiers.end(), found.begin(), found.end() - 1);
    }
    if (role == Role::size)
        layout.counts_headers = has_shape(names[found.back()], layout.known->with_headers);
    if (role == Role::object && names[found.back()] == "request") layout.has_request_lines = true;
}

}  // namespace

const KnownLayout& entry_of(const TextLayout& layout) {
    static const KnownLayout unknown{};
    return layout.known != nullptr ? *layout.known : unknown;
}

bool is_field_named(std::string_view column, std::string_view name) {
    while (!are_same_name(column, name)) {
        const std::size_t dot = column.find('.');
        if (dot == std::string_view::npos) return false;
        column.remove_prefix(dot + 1);
    }
    return true;
}

const KnownLayout* layout_with_keys(const std::vector<std::string>& header) {
    const auto has = [&](std::string_view key) { return find_field(header, key).has_value(); };
    for (const KnownLayout& known : known_layouts()) {
        if (!known.keys.empty() && std::ranges::all_of(words_in(known.keys), has)) return &known;
    }
    return nullptr;
}

std::vector<std::string> names_of_columns(const KnownLayout& known) {
    std::vector<std::string> names;
    for (const std::string_view name : words_in(known.columns)) {
        if (name != "...") names.emplace_back(name);
    }
    return names;
}

std::vector<ColumnShape> signs_among(const std::vector<std::string>& names, std::string_view list) {
    std::vector<ColumnShape> signs;
    for (const auto [name, shape] : terms_in(list)) {
        if (const auto column = find_field(names, name)) signs.push_back({*column, shape});
    }
    return signs;
}

bool has_all_signs(Fields row, std::span<const ColumnShape> signs) {
    int lead = 0;  // The values that have their shape, less those that are missing.
    for (const auto& [column, shape] : signs) {
        if (column >= row.size()) continue;
        const bool fits = has_shape(row[column], shape);
        if (!fits && !is_missing(row[column])) return false;
        lead += fits ? 1 : -1;
    }
    return lead >= 0;
}

bool has_columns_of(const KnownLayout& known, const std::vector<Row>& rows) {
    const std::vector<std::string_view> words = words_in(known.columns);
    const std::size_t required = std::ranges::find(words, "...") - words.begin();
    const bool may_have_more = required < words.size() || known.has_commas_in_keys;
    const auto has_width = [&](const Row& row) {
        const std::size_t width = row.fields.size();
        const bool ends_with_separator = width == required + 1 && row.fields.back().empty();
        return width == required || ends_with_separator || (may_have_more && width > required);
    };
    const auto first = std::span(rows).first(std::min<std::size_t>(rows.size(), 20));
    if (words.empty() || std::ranges::none_of(first, has_width)) return false;
    const std::vector<ColumnShape> signs = signs_among(names_of_columns(known), known.signs);
    const auto fits = [&](const Row& row) {
        if (!has_width(row)) return false;
        std::vector<std::string_view> fields(row.fields.begin(), row.fields.end());
        if (known.has_commas_in_keys) fields.erase(fields.begin() + 2, fields.end() - required + 2);
        return has_all_signs(fields, signs);
    };
    return 2 * std::ranges::count_if(first, fits) >= std::ssize(first);
}

void apply_known_layout(TextLayout& layout, const std::vector<std::string>& names) {
    const KnownLayout& known = *layout.known;
    layout.name = known.title;
    for (const auto [name, fields] : terms_in(known.roles)) {
        const auto role = static_cast<Role>(std::ranges::find(role_names, name) - role_names);
        take_role(layout, names, role, fields);
    }
    layout.passes = signs_among(names, known.passes);
    layout.skips = signs_among(names, known.skips);
    layout.time_unit = known.time_unit;
    layout.size_unit = known.size_unit;
    layout.is_web_log |= known.is_web_log;
    layout.has_messages |= known.has_messages;
    layout.counts_blocks = known.has_counts_of_blocks;
}

}  // namespace cachenet
