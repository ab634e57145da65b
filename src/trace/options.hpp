#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/types.hpp"
#include "io/dates.hpp"

namespace cachenet {

/// What a column of a text trace stands for.
enum class Role : std::uint8_t {
    time,
    object,  ///< An id, a URL or a whole request line.
    size,
    node,
    date,  ///< If the time is one of day.
    host,
    query,
    method,     ///< HTTP's.
    operation,  ///< A key-value store's, or a disk's.
    status,
    count,
    key_size,
    range,  ///< A Range or Content-Range header, or the first byte.
    range_end,
    client,
    cache_status,
    ttl,
};

/// As members of `workload.columns`.
inline constexpr std::string_view role_names[] = {
    "time",  "object",    "size",      "node",         "date",  "host",
    "query", "method",    "operation", "status",       "count", "key_size",
    "range", "range_end", "client",    "cache_status", "ttl"};

/// A column by its name, or by its number from 1.
using Column = std::variant<std::string, std::size_t>;
/// Only an object can have several.
using TraceColumns = std::map<Role, std::vector<Column>>;

struct TraceFile {
    std::filesystem::path path;
    NodeId node = no_node;  ///< If all its requests are one node's.
};

/// How many lines of a web log may be unreadable.
struct BadLines {
    double share = 0.01;
    std::uint64_t count = 1;
};

class DecodedTraces;
struct TraceSurvey;

struct TraceOptions {
    std::filesystem::path path{};     ///< Its first file, by which messages name it.
    std::vector<TraceFile> files{};   ///< All of them; may be empty if there is one.
    std::optional<bool> is_merged{};  ///< By time. By default, as the files suggest.

    std::string format = "auto";
    std::string log_format{};
    std::string separator{};
    TraceColumns columns{};
    std::optional<bool> header{};     ///< Whether the first line is one; by default, as it looks.
    std::optional<Time> time_unit{};  ///< By default as the header or the numbers' size suggest.
    DateOrder date_order = DateOrder::unknown;
    BadLines bad_lines{};
    /// If given, records are sorted by time, and may be this late.
    std::optional<Time> reorder_span{};

    bool ignores_operations = false;
    bool ignores_query = false;
    Bytes slice = 0;
    bool wants_ttls = false;
    /// For a run that the first release began: no ranges, and no host but Apache's `name:port`.
    bool has_first_ids = false;

    /// The requesting nodes in node order, and their names.
    std::vector<NodeId> nodes{0};
    std::vector<std::string> node_names{};
    bool ignores_nodes = false;
    bool deals_by_client = false;
    /// If given, any name is a node, and is entered here with the next number.
    std::shared_ptr<std::map<std::string, NodeId, std::less<>>> found_nodes{};

    /// Of several files, once it has been made.
    std::shared_ptr<const TraceSurvey> survey{};
    /// The same for options that read the same files alike. Empty if that is not known.
    std::string identity{};
    /// If it will be replayed more than once.
    std::shared_ptr<DecodedTraces> decoded{};

    bool is_by_node() const { return !files.empty() && files.front().node != no_node; }
};

}  // namespace cachenet
