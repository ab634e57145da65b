#include "scenario/forecast.hpp"

#include "prediction/prediction.hpp"
#include "scenario/execution.hpp"

namespace cachenet {
namespace {

std::optional<Target> read_target(const Variant& variant) {
    const Settings& settings = variant.settings();
    const Value* of_bytes = settings.find("target.byte_hit_ratio");
    if (!of_bytes && !settings.find("target.hit_ratio") && !settings.find("target.level")) {
        return std::nullopt;
    }
    const std::uint32_t levels = variant.spec().network.levels();
    const bool is_plain = levels == 1 && !settings.find("target.level");
    return Target{.ratio = (of_bytes ? *of_bytes : settings.at("target.hit_ratio")).real(0, 1),
                  .of_bytes = of_bytes != nullptr,
                  .level = static_cast<std::uint32_t>(
                      is_plain ? 0 : settings.at("target.level").count(1, levels) - 1)};
}

}  // namespace

std::vector<Key> target_keys() {
    return {
        {"target.hit_ratio", "", "The hit ratio for which predict finds a capacity",
         "target.byte_hit_ratio"},
        {"target.byte_hit_ratio", "", "The same, in bytes"},
        {"target.level", "", "The level whose capacity it finds"},
    };
}

Estimate Forecast::check(const Variant& variant, const Communicator& /*ranks*/, UnusedKeys& unused,
                         bool /*is_only_run*/) const {
    variant.blaming_keys([&] { check_predictable(variant.spec()); });
    read_target(variant);
    const auto drivers = variant.blaming_keys([&] { return make_drivers(variant.spec()); });
    unused.add(variant, drivers->strategy(),
               "run.seed run.replications output.interval output.node_series",
               "a prediction has no random numbers and no course in time");
    return {};
}

Datasets Forecast::run(const Variant& variant, const Assignment& assignment) const {
    Datasets datasets;
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        const std::optional<Target> target = read_target(variant);
        datasets = variant.blaming_keys([&] {
            return target ? plan_capacity(variant.spec(), *target) : predict(variant.spec());
        });
    });
    return datasets;
}

std::filesystem::path predict_scenario(const RunOptions& options) {
    Communicator alone;
    Observer silent;
    return execute(options, Forecast(), alone, silent).path;
}

}  // namespace cachenet
