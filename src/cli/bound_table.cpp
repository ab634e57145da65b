#include "cli/bound_table.hpp"

#include <fmt/format.h>

#include "cli/summary_forms.hpp"
#include "cli/text_table.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {
namespace {

std::string table_of_bounds(const Datasets& bounds, const RunSummary& run) {
    std::vector<TextTable::Row> rows;
    const auto add_rows = [&](const char* what, const std::string& name, double whole) {
        const std::vector<std::string> lower_methods = texts_in(bounds, name + "_lower_method");
        for (std::size_t level = 0; level < lower_methods.size(); ++level) {
            const auto share = [&](const char* side) {
                return fmt::format("{:.2f}%", 100 * reals_in(bounds, name + side).at(level) /
                                                  std::max(whole, 1.0));
            };
            rows.push_back({what, level == 0 ? "1" : fmt::format("1 to {}", level + 1),
                            share("_lru"), share("_lower"), share("_upper"), lower_methods[level],
                            texts_in(bounds, name + "_upper_method").at(level)});
        }
    };
    add_rows("hits", "hits", run.figure("requests"));
    if (reals_in(bounds, "hit_bytes_lru").back() * run.figure("requests") !=
            reals_in(bounds, "hits_lru").back() * run.figure("bytes") ||
        texts_in(bounds, "hit_bytes_lower_method") != texts_in(bounds, "hits_lower_method"))
        add_rows("byte hits", "hit_bytes", run.figure("bytes"));

    using enum TextTable::Align;
    const std::vector<TextTable::Column> columns{{"", left},
                                                 {"levels", left},
                                                 {"LRU"},
                                                 {"optimum from"},
                                                 {"to"},
                                                 {"lower bound by", left},
                                                 {"upper bound by", left}};
    return TextTable(columns, rows).text();
}

}  // namespace

std::string bounds_as_text(const std::filesystem::path& results) {
    const std::vector<RunSummary> runs = read_summaries(results);
    const hdf5::File file = open_results(results);
    // The runs of a sweep over policies have the same bounds, which are shown once for all of them.
    std::vector<std::pair<std::string, std::string>> headed_tables;
    for (const RunSummary& run : runs) {
        const Datasets bounds = read_group(file, run.number, "bound");
        if (bounds.empty()) continue;
        const std::string table = table_of_bounds(bounds, run);
        auto same =
            std::ranges::find(headed_tables, table, [](const auto& one) { return one.second; });
        if (same == headed_tables.end()) same = headed_tables.emplace(same, "", table);
        same->first += heading_of(run, runs.size());
    }
    std::string text;
    for (const auto& [headings, table] : headed_tables)
        text.append(text.empty() ? "" : "\n").append(headings).append(table);
    return text;
}

}  // namespace cachenet::cli
