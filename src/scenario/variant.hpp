#pragma once

#include "results/run_record.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet {

/// Leaves only a share of the objects, and of each cache.
void scale_to_sample(RunSpec& spec, double share);

/// One case of a study at one point of its sweep: runs that differ only in their replication.
class Variant {
public:
    /// The settings lack their defaults. Throws InputError if they do not make a run.
    Variant(Settings settings, RunLabel label, Notes notes);

    // Models refer to the spec.
    Variant(const Variant&) = delete;
    Variant& operator=(const Variant&) = delete;

    std::uint32_t replications() const { return replications_; }

    /// Moves to a replication, counted from the variant's first. A model made before is void.
    void select(std::uint32_t replication);

    /// Its present replication with other values, and without the keys of a plan.
    std::unique_ptr<Variant> with(const std::vector<Value>& values) const;
    /// Returns its present replication with settings that `change` has edited.
    std::unique_ptr<Variant> changed(const std::function<void(Settings&)>& change) const;
    void take_sample(double share) { scale_to_sample(spec_, share); }

    /// For a trace that will be replayed more than once.
    void share_decoding(std::shared_ptr<DecodedTraces> decoded) {
        if (spec_.workload.trace) spec_.workload.trace->decoded = std::move(decoded);
    }

    const RunSpec& spec() const { return spec_; }
    const Settings& settings() const { return settings_; }
    /// Returns the settings as they were written: without defaults, and with folders unlisted.
    const Settings& given_settings() const { return given_; }
    const RunLabel& label() const { return label_; }
    const Notes& notes() const { return notes_; }

    /// The files that the scenario names.
    const std::vector<std::filesystem::path>& inputs() const { return settings_.inputs(); }

    /// Whether a digest covers the whole paths of files, or only their names.
    enum class Paths : std::uint8_t { whole, names };
    /// Tells it from other variants. Defaults are left out, as a later version has more of them.
    std::uint64_t digest(Paths paths = Paths::whole) const;
    /// The case and the swept values, for the user. Empty if the study has neither.
    std::string title() const;

    std::unique_ptr<NetworkModel> model() const { return model(spec_); }
    /// Returns the model for a changed copy of the spec. That copy must outlive the model.
    std::unique_ptr<NetworkModel> model(const RunSpec& spec) const {
        return blaming_keys(
            [&] { return std::make_unique<NetworkModel>(spec, make_drivers(spec)); });
    }

    /// Returns `work()`, and adds to a Refusal from it the place of its key.
    template <class Work>
    std::invoke_result_t<Work> blaming_keys(const Work& work) const {
        try {
            return work();
        } catch (const Refusal& refusal) {
            blame(refusal);
        }
    }

private:
    [[noreturn]] void blame(const Refusal& refusal) const;

    Settings given_;
    Settings settings_;
    RunLabel label_;
    Notes notes_;
    RunSpec spec_;
    std::uint32_t first_replication_;
    std::uint32_t replications_;
};

}  // namespace cachenet
