#include "cli/text_table.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace cachenet::cli {
namespace {

std::size_t characters_in(const std::string& text) {
    return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; });
}

}  // namespace

TextTable::TextTable(const std::vector<Column>& columns, const std::vector<Row>& rows) {
    for (std::size_t column = 0; column < columns.size(); ++column) {
        std::vector<std::string> cells;
        cells.reserve(rows.size());
        for (const Row& row : rows) cells.push_back(row.at(column));
        add_column(columns[column].heading, cells, columns[column].align);
    }
}

void TextTable::add_column(const std::string& heading, const std::vector<std::string>& cells,
                           Align align) {
    if (std::all_of(cells.begin(), cells.end(),
                    [](const std::string& cell) { return cell.empty(); }))
        return;
    std::vector<std::string> shown{printable(heading)};
    for (const std::string& cell : cells) shown.push_back(printable(cell));
    std::size_t width = 0;
    for (const std::string& cell : shown) width = std::max(width, characters_in(cell));

    const std::string gap = lines_.empty() ? "" : "  ";
    lines_.resize(shown.size());
    for (std::size_t row = 0; row < shown.size(); ++row) {
        const std::string padding(width - characters_in(shown[row]), ' ');
        lines_[row] += gap;
        lines_[row] += align == Align::left ? shown[row] + padding : padding + shown[row];
    }
}

std::string TextTable::text(std::string_view indent) const {
    std::string all;
    for (const std::string& line : lines_) {
        all.append(indent).append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
    }
    return all;
}

}  // namespace cachenet::cli
