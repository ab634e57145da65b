#include "commands/forecast.hpp"

#include "core/text.hpp"
#include "prediction/prediction.hpp"
#include "results/columns.hpp"
#include "study/cost.hpp"
#include "study/execution.hpp"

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

Estimate Forecast::check(const Variant& variant, const Communicator& /*ranks*/, UnusedKeys& unused,
                         bool /*is_only_run*/) const {
    variant.blaming_keys([&] { check_predictable(variant.spec()); });
    read_target(variant);
    Prices::of(variant);
    for (const std::string_view key : words_in(plan_only_keys)) {
        const Value* value = variant.settings().find(key);
        if (value != nullptr && key.starts_with("target."))
            value->fail("there is no model of that; use `cachenet plan`");
    }
    const auto drivers = variant.blaming_keys([&] { return make_drivers(variant.spec()); });
    unused.add(variant, drivers->strategy(),
               {{"run.seed run.replications output.interval output.node_series output.shards "
                 "cache.server_bandwidth",
                 "a prediction has no random numbers and no course in time"},
                {plan_only_keys, "it is for `cachenet plan`"}});
    return {};
}

Datasets Forecast::run(const Variant& variant, const Assignment& assignment) const {
    Datasets datasets;
    together(assignment.ranks, [&] {
        if (assignment.ranks.rank() != 0) return;
        const std::optional<Target> target = read_target(variant);
        datasets = variant.blaming_keys([&] {
            RunSpec spec = variant.spec();
            Datasets out = target ? plan_capacity(spec, *target) : predict(spec);
            out["summary/duration"] =
                columns::scalar(real_in(out, "summary/requests") / spec.workload.rate);
            const bool has_design = !target || real_in(out, "summary/target_reached") == 1;
            if (const auto prices = Prices::of(variant); prices && has_design)
                prices->add_to(out, spec, make_drivers(spec)->strategy());
            return out;
        });
    });
    return datasets;
}

std::filesystem::path predict_scenario(const RunOptions& options) {
    Communicator alone;
    WarningPrinter printer;
    return execute(options, Forecast(), alone, printer).path;
}

}  // namespace cachenet
