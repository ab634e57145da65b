#include "commands/plan/failures.hpp"

namespace cachenet::planning {
namespace {

std::vector<Failure> single_failures(const Outcome& outcome, const Targets& target,
                                     bool lists_all) {
    std::vector<Failure> failures;
    for (NodeId node = 0; node < outcome.nodes.size(); ++node) {
        const NodeOutcome& own = outcome.nodes[node];
        if (own.servers == 0) continue;
        std::vector<Time> times{own.peak};
        if (lists_all && outcome.peak != own.peak) times.push_back(outcome.peak);
        for (const Time time : times) {
            if (target.survives == Survives::node) failures.push_back({node, std::nullopt, time});
            for (std::uint32_t shard = 0;
                 target.survives == Survives::server && shard < own.servers; ++shard) {
                if (lists_all || shard == own.busiest_server)
                    failures.push_back({node, shard, time});
            }
        }
    }
    return failures;
}

std::vector<FailureTrial> worst_first(const Design& design, std::span<const Failure> failures,
                                      Trials& trials) {
    const std::vector<Outcome> outcomes = trials.simulate_failures(design, failures);
    std::vector<FailureTrial> tried;
    tried.reserve(failures.size());
    for (std::size_t i = 0; i < failures.size(); ++i) tried.push_back({failures[i], outcomes[i]});
    std::ranges::stable_sort(tried, std::greater<>{},
                             [](const FailureTrial& one) { return one.outcome.figures[strain]; });
    return tried;
}

}  // namespace

std::vector<FailureTrial> try_failures(const Design& design, const Targets& target,
                                       Trials& trials) {
    constexpr std::size_t most_failures = 128;
    const Outcome usual = trials.simulate({design}).front();
    std::vector<FailureTrial> likeliest =
        worst_first(design, single_failures(usual, target, false), trials);
    const std::vector<Failure> all = single_failures(usual, target, true);
    if (likeliest.empty() || likeliest.front().outcome.figures[strain] > 1 ||
        all.size() > most_failures)
        return likeliest;
    return worst_first(design, all, trials);
}

}  // namespace cachenet::planning
