#pragma once

#include "cache/index.hpp"
#include "trace/decoder.hpp"

namespace cachenet {

/// The sizes of objects that are cached whole, where a log has only the sizes of their ranges. Such
/// an object is taken to end at the farthest byte that any response for it reaches.
class WholeSizes {
public:
    /// Reads the whole trace, and once more if the size of any object is missing.
    explicit WholeSizes(const TraceOptions& trace);

    /// Whether any response is for a range.
    bool has_ranges() const { return has_ranges_; }
    /// Returns how many objects have a size that was worked out.
    std::size_t objects() const { return sizes_.size(); }

    /// Gives the requests for those objects their sizes. This object must outlive the decoder.
    std::unique_ptr<TraceDecoder> applied_to(std::unique_ptr<TraceDecoder> source) const;

private:
    Index<Bytes> sizes_;
    bool has_ranges_ = false;
};

}  // namespace cachenet
