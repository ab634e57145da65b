#include "results/reading.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/text.hpp"
#include "io/input_file.hpp"
#include "results/format.hpp"
#include "results/results_file.hpp"

namespace cachenet {
namespace {

template <class T>
std::vector<T> values_of(const hdf5::File& file, const std::string& path) {
    hdf5::Array array = file.read(path);
    auto* values = std::get_if<std::vector<T>>(&array.values);
    return values != nullptr ? std::move(*values) : std::vector<T>{};
}

/// The parts' ranks stand one after the other.
void add_provenance(const hdf5::File& part, Provenance& whole) {
    const auto compute = values_of<double>(part, "/provenance/compute_seconds");
    const auto wait = values_of<double>(part, "/provenance/wait_seconds");
    const auto peak = values_of<std::uint64_t>(part, "/provenance/peak_bytes");
    auto messages = static_cast<std::uint64_t>(
        part.attribute_or_zero<std::int64_t>("/provenance", "cross_rank_messages"));
    for (std::size_t i = 0; i < std::min({compute.size(), wait.size(), peak.size()}); ++i) {
        whole.ranks.push_back({compute[i], wait[i], std::exchange(messages, 0), peak[i]});
    }
    whole.threads =
        static_cast<int>(part.attribute_or_zero<std::int64_t>("/provenance", "threads"));
    whole.wall_seconds =
        std::max(whole.wall_seconds, part.attribute_or_zero<double>("/provenance", "wall_seconds"));
    whole.study = part.attribute_or_zero<std::string>("/provenance", "study");
    whole.runs_in_study = part.attribute_or_zero<std::int64_t>("/provenance", "runs_in_study");
}

}  // namespace

hdf5::File open_results(const std::filesystem::path& path) {
    const InputFile readable(path);  // Its complaints are plainer than those of HDF5.
    hdf5::File file = as_input([&] { return hdf5::File::open(path); });
    file.check_format(results_format, "results", results_format_version);
    return file;
}

std::vector<std::size_t> run_numbers(const hdf5::File& results) {
    std::vector<std::size_t> numbers;
    for (const std::string& name : results.members("/runs")) {
        if (const auto number = parse_unsigned(name)) numbers.push_back(*number);
    }
    std::sort(numbers.begin(), numbers.end());
    return numbers;
}

Datasets read_group(const hdf5::File& results, std::size_t run, const std::string& group) {
    const std::string path = fmt::format("/runs/{}/{}", run, group);
    return as_input([&] {
        Datasets datasets;
        if (!results.has(path)) return datasets;
        for (const std::string& name : results.members(path))
            datasets[name] = results.read(fmt::format("{}/{}", path, name));
        return datasets;
    });
}

bool has_runs(const std::filesystem::path& path, const std::string& study,
              const std::vector<std::size_t>& numbers) {
    try {
        const hdf5::File file = open_results(path);
        return file.attribute_or_zero<std::string>("/provenance", "study") == study &&
               run_numbers(file) == numbers;
    } catch (const Error&) {
        return false;
    }
}

void merge_results(const std::vector<std::filesystem::path>& parts,
                   const std::filesystem::path& output, bool replace, bool allow_missing) {
    for (const std::filesystem::path& part : parts) refuse_to_overwrite(part, output);
    ResultsFile merged(output, replace);
    Provenance provenance;
    std::map<std::size_t, std::string> sources;
    for (const std::filesystem::path& path : parts) {
        const hdf5::File part = open_results(path);
        const std::string study = provenance.study;
        as_input([&] { add_provenance(part, provenance); });
        if (&path != &parts.front() && provenance.study != study) {
            throw InputError(fmt::format("{}: is of another study than {}", path.string(),
                                         parts.front().string()));
        }
        for (const std::size_t number : as_input([&] { return run_numbers(part); })) {
            if (const auto [source, is_new] = sources.try_emplace(number, path.string()); !is_new) {
                throw InputError(
                    fmt::format("{}: run {} is in {} too", path.string(), number, source->second));
            }
            merged.copy_run(part, number);
        }
    }
    for (std::int64_t number = 0; number < provenance.runs_in_study && !allow_missing; ++number) {
        if (sources.contains(number)) continue;
        throw InputError(
            fmt::format("no file has run {}, and {} of the study's {} are missing; pass --partial "
                        "to merge the others",
                        number, provenance.runs_in_study - std::ssize(sources),
                        counted(provenance.runs_in_study, "run")));
    }
    merged.finish(provenance);
}

}  // namespace cachenet
