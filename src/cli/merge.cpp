#include "cli/options.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {

void merge(const Arguments& arguments, Communicator& ranks) {
    const auto line = CommandLine::parse("merge", "FILE...",
                                         {{"output,o", "FILE", "the results of the whole study"},
                                          force_option,
                                          {"partial", nullptr, "merge even if runs are missing"}},
                                         arguments, ranks);
    if (!line) return;
    if (!line->has("output")) throw InputError("merge needs -o FILE");
    refuse_unconnected_tasks(ranks);
    const std::vector<std::string> parts = line->all("");
    together(ranks, [&] {
        if (ranks.rank() == 0)
            merge_results({parts.begin(), parts.end()}, line->text("output"), line->has("force"),
                          line->has("partial"));
    });
}

}  // namespace cachenet::cli
