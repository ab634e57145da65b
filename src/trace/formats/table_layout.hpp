#pragma once

#include "trace/formats/text_layout.hpp"

namespace cachenet {

/// Finds the titles and the header of a table, and its number of fields. Returns its first records.
SampleRows find_header(TextLayout& layout, const TraceInput& input, const FieldSplitter& splitter);

}  // namespace cachenet
