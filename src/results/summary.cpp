#include "cachenet/results/summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "results/format.hpp"
#include "results/reading.hpp"

namespace cachenet {
namespace {

std::vector<RunSummary::Figure> figures_in(const hdf5::Array& array) {
    if (const auto* counts = std::get_if<std::vector<std::uint64_t>>(&array.values)) {
        return {counts->begin(), counts->end()};
    }
    if (const auto* reals = std::get_if<std::vector<double>>(&array.values)) {
        return {reals->begin(), reals->end()};
    }
    return {};
}

double real_of(const RunSummary::Figure& figure) {
    return std::visit([](auto value) { return static_cast<double>(value); }, figure);
}

void read_classes(const hdf5::File& file, const std::string& group, RunSummary& run) {
    const hdf5::Array named = file.read(group + "name");
    const auto* names = std::get_if<std::vector<std::string>>(&named.values);
    const auto requests = figures_in(file.read(group + "requests"));
    const auto hits = figures_in(file.read(group + "hits"));
    for (std::size_t i = 0; names && i < std::min(names->size(), requests.size()); ++i) {
        double sum = 0;
        for (std::size_t at = i; at < hits.size(); at += requests.size()) sum += real_of(hits[at]);
        run.class_hit_ratios.emplace_back((*names)[i], sum > 0 ? sum / real_of(requests[i]) : 0);
    }
}

RunSummary read_run(const hdf5::File& file, std::size_t number) {
    const std::string group = fmt::format("/runs/{}/", number);
    RunSummary run;
    run.number = number;
    run.case_name = file.attribute_or_zero<std::string>(group, "case");
    run.replication = file.attribute_or_zero<std::int64_t>(group, "replication");
    run.parameters = file.attributes(group + "parameters");
    constexpr std::string_view prefix = "summary/";
    const std::vector<std::string> present = file.members(group + "summary");
    for (const DatasetInfo& info : dataset_table()) {
        if (!info.name.starts_with(prefix)) continue;
        const std::string_view name = info.name.substr(prefix.size());
        if (std::ranges::find(present, name) == present.end()) continue;
        const auto values = figures_in(file.read(group + std::string(info.name)));
        if (values.size() == 1) run.figures.emplace_back(name, values[0]);
    }
    if (!file.has(group + "levels")) return run;
    run.level_hits = figures_in(file.read(group + "levels/hits"));
    run.level_hit_bytes = figures_in(file.read(group + "levels/hit_bytes"));
    if (file.has(group + "classes")) read_classes(file, group + "classes/", run);
    return run;
}

}  // namespace

double RunSummary::figure(const std::string& name) const {
    for (const auto& [key, value] : figures) {
        if (key == name) return real_of(value);
    }
    return std::nan("");
}

std::vector<RunSummary> read_summaries(const std::filesystem::path& path) {
    const hdf5::File file = open_results(path);
    return as_input([&] {
        std::vector<RunSummary> runs;
        for (const std::size_t number : run_numbers(file)) runs.push_back(read_run(file, number));
        return runs;
    });
}

}  // namespace cachenet
