#include <array>
#include <set>

#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/log_fields.hpp"
#include "trace/formats/text_decoder.hpp"

/// A line of the Common Log Format is `client ident user [time] "GET url HTTP/1.1" status size`. It
/// may have more fields before the time, before the request, and at the end. Their roles are
/// detected from their values.
namespace cachenet {
namespace {

constexpr std::string_view advice_on_logs =
    "paste the server's log_format or LogFormat into workload.log_format";
/// Any further fields of a line are left out.
constexpr std::size_t most_log_fields = 100;
/// The most roles that a log's first lines may lack, and later ones have.
constexpr std::size_t most_late_fields = 4;

/// Returns the position of the bracket before the time. An IPv6 address may stand in brackets too.
std::size_t find_log_time(std::string_view line) {
    for (std::size_t at = 0; (at = line.find('[', at)) != std::string_view::npos; ++at) {
        const std::string_view start = line.substr(at + 1, 5);
        if (start.size() == 5 && is_digit(start[0]) &&
            (start[2] == '/' || start[1] == '/' || start[4] == '-' || start[4] == '/' ||
             start[2] == '-'))
            return at;
    }
    return std::string_view::npos;
}

/// Returns a line's shape: the numbers of its time field and its request field, if it has them.
std::optional<std::pair<std::size_t, std::size_t>> shape_of_line(std::string_view line) {
    const std::size_t opens = find_log_time(line);
    if (opens == std::string_view::npos) return std::nullopt;
    std::array<std::string_view, most_log_fields> fields;
    const std::size_t time = split_log_fields(line.substr(0, opens), fields);
    const std::size_t count =
        time + split_log_fields(line.substr(opens), std::span(fields).subspan(time));
    for (std::size_t request = time + 1; request < count; ++request) {
        if (!RequestLine(fields[request]).method.empty()) return {{time, request}};
    }
    // A server puts quotes around a malformed request too.
    const std::size_t closes = line.find(']', opens);
    if (closes == std::string_view::npos || line.substr(closes, 3) != "] \"") return std::nullopt;
    return {{time, 0}};
}

/// Returns the commonest shape among the first lines, if at least half of them have one.
std::optional<std::pair<std::size_t, std::size_t>> shape_of_log(const TextSample& sample) {
    const auto lines =
        std::span(sample.records).first(std::min<std::size_t>(sample.records.size(), 50));
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> counts;
    std::size_t fitting = 0;
    for (const TextSample::Line& line : lines) {
        const auto shape = shape_of_line(line.text);
        fitting += shape ? 1 : 0;
        if (shape)
            counts[{shape->first, std::max(shape->second, shape->first + 1)}] +=
                shape->second > 0 ? 100 : 1;
    }
    if (2 * fitting < lines.size()) return std::nullopt;
    return std::ranges::max_element(counts, {}, [](const auto& one) { return one.second; })->first;
}

class CommonDecoder final : public TextDecoder {
public:
    CommonDecoder(const TraceInput& input, std::size_t time, std::size_t request)
        : TextDecoder(input), time_(time), request_(request), needed_(request + 3) {
        SampleRows sample = rows_of_log(
            input, [this](std::string_view line) { return CommonDecoder::split(line); },
            advice_on_logs);
        TextLayout layout{
            .name = "the Common Log Format", .is_web_log = true, .has_request_lines = true};
        name_fields(layout, sample);
        layout[Role::time] = time_;
        layout[Role::object] = request_;
        layout[Role::status] = request_ + 1;
        layout[Role::size] = request_ + 2;
        if (!options_.columns.contains(Role::size)) refuse_doubtful_size(sample, input.sample());
        find_node_column(layout, sample, options_, true);
        find_by_values(layout, sample);
        complete(layout, sample, input);
        // A line may lack its optional fields, except the host and those that the scenario needs.
        for (const Role role : {Role::host, Role::node, Role::client, Role::ttl})
            needed_ = std::max(needed_, layout[role].value_or(0) + 1);
        expect_late_fields(layout, sample);
        use(std::move(layout));
    }

private:
    /// A role that the first lines have no value for, with the test that tells its values.
    struct LateField {
        Role role;
        std::size_t column;
        bool (*test)(std::string_view);
    };

    Fields split(std::string_view line) override {
        const std::size_t opens = std::min(find_log_time(line), line.size());
        const std::span<std::string_view> room = std::span(fields_).first(most_log_fields);
        const std::size_t before_time = split_log_fields(line.substr(0, opens), room.first(time_));
        std::fill(room.begin() + before_time, room.begin() + time_, std::string_view{});
        const std::size_t count = time_ + split_log_fields(line.substr(opens), room.subspan(time_));
        if (count < (lines_.is_unended() ? std::max(needed_, usual_) : needed_))
            throw BadLine(excerpt(line) + " is not a whole line of the Common Log Format");
        for (const std::size_t column : keyed_) {
            if (column < count) fields_[column] = value_in(fields_[column]);
        }
        return late_.empty() ? room.first(count) : with_late_fields(count);
    }

