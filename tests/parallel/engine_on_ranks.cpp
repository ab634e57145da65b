// Run under mpirun: the engine with cycles across ranks, with messages of at most 48 bytes, and
// with a failure on one rank. Each rank prints a line for each check that holds. With a scenario,
// it instead moves the processes of each run between the ranks at random.

#include <cstdio>
#include <random>

#include "engine/engine.hpp"
#include "scenario/study.hpp"
#include "study/simulation.hpp"
#include "support/relay_model.hpp"

namespace cachenet {
namespace {

Datasets run_with_moves(const Variant& variant, Communicator& ranks, Profile& profile) {
    RunSpec spec = variant.spec();
    const std::unique_ptr<NetworkModel> model = variant.model(spec);
    Simulation({}).learn_next_uses(variant, spec, *model, {ranks});
    model->set_window(500, ranks.size());
    Engine engine(*model, ranks, 1);
    std::mt19937 dice(ranks.rank());
    double next = 0;
    engine.run(never, [&](double progress) {
        if (ranks.size() == 1 || progress < next) return;
        next += 0.2;
        std::vector<Engine::Move> moves;
        for (const std::uint32_t process : engine.movable()) {
            const int rank = static_cast<int>(dice() % ranks.size());
            if (rank != ranks.rank()) moves.emplace_back(process, rank);
        }
        engine.migrate(moves);
    });
    const Tally tally = engine.finish(&profile);
    return ranks.rank() == 0 ? model->datasets(tally) : Datasets{};
}

void compare_with_moves(const Study& study, Communicator& ranks) {
    for (std::size_t number = 0; number < study.size(); ++number) {
        const std::unique_ptr<Variant> variant = study.variant(number);
        Profile profile;
        const Datasets moved = run_with_moves(*variant, ranks, profile);
        if (ranks.rank() != 0) continue;
        const std::string moves = std::to_string(profile.moves);
        Communicator alone;
        const bool is_same = moved == run_with_moves(*variant, alone, profile);
        std::printf("%s after %s moves: %s\n", is_same ? "the same" : "different", moves.c_str(),
                    variant->title().c_str());
    }
}

}  // namespace
}  // namespace cachenet

int main(int argc, char** argv) try {
    using namespace cachenet;
    const auto ranks = join_job(argc > 1 ? 1 << 20 : 48);
    if (argc > 1) {
        compare_with_moves(Study(argv[1], {}), *ranks);
        return 0;
    }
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
