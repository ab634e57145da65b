#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/options.hpp"
#include "cli/plugin_check.hpp"
#include "cli/text_table.hpp"
#include "commands/plan/planner.hpp"
#include "commands/plan/space.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "engine/plan.hpp"
#include "plugin/loading.hpp"
#include "scenario/keys.hpp"
#include "scenario/study.hpp"
#include "scenario/unused_keys.hpp"
#include "study/execution.hpp"
#include "study/findings.hpp"
#include "study/memory_estimate.hpp"
#include "study/schedule.hpp"

namespace cachenet::cli {
namespace {

/// `L1.1 to L1.32, L2.1`: stretches of consecutive entities.
std::string describe_entities(std::vector<EntityId> entities, const Model& model) {
    constexpr std::size_t most = 5;
    std::sort(entities.begin(), entities.end());
    std::vector<std::string> stretches;
    for (std::size_t first = 0, last = 0; first < entities.size() && stretches.size() <= most;
         first = ++last) {
        while (last + 1 < entities.size() && entities[last + 1] == entities[last] + 1) ++last;
        stretches.push_back(model.name_of(entities[first]));
        if (last > first) stretches.back() += " to " + model.name_of(entities[last]);
    }
    if (stretches.size() > most) stretches.back() = "...";
    return entities.empty() ? "none" : fmt::format("{}", fmt::join(stretches, ", "));
}

std::string describe_capacities(const RunSpec& spec) {
    constexpr std::size_t most = 100;
    std::vector<std::string> names;
    std::vector<std::string> amounts;
    const auto is_like = [&](NodeId a, NodeId b) {
        return spec.network.is_tree() && spec.caches[a].capacity == spec.caches[b].capacity;
    };
    for (NodeId first = 0, last = 0; first < spec.network.size() && names.size() <= most;
         first = ++last) {
        while (last + 1 < spec.network.size() && is_like(first, last + 1)) ++last;
        const Capacity capacity = spec.caches[first].capacity;
        names.push_back(printable(spec.network.name_of(first) +
                                  (last > first ? " to " + spec.network.name_of(last) : "")));
        amounts.push_back(grouped(capacity.amount) + (capacity.in_bytes() ? " B" : ""));
    }
    if (names.size() > most) names.back() = amounts.back() = "...";
    TextTable table;
    table.add_column("node", names, TextTable::Align::left);
    table.add_column("capacity", amounts);
    return table.text("  ") + "\n";
}

/// On a thousand ranks, whole percents would all be 0.
std::string in_percent(double share) {
    return share < 0.01 ? fmt::format("{:.2g}%", 100 * share) : fmt::format("{:.0f}%", 100 * share);
}

std::string describe_plan(const NetworkModel& model, const Plan& plan,
                          const std::vector<double>& memory) {
    constexpr std::size_t most_ranks_shown = 32;
    std::vector<std::vector<EntityId>> entities(memory.size());
    std::vector<double> loads(memory.size());
    const double total = plan.load();
    const PlannedProcess* heaviest = &plan.heaviest();
    for (const PlannedProcess& process : plan.processes) {
        entities[process.rank].insert(entities[process.rank].end(), process.entities.begin(),
                                      process.entities.end());
        loads[process.rank] += process.load;
    }
    std::vector<TextTable::Row> rows;
    for (std::size_t rank = 0; rank < std::min(memory.size(), most_ranks_shown); ++rank) {
        rows.push_back({std::to_string(rank), in_percent(loads[rank] / total),
                        format_bytes(memory[rank]), describe_entities(entities[rank], model)});
    }
    const TextTable table({{"rank"}, {"work"}, {"memory"}, {"partition", TextTable::Align::left}},
                          rows);
    return fmt::format(
        "  Parallelism: {} process{} in {}. {}\n"
        "  The heaviest ({}) has about {} of the work, which limits the speed-up to about "
        "{:.1f}.\n{}{}",
        grouped(plan.processes.size()), plan.processes.size() == 1 ? "" : "es",
        counted(plan.stages, "stage"), model.parallelism(),
        printable(describe_entities(heaviest->entities, model)), in_percent(heaviest->load / total),
        total / heaviest->load, table.text("  "),
        memory.size() > most_ranks_shown ? "  ...\n" : "");
}

void print_partition(const RunSpec& spec, const NetworkModel& model, int ranks) {
    const Plan plan(model.layout(), ranks);
    std::vector<int> places;
    places.reserve(plan.processes.size());
    for (const PlannedProcess& process : plan.processes) places.push_back(process.rank);
    const double window = std::clamp(std::round(spec.workload.rate * in_seconds(plan.lookahead)),
                                     1.0, static_cast<double>(model.window_requests()));
    fmt::print("{{\"window\": {:.0f}, \"ranks\": [{}]}}\n", window, fmt::join(places, ", "));
}

void check_study(const CommandLine& line) {
    constexpr std::size_t most_variants_shown = 12;
    const auto ranks = static_cast<int>(std::max<std::uint64_t>(line.count("ranks", 1'000'000), 1));
    const RunOptions options{
        .scenario = line.operand(), .overrides = line.all("set"), .plugins = line.paths("plugin")};
    Study study(options);
    const int threads = has_python_plugins() ? 1
                        : line.has("threads")
                            ? static_cast<int>(line.count("threads", 4096))
                            : std::max(threads_for({}, Communicator()) / ranks, 1);
    const bool is_plan = study.has_any(search_keys());
    if (is_plan) study = Study(options, Planner({}).assumptions());
    std::string report = is_plan ? "A plan; what follows is for its largest design.\n" : "";
    Notes notes;
    const auto add_new = [&](const Notes& more) {
        for (const std::string& note : more) {
            if (std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
        }
    };
    UnusedKeys unused;
    std::vector<Job> jobs;
    for (std::size_t number = 0; number < study.size(); ++number) {
        auto variant = study.variant(number);
        add_new(notes_on_replications(*variant));
        if (is_plan) {
            Planner({}).check(*variant, Communicator(), unused, false);
            const planning::Family first = planning::read_families(*variant).front();
            variant = variant->with(planning::values_of(first.design_of(first.largest())));
        }
        const auto model = variant->model();
        if (!is_plan) unused.add(*variant, model->strategy());
        model->set_window(0, ranks);
        if (line.has("partition")) return print_partition(variant->spec(), *model, ranks);
        const Plan plan(model->layout(), ranks, threads);
        const MemoryEstimate memory(variant->spec(), *model, MemoryEstimate::Trace::read);
        if (number < most_variants_shown) {
            report +=
                fmt::format("Run {}: {}{}{} on {}\n{}\n", jobs.size(), variant->title(),
                            variant->title().empty() ? "" : ": ", variant->spec().strategy.name,
                            counted(variant->spec().network.size(), "node"),
                            describe_plan(*model, plan, memory.by_rank(plan, ranks, threads)));
            if (variant->settings().find("cache.total"))
                report += describe_capacities(variant->spec());
        }
        const Estimate estimate = memory.for_scheduling(plan, ranks, threads);
        for (std::uint32_t replication = 0; replication < variant->replications(); ++replication)
            jobs.push_back({jobs.size(), number, replication, estimate});
        if (jobs.size() > Study::max_runs)
            variant->settings()
                .at("run.replications")
                .fail(fmt::format("the study has more than {} runs", grouped(Study::max_runs)));
        add_new(variant->notes());
        add_new(notes_on_strategy(*variant));
    }
    for (const std::string& note : unused.warnings()) notes.push_back(note);
    for (const std::string& note : notes) fmt::print(stderr, "{}\n", printable(note));
    fmt::print(
        "{}{} is valid: {}. Memory to ask for: {} per rank, on {} of {}.\n"
        "That is an estimate, which errs on the high side.\n",
        report, printable(line.operand()), counted(jobs.size(), "run"),
        format_bytes(peak_memory(schedule(jobs, ranks, threads, HUGE_VAL), threads)),
        counted(ranks, "rank"), counted(threads, "thread"));
}

}  // namespace

void check(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "check", "[SCENARIO]",
        {{"ranks", "N", "plan for this many ranks"},
         {"threads", "N", "plan for this many threads on each rank; by default as on this machine"},
         set_option,
         plugin_option,
         {"partition", nullptr,
          "print only the first run's window and each process's rank, as JSON"}},
        arguments, ranks);
    if (!line) return;
    if (!line->has("")) {
        if (!line->has("plugin")) throw InputError("expected a SCENARIO, or --plugin FILE to test");
        return check_plugins(line->paths("plugin"), ranks);
    }
    together(ranks, [&] {
        if (ranks.rank() == 0) check_study(*line);
    });
}

}  // namespace cachenet::cli