    /// Gives the layout a column for each role that only later lines may have. Such a value stands
    /// in a column that has no value in the first lines, or in a new one at the end.
    void expect_late_fields(TextLayout& layout, const SampleRows& sample) {
        usual_end_ = layout.fields;
        for (std::size_t column = request_ + 3; column < layout.fields; ++column) {
            if (!layout.uses(column) && sample.values(column).empty()) empty_.push_back(column);
        }
        const std::map<Role, bool (*)(std::string_view)> tests{
            {Role::host, is_host_name},
            {Role::range, is_range_header},
            {Role::cache_status, is_cache_status},
            {Role::cache_control, is_cache_control}};
        for (const Role role : roles_that_may_come(layout, options_)) {
            if (tests.contains(role))
                late_.push_back({role, layout.add_late_column(role), tests.at(role)});
        }
    }

    /// Returns the usual fields of a line that has `count`, and then a field for each late role.
    Fields with_late_fields(std::size_t count) {
        std::array<std::string_view, most_late_fields> found{};
        const auto consider = [&](std::size_t column) {
            if (column >= count || fields_[column].size() < 3) return;
            std::string_view value = fields_[column];
            for (std::size_t i = 0; i < late_.size(); ++i) {
                // An empty column may be the referrer or the upstream server, which name hosts too.
                if (late_[i].role == Role::host && column < std::max(usual_end_, request_ + 5))
                    continue;
                if (!late_[i].test(value) && value.find('=') != std::string_view::npos &&
                    late_[i].role != Role::host && late_[i].test(value_in(value)))
                    value = value_in(value);
                if (found[i].empty() && late_[i].test(value)) found[i] = value;
            }
        };
        for (const std::size_t column : empty_) consider(column);
        for (std::size_t column = usual_end_; column < count; ++column) consider(column);
        for (std::size_t column = count; column < usual_end_; ++column) fields_[column] = {};
        for (std::size_t i = 0; i < late_.size(); ++i) fields_[late_[i].column] = found[i];
        return std::span(fields_).first(usual_end_ + late_.size());
    }

    static std::string_view value_in(std::string_view pair) {
        pair.remove_prefix(pair.find('=') + 1);
        return pair.size() >= 2 && pair.front() == '"' ? pair.substr(1, pair.size() - 2) : pair;
    }

    /// Names the fields that have the form `key=value` by their keys.
    void name_fields(TextLayout& layout, SampleRows& sample) {
        usual_ = most_log_fields;
        for (const Row& row : sample.rows) {
            layout.fields = std::min(std::max(layout.fields, row.fields.size()), most_log_fields);
            if (&row != &sample.rows.back() || sample.rows.size() == 1)
                usual_ = std::min(usual_, row.fields.size());
        }
        sample.names.resize(layout.fields);
        for (std::size_t column = 0; column < layout.fields; ++column) {
            const std::vector<std::string_view> values = sample.values(column);
            const std::string key(values.empty() ? ""
                                                 : values[0].substr(0, values[0].find('=') + 1));
            if (key.size() < 2 || key.size() > 30 || is_among(" bytes= max-age= s-maxage= ", key) ||
                key.find_first_of(" /") != std::string::npos ||
                sample.share(column, [&](auto field) { return field.starts_with(key); }) < 0.9)
                continue;
            keyed_.push_back(column);
            sample.names[column] = key.substr(0, key.size() - 1);
            for (Row& row : sample.rows) {
                if (column < row.fields.size())
                    row.fields[column] = std::string(value_in(row.fields[column]));
            }
        }
    }

    /// Returns the share of the repeated requests with status 200 whose value in a column is
    /// unchanged.
    double constancy(const SampleRows& sample, std::size_t column) const {
        std::map<std::string_view, std::string_view> first;
        double repeats = 1;
        double alike = 0.5;
        for (const Row& row : sample.rows) {
            if (column >= row.fields.size() || row.fields[request_ + 1] != "200") continue;
            const auto [known, is_new] =
                first.try_emplace(row.fields[request_], row.fields[column]);
            repeats += is_new ? 0 : 1;
            alike += !is_new && known->second == row.fields[column] ? 1 : 0;
        }
        return alike / repeats;
    }

