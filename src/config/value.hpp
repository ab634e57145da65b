#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// A file, or an option of the command line, that values come from.
struct Document {
    std::string name;
    std::filesystem::path folder;  ///< What its paths are relative to.
    bool has_lines = true;
};

/// A TOML value that knows where it was written. Each way to read it throws InputError, with the
/// place and the key, if it is something else.
struct Value {
    using List = std::vector<Value>;
    struct Table {
        std::vector<Value> members;  ///< In the order in which they were written.
    };

    std::variant<bool, std::int64_t, double, std::string, List, Table> data;
    std::string name{};  ///< Within its table.
    std::string key{};   ///< From the top of the scenario, with dots.
    std::shared_ptr<const Document> document{};
    std::uint32_t line = 0;
    std::string remark{};  ///< A comment for the line on which a scenario file gets the value.

    bool is_list() const { return std::holds_alternative<List>(data); }
    bool is_table() const { return std::holds_alternative<Table>(data); }
    bool is_text() const { return std::holds_alternative<std::string>(data); }
    bool is(std::string_view word) const { return is_text() && text() == word; }

    bool flag() const;
    const std::string& text() const;
    const std::string& one_of(const std::vector<std::string>& words) const;

    /// Text, or a whole number as text.
    std::string label() const;

    std::uint64_t count(std::uint64_t least, std::uint64_t most) const;
    double real(double least, double most) const;
    Time time(Time least = Time{0}, Time most = latest_time) const;
    /// Reads a time, or a bare unit such as "ms".
    Time unit_of_time(Time most) const;
    Bytes size() const;
    Capacity capacity() const;
    Bandwidth bandwidth() const;
    std::filesystem::path path() const;

    const List& list() const;
    const List& members() const;

    /// A table's member: null, or an error, if there is none.
    const Value* find(std::string_view member) const;
    const Value& at(std::string_view member) const;

    /// On one line.
    std::string to_toml() const;

    /// `study.toml:12`.
    std::string place() const;
    [[noreturn]] void fail(std::string_view cause) const;
    [[noreturn]] void expected(std::string_view what) const;
};

}  // namespace cachenet
