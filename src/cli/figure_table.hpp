#pragma once

#include "cli/rows.hpp"
#include "results/run_record.hpp"

namespace cachenet::cli {

/// A table whose columns are datasets of one length, for people or for programs.
class FigureTable {
public:
    /// How people are shown a column's values.
    enum class Form : std::uint8_t { text, count, bytes, share, seconds, hidden };

    explicit FigureTable(Datasets datasets) : datasets_(std::move(datasets)) {}

    /// Adds a dataset as a column, unless there is none of that name.
    FigureTable& add(const std::string& name, Form form, std::string heading = "");
    /// Adds a column that is one dataset divided by another.
    FigureTable& add_ratio(const std::string& name, const std::string& part,
                           const std::string& whole, std::string heading);

    std::size_t size() const;
    /// Formats the rows for which `is_shown` holds, or all.
    std::string text(const std::function<bool(std::size_t)>& is_shown = {}) const;
    /// Returns every value in full. Each row begins with `start`.
    std::vector<Row> rows(const Row& start) const;

private:
    struct Column {
        std::string name;
        Form form;
        std::string heading;
    };

    Datasets datasets_;
    std::vector<Column> columns_;
};

/// Formats a share as "12.34%", and NaN as nothing.
std::string percent(double share);

}  // namespace cachenet::cli
