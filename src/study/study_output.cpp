#include "study/study_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "scenario/plugin_section.hpp"
#include "study/findings.hpp"

namespace cachenet {
namespace {

void describe_plugins(const Settings& settings, Datasets& out) {
    std::vector<std::string> names;
    std::vector<std::string> digests;
    std::vector<std::string> components;
    for (const PluginFile* file : plugins_of(settings)) {
        names.push_back(as_utf8(file->path.filename().string()));
        digests.push_back(file->sha256);
        components.push_back(fmt::to_string(fmt::join(file->names, " ")));
    }
    if (names.empty()) return;
    out["plugins/name"] = {{names.size()}, names};
    out["plugins/sha256"] = {{names.size()}, digests};
    out["plugins/registers"] = {{names.size()}, components};
}

}  // namespace

void StudyOutput::tell(const Notes& notes) {
    for (const std::string& note : notes) {
        if (told_.insert(note).second) observer_.note(note);
    }
}

void StudyOutput::add_run(const Job& job, const Variant& variant, Datasets datasets) {
    const RunSpec& spec = variant.spec();
    if (spec.workload.trace && !spec.workload.trace->is_generated())
        tell(notes_on_trace(spec, datasets));
    tell(notes_on_length(spec.workload, datasets));
    tell(notes_on_events(variant.settings(), spec.workload, datasets));
    if (datasets.contains("summary/hits")) tell(notes_on_updates(spec.workload, datasets));
    tell(notes_on_rates(spec, datasets));
    tell(notes_on_static_levels(variant, datasets));
    tell(notes_on_old_run(spec.workload, datasets));
    const std::string run = fmt::format("run {}", job.number);
    tell_of(overloaded_, job, notes_on_load(spec.network, datasets, run));
    tell_of(overloaded_, job, notes_on_servers(spec, datasets, run));
    tell_of(oversized_, job, notes_on_sizes(datasets, run));
    tell_of(spec.workload.has_automatic_warmup ? warmed_up_ : filling_, job,
            notes_on_warmup(spec, datasets, run));
    describe_plugins(variant.settings(), datasets);
    for (const auto& dataset : datasets) unwritten_values_ += dataset.second.size();
    unwritten_.push_back({job.number, variant.label(), std::move(datasets)});
}

void StudyOutput::start_writing() {
    // To wait for the writer after each small run would leave both threads idle by turns.
    constexpr std::size_t most_runs = 64;
    constexpr std::size_t most_values = 100'000;
    const bool is_busy = writing_.valid() &&
                         writing_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout;
    if (is_busy && unwritten_.size() < most_runs && unwritten_values_ < most_values) return;
    if (writing_.valid()) writing_.get();
    unwritten_values_ = 0;
    // Where no thread can be started, it is done at the next call.
    writing_ = std::async([this, runs = std::exchange(unwritten_, {})]() mutable {
        for (Run& run : runs) file_.add_run(run.number, run.label, std::exchange(run.datasets, {}));
    });
}

void StudyOutput::finish(const Provenance& provenance) {
    if (writing_.valid()) writing_.get();
    start_writing();
    writing_.get();
    file_.finish(provenance);
}

void StudyOutput::tell_of(Topic& topic, const Job& job, const Notes& notes) {
    if (notes.empty() || !topic.variants.insert(job.variant).second) return;
    if (topic.variants.size() < topic.most) tell(notes);
    if (topic.variants.size() == topic.most)
        tell({notes.front() + "; later runs like it are not named"});
}

}  // namespace cachenet
