// Run under mpirun: the engine with cycles across ranks, with messages of at most 48 bytes, and
// with a failure on one rank. Each rank prints a line for each check that holds.

#include <cstdio>

#include "engine/engine.hpp"
#include "support/relay_model.hpp"

int main() try {
    using namespace cachenet;
    const auto ranks = join_job(48);
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
        test::RelayModel model(seed, Time{1000});
        Engine engine(model, *ranks, 1);
        engine.run();
        const Tally tally = engine.finish();
        if (ranks->rank() == 0 && tally.extras.at("digests").values == model.in_sequence())
            std::puts("as in sequence");
    }
    try {
        test::RelayModel model(0, Time{1000}, test::RelayModel::entities / 2);
        Engine(model, *ranks, 1).run();
    } catch (const InputError& error) {
        std::puts(error.what());
    }
    return 0;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
