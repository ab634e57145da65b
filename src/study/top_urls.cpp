#include "study/top_urls.hpp"

#include <numeric>

#include "core/text.hpp"
#include "results/columns.hpp"
#include "trace/request_scan.hpp"

namespace cachenet {

void add_top_urls(const RunSpec& spec, const HttpCounts& counts, Datasets& out) {
    using namespace columns;
    using Row = std::pair<std::string, OriginLoad>;
    std::set<ObjectId> ids;
    for (const auto& [id, load] : counts.heavy_hitters) ids.insert(id);
    std::map<ObjectId, LoggedObject> objects;
    if (const auto& trace = spec.workload.trace; trace && !trace->is_generated())
        objects = find_objects(ids, *trace);
    std::map<std::string, OriginLoad> by_url;
    for (const auto& [id, load] : counts.heavy_hitters) {
        const auto named = objects.find(id);
        by_url[named != objects.end() ? printable(named->second.key)
                                      : std::to_string(number_of(id))] += load;
    }
    std::vector<Row> rows(by_url.begin(), by_url.end());
    std::ranges::stable_sort(rows, std::greater<>{},
                             [](const Row& row) { return row.second.bytes; });
    rows.resize(std::min(rows.size(), spec.http.value().top));

    const auto add_fetches = [&](const std::string& name, std::initializer_list<Cause> causes) {
        out["top/" + name] = column(rows, [&](const Row& row) {
            std::uint64_t sum = 0;
            for (const Cause cause : causes)
                sum += row.second.fetches[static_cast<std::size_t>(cause)];
            return sum;
        });
    };
    out["top/url"] = column(rows, &Row::first);
    out["top/origin_bytes"] = column(rows, [](const Row& row) { return row.second.bytes; });
    out["top/origin_fetches"] = column(rows, [](const Row& row) {
        return std::reduce(row.second.fetches.begin(), row.second.fetches.end());
    });
    add_fetches("first", {Cause::first});
    add_fetches("evicted", {Cause::evicted});
    add_fetches("not_admitted", {Cause::not_admitted});
    add_fetches("expired", {Cause::expired, Cause::expired_and_gone});
    add_fetches("purged", {Cause::purged});
    add_fetches("passed", {Cause::passed});
    out["top/most_uncounted"] = scalar(counts.most_uncounted);
}

}  // namespace cachenet
