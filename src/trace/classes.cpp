#include "trace/classes.hpp"

#include <algorithm>

#include "cachenet/core/error.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "trace/request_scan.hpp"

namespace cachenet {
namespace {

struct ClassVolume {
    std::uint64_t requests = 0;
    Wide bytes = 0;

    void operator+=(const ClassVolume& more) {
        requests += more.requests;
        bytes += more.bytes;
    }
};

using ClassVolumes = std::map<std::string, ClassVolume, std::less<>>;

ClassVolumes volumes_by_class(const TraceOptions& trace) {
    constexpr std::size_t most_names = 1'000'000;
    const auto refuse_if_too_many = [&](const ClassVolumes& volumes) {
        if (volumes.size() <= most_names) return;
        throw InputError(trace.path.string() +
                         ": has more than 1,000,000 classes; see that workload.classes goes by the "
                         "right field");
    };
    std::vector<ClassVolumes> by_worker(free_threads());
    scan_requests(trace, [&](const LoggedRequest& request, std::size_t /*file*/, int worker) {
        if (request.is_further_slice) return;
        ClassVolumes& volumes = by_worker[worker];
        const std::string_view name =
            trace.class_source == ClassSource::host ? request.url.host() : request.class_name;
        auto entry = volumes.find(name);
        if (entry == volumes.end()) entry = volumes.emplace(name, ClassVolume{}).first;
        entry->second += {1, request.sent};
        refuse_if_too_many(volumes);
    });
    for (const ClassVolumes& volumes : std::span(by_worker).subspan(1)) {
        for (const auto& [name, volume] : volumes) by_worker.front()[name] += volume;
    }
    refuse_if_too_many(by_worker.front());
    return std::move(by_worker.front());
}

}  // namespace

TraceClasses largest_classes(const TraceOptions& trace, std::size_t most) {
    const ClassVolumes volumes = volumes_by_class(trace);
    ClassVolume all{.requests = 1, .bytes = 1};
    for (const auto& [name, volume] : volumes) all += volume;
    std::vector<std::pair<double, std::string_view>> ranked;
    for (const auto& [name, volume] : volumes) {
        if (name.empty() || name == "-" || name == TraceClasses::other || name != as_utf8(name))
            continue;
        const double share =
            std::max(static_cast<double>(volume.requests) / static_cast<double>(all.requests),
                     static_cast<double>(volume.bytes) / static_cast<double>(all.bytes));
        ranked.emplace_back(-share, name);
    }
    std::ranges::sort(ranked);
    ranked.resize(std::min(ranked.size(), most));
    TraceClasses classes;
    for (const auto& [share, name] : ranked) classes.add(name);
    if (ranked.size() < volumes.size() || ranked.empty()) classes.add(TraceClasses::other);
    return classes;
}

}  // namespace cachenet
