#include "workload/trace_format.hpp"

#include <fmt/core.h>

#include "core/table.hpp"
#include "io/line_reader.hpp"
#include "workload/formats/delimited.hpp"
#include "workload/formats/oracle_general.hpp"

namespace cachenet {
namespace {

// "auto" takes the first that recognises the file.
constexpr TraceFormat formats[] = {
    {"oracleGeneral", looks_like_oracle_general, open_oracle_general},
    {"csv", looks_like_table, open_table},
    {"text", looks_like_text, open_id_list},
};

}  // namespace

std::vector<std::string> trace_format_names() {
    std::vector<std::string> names = names_in(formats);
    names.insert(names.begin(), "auto");
    return names;
}

std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options) {
    InputFile file(options.path);
    if (!file.load_more()) throw InputError(fmt::format("{}: the trace is empty", file.name()));
    if (options.format != "auto") return row_named(formats, options.format).open(options);
    for (const TraceFormat& format : formats) {
        if (format.recognises(options, file.unread())) return format.open(options);
    }
    refuse_encoded(file.name(), file.unread());
    throw InputError(fmt::format(
        "{}: has zero bytes, so it is not UTF-8 text, and it does not look like oracleGeneral; if "
        "it is, set workload.format = \"oracleGeneral\"",
        file.name()));
}

}  // namespace cachenet
