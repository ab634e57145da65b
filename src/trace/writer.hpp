#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "trace/record.hpp"

namespace cachenet {

/// The requesting nodes of a trace that is written.
struct TraceNodes {
    std::vector<NodeId> nodes;  ///< In node order.
    std::vector<std::string> names;
    /// Whether the nodes come from the demand, and were not assigned in turn.
    bool are_own = false;
    bool are_from_web_log = false;
    bool sizes_have_headers = false;
    bool have_operations = false;
    bool have_ttls = false;
    bool have_ttls_of_rules = false;
    bool have_slices = false;
    bool have_unsent_bytes = false;
    bool have_statuses = false;
    bool have_clients = false;
    std::vector<std::string> class_names{};

    std::size_t position_of(NodeId node) const {
        return std::lower_bound(nodes.begin(), nodes.end(), node) - nodes.begin();
    }
};

/// A writer stores records in one trace format, and throws Error if it fails. It takes only the
/// kinds `request`, `pass`, `update` and `purge`.
class TraceWriter {
public:
    virtual ~TraceWriter() = default;

    virtual void write(TraceRecords records) = 0;
    virtual void close() = 0;
    /// Whether the format has passes, updates and purges. If it has not, they are left out.
    virtual bool keeps_operations() const { return true; }
    /// Whether the format says which slices make one request, and which bytes a user did not get.
    virtual bool keeps_users_requests() const { return false; }
};

/// Opens a writer to `draft`, in the format that the suffix of `target` names. `nodes` must outlive
/// the writer.
std::unique_ptr<TraceWriter> open_trace_writer(const std::filesystem::path& target,
                                               const std::filesystem::path& draft,
                                               const TraceNodes& nodes);

}  // namespace cachenet
