#include "scenario/findings.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "strategy/timed/wiring.hpp"

namespace cachenet {

/// What a trace turned out to hold, which bounds what any cache can do with it.
Notes notes_on_trace(const std::filesystem::path& trace, const Datasets& datasets) {
    const auto count = [&](const char* name) {
        return std::get<std::vector<std::uint64_t>>(datasets.at(name).values).front();
    };
    const std::uint64_t records = count("trace/records");
    const std::uint64_t distinct = std::min(records, count("trace/distinct_objects"));
    Notes notes{fmt::format(
        "{}: {} for {}{}, so at most {:.1f}% of them can hit without preloading", trace.string(),
        counted(records, "request"), distinct > 65'536 ? "about " : "", counted(distinct, "object"),
        100 * static_cast<double>(records - distinct) / static_cast<double>(records))};
    if (const std::uint64_t missing = count("trace/sizes_missing")) {
        notes.push_back(fmt::format("warning: {}: {} with a missing or zero size, taken as 1 byte",
                                    trace.string(), counted(missing, "record")));
    }
    return notes;
}

Notes notes_on_load(const Network& network, const Datasets& datasets, const std::string& run) {
    constexpr std::uint64_t short_queue = 10;  // A very short run can look overloaded by chance.
    std::string busiest;
    double most = 0;
    std::uint64_t overloaded = 0;
    for (const std::string group : {"links", "tiers"}) {
        if (!datasets.contains(group + "/utilisation")) continue;
        const hdf5::Array& array = datasets.at(group + "/utilisation");
        const auto& uses = std::get<std::vector<double>>(array.values);
        const auto& peaks =
            std::get<std::vector<std::uint64_t>>(datasets.at(group + "/peak_queue").values);
        for (std::size_t i = 0; i < uses.size(); ++i) {
            if (uses[i] < 1 || peaks[i] <= short_queue) continue;
            ++overloaded;
            if (uses[i] <= most) continue;
            most = uses[i];
            busiest = group == "links"
                          ? timed::name_of_arc(network, i)
                          : timed::name_of_tier(network, i / array.shape[1], i % array.shape[1]);
        }
    }
    if (overloaded == 0) return {};
    return {fmt::format(
        "warning: {}: {} is overloaded, at {:.0f}%{}; delays grow with the length of the run", run,
        busiest, 100 * most, overloaded > 1 ? fmt::format(", and {} more", overloaded - 1) : "")};
}

}  // namespace cachenet
