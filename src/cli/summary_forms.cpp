#include "cli/summary_forms.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cli/bound_table.hpp"
#include "cli/breakdowns.hpp"
#include "cli/curve_table.hpp"
#include "cli/plan_output.hpp"
#include "cli/text_table.hpp"
#include "cli/validation_output.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {
namespace {

double real(const RunSummary::Figure& figure) {
    return std::visit([](auto value) { return static_cast<double>(value); }, figure);
}

std::string capacity_for_target(const RunSummary& run) {
    if (std::isnan(run.figure("target_reached"))) return "";
    if (run.figure("target_reached") == 0) return "none is enough";
    const double amount = run.figure("target_capacity");
    if (std::isnan(amount)) return "";
    return run.figure("target_in_bytes") == 1 ? format_bytes(amount)
                                              : counted(std::llround(amount), "object");
}

}  // namespace

std::string results_as_text(const std::filesystem::path& results) {
    const std::vector<RunSummary> runs = read_summaries(results);
    const bool lacks_hits = !runs.empty() && std::isnan(runs.front().figure("hits"));
    if (lacks_hits) return curves_as_text(results) + bounds_as_text(results);
    std::string text = as_table(runs) + plans_as_text(results);
    // A large study would bury its table. `summary --by` has the URLs of each run.
    constexpr std::size_t most_runs_in_detail = 4;
    if (runs.size() > most_runs_in_detail) return text;
    const hdf5::File file = open_results(results);
    for (const RunSummary& run : runs) {
        for (const std::string& part :
             {breakdown_of(file, run.number, "url").text(), validation_as_text(file, run.number)}) {
            if (!part.empty()) text += '\n' + heading_of(run, runs.size()) + part;
        }
    }
    return text;
}

