#include "core/text.hpp"
#include "trace/formats/http_fields.hpp"
#include "trace/formats/text_layout.hpp"

/// The public traces that are tables without a header.
namespace cachenet {
namespace {

/// Whether the rows look like time, id and size: the first column seldom falls, and the third
/// seldom changes for one value of the second.
bool is_time_id_size(const std::vector<Row>& rows, std::size_t fields) {
    std::map<std::string, std::string> sizes;
    std::size_t repeats = 0;
    std::size_t oddities = 0;
    double time = 0;
    for (const Row& row : rows) {
        if (row.fields.size() < 3 || !parse_real(row.fields[0]) || !parse_unsigned(row.fields[2]))
            continue;
        const double own = parse_real(row.fields[0]).value_or(0);
        oddities += own < std::exchange(time, own) ? 1 : 0;
        const auto [known, is_new] = sizes.try_emplace(row.fields[1], row.fields[2]);
        repeats += is_new ? 0 : 1;
        oddities += known->second != row.fields[2] ? 1 : 0;
    }
    return !sizes.empty() && 5 * oddities <= std::max<std::size_t>(repeats, rows.size() / 2) &&
           (fields == 3 || (repeats > 0 && sizes.size() > 1));
}

}  // namespace

bool recognise_table(TextLayout& layout, const SampleRows& sample) {
    using enum Role;
    const auto take = [&](const char* name, const std::map<Role, std::size_t>& columns) {
        layout.name = name;
        for (const auto& [role, column] : columns) {
            layout[role] = column;
            layout.fields = std::max(layout.fields, column + 1);
        }
        return true;
    };
    const auto mostly = [&](std::size_t column, const SampleRows::Test& test) {
        return sample.share(column, test) >= 0.5;
    };
    const auto is_request = [](auto field) { return !RequestLine(field).method.empty(); };
    const auto is_twitter_row = [](const Row& row) {
        return row.fields.size() >= 7 &&
               is_among(" get gets set add replace cas append prepend delete incr decr ",
                        row.fields[row.fields.size() - 2]);
    };
    if (layout.delimiter == ',' &&
        10 * std::ranges::count_if(sample.rows, is_twitter_row) > 9 * std::ssize(sample.rows)) {
        layout.fields = 7;
        return take(
            twitter_layout,
            {{time, 0}, {object, 1}, {key_size, 2}, {size, 3}, {client, 4}, {operation, 5}});
    }
    if (mostly(1, [](auto field) { return field.starts_with("REST."); })) {
        layout.time_unit = std::chrono::milliseconds{1};
        return take("IBM's object store trace",
                    {{time, 0}, {operation, 1}, {object, 2}, {size, 3}});
    }
    if (layout.fields == 7 &&
        mostly(3, [](auto field) { return is_among(" Read Write ", field); })) {
        layout.qualifiers = {1, 2};  // The server and its disk.
        return take("MSR Cambridge's trace", {{time, 0}, {operation, 3}, {object, 4}, {size, 5}});
    }
    if (mostly(0, [](auto field) { return is_among(" http https h2 grpcs ws wss ", field); }) &&
        mostly(12, is_request)) {
        return take("the log of AWS's Application Load Balancer",
                    {{time, 1}, {client, 3}, {status, 8}, {size, 11}, {object, 12}});
    }
    if (mostly(2, is_ip_address) && mostly(11, is_request) &&
        mostly(0, [](auto field) { return field.ends_with('Z'); })) {
        return take("the log of AWS's Classic Load Balancer",
                    {{time, 0}, {client, 2}, {status, 7}, {size, 10}, {object, 11}});
    }
    return layout.delimiter != ',' && layout.delimiter != ';' && layout.fields >= 3 &&
           is_time_id_size(sample.rows, layout.fields) &&
           take("webcachesim's trace", {{time, 0}, {object, 1}, {size, 2}});
}

}  // namespace cachenet
