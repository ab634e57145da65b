#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/summary_forms.hpp"

namespace cachenet::cli {

void summary(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse(
        "summary", "FILE",
        {{"csv", nullptr, "every figure, as CSV"}, {"json", nullptr, "every figure, as JSON"}},
        arguments, ranks);
    if (!line) return;
    if (line->has("csv") && line->has("json")) throw InputError("choose one of --csv and --json");
    const auto form = line->has("csv") ? as_csv : line->has("json") ? as_json : nullptr;
    together(ranks, [&] {
        if (ranks.rank() != 0) return;
        fmt::print("{}", form != nullptr ? form(read_summaries(line->operand()))
                                         : results_as_text(line->operand()));
    });
}

}  // namespace cachenet::cli
