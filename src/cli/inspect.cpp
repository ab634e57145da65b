#include <cmath>
#include <fstream>

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/options.hpp"
#include "cli/reporter.hpp"
#include "commands/inspection.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/atomic_file.hpp"
#include "study/findings.hpp"

namespace cachenet::cli {
namespace {

/// The least size that so many percent of the objects do not exceed.
double size_at(const Inspection& found, std::size_t percent) {
    const std::vector<Bytes>& sizes = found.figures.sizes;
    if (sizes.empty()) return 0;
    return static_cast<double>(
        sizes[std::max<std::size_t>((percent * sizes.size() + 99) / 100, 1) - 1]);
}

/// Nothing where the records have no times, or all the same.
std::optional<double> rate_of(const Inspection& found) {
    const bool has_span =
        found.traits.has_times &&
        found.span > Time{found.facts.records + found.facts.updates + found.facts.purges};
    return has_span ? std::optional(found.figures.requests / in_seconds(found.span)) : std::nullopt;
}

std::string start_of(const Inspection& found) {
    const std::time_t seconds = found.first_time / std::chrono::seconds{1};
    return found.traits.times_are_dates ? fmt::format("{:%FT%TZ}", fmt::gmtime(seconds)) : "";
}

std::string inspection_in_words(const Inspection& found) {
    const TraceProfile::Figures& figures = found.figures;
    const char* about = figures.is_exact ? "" : "about ";
    std::string text;
    const auto add = [&](std::string_view what, const std::string& value) {
        text += fmt::format("{:<16}{}\n", what, printable(value));
    };
    const auto bytes = [&](double amount) {
        return found.traits.has_sizes ? ", of " + format_bytes(amount) : "";
    };
    add("Read as", found.traits.description);
    add("Requests", grouped(found.facts.records) + bytes(figures.bytes));
    if (found.traits.has_operations) add("Records", kinds_of_records(found.facts));
    if (found.traits.has_times)
        add("Span", format_seconds(in_seconds(found.span)) +
                        (start_of(found).empty() ? "" : ", from " + start_of(found)));
    if (const std::optional<double> rate = rate_of(found))
        add("Rate", fmt::format("{:.4g} requests a second", *rate));
    add("Objects", fmt::format("{}{} distinct{}", about, grouped(std::llround(figures.objects)),
                               bytes(figures.object_bytes)));
    add("Requested once", fmt::format("{}{:.1f}% of the objects", about, 100 * figures.share_once));
    if (found.traits.has_sizes) {
        add("Sizes",
            fmt::format("from {} to {}; median {}, mean {}, 99% within {}",
                        format_bytes(size_at(found, 0)), format_bytes(size_at(found, 100)),
                        format_bytes(size_at(found, 50)),
                        format_bytes(figures.object_bytes / std::max(figures.objects, 1.0)),
                        format_bytes(size_at(found, 99))));
    }
    add("Zipf exponent",
        figures.zipf ? fmt::format("{:.2f}", *figures.zipf) : "too few repeats to tell");
    add("Best hit ratio",
        fmt::format("{}{:.2f}% of the requests{}", about, 100 * figures.best_hit_ratio,
                    found.traits.has_sizes
                        ? fmt::format(", {:.2f}% of the bytes", 100 * figures.best_byte_hit_ratio)
                        : ""));
    if (found.traits.has_logged_hits)
        add("Logged hits",
            fmt::format("{:.2f}% of the requests",
                        100 * static_cast<double>(found.facts.logged_hits) / figures.requests));
    std::vector<std::pair<std::string, std::uint64_t>> nodes(found.nodes.begin(),
                                                             found.nodes.end());
    std::ranges::stable_sort(nodes, std::greater<>{}, [](const auto& node) { return node.second; });
    std::vector<std::string> shown;
    for (const auto& [name, requests] :
         std::span(nodes).first(std::min<std::size_t>(nodes.size(), 12)))
        shown.push_back(fmt::format("{} ({:.1f}%)", name,
                                    100 * static_cast<double>(requests) / figures.requests));
    if (shown.size() < nodes.size())
        shown.push_back(fmt::format("and {} more", nodes.size() - shown.size()));
    add("Nodes",
        nodes.empty()
            ? "none named"
            : fmt::format("{}{}", found.pops.empty() ? "" : "by folder: ", fmt::join(shown, ", ")));
    return text;
}

std::string inspection_in_json(const Inspection& found) {
    const TraceProfile::Figures& figures = found.figures;
    const TraceTraits& traits = found.traits;
    std::vector<std::string> members;
    const auto add = [&](std::string_view name, const auto& value, bool is_known = true) {
        members.push_back(
            fmt::format("  {}: {}", quote(name), is_known ? fmt::to_string(value) : "null"));
    };
    add("read_as", quote(as_utf8(traits.description)));
    add("requests", found.facts.records);
    add("bytes", figures.bytes, traits.has_sizes);
    for (const auto& [name, member] : TraceFacts::members(true)) {
        if (!is_among(" records distinct_objects resized_objects logged_hits ", name))
            add(name, found.facts.*member);
    }
    add("start", quote(start_of(found)), traits.times_are_dates);
    add("span", in_seconds(found.span), traits.has_times);
    add("rate", rate_of(found).value_or(0), rate_of(found).has_value());
    add("is_exact", figures.is_exact);
    add("distinct_objects", figures.objects);
    add("distinct_bytes", figures.object_bytes, traits.has_sizes);
    add("share_requested_once", figures.share_once);
    add("sizes",
        fmt::format(R"({{"min": {}, "median": {}, "mean": {}, "p99": {}, "max": {}}})",
                    size_at(found, 0), size_at(found, 50),
                    figures.object_bytes / std::max(figures.objects, 1.0), size_at(found, 99),
                    size_at(found, 100)),
        traits.has_sizes);
    add("zipf", figures.zipf.value_or(0), figures.zipf.has_value());
    add("best_hit_ratio", figures.best_hit_ratio);
    add("best_byte_hit_ratio", figures.best_byte_hit_ratio, traits.has_sizes);
    add("logged_hit_ratio", static_cast<double>(found.facts.logged_hits) / figures.requests,
        traits.has_logged_hits);
    std::vector<std::string> nodes;
    nodes.reserve(found.nodes.size());
    for (const auto& [name, requests] : found.nodes)
        nodes.push_back(fmt::format("{}: {}", quote(name), requests));
    add("nodes", fmt::format("{{{}}}", fmt::join(nodes, ", ")));
    return fmt::format("{{\n{}\n}}\n", fmt::join(members, ",\n"));
}

/// `--scenario FILE.toml` and `--scenario=FILE` are short for `--scenario -o FILE`.
Arguments with_scenario_as_switch(const Arguments& arguments) {
    Arguments all;
    for (const std::string& word : arguments) {
        if (word.starts_with("--scenario=")) {
            all.insert(all.end(), {"--scenario", "--output", word.substr(word.find('=') + 1)});
            continue;
        }
        if (!all.empty() && all.back() == "--scenario" && word.ends_with(".toml"))
            all.emplace_back("--output");
        all.push_back(word);
    }
    return all;
}

void show_inspection(const CommandLine& line) {
    Reporter reporter(line.has("quiet"));
    std::optional<AtomicFile> output;
    if (line.has("output")) {
        for (const std::string& file : line.all("")) refuse_to_overwrite(file, line.text("output"));
        reporter.drafting(output.emplace(line.text("output"), line.has("force")).draft());
    }
    const Inspection found(line.all(""), line.all("set"), reporter);
    reporter.clear();
    if (output) {
        for (const auto& input : found.inputs) refuse_to_overwrite(input, line.text("output"));
        if (!(std::ofstream(output->draft()) << found.scenario() << std::flush))
            throw Error(line.text("output") + ": cannot write the output");
        output->publish();
        reporter.note(fmt::format("Wrote {}.", line.text("output")));
    }
    fmt::print("{}", line.has("scenario") && !output ? found.scenario()
                     : line.has("json")              ? inspection_in_json(found)
                                                     : inspection_in_words(found));
}

}  // namespace

void inspect(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "inspect", "FILE...",
        {{"json", nullptr, "print the figures as JSON"},
         {"scenario", nullptr,
          "print a scenario that replays the files, or write it to the .toml named next"},
         {"output,o", "FILE", "where to write that scenario"},
         force_option,
         {"set", "KEY=VALUE", "a key of [workload] that says how to read the files; repeatable"},
         threads_option,
         {"quiet", nullptr, "print no progress"}},
        with_scenario_as_switch(arguments), ranks);
    if (!line) return;
    if (line->has("output") && !line->has("scenario")) throw InputError("-o needs --scenario");
    if (line->has("json") && line->has("scenario") && !line->has("output"))
        throw InputError("--json and --scenario both print; give the scenario a file with -o");
    RunOptions options;
    options.threads = static_cast<int>(line->count("threads", 4096));
    const ThreadLimit limit(threads_for(options, ranks));
    together(ranks, [&] {
        if (ranks.rank() == 0) show_inspection(*line);
    });
}

}  // namespace cachenet::cli
