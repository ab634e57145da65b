#include <csignal>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/options.hpp"
#include "cli/plan_output.hpp"
#include "cli/reporter.hpp"
#include "cli/summary_forms.hpp"
#include "commands/bound.hpp"
#include "commands/conversion.hpp"
#include "commands/curve.hpp"
#include "commands/forecast.hpp"
#include "commands/plan/planner.hpp"
#include "commands/validation/validation.hpp"
#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "study/simulation.hpp"
#include "study/stop.hpp"

namespace cachenet::cli {
namespace {

constexpr Option output_option{"output,o", "FILE",
                               "the results; by default the scenario's name with .h5"};
constexpr Option overcommit_option{"overcommit", nullptr,
                                   "try a run that seems not to fit in memory"};
constexpr Option checkpoint_option{"checkpoint", "DIR",
                                   "save the state in this folder, periodically and on SIGUSR1 or "
                                   "SIGTERM, which also stop the run"};
constexpr Option checkpoint_every_option{
    "checkpoint-every", "TIME", "the time between checkpoints, such as 10min; by default 30min"};
constexpr Option resume_option{
    "resume", nullptr, "go on from the checkpoint in the folder of --checkpoint, if it has one"};
constexpr Option target_option{"target", "RATIO",
                               "find the least capacity at --level that gives this hit ratio"};
constexpr Option byte_target_option{
    "byte-target", "RATIO", "find the least capacity at --level that gives this byte hit ratio"};
constexpr Option level_option{"level", "N",
                              "the level whose capacity is sought, from 1 at the edge"};
constexpr Option quiet_option{"quiet", nullptr, "print only warnings and errors"};

double checkpoint_seconds(const CommandLine& line) {
    if (!line.has("checkpoint-every")) return RunOptions{}.checkpoint_seconds;
    const double seconds = parse_seconds(line.text("checkpoint-every")).value_or(0);
    if (seconds <= 0)
        throw InputError("--checkpoint-every: expected a time such as 10min, found " +
                         excerpt(line.text("checkpoint-every")));
    if (!line.has("checkpoint")) throw InputError("--checkpoint-every needs --checkpoint DIR");
    return seconds;
}

RunOptions options_from(const CommandLine& line) {
    std::vector<std::string> overrides = line.all("set");
    for (const auto& [option, key] : {std::pair{"target", "target.hit_ratio"},
                                      {"byte-target", "target.byte_hit_ratio"},
                                      {"level", "target.level"}}) {
        if (line.has(option)) overrides.push_back(fmt::format("{}={}", key, line.text(option)));
    }
    const std::string part = line.has("part") ? line.text("part") : "1/1";
    const std::size_t slash = std::min(part.find('/'), part.size());
    return {.scenario = line.operand(),
            .output = line.text("output"),
            .force = line.has("force"),
            .overrides = overrides,
            .threads = static_cast<int>(line.count("threads", 4096)),
            .window = line.count("window", 1'000'000'000),
            .overcommit = line.has("overcommit"),
            .checkpoint = line.text("checkpoint"),
            .checkpoint_seconds = checkpoint_seconds(line),
            .resume = line.has("resume"),
            .parts = parse_unsigned(part.substr(std::min(slash + 1, part.size()))).value_or(0),
            .part = parse_unsigned(part.substr(0, slash)).value_or(0) - 1,
            .if_missing = line.has("if-missing"),
            .plugins = line.paths("plugin")};
}

/// Anything but one .toml file is a trace.
RunOptions curve_options_from(const CommandLine& line) {
    RunOptions options = options_from(line);
    std::vector<std::string> files = line.all("");
    if (files.size() == 1 && lower_case(files.front()).ends_with(".toml")) return options;
    std::string name = std::filesystem::path(files.front()).filename().string();
    name.erase(std::min(name.find_first_of(".*?["), name.size()));
    if (options.output.empty()) options.output = name.empty() ? "curve.h5" : name + "-curve.h5";
    for (std::string& file : files) file = quote(file);
    options.overrides.insert(options.overrides.begin(),
                             fmt::format("workload.trace=[{}]", fmt::join(files, ", ")));
    options.scenario.clear();
    return options;
}

std::filesystem::path execute_and_show(const CommandLine& line, const RunOptions& options,
                                       const Method& method, Communicator& ranks) {
    const int threads = threads_for(options, ranks);
    const Stopwatch clock;
    Reporter reporter(line.has("quiet"));
    const std::vector<int> allowed = allowed_cores();
    const int cores = fair_share(allowed, allowed);
    if (ranks.rank() == 0 && threads > cores) {
        reporter.note(fmt::format(
            "warning: {} share {}; under mpirun, pass --map-by slot:PE={} or --bind-to none",
            counted(threads, "thread"), counted(cores, "core"), threads));
    }
    const Output output = execute(options, method, ranks, reporter);
    reporter.clear();
    together(ranks, [&] {
        if (ranks.rank() != 0 || line.has("quiet")) return;
        fmt::print("{}", results_as_text(output.path));
        std::fflush(stdout);
        if (!output.is_new) return reporter.note(output.path.string() + " has these runs already.");
        // `threads` may be too many by now: a Python plugin that the scenario has loaded leaves
        // one.
        reporter.note(fmt::format("Wrote {} in {}, on {} of {}.", output.path.string(),
                                  format_seconds(clock.seconds()), counted(ranks.size(), "rank"),
                                  counted(threads_for(options, ranks), "thread")));
    });
    return output.path;
}

/// SLURM sends SIGTERM on preemption and at the time limit, and kills some 30 seconds later.
void stop_on_sigterm(const CommandLine& line) {
    if (line.has("checkpoint")) std::signal(SIGTERM, [](int /*signal*/) { request_stop(); });
}

void refuse_two_targets(const CommandLine& line) {
    if (line.has("target") && line.has("byte-target"))
        throw InputError("choose one of --target and --byte-target");
}

}  // namespace

void run(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "run", "SCENARIO",
        {output_option,
         force_option,
         set_option,
         plugin_option,
         threads_option,
         {"window", "N", "requests per window; changes speed and memory, never results"},
         overcommit_option,
         checkpoint_option,
         checkpoint_every_option,
         resume_option,
         {"part", "I/N", "do only the I-th of every N runs, for `cachenet merge`"},
         {"if-missing", nullptr, "do nothing if the output already has these runs"},
         quiet_option},
        arguments, ranks);
    if (!line) return;
    stop_on_sigterm(*line);
    execute_and_show(*line, options_from(*line), Simulation(options_from(*line)), ranks);
}

void predict(const Arguments& arguments, Communicator& ranks) {
    const auto line =
        CommandLine::parse("predict", "SCENARIO",
                           {output_option, force_option, set_option, plugin_option, target_option,
                            byte_target_option, level_option, quiet_option},
                           arguments, ranks);
    if (!line) return;
    refuse_two_targets(*line);
    execute_and_show(*line, options_from(*line), Forecast(), ranks);
}

void plan(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "plan", "SCENARIO",
        {output_option, force_option, set_option, plugin_option, target_option, byte_target_option,
         level_option, threads_option, overcommit_option, checkpoint_option,
         checkpoint_every_option, resume_option, quiet_option},
        arguments, ranks);
    if (!line) return;
    refuse_two_targets(*line);
    stop_on_sigterm(*line);
    const std::filesystem::path results =
        execute_and_show(*line, options_from(*line), Planner(options_from(*line)), ranks);
    together(ranks, [&] {
        if (ranks.rank() != 0) return;
        Reporter(line->has("quiet"))
            .note(fmt::format("Each design is a scenario in {}.", write_designs(results).string()));
    });
}

