#pragma once

#include <algorithm>
#include <functional>

#include "core/types.hpp"
#include "io/hdf5.hpp"

/// Makes datasets of counters.
namespace cachenet::columns {

template <class T>
hdf5::Array list(std::vector<T> values) {
    return {{values.size()}, std::move(values)};
}

/// Exact integers, unless one needs more than 64 bits.
inline hdf5::Array list(const std::vector<Wide>& values) {
    const bool fits =
        std::all_of(values.begin(), values.end(), [](Wide v) { return v >> 64 == 0; });
    return fits ? list(std::vector<std::uint64_t>(values.begin(), values.end()))
                : list(std::vector<double>(values.begin(), values.end()));
}

template <class T>
hdf5::Array scalar(T value) {
    return {{}, list(std::vector<T>{value}).values};
}

/// The list of `get(row)` for each row.
hdf5::Array column(const auto& rows, const auto& get) {
    std::vector<std::decay_t<decltype(std::invoke(get, *rows.begin()))>> values;
    values.reserve(rows.size());
    for (const auto& row : rows) values.push_back(std::invoke(get, row));
    return list(std::move(values));
}

double ratio(auto part, auto whole) {
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace cachenet::columns
