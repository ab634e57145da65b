#pragma once

#include "trace/options.hpp"

namespace cachenet {

/// Finds the requesting node that a field names: as it is, in another case, or by the letters that
/// it begins with, as CloudFront's `AMS1-C1` names `ams`.
class NodeNames {
public:
    /// The options must outlive it.
    explicit NodeNames(const TraceOptions& options);

    std::optional<NodeId> find(std::string_view field);

private:
    using ByName = std::map<std::string, NodeId, std::less<>>;

    std::optional<NodeId> find_loosely(std::string_view field);

    const TraceOptions& options_;
    ByName exact_;
    ByName loose_;  // In lower case. It is made at need.
};

}  // namespace cachenet
