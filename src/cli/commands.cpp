#include "cli/commands.hpp"

namespace cachenet::cli {

std::span<const Command> command_table() {
    static constexpr Command commands[] = {
        {"run", "SCENARIO", "simulate a scenario, alone or under mpirun or srun",
         "inputs/first.toml --set cache.policy=sieve -o sieve.h5", run},
        {"predict", "SCENARIO", "compute the results by Che's approximation, without simulating",
         "inputs/first.toml -o predicted.h5", predict},
        {"curve", "FILE...", "find the hit ratio against capacity, for a scenario or a trace",
         "inputs/first.toml -o curve.h5", curve},
        {"bound", "SCENARIO", "find how many hits the best way of caching could have",
         "inputs/first.toml", bound},
        {"plan", "SCENARIO", "find the least capacity or the cheapest design for a target",
         "inputs/first.toml --target 0.6 --level 2 -o plan.h5", plan},
        {"validate", "SCENARIO", "compare a replay with its log's own outcomes, or fit it to them",
         "site.toml --calibrate today.toml", validate},
        {"check", "SCENARIO", "find errors; show the partition and the memory; or test a plugin",
         "inputs/first.toml --ranks 2", check},
        {"inspect", "FILE...", "describe a log or a trace, and write a scenario for it",
         "logs --scenario site.toml", inspect},
        {"summary", "FILE", "print a row for each run of a results file",
         "sieve.h5 --by node --csv", summary},
        {"merge", "FILE...", "join the parts of a study", "part-1.h5 part-2.h5 -o study.h5", merge},
        {"convert", "SCENARIO", "write a scenario's requests as a trace",
         "inputs/first.toml -o requests.csv", convert},
        {"list", "WHAT", "print the keys, policies, strategies, formats of traces, or datasets",
         "policies", list},
    };
    return commands;
}

}  // namespace cachenet::cli
