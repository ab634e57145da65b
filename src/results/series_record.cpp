#include "results/series_record.hpp"

#include "results/columns.hpp"

namespace cachenet {
namespace {

using namespace columns;

void add_origin_load(const Tally& tally, Datasets& out) {
    std::vector<Tally::Served> steps = tally.unasked.in_steps_of(tally.series);
    Tally::Served all;
    for (const Tally::Served& step : tally.unasked.steps()) all += step;
    std::vector<double> rates;
    for (const Tally::Step& step : tally.series.steps()) {
        const Tally::Served asked{step.misses.requests - step.aggregated.requests,
                                  step.misses.bytes - step.aggregated.bytes};
        all += asked;
        Tally::Served& sent = steps[rates.size()];
        sent += asked;
        rates.push_back(static_cast<double>(sent.bytes) / in_seconds(tally.series.interval()));
    }
    std::sort(rates.begin(), rates.end());
    // As transit is billed: the highest that is left when the top 5% of the steps are dropped.
    const auto percentile = [&](std::size_t percent) {
        return rates.empty() ? 0 : rates[(percent * rates.size() + 99) / 100 - 1];
    };
    out["series/origin_fetches"] = column(steps, &Tally::Served::requests);
    out["series/origin_bytes"] = column(steps, &Tally::Served::bytes);
    out["summary/origin_fetches"] = scalar(all.requests);
    out["summary/origin_bytes"] = scalar(all.bytes);
    out["summary/origin_peak_rate"] = scalar(percentile(100));
    out["summary/origin_p95_rate"] = scalar(percentile(95));
}

void add_node_series(const Tally& tally, Datasets& out) {
    if (tally.node_series.empty()) return;
    std::vector<Tally::NodeStep> all;
    for (const Series<Tally::NodeStep>& series : tally.node_series) {
        const std::vector<Tally::NodeStep> row = series.in_steps_of(tally.series);
        all.insert(all.end(), row.begin(), row.end());
    }
    const std::vector<std::uint64_t> shape{tally.node_series.size(), tally.series.steps().size()};
    out["node_series/requests"] = {shape, column(all, &Tally::NodeStep::requests).values};
    out["node_series/hits"] = {shape, column(all, &Tally::NodeStep::hits).values};
    out["node_series/bytes"] = {shape, column(all, &Tally::NodeStep::bytes).values};
}

}  // namespace

void add_series(const Tally& tally, Datasets& out) {
    using Step = const Tally::Step&;
    const std::vector<Tally::Step>& steps = tally.series.steps();
    std::vector<double> times(steps.size());
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = in_seconds(tally.series.start_of(i));
    out["series/time"] = list(std::move(times));
    out["series/requests"] =
        column(steps, [](Step step) { return step.hits.requests + step.misses.requests; });
    out["series/hits"] = column(steps, [](Step step) { return step.hits.requests; });
    out["series/bytes"] =
        column(steps, [](Step step) { return step.hits.bytes + step.misses.bytes; });
    out["series/hit_bytes"] = column(steps, [](Step step) { return step.hits.bytes; });
    add_origin_load(tally, out);
    add_node_series(tally, out);
}

}  // namespace cachenet
