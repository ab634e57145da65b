#include "cli/figure_table.hpp"

#include "cli/text_table.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"

namespace cachenet::cli {
namespace {

std::string in_form(double value, FigureTable::Form form) {
    if (form == FigureTable::Form::bytes) return format_bytes(value);
    if (form == FigureTable::Form::seconds) return format_seconds(value);
    return form == FigureTable::Form::share ? percent(value) : grouped(std::llround(value));
}

}  // namespace

FigureTable& FigureTable::add(const std::string& name, Form form, std::string heading) {
    if (heading.empty()) std::ranges::replace(heading = name, '_', ' ');
    if (datasets_.contains(name)) columns_.push_back({name, form, std::move(heading)});
    return *this;
}

FigureTable& FigureTable::add_ratio(const std::string& name, const std::string& part,
                                    const std::string& whole, std::string heading) {
    std::vector<double> ratios = reals_in(datasets_, part);
    const std::vector<double> wholes = reals_in(datasets_, whole);
    if (ratios.empty() || ratios.size() != wholes.size()) return *this;
    for (std::size_t i = 0; i < ratios.size(); ++i)
        ratios[i] = columns::ratio(ratios[i], wholes[i]);
    datasets_[name] = columns::list(std::move(ratios));
    return add(name, Form::share, std::move(heading));
}

std::size_t FigureTable::size() const {
    if (columns_.empty()) return 0;
    return std::visit([](const auto& values) { return values.size(); },
                      datasets_.at(columns_.front().name).values);
}

std::string FigureTable::text(const std::function<bool(std::size_t)>& is_shown) const {
    TextTable table;
    for (const auto& [name, form, heading] : columns_) {
        if (form == Form::hidden) continue;
        const bool is_text = form == Form::text;
        const auto texts = is_text ? texts_in(datasets_, name) : std::vector<std::string>{};
        const auto reals = is_text ? std::vector<double>{} : reals_in(datasets_, name);
        std::vector<std::string> cells;
        for (std::size_t i = 0; i < size(); ++i) {
            if (!is_shown || is_shown(i))
                cells.push_back(is_text ? texts.at(i) : in_form(reals.at(i), form));
        }
        table.add_column(heading, cells,
                         is_text ? TextTable::Align::left : TextTable::Align::right);
    }
    return table.text();
}

std::vector<Row> FigureTable::rows(const Row& start) const {
    std::vector<Row> rows(size(), start);
    for (const Column& column : columns_) {
        const auto add_cells = [&](const auto& values) {
            for (std::size_t i = 0; i < rows.size(); ++i)
                rows[i].emplace_back(column.name, cell_of(values.at(i)));
        };
        std::visit(add_cells, datasets_.at(column.name).values);
    }
    return rows;
}

std::string percent(double share) {
    return std::isnan(share) ? "" : fmt::format("{:.2f}%", 100 * share);
}

}  // namespace cachenet::cli