    void refuse_doubtful_size(const SampleRows& sample, const TextSample& text) const {
        const std::size_t size = request_ + 2;
        const auto is_whole = [](std::string_view field) {
            return parse_unsigned(field).has_value();
        };
        const auto is_status = [&](auto field) {
            return (field.size() == 3 && is_whole(field)) || is_status_field(field);
        };
        bool is_doubtful =
            sample.share(request_ + 1, is_status, 1) < 0.5 || sample.share(size, is_whole, 1) < 0.5;
        const auto repeats_status = [&](const Row& row) {
            return row.fields[size] == "-" || row.fields[size] == row.fields[request_ + 1];
        };
        const bool may_be_status =
            10 * std::ranges::count_if(sample.rows, repeats_status) >= 8 * std::ssize(sample.rows);
        for (std::size_t later = size + 1; later <= size + 3; ++later)
            is_doubtful |= may_be_status && sample.share(later, is_whole) > 0.5;
        if (sample.share(size + 1, is_whole) > 0.5) {
            // Many servers add a duration to the end of a line, but other numbers before the
            // referrer.
            const std::string& line = text.records.front().text;
            const bool is_last = std::ranges::count(line, '"') <= 2;
            const double lead = constancy(sample, size) - constancy(sample, size + 1);
            is_doubtful |= lead < (is_last ? -0.2 : 0.4);
        }
        if (is_doubtful) {
            sample.fail(
                fmt::format("is nearly in the Combined Log Format, but which of its numbers "
                            "are the status and the size is not plain; {}",
                            advice_on_logs));
        }
    }

    void find_by_values(TextLayout& layout, const SampleRows& sample) const {
        const auto first_with = [&](Role role, std::size_t end, const SampleRows::Test& test) {
            for (std::size_t column = 0; column < end && !layout[role]; ++column) {
                if (!layout.uses(column) && sample.mostly(column, test)) layout[role] = column;
            }
        };
        // A server that looks up its clients logs their names.
        first_with(Role::client, time_, is_ip_address);
        if (!layout[Role::client] && time_ > 0)
            layout[Role::client] = time_ - std::min<std::size_t>(time_, 3);
        first_with(Role::range, layout.fields, is_range_header);
        // Few responses may have a header that a request could not have had.
        for (std::size_t column = request_ + 3; column < layout.fields; ++column) {
            if (!layout[Role::cache_control] && sample.share(column, is_cache_control) > 0.1 &&
                sample.share(column, is_cache_status) == 0)
                layout[Role::cache_control] = column;
        }
        first_with(Role::cache_status, layout.fields, [](std::string_view field) {
            return field.size() > 2 && field.size() < 25 &&
                   field.find_first_of("./") == std::string_view::npos &&
                   cache_status_in(field) != CacheStatus::unknown;
        });
        if (columns_named_for(Role::host, sample.names).empty()) find_host(layout, sample);
    }

    void find_host(TextLayout& layout, const SampleRows& sample) const {
        const bool leads = time_ >= 4 && layout[Role::client] == 1;
        const auto has_port = [](auto field) { return std::ranges::count(field, ':') == 1; };
        if (options_.has_first_ids) {
            if (time_ == 4 && sample.share(0, has_port) > 0.5) layout[Role::host] = 0;
            return;
        }
        // Among several columns of host names, one that never changes may be the server's own name.
        std::size_t most = 0;
        for (std::size_t column = 0; column < layout.fields; ++column) {
            const bool is_user = column + 1 == time_ && time_ >= 3;
            const bool is_first = column == 0 && leads;
            if (layout.uses(column) || is_user ||
                !(is_first || sample.mostly(column, is_host_name)))
                continue;
            std::set<std::string_view> hosts;
            for (const std::string_view host : sample.values(column))
                hosts.insert(without_port(host));
            if (most > 1 && hosts.size() > 1 && hosts.size() != most &&
                !options_.columns.contains(Role::host)) {
                sample.fail(fmt::format("either of the fields {} and {} could be the host; {}",
                                        layout[Role::host].value_or(0) + 1, column + 1,
                                        advice_on_logs));
            }
            if (hosts.size() > most) layout[Role::host] = column;
            most = std::max(most, hosts.size());
        }
    }

    std::size_t time_;
    std::size_t request_;
    std::size_t needed_;         // A line with fewer fields is unreadable.
    std::size_t usual_ = 0;      // An unended last line with fewer fields than this is cut off.
    std::size_t usual_end_ = 0;  // The most fields that any of the first lines has.
    std::vector<std::size_t> empty_;  // The unused columns that have no value in the first lines.
    std::vector<LateField> late_;
    std::vector<std::size_t> keyed_;
    std::array<std::string_view, most_log_fields + most_late_fields> fields_;
};

}  // namespace

bool looks_like_common_log(const TraceInput& input) {
    return !asks_for_table(input.options) && shape_of_log(input.sample());
}

std::unique_ptr<TraceDecoder> open_common_log(const TraceInput& input) {
    if (const auto shape = shape_of_log(input.sample()))
        return std::make_unique<CommonDecoder>(input, shape->first, shape->second);
    const TextSample::Line& first = input.sample().records.front();
    throw InputError(fmt::format("{}:{}: {} is not a whole line of the Common Log Format; {}",
                                 input.path.string(), first.number, excerpt(first.text),
                                 advice_on_logs));
}

}  // namespace cachenet
