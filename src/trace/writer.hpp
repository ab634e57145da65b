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
    bool are_own = false;  ///< Whether a request's node is its own, and was not just dealt to it.
    bool are_from_web_log = false;
    bool have_operations = false;
    bool have_ttls = false;

    std::size_t position_of(NodeId node) const {
        return std::lower_bound(nodes.begin(), nodes.end(), node) - nodes.begin();
    }
};

/// Writes requests in one layout of trace. Failures throw Error.
class TraceWriter {
public:
    virtual ~TraceWriter() = default;

    virtual void write(TraceRecords records) = 0;
    virtual void close() = 0;
    /// If not, it writes only the requests that can hit.
    virtual bool keeps_operations() const { return true; }
};

/// A writer to `draft`, in the layout that the suffix of `target` names. `nodes` must outlive
/// it.
std::unique_ptr<TraceWriter> open_trace_writer(const std::filesystem::path& target,
                                               const std::filesystem::path& draft,
                                               const TraceNodes& nodes);

}  // namespace cachenet
