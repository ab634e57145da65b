#include "cli/validation_output.hpp"

#include "cli/figure_table.hpp"
#include "cli/text_table.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {
namespace {

std::string count_as_text(const Datasets& validation, const std::string& name) {
    return counted(count_in(validation, name), "request");
}

std::string what_was_compared(const Datasets& validation) {
    const auto [first, last] = std::ranges::minmax(reals_in(validation, "cold_until"));
    const std::string span = format_seconds(first) == format_seconds(last)
                                 ? format_seconds(last)
                                 : format_seconds(first) + " to " + format_seconds(last);
    std::string text =
        fmt::format("Compared {} with the log.", count_as_text(validation, "requests"));
    if (last > 0) {
        text += fmt::format(" The {} of the first {} only warm up the caches.",
                            count_as_text(validation, "cold_requests"), span);
    }
    if (count_in(validation, "unknown_requests") > 0)
        text += fmt::format(" The log has no outcome for {}.",
                            count_as_text(validation, "unknown_requests"));
    return text + '\n';
}

/// Leaves out the statuses that neither side has.
std::string table_of_statuses(const Datasets& validation) {
    const std::vector<std::string> names = texts_in(validation, "status");
    const std::vector<double> counts = reals_in(validation, "table");
    const auto count_of = [&](std::size_t logged, std::size_t simulated) {
        return std::llround(counts.at(logged * names.size() + simulated));
    };
    std::vector<std::size_t> used;
    std::vector<std::string> labels;
    for (std::size_t status = 0; status < names.size(); ++status) {
        bool is_used = false;
        for (std::size_t other = 0; other < names.size(); ++other)
            is_used |= count_of(status, other) + count_of(other, status) > 0;
        if (is_used) used.push_back(status);
        if (is_used) labels.push_back("logged " + names[status]);
    }
    TextTable table;
    table.add_column("simulated:", labels, TextTable::Align::left);
    for (const std::size_t simulated : used) {
        std::vector<std::string> cells;
        cells.reserve(used.size());
        for (const std::size_t logged : used) cells.push_back(grouped(count_of(logged, simulated)));
        table.add_column(names[simulated], cells);
    }
    return table.text();
}

/// Formats the agreement by "class", "requester" or "hour". Of many rows, it shows those that have
/// the most disagreements.
std::string table_of_agreements(Datasets validation, const std::string& by) {
    using enum FigureTable::Form;
    constexpr std::size_t most_rows = 12;
    const std::vector<double> requests = reals_in(validation, by + "_requests");
    const std::vector<double> agreement = reals_in(validation, by + "_agreement");
    std::vector<std::size_t> rows;
    for (std::size_t i = 0; i < requests.size(); ++i) {
        if (requests[i] > 0) rows.push_back(i);
    }
    const std::size_t all_rows = rows.size();
    if (all_rows < 2) return "";
    std::ranges::stable_sort(rows, std::greater<>{},
                             [&](std::size_t i) { return requests[i] * (1 - agreement[i]); });
    rows.resize(std::min(all_rows, most_rows));
    if (by == "hour") {
        validation[by] = columns::column(reals_in(validation, by), [](double start) {
            return fmt::format("{:g}", start / 3600);
        });
    }
    FigureTable table(std::move(validation));
    table.add(by, text).add(by + "_requests", count, "requests");
    table.add(by + "_logged_hit_ratio", share, "logged hits");
    table.add(by + "_simulated_hit_ratio", share, "simulated hits");
    table.add(by + "_agreement", share, "agreement");
    std::string shown =
        '\n' + table.text([&](std::size_t i) { return std::ranges::count(rows, i) > 0; });
    if (all_rows == rows.size()) return shown;
    return fmt::format("{}These are the {} of {} that have the most disagreements.\n", shown,
                       rows.size(), all_rows);
}

std::string list_of_groups(const Datasets& validation) {
    const std::vector<std::string> logged = texts_in(validation, "group_logged");
    const std::vector<std::string> simulated = texts_in(validation, "group_simulated");
    const std::vector<std::string> causes = texts_in(validation, "group_cause");
    const std::vector<double> requests = reals_in(validation, "group_requests");
    if (causes.empty()) return "";
    std::vector<std::string> counts;
    std::vector<std::string> lines;
    for (std::size_t i = 0; i < causes.size(); ++i) {
        std::string status = logged.at(i);
        for (char& c : status) c = static_cast<char>(std::toupper(c));
        counts.push_back(grouped(std::llround(requests.at(i))));
        lines.push_back(
            fmt::format("logged {}, simulated {}: {}", status, simulated.at(i), causes[i]));
    }
    TextTable table;
    table.add_column("requests", counts);
    table.add_column("disagreement, and its likely cause", lines, TextTable::Align::left);
    return '\n' + table.text();
}

std::string verdict_of(const Datasets& validation) {
    const auto share = [&](const char* name) { return percent(real_in(validation, name)); };
    const bool agrees = real_in(validation, "agrees") == 1;
    return fmt::format(
        "\nThe log has {} hits, and the simulation {}. They give the same outcome to {} of the "
        "requests,\nwhich have {} of the bytes. Cohen's kappa is {:.3f}.\nThe simulation {}.\n",
        share("logged_hit_ratio"), share("simulated_hit_ratio"), share("agreement"),
        share("byte_agreement"), real_in(validation, "kappa"),
        agrees ? "agrees with the log"
               : fmt::format("does not agree with the log: that takes {:g}% of both, and a kappa "
                             "of {}",
                             100 * least_agreement, least_kappa));
}

}  // namespace

std::string validation_as_text(const hdf5::File& results, std::size_t run) {
    const Datasets validation = read_group(results, run, "validation");
    if (validation.empty()) return "";
    std::string text = what_was_compared(validation);
    if (count_in(validation, "requests") == 0) return text;
    text += '\n' + table_of_statuses(validation);
    for (const char* by : {"class", "requester", "hour"})
        text += table_of_agreements(validation, by);
    return text + list_of_groups(validation) + verdict_of(validation);
}

}  // namespace cachenet::cli
