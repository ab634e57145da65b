#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"

/// Policies, strategies and formats are each listed in one table, whose rows have a `name`.
namespace cachenet {

std::vector<std::string> names_in(const auto& table) {
    std::vector<std::string> names;
    names.reserve(std::size(table));
    for (const auto& row : table) names.emplace_back(row.name);
    return names;
}

const auto& row_named(const auto& table, std::string_view name) {
    for (const auto& row : table) {
        if (row.name == name) return row;
    }
    throw InputError(excerpt(name) + " is not one of " + alternatives(names_in(table)));
}

}  // namespace cachenet
