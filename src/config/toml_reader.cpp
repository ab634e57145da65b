#include "config/toml_reader.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "io/line_reader.hpp"

namespace cachenet {
namespace {

Value convert(const toml::node& node, std::string name,
              const std::shared_ptr<const Document>& document) {
    Value value{.data = false,
                .name = std::move(name),
                .document = document,
                .line = node.source().begin.line};
    if (const auto* table = node.as_table()) {
        std::vector<std::pair<const toml::key*, const toml::node*>> written;
        for (const auto& [key, member] : *table) written.emplace_back(&key, &member);
        std::sort(written.begin(), written.end(), [](const auto& a, const auto& b) {
            return a.first->source().begin < b.first->source().begin;
        });
        auto& members = value.data.emplace<Value::Table>().members;
        for (const auto& [key, member] : written) {
            members.push_back(convert(*member, std::string(key->str()), document));
        }
    } else if (const auto* array = node.as_array()) {
        auto& items = value.data.emplace<Value::List>();
        for (const toml::node& item : *array) items.push_back(convert(item, value.name, document));
    } else if (const auto* text = node.as_string()) {
        value.data = text->get();
    } else if (const auto* integer = node.as_integer()) {
        value.data = integer->get();
    } else if (const auto* real = node.as_floating_point()) {
        value.data = real->get();
    } else if (const auto* flag = node.as_boolean()) {
        value.data = flag->get();
    } else {
        value.fail("no key takes a date or a time of day; for text, put it in quotes");
    }
    return value;
}

/// The parser limits how deep brackets nest, but follows the dots of a key until its stack ends.
void refuse_deep_keys(const std::string& name, std::string_view text) {
    constexpr int most_dots = 200;
    int dots = 0;
    std::uint64_t line = 1;
    char before = '\n';
    for (const char c : text) {
        if (c == '\n') ++line;
        if (c == '\n' || c == ',') dots = 0;
        if (c == '.' && before != '.' && ++dots > most_dots) {
            throw InputError(
                fmt::format("{}:{}: a key has more than {} parts", name, line, most_dots));
        }
        before = c;
    }
}

}  // namespace

Value read_toml(const std::filesystem::path& path, std::vector<std::string>& notes) {
    const auto document =
        std::make_shared<const Document>(Document{path.string(), path.parent_path()});
    const std::string text = read_text(path, notes);
    refuse_deep_keys(document->name, text);
    try {
        return convert(toml::parse(text), "", document);
    } catch (const toml::parse_error& error) {
        throw InputError(fmt::format("{}:{}: {}", document->name, error.source().begin.line,
                                     as_utf8(error.description())));
    }
}

Value parse_toml_value(std::string_view text, const Document& document) {
    const auto shared = std::make_shared<const Document>(document);
    refuse_deep_keys(document.name, text);
    try {
        const toml::table table = toml::parse(fmt::format("value = {}", text));
        const toml::node& node = *table.get("value");
        const bool is_date = node.is_date() || node.is_time() || node.is_date_time();
        if (table.size() == 1 && !is_date) return convert(node, "", shared);
    } catch (const toml::parse_error& error) {
        if (text.starts_with('[') || text.starts_with('{') || text.starts_with('"')) {
            throw InputError(fmt::format("{}: {}", document.name, as_utf8(error.description())));
        }
    }
    return {.data = std::string(text), .document = shared};
}

}  // namespace cachenet
