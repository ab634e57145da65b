#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/types.hpp"
#include "io/dates.hpp"
#include "io/file_extent.hpp"

namespace cachenet {

/// What a column of a text trace stands for.
enum class Role : std::uint8_t {
    time,
    object,  ///< An id, a URL or a whole request line.
    size,
    node,
    date,  ///< The day, if the time column has only the time of day.
    host,
    query,
    method,     ///< The HTTP method.
    operation,  ///< The operation of a key-value store or a disk.
    status,
    count,
    key_size,
    range,  ///< A Range or Content-Range header, or the first byte.
    range_end,
    client,
    cache_status,
    ttl,
    cache_control,  ///< The response's Cache-Control header.
    object_class,
};

/// The names of the roles, as keys of `workload.columns`.
inline constexpr std::string_view role_names[] = {
    "time",   "object",       "size",   "node",          "date",     "host",  "query",
    "method", "operation",    "status", "count",         "key_size", "range", "range_end",
    "client", "cache_status", "ttl",    "cache_control", "class"};

/// A column by its name, or by its number from 1.
using Column = std::variant<std::string, std::size_t>;
/// The columns that the scenario gives for each role. Only the object can have several.
using TraceColumns = std::map<Role, std::vector<Column>>;

struct TraceFile {
    std::filesystem::path path;
    NodeId node = no_node;               ///< The node that makes all requests in the file, if any.
    std::optional<FileExtent> extent{};  ///< What is read of it; by default all.
};

/// The server whose rules say which responses may be cached. Without one, they are HTTP's.
enum class ServerSoftware : std::uint8_t { none, varnish, nginx };

/// How many lines of a web log may be unreadable.
struct BadLines {
    double share = 0.01;
    std::uint64_t count = 1;
};

/// What gives the objects of a text trace their classes.
enum class ClassSource : std::uint8_t { none, rules, host, column };

class DecodedTraces;
class FoundNodes;
class UrlRules;
class WholeSizes;
struct LoggedRequest;
struct TraceClasses;
struct TraceSurvey;

struct TraceOptions {
    std::filesystem::path path{};    ///< The first file, by which errors name the trace.
    std::vector<TraceFile> files{};  ///< All files. It may be empty if there is only one.
    /// Whether the files are merged by time. By default it is detected.
    std::optional<bool> is_merged{};

    std::string format = "auto";
    std::string log_format{};
    std::string separator{};
    TraceColumns columns{};
    /// Whether the first line is a header. By default it is detected.
    std::optional<bool> header{};
    /// The unit of times that are bare numbers. By default it is detected from the header or the
    /// values.
    std::optional<Time> time_unit{};
    DateOrder date_order = DateOrder::unknown;
    BadLines bad_lines{};
    /// With a span, records are sorted by time, and none may be later than the span.
    std::optional<Time> reorder_span{};

    bool ignores_operations = false;
    /// Whether a response that the log calls uncacheable may be cached all the same.
    bool ignores_logged_passes = false;
    ServerSoftware software = ServerSoftware::none;
    bool ignores_query = false;
    std::shared_ptr<const UrlRules> rules{};
    ClassSource class_source = ClassSource::none;
    /// The classes, once they are known. An object's id then has the number of its class.
    std::shared_ptr<const TraceClasses> classes{};
    /// Whether a request for a range stands for its whole object.
    bool has_whole_objects = false;
    /// The sizes of the objects whose ranges are requested, once they are known.
    std::shared_ptr<const WholeSizes> whole_sizes{};
    Bytes slice = 0;
    /// Whether each slice counts as a request, for a run that an earlier release began.
    bool slices_are_requests = false;
    bool wants_ttls = false;
    /// Whether ids are computed as in the first release, for a run that it began: without ranges,
    /// and with no host but Apache's `name:port`.
    bool has_first_ids = false;

    /// The requesting nodes in node order, and their names.
    std::vector<NodeId> nodes{0};
    std::vector<std::string> node_names{};
    bool ignores_nodes = false;
    bool deals_by_client = false;
    bool wants_clients = false;  ///< Whether records get their `client`. `decoded` keeps none.
    /// With this table, any name in the trace is a node.
    std::shared_ptr<FoundNodes> found_nodes{};

    /// The survey of a trace of several files, once it has been made.
    std::shared_ptr<const TraceSurvey> survey{};
    /// A key that is equal for options that read the same files in the same way, or empty if
    /// unknown.
    std::string identity{};
    /// The cache of decoded records, if the trace will be replayed more than once.
    std::shared_ptr<DecodedTraces> decoded{};

    /// If this is set, a decoder of text calls it for each request. See `scan_requests`.
    std::function<void(const LoggedRequest&)> on_request{};

    /// Whether a decoder of text must take each URL apart.
    bool needs_urls() const { return rules || class_source != ClassSource::none || on_request; }
    bool is_by_node() const { return !files.empty() && files.front().node != no_node; }
    const std::filesystem::path& path_of(std::size_t file) const {
        return files.empty() ? path : files[file].path;
    }
};

}  // namespace cachenet
