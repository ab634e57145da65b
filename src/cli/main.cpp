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

std::string usage() {
    std::string text = "cachenet simulates networks of caches.\n\n";
    for (const Command& command : command_table()) {
        text += fmt::format("  cachenet {:<9}{:<10}{}\n", command.name, command.operands,
                            command.purpose);
    }
    return text + "\n`cachenet COMMAND --help` has a command's options and an example.";
}

void dispatch(const Arguments& arguments, Communicator& ranks) {
    if (arguments.empty()) throw InputError("no command was given.\n\n" + usage());
    const std::string& name = arguments.front();
    for (const Command& command : command_table()) {
        if (command.name == name)
            return command.perform({arguments.begin() + 1, arguments.end()}, ranks);
    }
    if (name != "--version" && name != "--help" && name != "-h" && name != "help") {
        throw InputError(fmt::format("unknown command {}; did you mean {}?", excerpt(name),
                                     quote(nearest(name, names_in(command_table())))));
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
