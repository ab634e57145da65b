#include <fmt/format.h>

#include "core/text.hpp"
#include "io/json_fields.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/formats.hpp"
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

class JsonDecoder final : public TextDecoder {
public:
    explicit JsonDecoder(const TraceInput& input) : TextDecoder(input) {
        SampleRows sample = rows_of_log(
            input, [this](std::string_view line) { return JsonDecoder::split(line); },
            "JSON is read with one object on each line, as `jq -c` writes it");
        if (splitter_.names().empty()) sample.fail("its JSON has no keys");
        expect_ranges();
        TextLayout layout{.name = "JSON lines", .header = splitter_.names(), .delimiter = ','};
        layout.fields = layout.header.size();
        sample.names = short_names_of(layout.header);
        complete_layout(layout, sample, options_, input.sample().coding);
        std::vector<bool> wanted;
        for (std::size_t field = 0; field < layout.fields; ++field)
            wanted.push_back(layout.uses(field));
        splitter_.keep_only(wanted);
        use(std::move(layout));
    }

private:
    /// A log that has all headers has Range only where it was sent, maybe in none of its first
    /// lines.
    void expect_ranges() {
        for (const std::string& name : std::vector(splitter_.names())) {
            if (name.starts_with("request.headers.")) splitter_.add("request.headers.Range");
            if (name.starts_with("resp_headers.")) splitter_.add("resp_headers.Content-Range");
        }
    }

    Fields split(std::string_view line) override {
        line = trimmed(line);
        // A list with an object on each line will do too.
        if (line == "[" || line == "]") return {};
        if (line.starts_with("[{")) line.remove_prefix(1);
        if (line.ends_with("},") || line.ends_with("}]")) line.remove_suffix(1);
        if (splitter_.split(line)) return splitter_.fields();
        throw BadLine(excerpt(line) + " is not one whole object of JSON");
    }

    JsonSplitter splitter_;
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
