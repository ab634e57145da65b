#include <fmt/format.h>

#include "core/text.hpp"
#include "io/json_fields.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/json_records.hpp"
#include "trace/formats/known_fields.hpp"
#include "trace/formats/shapes.hpp"
#include "trace/formats/text_decoder.hpp"

namespace cachenet {
namespace {

/// Returns the column name for a nested key, such as `host` for `request.host`. The name is empty
/// for a key that describes another party, such as the upstream, or the size of the request.
std::string short_name_of(const std::string& path) {
    if (path.find('.') == std::string::npos) return path;
    std::string spaced = lower_case(path);
    std::ranges::replace(spaced, '.', ' ');
    const std::vector<std::string_view> keys = words_in(spaced);
    const std::string last = plain_name(path.substr(path.rfind('.')));
    const bool is_size = !columns_named_for(Role::size, {last}).empty();
    for (const std::string_view key : std::span(keys).first(keys.size() - 1)) {
        if (is_among(" upstream origin backend tls geo geoip user_agent agent log kubernetes ",
                     key) ||
            (is_size && is_among(" request req client source ", key)) ||
            (last == "cachecontrol" && is_among(" request req ", key)) ||
            (key.ends_with("headers") &&
             !is_among(" host range contentrange cachecontrol xcache ", last)))
            return "";
    }
    for (std::size_t at = 0; at != std::string::npos; at = path.find('.', at + 1)) {
        if (is_column_name(path.substr(at))) return path.substr(at == 0 ? 0 : at + 1);
    }
    return path.substr(path.rfind('.') + 1);
}

/// Returns the column name of each key. Where names collide, the least nested key keeps its name.
std::vector<std::string> short_names_of(const std::vector<std::string>& paths) {
    std::vector<std::string> names;
    std::map<std::string, std::size_t> holders;
    const auto depth = [&](std::size_t i) { return std::ranges::count(paths[i], '.'); };
    for (std::size_t i = 0; i < paths.size(); ++i) {
        names.push_back(short_name_of(paths[i]));
        const auto [holder, is_new] = holders.try_emplace(plain_name(names[i]), i);
        if (!is_new)
            names[depth(i) < depth(holder->second) ? std::exchange(holder->second, i) : i].clear();
    }
    return names;
}

/// Whether a JSON object has a key that plainly names what is requested.
bool names_object(std::string_view object, std::string_view except_under) {
    JsonSplitter splitter;
    if (!splitter.split(object)) return false;
    return std::ranges::any_of(splitter.names(), [&](const std::string& path) {
        const std::string name = plain_name(short_name_of(path));
        return !path.starts_with(std::string(except_under) + '.') && name != "id" &&
               (name == "request" || !columns_named_for(Role::object, {name}).empty());
    });
}

class JsonDecoder final : public TextDecoder {
public:
    explicit JsonDecoder(const TraceInput& input) : TextDecoder(input) {
        find_lists_of_records(input.sample());
        SampleRows sample = first_records(input);
        if (splitter_.names().empty()) sample.fail("its JSON has no keys");
        expect_headers();
        expect_ttl();
        TextLayout layout{.name = "JSON lines", .header = splitter_.names(), .delimiter = ','};
        layout.fields = layout.header.size();
        sample.names = short_names_of(layout.header);
        complete(layout, sample, input);
        expect_late_keys(layout);
        std::vector<bool> wanted;
        for (std::size_t field = 0; field < layout.fields; ++field)
            wanted.push_back(layout.uses(field));
        for (const std::vector<ColumnShape>* signs : {&layout.passes, &layout.skips}) {
            for (const ColumnShape& sign : *signs) wanted[sign.column] = true;
        }
        splitter_.keep_only(wanted,
                            [this](const std::string& path) { return late_field_of(path); });
        object_ = layout[Role::object];
        splitter_.keep_whole_list(object_.value_or(0));
        use(std::move(layout));
    }

private:
    /// A key that none of the first records has: one that a known layout names, or any that has a
    /// usual name for the role.
    struct LateKey {
        std::size_t column;
        std::string_view names{};
        std::optional<Role> role{};
    };

    /// A list holds the records if they name what is requested, and the object around it does not.
    void find_lists_of_records(const TextSample& sample) {
        for (const TextSample::Line& line :
             std::span(sample.records).first(std::min<std::size_t>(sample.records.size(), 20))) {
            for (const auto [key, member] : JsonRecords::lists_in(trimmed(line.text))) {
                if (std::ranges::count(records_.keys(), key) == 0 &&
                    !names_object(line.text, key) &&
                    names_object(fmt::format("{{{}}}", member), ""))
                    records_.add_key(key);
            }
        }
    }

    SampleRows first_records(const TraceInput& input) {
        constexpr std::size_t most_rows = 1000;
        std::vector<Row> earlier;  // The records of each line but its last.
        const auto last_of_line = [&](std::string_view line) {
            Fields fields = JsonDecoder::split(line);
            for (; line_has_more_; fields = JsonDecoder::split_more()) {
                if (earlier.size() < most_rows)
                    earlier.push_back({0, {fields.begin(), fields.end()}});
            }
            return fields;
        };
        SampleRows sample = rows_of_log(
            input, last_of_line, "JSON is read with one object on each line, as `jq -c` writes it");
        sample.rows.insert(sample.rows.end(), earlier.begin(), earlier.end());
        line_has_more_ = false;
        return sample;
    }

