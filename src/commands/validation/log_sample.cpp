#include "commands/validation/log_sample.hpp"

#include <unordered_map>

#include "cache/index.hpp"
#include "core/parallel.hpp"
#include "trace/files.hpp"
#include "trace/request_scan.hpp"

namespace cachenet {
namespace {

/// The paths and queries that one thread has seen, by their hashes.
struct SeenTexts {
    std::unordered_map<std::uint64_t, Url> paths;
    std::unordered_map<std::uint64_t, std::string> queries;
};

/// Returns options that read the trace as it was logged, whatever the scenario's rules say.
TraceOptions without_rules(TraceOptions trace) {
    trace.rules.reset();
    trace.classes.reset();
    trace.class_source = ClassSource::none;
    trace.has_whole_objects = trace.ignores_query = false;
    trace.whole_sizes.reset();
    return trace;
}

std::uint64_t part_in(const LoggedRequest& request, bool is_sliced) {
    if (is_sliced)
        return request.record.kind == RecordKind::range ? number_of(request.record.object) : 0;
    if (request.range.empty()) return 0;
    return request.range == "-" ? scramble(request.sent + 1) : hash_text(request.range);
}

CacheStatus status_in(const LoggedRequest& request) {
    if (request.is_logged_pass) return CacheStatus::pass;
    return request.is_further_slice ? CacheStatus::unknown : request.record.logged_status;
}

/// Replaces a hash in each request by a position in the list that it returns.
template <class Text>
std::vector<Text> numbered(std::vector<LogSample::Request>& requests,
                           std::uint64_t LogSample::Request::*hash,
                           std::unordered_map<std::uint64_t, Text>& by_hash) {
    std::vector<Text> texts;
    Index<std::uint32_t> positions(by_hash.size());
    for (LogSample::Request& request : requests) {
        const std::uint32_t* position = positions.find(ObjectId{request.*hash});
        if (position == nullptr) {
            position = &positions.insert(ObjectId{request.*hash}, texts.size());
            texts.push_back(std::move(by_hash.at(request.*hash)));
        }
        request.*hash = *position;
    }
    return texts;
}

}  // namespace

LogSample::LogSample(const RunSpec& spec, Time until) {
    const TraceOptions& given = spec.workload.trace.value();
    share = std::min(1.0, most_requests / static_cast<double>(count_records(given)));
    const TraceOptions trace = without_rules(given);
    std::vector<std::vector<Request>> by_file(std::max<std::size_t>(trace.files.size(), 1));
    std::vector<SeenTexts> by_worker(free_threads());
    scan_requests(trace, [&](const LoggedRequest& logged, std::size_t file, int worker) {
        const TraceRecord& record = logged.record;
        NodeId node = trace.is_by_node() ? trace.files[file].node : record.node;
        if (node == no_node) node = trace.nodes.front();
        const std::uint64_t path = hash_text(logged.url.host_and_path);
        if (record.time - spec.workload.trace_start >= until ||
            static_cast<double>(scramble(path + node)) > share * 0x1p64)
            return;
        const std::uint64_t query = hash_text(logged.url.query);
        if (const auto [known, is_new] = by_worker[worker].paths.try_emplace(path); is_new)
            known->second = {logged.url.host_and_path, logged.url.host_size};
        by_worker[worker].queries.try_emplace(query, logged.url.query);
        by_file[file].push_back({.time = record.time,
                                 .size = record.size,
                                 .least_size = logged.least_size,
                                 .part = part_in(logged, trace.slice > 0),
                                 .path = path,
                                 .query = query,
                                 .node = node,
                                 .status = status_in(logged),
                                 .packed_ttl = record.packed_ttl});
    });
    for (std::vector<Request>& own : by_file) {
        requests.insert(requests.end(), own.begin(), own.end());
        own = {};
    }
    std::ranges::stable_sort(requests, {},
                             [](const Request& one) { return std::pair(one.node, one.time); });
    for (SeenTexts& other : std::span(by_worker).subspan(1)) {
        by_worker.front().paths.merge(other.paths);
        by_worker.front().queries.merge(other.queries);
    }
    paths = numbered(requests, &Request::path, by_worker.front().paths);
    queries = numbered(requests, &Request::query, by_worker.front().queries);
    for (const Request& request : requests) {
        has_whole_seconds &= request.time % std::chrono::seconds{1} == Time{0};
        tells_expiries |= request.is_found() && request.status != CacheStatus::hit;
    }
}

std::vector<std::span<const LogSample::Request>> LogSample::by_node() const {
    std::vector<std::span<const Request>> nodes;
    for (auto first = requests.begin(); first != requests.end();) {
        const auto end =
            std::ranges::upper_bound(first, requests.end(), first->node, {}, &Request::node);
        nodes.emplace_back(first, end);
        first = end;
    }
    return nodes;
}

}  // namespace cachenet
