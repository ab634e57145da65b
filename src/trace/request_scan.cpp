#include "trace/request_scan.hpp"

#include "cache/index.hpp"
#include "core/parallel.hpp"
#include "trace/files.hpp"

namespace cachenet {

void scan_requests(const TraceOptions& trace,
                   const std::function<void(const LoggedRequest&, std::size_t, int)>& visit) {
    std::vector<std::size_t> files(trace.survey ? 0 : 1);
    for (std::size_t i = 0; trace.survey && i < trace.survey->files.size(); ++i)
        files.push_back(trace.survey->files[i].number);
    std::vector<TraceOptions> by_worker(free_threads(), trace);
    for_each_in_parallel(files.size(), free_threads(), [&](std::size_t i, int worker) {
        TraceOptions& options = by_worker[worker];
        options.on_request = [&](const LoggedRequest& one) { visit(one, files[i], worker); };
        const std::unique_ptr<TraceDecoder> decoder = open_trace_file(options, files[i]);
        if (decoder->lines() == nullptr) return;
        for (std::array<TraceRecord, 256> records; decoder->read(records) == records.size();) {
        }
    });
}

std::map<ObjectId, LoggedObject> find_objects(const std::set<ObjectId>& objects,
                                              const TraceOptions& trace) {
    using Found = std::map<ObjectId, LoggedObject>;
    if (objects.empty()) return {};
    Index<std::uint32_t> wanted(objects.size());
    for (const ObjectId object : objects) wanted.insert(object, 0);
    // Which URL is kept must not depend on which thread has read which file.
    const auto add = [](LoggedObject& known, const Url& url, bool has_ranges) {
        const auto rank_of = [](const Url& one) {
            return std::tuple<std::size_t, std::string_view, std::string_view>(
                one.query.size(), one.query, one.host_and_path);
        };
        if (rank_of(url) > rank_of(known.url)) known.url = url;
        known.has_ranges |= has_ranges;
    };
    std::vector<Found> by_worker(free_threads());
    scan_requests(trace, [&](const LoggedRequest& request, std::size_t /*file*/, int worker) {
        if (wanted.find(request.record.object) != nullptr)
            add(by_worker[worker][request.record.object], request.url, !request.range.empty());
    });
    Found all;
    for (const Found& found : by_worker) {
        for (const auto& [id, object] : found) add(all[id], object.url, object.has_ranges);
    }
    for (auto& [id, object] : all) {
        const auto rule = trace.rules ? trace.rules->first_match(object.url) : std::nullopt;
        object.key = object.url.host_and_path;
        (rule ? trace.rules->all()[*rule].dropped : DroppedQuery{})
            .append_rest(object.url.query, object.key);
    }
    return all;
}

}  // namespace cachenet
