#include <fmt/format.h>

#include "cli/breakdowns.hpp"
#include "cli/options.hpp"
#include "cli/summary_forms.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {
namespace {

/// Formats rows for programs. Null stands for a table for people.
using RowFormat = std::string (*)(const std::vector<Row>&);

std::string summary_of_runs(const std::filesystem::path& results, RowFormat format) {
    if (format == nullptr) return results_as_text(results);
    std::vector<Row> rows;
    for (const RunSummary& run : read_summaries(results)) rows.push_back(row_of(run));
    return format(rows);
}

std::string summary_by(const std::string& by, const std::filesystem::path& results,
                       RowFormat format) {
    const std::vector<RunSummary> runs = read_summaries(results);
    const hdf5::File file = open_results(results);
    std::string text;
    std::vector<Row> rows;
    for (const RunSummary& run : runs) {
        const FigureTable table = breakdown_of(file, run.number, by);
        if (table.size() == 0) continue;
        if (format == nullptr) {
            text += (text.empty() ? "" : "\n") + heading_of(run, runs.size()) + table.text();
        } else {
            std::ranges::move(table.rows(labels_of(run)), std::back_inserter(rows));
        }
    }
    if (text.empty() && rows.empty()) {
        throw InputError(fmt::format("{}: has no figures by {}; those take {}", results.string(),
                                     by, what_breakdown_needs(by)));
    }
    return format != nullptr ? format(rows) : text;
}

}  // namespace

void summary(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "summary", "FILE",
        {{"by", "WHAT", "a row for each class, requester, node, shard or url of each run"},
         {"csv", nullptr, "every figure, as CSV"},
         {"json", nullptr, "every figure, as JSON"}},
        arguments, ranks);
    if (!line) return;
    if (line->has("csv") && line->has("json")) throw InputError("choose one of --csv and --json");
    const RowFormat format = line->has("csv") ? as_csv : line->has("json") ? as_json : nullptr;
    together(ranks, [&] {
        if (ranks.rank() != 0) return;
        fmt::print("{}", line->has("by") ? summary_by(line->text("by"), line->operand(), format)
                                         : summary_of_runs(line->operand(), format));
    });
}

}  // namespace cachenet::cli
