#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "trace/formats/http_fields.hpp"
#include "trace/formats/known_layouts.hpp"
#include "trace/formats/text_layout.hpp"
#include "trace/url_rules.hpp"

namespace cachenet {
namespace {

/// Whether the sizes of an unknown log count the headers too. Then a 304 has a size, or the sizes
/// of one object often differ by a few bytes.
bool seems_to_count_headers(const TextLayout& layout, const SampleRows& sample) {
    const std::size_t size = layout[Role::size].value_or(0);
    const std::vector<std::string>& names = names_of(layout, sample);
    if (size < names.size() && is_among(" bytessent sentbytes scbytes edgeresponsebytes bytesout ",
                                        plain_name(names[size])))
        return true;
    const std::size_t status = layout[Role::status].value_or(SIZE_MAX);
    for (const Row& row : sample.rows) {
        if (std::max(status, size) >= row.fields.size() || row.fields[status] != "304") continue;
        const Bytes bytes = parse_unsigned(row.fields[size]).value_or(0);
        if (bytes > 100 && bytes < 1000) return true;
    }
    const std::size_t object = layout[Role::object].value_or(0);
    const auto pairs = sample.on_repeats(
        {object, layout[Role::host].value_or(object), layout[Role::query].value_or(object)}, size);
    const auto differ_slightly = [](const auto& pair) {
        const auto [less, more] = std::minmax(
            {parse_unsigned(pair.first).value_or(0), parse_unsigned(pair.second).value_or(0)});
        return less > 100 && more > less && more - less <= 32;
    };
    const auto count = std::ranges::count_if(pairs, differ_slightly);
    return count >= 3 && 4 * count >= std::ssize(pairs);
}

/// Whether only the writes of a key-value trace have TTLs.
bool seems_to_have_ttls_on_writes(const TextLayout& layout, const SampleRows& sample) {
    const std::size_t operation = layout[Role::operation].value_or(SIZE_MAX);
    const std::size_t ttl = layout[Role::ttl].value_or(SIZE_MAX);
    bool has_any = false;
    for (const Row& row : sample.rows) {
        if (std::max(operation, ttl) >= row.fields.size() ||
            parse_real(row.fields[ttl]).value_or(0) <= 0)
            continue;
        if (store_operation(row.fields[operation]) == Operation::read) return false;
        has_any = true;
    }
    return has_any;
}

std::string columns_in_words(const TextLayout& layout) {
    std::string text;
    const auto add = [&](std::string_view role, std::size_t column) {
        if (layout.header.empty() && layout.fields == 1) return;
        text += column >= layout.header.size()
                    ? fmt::format(", {} in column {}", role, column + 1)
                    : fmt::format(", {} under {}", role, excerpt(layout.header[column]));
    };
    if (const auto date = layout[Role::date]) add("date", *date);
    if (layout.has_time_in_wrapper) text += ", time in the wrapper";
    for (std::size_t number = 0; number < layout.columns.size(); ++number) {
        const auto role = static_cast<Role>(number);
        if (!layout[role] || role == Role::date) continue;
        for (const std::size_t column : layout.qualifiers) {
            if (role == Role::object) add("object", column);
        }
        std::string name(role == Role::object && layout.has_request_lines ? "request"
                                                                          : role_names[number]);
        std::ranges::replace(name, '_', ' ');
        add(name, *layout[role]);
        if (role == Role::time && layout.time_unit != std::chrono::seconds{1})
            text += " in units of " + format_seconds(in_seconds(layout.time_unit.value_or(Time{})));
        if (role == Role::size && layout.size_unit > 1)
            text += " in units of " + counted(layout.size_unit, "byte");
        if (role == Role::size && layout.traits.sizes_have_headers) text += " with the headers";
    }
    if (layout.has_node_in_wrapper) text += ", node in the wrapper";
    std::vector<ColumnShape> signs = layout.passes;
    for (const ColumnShape& sign : signs) add("uncacheable mark", sign.column);
    for (const ColumnShape& sign : layout.skips)
        add("mark of other lines than users'", sign.column);
    signs.insert(signs.end(), layout.skips.begin(), layout.skips.end());
    std::vector<std::string> unused;
    for (std::size_t i = 0; i < layout.header.size() && unused.size() < 8; ++i) {
        if (!layout.uses(i) && !layout.header[i].empty() &&
            std::ranges::count(signs, i, &ColumnShape::column) == 0)
            unused.push_back(layout.header[i]);
    }
    if (!unused.empty()) text += ", without " + alternatives(unused);
    if (layout.titles > 0) text += fmt::format(", after {}", counted(layout.titles, "title line"));
    return text;
}

}  // namespace

void find_traits(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                 const std::string& packing) {
    const KnownLayout& known = entry_of(layout);
    TraceTraits& traits = layout.traits;
    traits.has_times = layout[Role::time] || layout.has_time_in_wrapper;
    traits.has_sizes = layout[Role::size].has_value();
    traits.has_nodes = layout[Role::node] || layout.deals_by_client || layout.has_node_in_wrapper;
    traits.has_ttls = layout[Role::ttl].has_value();
    traits.has_ttls_on_writes =
        traits.has_ttls && layout[Role::operation] &&
        (known.has_ttls_on_writes || seems_to_have_ttls_on_writes(layout, sample));
    traits.has_ranges = layout[Role::range] || (layout.is_web_log && options.slice > 0);
    traits.has_slices = layout.is_web_log && options.slice > 0 && !options.slices_are_requests;
    traits.has_logged_hits = layout[Role::cache_status] || known.omits_misses;
    traits.is_web_log = layout.is_web_log;
    if (layout.is_web_log && traits.has_sizes && !options.has_first_ids) {
        traits.sizes_have_headers =
            layout.counts_headers ? *layout.counts_headers : seems_to_count_headers(layout, sample);
    }
    traits.has_changes =
        !options.ignores_operations && (layout.is_web_log || layout[Role::operation]);
    const auto is_word = [](std::string_view field) { return is_letter(field.front()); };
    const bool may_mark_passes =
        layout[Role::cache_control] ||
        (layout[Role::cache_status] && sample.share(*layout[Role::cache_status], is_word, 1) > 0);
    traits.has_operations = traits.has_changes || (may_mark_passes && !options.ignores_operations);
    for (const UrlRule& rule : options.rules ? options.rules->all() : std::span<const UrlRule>{}) {
        traits.has_operations |= rule.passes;
        traits.has_ttls |= rule.packed_ttl != 0;
        traits.has_ttls_of_rules |= rule.packed_ttl != 0;
    }
    traits.is_mixed = options.rules || traits.is_web_log || traits.has_operations ||
                      traits.has_logged_hits || layout[Role::range] || layout.has_messages;
    traits.description =
        layout.name + (packing.empty() ? "" : " (" + packing + ")") + columns_in_words(layout);
    if (known.cuts_queries && !options.ignores_query && !options.ignores_operations)
        traits.description += "; a URL that is cut after its \"?\" is a pass";
}

}  // namespace cachenet
