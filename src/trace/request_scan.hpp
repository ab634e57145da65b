#pragma once

#include <set>

#include "trace/options.hpp"
#include "trace/record.hpp"
#include "trace/url_rules.hpp"

namespace cachenet {

/// A request of a text trace, with what its record leaves out.
struct LoggedRequest {
    const TraceRecord& record;
    const Url& url;               ///< As it was logged, before any rule has dropped parameters.
    std::string_view class_name;  ///< The value in the column of classes.
    bool is_logged_pass;          ///< Whether it is a pass without any rule.
    bool is_further_slice;        ///< Whether the record before has the same user's request.
    Bytes sent;                   ///< The size of the response.
    /// The Range or Content-Range of a partial response, "-" if the log lacks it, and else empty.
    std::string_view range;
    Bytes least_size;  ///< What the response shows the size of the whole object to be at least.
};

/// Reads the text files of a trace once more, and calls `visit(request, file, worker)` for each of
/// their requests. One thread reads a whole file, in its order. `worker` is below `free_threads()`.
void scan_requests(const TraceOptions& trace,
                   const std::function<void(const LoggedRequest&, std::size_t, int)>& visit);

/// How a text trace names an object.
struct LoggedObject {
    std::string key{};  ///< Its URL without the parameters that its rule drops.
    Url url{};          ///< Of the URLs that have this key, the one with the longest query.
    bool has_ranges = false;
};

/// Returns those of the objects that the trace's text files name.
std::map<ObjectId, LoggedObject> find_objects(const std::set<ObjectId>& objects,
                                              const TraceOptions& trace);

}  // namespace cachenet
