#include "scenario/footprint.hpp"

namespace cachenet {

std::vector<double> memory_by_rank(const Setting& setting, const Strategy& strategy,
                                   const Plan& plan, int ranks) {
    constexpr double program = 60e6;   // With MPI and HDF5.
    constexpr double per_node = 1000;  // What every rank knows of every node.
    constexpr double per_process = 8000;
    constexpr double while_growing =
        1.25;  // A table's last step copies it from a quarter its size.
    constexpr double copies_of_a_window = 4;  // Drawn, sent, delivered and merged.

    const RankBins bins(setting.workload.objects, setting.single_objects);
    const double counters =
        3 * 8.0 * static_cast<double>(bins.size()) * (setting.network.levels() + 1);
    const double window = copies_of_a_window * sizeof(Message) * strategy.messages_per_request() *
                          static_cast<double>(strategy.window_requests());
    double total_load = 0;
    for (const Island& island : plan.islands) total_load += island.load;

    std::vector<double> bytes(ranks, program + per_node * setting.network.size() + counters);
    for (const Island& island : plan.islands) {
        bytes[island.rank] += while_growing * island.memory + per_process * island.sites.size() +
                              window * island.load / total_load;
    }
    return bytes;
}

}  // namespace cachenet
