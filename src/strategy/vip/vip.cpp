#include "strategy/vip/vip.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet {

Vip::Vip(const RunSpec& spec) : Strategy(spec) {
    if (!spec.timed)
        throw Refusal("run.timing", "\"vip\" goes by queues and rates; set timing = \"timed\"");
    const Time slot = spec.options<Options>().slot;
    for (const Link& link : spec.network.links()) {
        if (slot > 2 * link.delay + Time{1}) continue;
        throw Refusal(
            "strategy.slot",
            fmt::format("must be longer than the round trip of every link, and one has {}",
                        format_seconds(in_seconds(2 * link.delay))));
    }
    if (!spec.workload.trace &&
        static_cast<std::uint64_t>(spec.workload.expected_end() / slot) > vip::max_slots) {
        throw Refusal("strategy.slot",
                      fmt::format("makes more than {} slots", grouped(vip::max_slots)));
    }
}

Needs Vip::needs() const {
    return {.forwarding = Forwarding::by_preference,
            .sends_to_neighbours = true,
            .longest_window = 8 * spec_.options<Options>().slot};  // Slots run to a window's end.
}

void Vip::add_datasets(const Tally& tally, Datasets& out) const {
    const Time slot = spec_.options<Options>().slot;
    for (const auto& [name, unit] :
         {std::pair{"vip/backlog", 1.0 / vip::one_vip}, {"vip/penalty", vip::penalty_unit}}) {
        const auto counted = tally.extras.find(name);
        std::vector<double> series;
        // The series has the slots that closed between the first measured request and the last
        // answer.
        for (auto i = tally.span.first_request / slot;
             i < (tally.span.last_answer - Time{1}) / slot; ++i) {
            const bool is_counted =
                counted != tally.extras.end() && i < std::ssize(counted->second.values);
            series.push_back(is_counted ? unit * static_cast<double>(counted->second.values[i])
                                        : 0);
        }
        out[name] = {{series.size()}, series};
    }
}

}  // namespace cachenet
