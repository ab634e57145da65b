#pragma once

#include "spec/run_spec.hpp"
#include "trace/url_rules.hpp"

namespace cachenet {

/// The requests of a log in memory, for fitting a scenario to their logged outcomes. Of a long log
/// it has a share of the pairs of a path and a node, each with all of its requests.
struct LogSample {
    static constexpr double most_requests = 5e6;

    struct Request {
        Time time;            ///< On the log's own clock.
        Bytes size;           ///< What a cache of separate ranges or of slices would store.
        Bytes least_size;     ///< The least that the whole object can have.
        std::uint64_t part;   ///< A hash of its range or slice, or 0 if it is for a whole object.
        std::uint64_t path;   ///< A position in `paths`.
        std::uint64_t query;  ///< A position in `queries`.
        NodeId node;
        CacheStatus status;
        std::uint16_t packed_ttl;  ///< The TTL in the log, if the scenario reads one.

        bool is_pass() const { return status == CacheStatus::pass; }
        bool is_known() const { return status != CacheStatus::unknown; }
        /// Whether the cache had a copy, fresh or not.
        bool is_found() const { return is_known() && !is_pass() && status != CacheStatus::miss; }
    };

    /// Reads the requests that come before this time of the run. The trace must be text.
    LogSample(const RunSpec& spec, Time until);

    std::vector<Request> requests;  ///< By node, and for each node by time.
    std::vector<Url> paths;         ///< These have no queries.
    std::vector<std::string> queries;
    double share = 1;
    bool has_whole_seconds = true;  ///< Whether no time has a fraction of a second.
    /// Whether the log tells an expired copy from a missing one, as nginx does and Varnish doesn't.
    bool tells_expiries = false;

    /// Returns the requests of each node that has any.
    std::vector<std::span<const Request>> by_node() const;
    std::size_t count(CacheStatus status) const {
        return std::ranges::count(requests, status, &Request::status);
    }
};

}  // namespace cachenet
