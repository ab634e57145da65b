#pragma once

#include "cachenet/scenario/run.hpp"
#include "scenario/variant.hpp"
#include "trace/decoded_traces.hpp"

namespace cachenet {

/// A scenario file with its cases and its sweep.
class Study {
public:
    static constexpr std::size_t max_runs = 1'000'000;

    /// Each override is `key=value`, or `sweep.key=[values]`. Throws InputError for an unknown key;
    /// the values are checked variant by variant. `assumptions` lie under the file's values.
    /// Without a file, these and the overrides are all.
    Study(const std::filesystem::path& file, const std::vector<std::string>& overrides,
          const std::vector<std::string>& assumptions = {})
        : Study({.scenario = file, .overrides = overrides}, assumptions) {}
    /// Takes the scenario, the overrides and the plugins of the options. It loads all plugins.
    explicit Study(const RunOptions& options, const std::vector<std::string>& assumptions = {});

    /// Case by case, and within a case by the sweep, whose last key varies fastest.
    std::size_t size() const { return size_; }
    std::unique_ptr<Variant> variant(std::size_t number) const;
    /// Whether the file gives any of these keys for all of its cases.
    bool has_any(std::span<const Key> keys) const { return common_.has_any(keys); }
    SeenFiles& seen_files() const { return common_.seen_files(); }
    /// Has even the only run of a study keep its decoded trace, as several runs do.
    void share_decoding() { common_.share_decoding(decoded_); }

private:
    struct Case {
        std::string name;
        std::vector<Value> values;
    };

    static void warn_of_replaced(const Case& one, const std::vector<Value>& later, Notes& notes);
    void add_plugins(const Value& top, const RunOptions& options);
    void add_cases(const Value& cases);
    void add_axis(const Value& axis);
    void add_override(const std::string& assignment);

    Notes notes_;
    Settings common_;
    std::vector<Case> cases_;
    std::vector<Value> axes_;  // Each a list of values for its key.
    std::vector<Value> overrides_;
    std::size_t size_ = 0;
    std::shared_ptr<DecodedTraces> decoded_ = std::make_shared<DecodedTraces>();
};

/// Returns the values in `KEY=VALUE`, as `--set` takes it, each with its key.
std::vector<Value> values_in_assignment(std::string_view assignment);

}  // namespace cachenet
