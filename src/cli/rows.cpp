#include "cli/rows.hpp"

#include <algorithm>
#include <map>

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "io/fields.hpp"

namespace cachenet::cli {

std::string as_csv(const std::vector<Row>& rows) {
    std::vector<std::string> names;
    std::vector<std::map<std::string, std::string>> lines;
    for (const Row& row : rows) {
        auto& fields = lines.emplace_back();
        for (const auto& [name, cell] : row) {
            if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
            fields[name] = cell.is_number ? cell.text : csv_field(cell.text);
        }
    }
    const auto line = [&](const auto& field_for) {
        std::vector<std::string> fields;
        std::transform(names.begin(), names.end(), std::back_inserter(fields), field_for);
        return fmt::format("{}\n", fmt::join(fields, ","));
    };
    std::string text = line(csv_field);
    for (auto& fields : lines) text += line([&](const std::string& name) { return fields[name]; });
    return text;
}

std::string as_json(const std::vector<Row>& rows) {
    std::vector<std::string> objects;
    for (const Row& row : rows) {
        std::vector<std::string> members;
        for (const auto& [name, cell] : row) {
            members.push_back(quote(name) + ": " +
                              (cell.is_number ? cell.text : quote(as_utf8(cell.text))));
        }
        objects.push_back(fmt::format("  {{{}}}", fmt::join(members, ", ")));
    }
    return fmt::format("[\n{}\n]\n", fmt::join(objects, ",\n"));
}

}  // namespace cachenet::cli
