#include <set>

#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/http_fields.hpp"
#include "trace/formats/text_layout.hpp"

/// A field named `host` is the site in some logs, and the client or the server's machine in others.
namespace cachenet {
namespace {

/// Whether a name is like `web-01`, or like `web-7c9f6d-x2x` as Kubernetes makes them.
bool is_name_of_machine(std::string_view name) {
    return name.find('.') == std::string_view::npos &&
           std::ranges::any_of(without_port(name), is_digit);
}

/// The requests in a log's first lines for a path that an earlier line has, by how the two compare.
struct RepeatedPaths {
    std::size_t at_same_host = 0;
    std::size_t alike_at_other_host = 0;
    std::size_t unlike_at_other_host = 0;  ///< Their sizes differ clearly, as at two sites.
};

RepeatedPaths count_repeated_paths(const TextLayout& layout, const SampleRows& sample,
                                   std::size_t host) {
    const std::size_t object = layout[Role::object].value_or(0);
    const std::size_t size = layout[Role::size].value_or(SIZE_MAX);
    const std::optional<std::size_t> status = layout[Role::status];
    RepeatedPaths repeats;
    std::map<std::string_view, const Row*> latest;
    for (const Row& row : sample.rows) {
        if (std::max({object, size, host, status.value_or(0)}) >= row.fields.size() ||
            (status && row.fields[*status] != "200"))
            continue;
        const Row* earlier = std::exchange(latest[row.fields[object]], &row);
        if (earlier == nullptr) continue;
        const auto [less, more] = std::minmax({parse_unsigned(earlier->fields[size]).value_or(0),
                                               parse_unsigned(row.fields[size]).value_or(0)});
        if (earlier->fields[host] == row.fields[host]) {
            ++repeats.at_same_host;
        } else if (less > 0) {
            ++(more - less > 32 + less / 100 ? repeats.unlike_at_other_host
                                             : repeats.alike_at_other_host);
        }
    }
    return repeats;
}

enum class HostMeaning : std::uint8_t { site, client, machine, unclear };

/// Returns what the values say of a column that is named `host` or `hostname`.
HostMeaning meaning_of_host(const TextLayout& layout, const SampleRows& sample,
                            std::size_t column) {
    // The "host" of the Common Log Format is the client, and its parsers keep the name.
    if (sample.share(column, is_ip_address) > 0.5) return HostMeaning::client;
    const std::vector<std::string_view> values = sample.values(column);
    const std::set<std::string_view> distinct(values.begin(), values.end());
    // A server that looks up its clients' names finds none for some of them.
    const auto addresses = std::ranges::count_if(distinct, is_ip_address);
    if (addresses > 3 && columns_named_for(Role::client, names_of(layout, sample)).empty())
        return HostMeaning::client;
    // A whole URL names its own site, whatever the column is.
    const auto is_whole_url = [](std::string_view url) { return url.find("://") <= 5; };
    if (sample.share(layout[Role::object].value_or(0), is_whole_url) == 1) return HostMeaning::site;
    const RepeatedPaths repeats = count_repeated_paths(layout, sample, column);
    if (!sample.is_own_table && sample.share(column, is_name_of_machine) > 0.5)
        return repeats.unlike_at_other_host > 0 ? HostMeaning::site : HostMeaning::machine;

    // Many sites seldom share their paths and sizes, but many clients or machines of one site do.
    const std::size_t others = repeats.at_same_host + 10 * repeats.unlike_at_other_host;
    if (distinct.size() < 4 || repeats.alike_at_other_host < std::max<std::size_t>(others, 3))
        return HostMeaning::site;
    return addresses >= 3 ? HostMeaning::client : HostMeaning::unclear;
}

[[noreturn]] void ask_about_host(const TextLayout& layout, const SampleRows& sample,
                                 std::size_t column) {
    const std::string name = column < layout.header.size() ? quote(as_utf8(layout.header[column]))
                                                           : std::to_string(column + 1);
    sample.fail(fmt::format(
        "the same paths and sizes appear under many values of {0}, so that may not be the site; if "
        "it is the client or the server, add to [workload] the line columns = {{ client = {0} }}, "
        "or else columns = {{ host = {0} }}",
        name));
}

}  // namespace

void find_host_column(TextLayout& layout, const SampleRows& sample) {
    std::optional<std::size_t> empty;
    std::optional<std::size_t> unclear;
    for (std::vector<std::string> names = names_of(layout, sample); !layout[Role::host];) {
        const std::vector<std::size_t> found = columns_named_for(Role::host, names);
        if (found.empty()) break;
        const std::size_t column = found.front();
        const bool is_doubtful = is_among(" host hostname ", plain_name(names[column]));
        names[column].clear();
        if (layout.uses(column)) continue;
        if (sample.values(column).empty()) {
            empty = empty.value_or(column);
            continue;
        }
        const HostMeaning meaning =
            is_doubtful ? meaning_of_host(layout, sample, column) : HostMeaning::site;
        if (meaning == HostMeaning::site) layout[Role::host] = column;
        if (meaning == HostMeaning::unclear) unclear = unclear.value_or(column);
        if (meaning == HostMeaning::client && !layout[Role::client]) {
            const std::vector<std::size_t> clients = columns_named_for(Role::client, names);
            if (clients.empty() || sample.values(clients[0]).empty()) layout[Role::client] = column;
        }
    }
    if (layout[Role::host]) return;
    if (unclear) ask_about_host(layout, sample, *unclear);
    layout[Role::host] = empty;
    if (empty && sample.is_own_table && !sample.rows.empty()) layout.late.add(Role::host);
}

}  // namespace cachenet
