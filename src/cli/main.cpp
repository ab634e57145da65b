#include <csignal>
#include <cstdio>

#include <fmt/format.h>

#include "cachenet/core/version.hpp"
#include "cli/commands.hpp"
#include "core/table.hpp"
#include "engine/checkpoint.hpp"
#include "study/stop.hpp"

namespace cachenet::cli {
namespace {

struct Command {
    std::string_view name;
    std::string_view operands;
    std::string_view purpose;
    void (*perform)(const Arguments&, Communicator&);
};

constexpr Command commands[] = {
    {"run", "SCENARIO", "simulate, alone or under mpirun or srun", run},
    {"predict", "SCENARIO", "compute the same results analytically", predict},
    {"curve", "FILE...", "the hit ratio against capacity, of a scenario or a trace", curve},
    {"bound", "SCENARIO", "the hits that the best way of caching could have", bound},
    {"plan", "SCENARIO", "find the least capacity or the cheapest design for a target", plan},
    {"validate", "SCENARIO", "compare a replay with its log's own outcomes, or fit it to them",
     validate},
    {"check", "SCENARIO", "find errors; show the partition and the memory; or test a plugin",
     check},
    {"inspect", "FILE...", "describe a log or a trace, and write a scenario for it", inspect},
    {"summary", "FILE", "print one row per run of a results file", summary},
    {"merge", "FILE...", "join the parts of a study", merge},
    {"convert", "SCENARIO", "write its requests as a trace", convert},
    {"list", "WHAT", "print the keys, policies, strategies or formats of traces", list},
};

std::string usage() {
    std::string text = "cachenet simulates networks of caches.\n\n";
    for (const Command& command : commands) {
        text += fmt::format("  cachenet {:<9}{:<10}{}\n", command.name, command.operands,
                            command.purpose);
    }
    return text + "\n`cachenet COMMAND --help` lists a command's options.";
}

void dispatch(const Arguments& arguments, Communicator& ranks) {
    if (arguments.empty()) throw InputError("no command was given.\n\n" + usage());
    const std::string& name = arguments.front();
    for (const Command& command : commands) {
        if (command.name == name)
            return command.perform({arguments.begin() + 1, arguments.end()}, ranks);
    }
    if (name != "--version" && name != "--help" && name != "-h" && name != "help") {
        throw InputError(fmt::format("unknown command {}; did you mean {}?", excerpt(name),
                                     quote(nearest(name, names_in(commands)))));
    }
    if (ranks.rank() == 0) {
        fmt::print("{}\n", name == "--version" ? fmt::format("cachenet {}", version()) : usage());
    }
}

int run_program(const Arguments& arguments) {
    std::unique_ptr<Communicator> ranks;
    std::signal(SIGUSR1, [](int /*signal*/) { request_stop(); });
    try {
        ranks = join_job();
        dispatch(arguments, *ranks);
        if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
        return 0;
    } catch (const Stopped& stop) {
        if (ranks->rank() == 0)
            std::fprintf(stderr, "cachenet: %s; pass --resume to go on\n", stop.what());
        return 75;
    } catch (const Error& error) {  // All ranks have it.
        if (!ranks || ranks->rank() == 0) std::fprintf(stderr, "cachenet: %s\n", error.what());
        return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "cachenet: %s\n", error.what());
        if (ranks && ranks->size() > 1) ranks->abort(1);
        return 1;
    }
}

}  // namespace
}  // namespace cachenet::cli

int main(int argc, char** argv) {
    return cachenet::cli::run_program({argv + 1, argv + argc});
}