void validate(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "validate", "SCENARIO",
        {{"calibrate", "FILE",
          "write a scenario that fits the earlier part of the log, and validate it on the rest"},
         output_option,
         force_option,
         set_option,
         plugin_option,
         threads_option,
         overcommit_option,
         checkpoint_option,
         checkpoint_every_option,
         resume_option,
         quiet_option},
        arguments, ranks);
    if (!line) return;
    RunOptions options = options_from(*line);
    std::optional<LogFit> fit;
    if (line->has("calibrate")) {
        Reporter reporter(line->has("quiet"));
        fit = calibrate(options, line->text("calibrate"), ranks, reporter);
    }
    stop_on_sigterm(*line);
    execute_and_show(*line, options, Validation(options, std::move(fit)), ranks);
}

void curve(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "curve", "FILE...",
        {{"output,o", "FILE", "the results; by default SCENARIO.h5, or TRACE-curve.h5"},
         force_option,
         set_option,
         plugin_option,
         threads_option,
         quiet_option},
        arguments, ranks);
    if (line) execute_and_show(*line, curve_options_from(*line), Curve(), ranks);
}

void bound(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "bound", "SCENARIO",
        {{"output,o", "FILE", "the results; by default the scenario's name with -bound.h5"},
         force_option,
         set_option,
         plugin_option,
         threads_option,
         quiet_option},
        arguments, ranks);
    if (!line) return;
    RunOptions options = options_from(*line);
    if (options.output.empty()) options.output = options.scenario.stem() += "-bound.h5";
    execute_and_show(*line, options, Bound(), ranks);
}

void convert(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "convert", "SCENARIO",
        {{"output,o", "TRACE", "its suffix names the layout: .csv, .oracleGeneral or .h5"},
         {"salt", "SECRET", "hide the URLs and clients behind hashes that are keyed with it"},
         force_option,
         set_option,
         plugin_option,
         threads_option,
         quiet_option},
        arguments, ranks);
    if (!line) return;
    if (!line->has("output")) throw InputError("convert needs -o TRACE");
    if (line->has("salt") && line->text("salt").empty())
        throw InputError("--salt: the secret is empty");
    refuse_unconnected_tasks(ranks);
    const ThreadLimit limit(threads_for(options_from(*line), ranks));
    Reporter reporter(line->has("quiet"));
    const std::uint64_t requests =
        cachenet::convert(options_from(*line), line->text("salt"), ranks, reporter);
    if (ranks.rank() != 0) return;
    reporter.note(
        fmt::format("Wrote {} to {}.", counted(requests, "record"), line->text("output")));
}

}  // namespace cachenet::cli
