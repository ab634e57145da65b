// Usage: bench_without PATH SCENARIO
// Runs a scenario on one thread with one special path switched off, or with all on if PATH is
// "nothing". It writes no results.

#include <cstdio>
#include <map>

#include "engine/engine.hpp"
#include "scenario/study.hpp"

int main(int argc, char** argv) try {
    using namespace cachenet;
    if (argc != 3) return 2;
    const std::map<std::string, SpecialPaths> without{{"nothing", {}},
                                                      {"fast-path", {.timed_batches = false}},
                                                      {"dispatchers", {.peer_dispatch = false}},
                                                      {"hubs", {.hubs = false}}};
    const auto variant = Study(argv[2], {}).variant(0);
    RunSpec spec = variant->spec();
    spec.special_paths = without.at(argv[1]);
    const auto model = variant->model(spec);
    Communicator alone;
    Engine engine(*model, alone, 1);
    engine.run();
    engine.finish();
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
