#include "scenario/study_output.hpp"

#include <fmt/format.h>

#include "scenario/findings.hpp"

namespace cachenet {

void StudyOutput::tell(const Notes& notes) {
    for (const std::string& note : notes) {
        if (told_.insert(note).second) observer_.note(note);
    }
}

void StudyOutput::add_run(const Job& job, const Variant& variant, const Datasets& datasets) {
    const RunSpec& spec = variant.spec();
    file_.add_run(job.number, variant.label(), datasets);
    if (spec.workload.trace) tell(notes_on_trace(*spec.workload.trace, datasets));
    tell(notes_on_length(spec.workload, datasets));
    tell(notes_on_events(variant.settings(), spec.workload, datasets));
    const Notes load = notes_on_load(spec.network, datasets, fmt::format("run {}", job.number));
    if (!load.empty() && overloaded_.insert(job.variant).second) tell(load);
}

}  // namespace cachenet
