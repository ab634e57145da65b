#include "commands/validation/validation.hpp"

#include <fstream>
#include <sstream>

#include <fmt/format.h>

#include "commands/validation/diagnosis.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/atomic_file.hpp"
#include "study/execution.hpp"

namespace cachenet {
namespace {

bool has_contents(const std::filesystem::path& file, const std::string& text) {
    std::ostringstream contents;
    contents << std::ifstream(file).rdbuf();
    return contents.str() == text;
}

Calibration write_calibration(const RunOptions& options, const std::filesystem::path& file,
                              Observer& observer) {
    refuse_to_overwrite(options.scenario, file);
    if (weakly_canonical(absolute(file)) == weakly_canonical(absolute(options.output)))
        throw InputError(file.string() + ": cannot be both the scenario and its results");
    // Both outputs are tried before the fit, which takes a while.
    { const AtomicFile results(options.output, options.force); }
    AtomicFile output(file, options.force || options.resume);
    observer.drafting(output.draft());
    const Study study(options, Validation(options).assumptions());
    const std::unique_ptr<Variant> variant = study.variant(0);
    if (const std::size_t runs = study.size() * variant->replications(); runs > 1) {
        throw InputError(fmt::format(
            "{}: has {}, and --calibrate fits one; remove its cases, sweep and replications",
            options.scenario.string(), counted(runs, "run")));
    }
    for (const auto& input : variant->inputs()) refuse_to_overwrite(input, file);
    Calibration calibration(*variant);
    if (options.resume && !options.force && exists(file) &&
        !has_contents(file, calibration.scenario))
        throw InputError(file.string() + ": has another scenario; pass --force to replace it");
    if (!(std::ofstream(output.draft()) << calibration.scenario << std::flush))
        throw Error(file.string() + ": cannot write the output");
    output.publish();
    observer.note(fmt::format("Wrote {}, which is fitted to the first {} of the log.",
                              file.string(), format_seconds(in_seconds(calibration.fitted_until))));
    return calibration;
}

}  // namespace

Datasets Validation::run(const Variant& variant, const Assignment& assignment) const {
    Datasets datasets = simulation_.run(variant, assignment);
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        const RunSpec& spec = variant.spec();
        std::optional<LogFit> fit = fit_;
        if (!fit && can_be_fitted(spec.workload) &&
            !texts_in(datasets, "disagreements/logged").empty())
            fit.emplace(spec, spec.http.value().validation.value().end + Time{1});
        add_diagnosis(spec, fit ? &*fit : nullptr, datasets);
    });
    return datasets;
}

std::optional<LogFit> calibrate(RunOptions& options, const std::filesystem::path& file,
                                Communicator& ranks, Observer& observer) {
    refuse_unconnected_tasks(ranks);
    const ThreadLimit limit(threads_for(options, ranks));
    if (options.output.empty()) options.output = file.stem() += ".h5";
    std::optional<LogFit> fit;
    Time fitted_until{0};
    together(ranks, [&] {
        if (ranks.rank() != 0) return;
        Calibration calibration = write_calibration(options, file, observer);
        fit = std::move(calibration.fit);
        fitted_until = calibration.fitted_until;
    });
    broadcast(ranks, fitted_until);
    options.scenario = file;
    options.overrides = {fmt::format("validate.from={} ns", fitted_until.count())};
    return fit;
}

}  // namespace cachenet