    /// A log that has all headers has each only where it was sent, maybe in none of its first
    /// lines.
    void expect_headers() {
        for (const std::string& name : std::vector(splitter_.names())) {
            if (name.starts_with("request.headers.")) splitter_.add("request.headers.Range");
            if (!name.starts_with("resp_headers.")) continue;
            splitter_.add("resp_headers.Content-Range");
            splitter_.add("resp_headers.Cache-Control");
        }
    }

    /// A known layout may leave out its key for the TTL wherever a response has none.
    void expect_ttl() {
        const KnownLayout* known = layout_with_keys(splitter_.names());
        if (known == nullptr || !options_.wants_ttls) return;
        for (const auto [role, key] : terms_in(known->roles)) {
            const auto is_it = [key = key](const auto& name) { return is_field_named(name, key); };
            if (role == "ttl" && std::ranges::none_of(splitter_.names(), is_it))
                splitter_.add(std::string(key));
        }
    }

    /// Many logs leave out the keys that have no value, so each role and sign that the first
    /// records lack gets a column for a key that may yet come.
    void expect_late_keys(TextLayout& layout) {
        const KnownLayout& known = entry_of(layout);
        const std::vector<Term> roles = terms_in(known.roles);
        for (const Role role : roles_that_may_come(layout, options_)) {
            const auto term =
                std::ranges::find(roles, role_names[static_cast<std::size_t>(role)], &Term::name);
            late_keys_.push_back(
                {layout.add_late_column(role), term == roles.end() ? "" : term->value, role});
        }
        const auto expect = [&](std::string_view list, std::vector<ColumnShape>& signs) {
            for (const auto [name, shape] : terms_in(list)) {
                const auto is_it = [name = name](const auto& key) {
                    return is_field_named(key, name);
                };
                if (std::ranges::any_of(layout.header, is_it)) continue;
                signs.push_back({layout.fields, shape});
                late_keys_.push_back({layout.fields++, name});
            }
        };
        expect(known.passes, layout.passes);
        expect(known.skips, layout.skips);
    }

    std::optional<std::size_t> late_field_of(const std::string& path) const {
        const auto is_path = [&](std::string_view name) { return is_field_named(path, name); };
        const std::vector<std::string> name{short_name_of(path)};
        // These words may name anything in a record that has more than the first ones.
        const bool is_vague =
            is_among(" hostname site code response cache cs hit ", plain_name(name[0]));
        for (const LateKey& key : late_keys_) {
            if (std::ranges::any_of(parts_of(key.names, '|'), is_path) ||
                (key.role && !is_vague && !columns_named_for(*key.role, name).empty()))
                return key.column;
        }
        return std::nullopt;
    }

    Fields split(std::string_view line) override {
        line = trimmed(line);
        ids_ = {};
        // Most lines are one record. A list with an object on each line will do too.
        const bool may_be_one = line.ends_with('}') && !records_.may_have_list(line);
        const bool is_one = may_be_one && splitter_.split(line);
        records_.start(is_one ? "" : line);
        line_has_more_ = false;
        return is_one ? first_of_record() : JsonDecoder::split_more();
    }

    Fields split_more() override {
        if (!ids_.empty()) return next_of_record();
        const std::string_view record = records_.has_more() ? records_.next() : "";
        line_has_more_ = records_.has_more();
        if (record.empty()) return {};
        if (splitter_.split(record)) return first_of_record();
        throw BadLine(excerpt(record) + " is not one whole object of JSON");
    }

    /// A record whose object is a list stands for one request for each id in it.
    Fields first_of_record() {
        const Fields fields = splitter_.fields();
        const std::string_view object = object_ ? trimmed(fields[*object_]) : "";
        if (!object.starts_with('[') || !object.ends_with(']')) return fields;
        const std::string_view list = trimmed(object.substr(1, object.size() - 2));
        if (list.empty()) return {};
        if (!id_splitter_.split(list)) return fields;
        ids_ = id_splitter_.fields();
        listed_.assign(fields.begin(), fields.end());
        return next_of_record();
    }

    Fields next_of_record() {
        listed_[object_.value_or(0)] = ids_.front();
        ids_ = ids_.subspan(1);
        line_has_more_ = !ids_.empty() || records_.has_more();
        return listed_;
    }

    JsonRecords records_;
    JsonSplitter splitter_;
    std::vector<LateKey> late_keys_;
    std::optional<std::size_t> object_;
    FieldSplitter id_splitter_{','};
    Fields ids_;                            // The ids of the present record that are yet to come.
    std::vector<std::string_view> listed_;  // The fields of that record, with one of those ids.
};

}  // namespace

bool looks_like_json(const TraceInput& input) {
    const std::span lines = input.sample().records;
    const auto opens_object = [](const TextSample::Line& line) {
        const std::string_view text = trimmed(line.text);
        return text == "[" || text == "{" || text.starts_with("[{") ||
               (text.starts_with('{') && trimmed(text.substr(1)).starts_with('"'));
    };
    const auto first = lines.first(std::min<std::size_t>(lines.size(), 20));
    return opens_object(first.front()) ||
           2 * std::ranges::count_if(first, opens_object) >= std::ssize(first);
}

std::unique_ptr<TraceDecoder> open_json_lines(const TraceInput& input) {
    return std::make_unique<JsonDecoder>(input);
}

}  // namespace cachenet
