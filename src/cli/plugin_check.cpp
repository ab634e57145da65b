#include "cli/plugin_check.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands/plugin_tests.hpp"
#include "core/text.hpp"

namespace cachenet::cli {
namespace {

/// Runs this program under mpirun, and returns whether it has succeeded.
bool succeeds_on_two_ranks(std::vector<std::string> arguments, bool is_silent) {
    // Open MPI 4 and 5 must be allowed two ranks on a single core. Other launchers ignore these.
    arguments.insert(arguments.begin(), {"env", "OMPI_MCA_rmaps_base_oversubscribe=1",
                                         "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
                                         "OMPI_MCA_orte_execute_quiet=1", "mpirun", "-n", "2",
                                         std::filesystem::read_symlink("/proc/self/exe").string()});
    std::vector<char*> words;
    words.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) words.push_back(argument.data());
    words.push_back(nullptr);

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    for (int file = STDIN_FILENO; file <= (is_silent ? STDERR_FILENO : STDIN_FILENO); ++file)
        posix_spawn_file_actions_addopen(&files, file, "/dev/null", O_RDWR, 0);
    pid_t child = 0;
    int status = 1;
    if (posix_spawnp(&child, words[0], &files, nullptr, words.data(), environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&files);
    return status == 0;
}

}  // namespace

void check_plugins(const std::vector<std::filesystem::path>& paths, Communicator& ranks) {
    std::vector<const PluginFile*> files;
    together(ranks, [&] {
        for (const std::filesystem::path& path : paths) files.push_back(&load_plugin(path));
    });
    std::vector<std::string> arguments{"check"};
    for (const PluginFile* file : files) {
        test_plugin(*file, ranks, [&](const std::string& claim) {
            if (ranks.rank() == 0) fmt::print("ok: {}\n", printable(claim));
            std::fflush(stdout);
        });
        arguments.push_back("--plugin=" + file->path.string());
    }
    if (ranks.size() > 1) return;
    if (!succeeds_on_two_ranks({"--version"}, true)) {
        fmt::print(stderr,
                   "warning: ranks were not tested, as `mpirun -n 2` does not work here; run "
                   "`mpirun -n 2 true` to see why, or start this command on two ranks with srun\n");
    } else if (!succeeds_on_two_ranks(arguments, false)) {
        throw InputError("the test on two ranks has failed");
    }
}

}  // namespace cachenet::cli
