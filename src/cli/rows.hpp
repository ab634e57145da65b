#pragma once

#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include <fmt/format.h>

/// Tables for programs.
namespace cachenet::cli {

struct Cell {
    std::string text;
    bool is_number = true;
};

/// The cells of a row, each with the name of its column.
using Row = std::vector<std::pair<std::string, Cell>>;

template <class T>
Cell cell_of(const T& value) {
    if constexpr (std::is_arithmetic_v<T>) return {fmt::to_string(value), std::isfinite(value)};
    return {fmt::to_string(value), false};
}

template <class... Types>
Cell cell_of(const std::variant<Types...>& value) {
    return std::visit([](const auto& held) { return cell_of(held); }, value);
}

std::string as_csv(const std::vector<Row>& rows);
std::string as_json(const std::vector<Row>& rows);

}  // namespace cachenet::cli
