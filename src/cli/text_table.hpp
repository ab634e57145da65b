#pragma once

#include <string>
#include <vector>

namespace cachenet::cli {

/// Columns of text, aligned for a terminal.
class TextTable {
public:
    enum class Align : bool { left, right };

    struct Column {
        std::string heading;
        Align align = Align::right;
    };
    using Row = std::vector<std::string>;

    TextTable() = default;
    /// Each row must have a cell for each column.
    TextTable(const std::vector<Column>& columns, const std::vector<Row>& rows);

    /// All columns must have as many cells. One whose cells are all empty is left out.
    void add_column(const std::string& heading, const std::vector<std::string>& cells,
                    Align align = Align::right);

    std::string text(std::string_view indent = "") const;

private:
    std::vector<std::string> lines_;
};

}  // namespace cachenet::cli