std::string as_table(const std::vector<RunSummary>& runs) {
    using enum TextTable::Align;
    TextTable table;
    const auto add = [&](const std::string& heading, const auto& cell,
                         TextTable::Align align = right) {
        std::vector<std::string> cells;
        cells.reserve(runs.size());
        for (const RunSummary& run : runs) cells.push_back(cell(run));
        table.add_column(heading, cells, align);
    };
    const auto any = [&](const auto& holds) {
        return std::any_of(runs.begin(), runs.end(), holds);
    };
    using Run = const RunSummary&;

    add("run", [](Run run) { return std::to_string(run.number); });
    add(
        "case", [](Run run) { return run.case_name; }, left);
    for (std::size_t i = 0; !runs.empty() && i < runs.front().parameters.size(); ++i) {
        add(runs.front().parameters[i].first, [=](Run run) {
            return i < run.parameters.size() ? cell_of(run.parameters[i].second).text : "";
        });
    }
    if (any([](Run run) { return run.replication != 0; })) {
        add("replication", [](Run run) { return std::to_string(run.replication); });
    }
    add("least capacity", capacity_for_target);
    add("requests", [](Run run) { return grouped(std::llround(run.figure("requests"))); });
    add("hits", [](Run run) { return percent(run.figure("hit_ratio")); });
    if (any([](Run run) {
            return std::abs(run.figure("byte_hit_ratio") - run.figure("hit_ratio")) > 1e-9;
        })) {
        add("byte hits", [](Run run) { return percent(run.figure("byte_hit_ratio")); });
        add("level 1 bytes", [](Run run) {
            return run.level_hit_bytes.empty()
                       ? ""
                       : percent(real(run.level_hit_bytes[0]) / run.figure("bytes"));
        });
    }
    constexpr std::size_t most_levels = 6;
    for (std::size_t level = 0; level < most_levels; ++level) {
        add(fmt::format("level {}", level + 1), [=](Run run) {
            return level < run.level_hits.size()
                       ? percent(real(run.level_hits[level]) / run.figure("requests"))
                       : "";
        });
    }
    add(fmt::format("level {}+", most_levels + 1), [](Run run) {
        double hits = 0;
        for (std::size_t level = most_levels; level < run.level_hits.size(); ++level)
            hits += real(run.level_hits[level]);
        return run.level_hits.size() > most_levels ? percent(hits / run.figure("requests")) : "";
    });
    add("origin",
        [](Run run) { return percent(run.figure("origin_requests") / run.figure("requests")); });
    for (const auto& [heading, name] :
         {std::pair{"failed", "failed"}, {"stale", "stale_hits"}, {"outdated", "outdated_hits"}}) {
        const auto share = [name = name](Run run) {
            return run.figure(name) / run.figure("requests");
        };
        if (any([&](Run run) { return share(run) > 0; }))
            add(heading, [&](Run run) { return percent(share(run)); });
    }
    if (any([](Run run) { return run.figure("bytes") > 1.000001 * run.figure("requests"); })) {
        add("origin bytes", [](Run run) {
            const double bytes = run.figure("origin_bytes");
            return std::isnan(bytes) ? "" : format_bytes(bytes);
        });
    }
    add("agreement", [](Run run) { return percent(run.figure("agreement")); });
    constexpr std::size_t most_classes = 6;  // More are left to `summary --by class`.
    const std::size_t classes = runs.empty() ? 0 : runs.front().class_hit_ratios.size();
    for (std::size_t i = 0; classes <= most_classes && i < classes; ++i) {
        const std::string& name = runs.front().class_hit_ratios[i].first;
        add(name + " hits", [&](Run run) -> std::string {
            for (const auto& [other, ratio] : run.class_hit_ratios) {
                if (other == name) return percent(ratio);
            }
            return "";
        });
    }
    add("latency", [](Run run) { return format_seconds(run.figure("mean_latency")); });
    if (any([](Run run) { return !std::isnan(run.figure("aggregated")); })) {  // A timed run.
        add("99% within", [](Run run) { return format_seconds(run.figure("latency_p99")); });
    }
    if (any([](Run run) { return run.figure("penalty") > 0; })) {
        add("penalty", [](Run run) { return grouped(std::llround(run.figure("penalty"))); });
    }
    add("traffic/bytes", [](Run run) {
        const double traffic = run.figure("traffic_bytes");
        return std::isnan(traffic) ? "" : fmt::format("{:.2f}", traffic / run.figure("bytes"));
    });
    add("cost", [](Run run) {
        return std::isnan(run.figure("cost")) ? "" : format_amount(run.figure("cost"));
    });
    add("hops", [](Run run) { return fmt::format("{:.2f}", run.figure("mean_hops")); });
    return table.text();
}

std::string heading_of(const RunSummary& run, std::size_t runs) {
    if (runs == 1) return "";
    std::string text = fmt::format("Run {}", run.number);
    if (!run.case_name.empty()) text += ", " + run.case_name;
    for (const auto& [key, value] : run.parameters)
        text += fmt::format(", {} = {}", key, cell_of(value).text);
    return printable(text) + '\n';
}

Row labels_of(const RunSummary& run) {
    Row row{{"run", {std::to_string(run.number)}},
            {"case", {run.case_name, false}},
            {"replication", {std::to_string(run.replication)}}};
    for (const auto& [key, value] : run.parameters) row.emplace_back(key, cell_of(value));
    return row;
}

Row row_of(const RunSummary& run) {
    Row row = labels_of(run);
    for (const auto& [name, value] : run.figures) row.emplace_back(name, cell_of(value));
    for (std::size_t level = 0; level < run.level_hits.size(); ++level) {
        row.emplace_back(fmt::format("level_{}_hits", level + 1), cell_of(run.level_hits[level]));
    }
    for (std::size_t level = 0; level < run.level_hit_bytes.size(); ++level) {
        row.emplace_back(fmt::format("level_{}_hit_bytes", level + 1),
                         cell_of(run.level_hit_bytes[level]));
    }
    for (const auto& [name, ratio] : run.class_hit_ratios) {
        row.emplace_back(fmt::format("class_{}_hit_ratio", name), Cell{fmt::to_string(ratio)});
    }
    return row;
}

}  // namespace cachenet::cli
