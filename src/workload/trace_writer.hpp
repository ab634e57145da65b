#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "core/message.hpp"

namespace cachenet {

/// Writes requests in one layout of trace. Failures throw Error.
class TraceWriter {
public:
    virtual ~TraceWriter() = default;

    virtual void write(Messages requests) = 0;
    virtual void close() = 0;
};

/// A writer to `draft`, in the layout that the suffix of `target` names. `node_names` must outlive
/// it.
std::unique_ptr<TraceWriter> open_trace_writer(const std::filesystem::path& target,
                                               const std::filesystem::path& draft,
                                               const std::vector<std::string>& node_names);

}  // namespace cachenet
