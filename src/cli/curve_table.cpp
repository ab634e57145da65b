#include "cli/curve_table.hpp"

#include <fmt/format.h>

#include "cachenet/results/summary.hpp"
#include "cli/text_table.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/reading.hpp"
#include "results/run_record.hpp"

namespace cachenet::cli {
namespace {

std::string curve_as_text(const hdf5::File& file, std::size_t run) {
    const auto read = [&](const std::string& name) {
        return reals_in({{name, file.read(fmt::format("/runs/{}/curve/{}", run, name))}}, name);
    };
    const auto amount = [in_bytes = read("in_bytes").front() == 1](double capacity) {
        return capacity >= static_cast<double>(Capacity::unlimited) ? "unlimited"
               : in_bytes                                           ? format_bytes(capacity)
                          : grouped(static_cast<std::uint64_t>(capacity));
    };
    std::vector<TextTable::Row> rows;
    const auto add_row = [&](std::string capacity, double hits, double bytes, std::string remark) {
        rows.push_back({std::move(capacity), fmt::format("{:.2f}%", 100 * hits),
                        fmt::format("{:.2f}%", 100 * bytes), std::move(remark)});
    };
    const std::vector<double> capacities = read("capacity");
    const std::vector<double> hits = read("hit_ratio");
    const std::vector<double> bytes = read("byte_hit_ratio");
    const std::vector<double> knees = read("knees");
    const std::size_t stride = (capacities.size() + 11) / 12;
    for (std::size_t i = 0; i < capacities.size(); ++i) {
        const bool is_knee = std::ranges::count(knees, static_cast<double>(i)) > 0;
        if (is_knee || i % stride == 0)
            add_row(amount(capacities[i]), hits[i], bytes[i], is_knee ? "knee" : "");
    }
    add_row("unlimited", read("ceiling").front(), read("byte_ceiling").front(),
            "ceiling; it holds " + amount(read("working_set").front()));
    // A table leaves out a column of empty cells.
    if (std::ranges::all_of(rows, [](const TextTable::Row& row) { return row[2] == row[1]; })) {
        for (TextTable::Row& row : rows) row[2].clear();
    }
    return TextTable({{"capacity"}, {"hits"}, {"byte hits"}, {"", TextTable::Align::left}}, rows)
        .text();
}

}  // namespace

std::string curves_as_text(const std::filesystem::path& results) {
    const std::vector<RunSummary> runs = read_summaries(results);
    const hdf5::File file = open_results(results);
    std::string text;
    for (const RunSummary& run : runs) {
        if (!file.has(fmt::format("/runs/{}/curve", run.number))) continue;
        if (runs.size() > 1) {
            text += fmt::format("{}Run {}", text.empty() ? "" : "\n", run.number);
            if (!run.case_name.empty()) text += ", " + printable(run.case_name);
            for (const auto& [key, value] : run.parameters) {
                text += printable(fmt::format(
                    ", {} = {}", key,
                    std::visit([](const auto& held) { return fmt::to_string(held); }, value)));
            }
            text += '\n';
        }
        text += curve_as_text(file, run.number);
    }
    return text;
}

}  // namespace cachenet::cli
