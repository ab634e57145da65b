#include "cli/plan_output.hpp"

#include <fstream>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "cli/text_table.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/atomic_file.hpp"
#include "results/reading.hpp"
#include "results/run_record.hpp"

namespace cachenet::cli {
namespace {

constexpr std::string_view design_mark = "# A design of cachenet plan.";

/// One of a run's designs that is worth showing.
struct Reported {
    std::string name;
    std::string values;
    std::string scenario;
    std::map<std::string, double> figures;
};

/// The answer, the runners-up, and then up to ten others of the frontier, cheapest first.
std::vector<Reported> reported_in(const hdf5::File& file, std::size_t run) {
    constexpr std::size_t most_others = 10;
    const std::string group = fmt::format("/runs/{}/plan/", run);
    if (!file.has(group)) return {};
    const auto texts = [&](const char* name) {
        return std::get<std::vector<std::string>>(file.read(group + name).values);
    };
    const std::vector<std::string> scenarios = texts("scenario");
    std::vector<Reported> all;
    for (const std::string& values : texts("design"))
        all.push_back({"", values, scenarios[all.size()], {}});
    for (const char* name : {"rank", "on_frontier", "meets_target", "cost", "hit_ratio",
                             "byte_hit_ratio", "mean_latency"}) {
        const std::vector<double> values = reals_in({{name, file.read(group + name)}}, name);
        for (std::size_t i = 0; i < all.size(); ++i) all[i].figures[name] = values[i];
    }
    const auto is_answer = [](const Reported& one) { return one.figures.at("rank") == 1; };
    const double answer = std::ranges::find_if(all, is_answer)->figures["cost"];
    std::vector<Reported> chosen;
    std::vector<Reported> others;
    for (Reported& one : all) {
        const auto rank = static_cast<std::size_t>(one.figures["rank"]);
        one.name = rank == 1 ? "best" : fmt::format("runner-up-{}", rank - 1);
        // Those that the search tried on its way to the answer differ in little.
        const bool is_new =
            (others.empty() || one.figures["cost"] > 1.05 * others.back().figures["cost"]) &&
            std::abs(one.figures["cost"] - answer) > 0.02 * answer;
        if (rank >= 1) {
            chosen.push_back(one);
        } else if (one.figures["on_frontier"] == 1 && is_new) {
            others.push_back(one);
        }
    }
    std::ranges::sort(chosen, {}, [](const Reported& one) { return one.figures.at("rank"); });
    const std::size_t count = std::min(others.size(), most_others);
    for (std::size_t i = 0; i < count; ++i) {
        chosen.push_back(others[i * (others.size() - 1) / std::max<std::size_t>(count - 1, 1)]);
        chosen.back().name = fmt::format("frontier-{}", i + 1);
    }
    return chosen;
}

/// With sizes such as "1234567 B" rounded, and keys without their sections.
std::string readable(std::string values) {
    for (std::size_t end = 0; (end = values.find(" B\"")) != std::string::npos;) {
        const std::size_t start = values.rfind('"', end);
        const double bytes = parse_real(values.substr(start + 1, end - start - 1)).value_or(0);
        values.replace(start, end + 3 - start, format_bytes(bytes));
    }
    // In a plan for each node, the edges' common capacity is a 0 that their own replace.
    if (const std::size_t at = values.find("cache.capacity = [0");
        at != std::string::npos && values.find("node = ") != std::string::npos)
        values.replace(values.find('0', at), 1, "by node");
    for (const std::string_view noise :
         {"node = ", "{ name = ", ", capacity", " }", "cache.", ".name", " =", "\""}) {
        for (std::size_t at = 0; (at = values.find(noise)) != std::string::npos;)
            values.erase(at, noise.size());
    }
    return printable(values);
}

/// Formats each target with what the answer reaches, and then today's cost beside the answer's.
std::string margins_as_text(const hdf5::File& file, std::size_t run) {
    const Datasets targets = read_group(file, run, "targets");
    const std::vector<std::string> units = texts_in(targets, "unit");
    TextTable table;
    table.add_column("target", texts_in(targets, "name"), TextTable::Align::left);
    for (const auto& [name, heading] : {std::pair{"limit", "limit"},
                                        {"value", "reached"},
                                        {"value_in_failure", "in the worst failure"}}) {
        std::vector<std::string> cells;
        for (const double value : reals_in(targets, name)) {
            const std::string& unit = units.at(cells.size());
            cells.push_back(unit == "share"     ? fmt::format("{:.2f}%", 100 * value)
                            : unit == "bytes/s" ? fmt::format("{:.4g} Mb/s", 8e-6 * value)
                                                : fmt::format("{:.3g} {}", value, unit));
        }
        table.add_column(heading, cells);
    }
    std::string text = units.empty() ? "" : '\n' + table.text();
    if (const Datasets today = read_group(file, run, "today"); today.contains("cost")) {
        text += fmt::format("\nThe scenario's own caches cost {} a month, without growth.\n",
                            format_amount(real_in(today, "cost")));
    }
    return text;
}

}  // namespace

std::string plans_as_text(const std::filesystem::path& results) {
    const hdf5::File file = open_results(results);
    const std::vector<std::size_t> runs = run_numbers(file);
    std::string text;
    for (const std::size_t run : runs) {
        const std::vector<Reported> designs = reported_in(file, run);
        if (designs.size() < 2 && read_group(file, run, "failure").empty()) continue;
        TextTable table;
        const auto add = [&](const char* heading, const auto& cell,
                             TextTable::Align align = TextTable::Align::right) {
            std::vector<std::string> cells;
            cells.reserve(designs.size());
            for (const Reported& one : designs) cells.push_back(cell(one));
            table.add_column(heading, cells, align);
        };
        using Design = const Reported&;
        const auto percent = [](const char* name) {
            return [=](Design one) { return fmt::format("{:.2f}%", 100 * one.figures.at(name)); };
        };
        add(
            "design", [](Design one) { return one.name; }, TextTable::Align::left);
        add("cost", [](Design one) { return format_amount(one.figures.at("cost")); });
        add("hits", percent("hit_ratio"));
        add("byte hits", percent("byte_hit_ratio"));
        add("latency", [](Design one) { return format_seconds(one.figures.at("mean_latency")); });
        add("target",
            [](Design one) { return one.figures.at("meets_target") == 1 ? "met" : "missed"; });
        add(
            "values", [](Design one) { return readable(one.values); }, TextTable::Align::left);
        text += "\n" + (runs.size() > 1 ? fmt::format("Run {}\n", run) : "") + table.text() +
                margins_as_text(file, run);
    }
    return text;
}

std::filesystem::path write_designs(const std::filesystem::path& results) {
    namespace fs = std::filesystem;
    const auto is_a_design = [](const fs::path& path) {
        std::string line;
        return std::getline(std::ifstream(path), line) && line == design_mark;
    };
    fs::path folder = fs::path(results).replace_extension() += "-designs";
    std::error_code error;
    if (create_directories(folder, error); error)
        throw Error(
            fmt::format("{}: cannot write the designs: {}", folder.string(), error.message()));
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        const std::string name = entry.path().stem().string();
        const bool is_named_so = name.ends_with("best") || name.ends_with("worst-failure") ||
                                 name.find("runner-up-") != std::string::npos ||
                                 name.find("frontier-") != std::string::npos;
        if (is_named_so && entry.is_regular_file() && is_a_design(entry.path()))
            remove(entry.path(), error);
    }
    const hdf5::File file = open_results(results);
    const std::vector<std::size_t> runs = run_numbers(file);
    for (const std::size_t run : runs) {
        std::vector<Reported> designs = reported_in(file, run);
        for (const std::string& scenario : texts_in(read_group(file, run, "failure"), "scenario"))
            designs.push_back({"worst-failure", "", scenario, {}});
        for (const Reported& design : designs) {
            AtomicFile output(
                folder / ((runs.size() > 1 ? fmt::format("{}-", run) : "") + design.name + ".toml"),
                false);
            if (!(std::ofstream(output.draft()) << design_mark << "\n\n"
                                                << design.scenario << std::flush))
                throw Error(output.target().string() + ": cannot write the output");
            output.publish();
        }
    }
    return folder;
}

}  // namespace cachenet::cli
