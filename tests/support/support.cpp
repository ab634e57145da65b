#include "support/support.hpp"

#include <fstream>
#include <numeric>

#include "commands/forecast.hpp"
#include "scenario/study.hpp"
#include "study/simulation.hpp"

namespace cachenet::test {
namespace {

void expect_conservation(const Outcome& run) {
    const auto sum = [&](const char* name) {
        const std::vector<double> values = run.reals(name);
        return std::accumulate(values.begin(), values.end(), 0.0);
    };
    const std::pair<const char*, const char*> breakdowns[] = {
        {"levels/hits", "hits"},
        {"nodes/hits", "hits"},
        {"series/hits", "hits"},
        {"objects/hits", "hits"},
        {"series/requests", "requests"},
        {"series/bytes", "bytes"},
        {"series/hit_bytes", "hit_bytes"},
        {"series/origin_fetches", "origin_fetches"},
        {"series/origin_bytes", "origin_bytes"},
        {"node_series/hits", "hits"},
        {"latency/count", "requests"},
        {"objects/requests", "requests"},
        {"nodes/insertions", "insertions"},
        {"nodes/evictions", "evictions"},
        {"levels/hit_bytes", "hit_bytes"},
        {"nodes/aggregated", "aggregated"},
        {"classes/requests", "requests"},
        {"classes/bytes", "bytes"},
        {"classes/hits", "hits"},
        {"classes/hit_bytes", "hit_bytes"}};
    // Counts are exact, and expectations nearly so.
    const bool is_counted = run.datasets.contains("nodes/peak_used");
    const double failed = real_in(run.datasets, "summary/failed");
    const double slack = is_counted ? 0 : 1e-9;
    for (const auto& [parts, whole] : breakdowns) {
        if (!run.datasets.contains(parts)) continue;
        double total = run.real(std::string("summary/") + whole);
        if (std::string_view(parts) == "latency/count") total -= failed;
        if (std::string_view(parts).starts_with("node") && std::string_view(whole) == "hits") {
            if (run.datasets.contains("summary/slice_hits")) total = sum("summary/slice_hits");
            if (run.datasets.contains("nodes/aggregated_hits"))
                total -= sum("nodes/aggregated_hits");
        }
        EXPECT_NEAR(sum(parts), total, slack * total) << parts;
    }
    EXPECT_EQ(sum("summary/hits") + sum("summary/origin_requests") + failed,
              sum("summary/requests"));
    if (!is_counted) return;
    EXPECT_THAT(run.counts("nodes/peak_used"),
                Pointwise(testing::Le(), run.counts("nodes/capacity")));
}

Outcome outcome_of(const Method& method, int threads, const std::filesystem::path& file,
                   const Overrides& overrides, const std::string& case_name) {
    const Study study(file, overrides, method.assumptions());
    for (std::size_t number = 0; number < study.size(); ++number) {
        const auto variant = study.variant(number);
        if (!case_name.empty() && variant->label().case_name != case_name) continue;
        Communicator alone;
        UnusedKeys unused;
        method.check(*variant, alone, unused, false);
        Outcome run{method.run(*variant, {alone, threads}), unused.warnings()};
        expect_conservation(run);
        return run;
    }
    throw Error("no case " + case_name);
}

}  // namespace

std::filesystem::path Folder::write(const std::string& name, std::string_view bytes) const {
    std::ofstream(path() / name, std::ios::binary) << bytes;
    return path() / name;
}

std::vector<double> Outcome::reals(const std::string& name) const {
    if (const auto* values = std::get_if<std::vector<double>>(&datasets.at(name).values))
        return *values;
    const Counts values = counts(name);
    return {values.begin(), values.end()};
}

Counts Outcome::counts(const std::string& name) const {
    return std::get<Counts>(datasets.at(name).values);
}

std::vector<double> Outcome::shares() const {
    std::vector<double> served = reals("levels/hits");
    served.push_back(real("summary/origin_requests"));
    for (double& share : served) share /= real("summary/requests");
    return served;
}

Outcome simulate_file(const std::filesystem::path& file, const Overrides& overrides,
                      const std::string& case_name, int threads, std::uint64_t window) {
    return outcome_of(Simulation({.window = window}), threads, file, overrides, case_name);
}

Outcome predict_file(const std::filesystem::path& file, const Overrides& overrides,
                     const std::string& case_name) {
    return outcome_of(Forecast(), 1, file, overrides, case_name);
}

Outcome predicted(const Overrides& keys) {
    return predict_file(Folder().write("empty.toml", ""), keys);
}

Outcome simulate(const Overrides& keys, int threads, std::uint64_t window) {
    return simulate_file(Folder().write("empty.toml", ""), keys, "", threads, window);
}

std::vector<std::string> replacing_policies() {
    std::vector<std::string> names = policy_names();
    std::erase_if(names, [](const std::string& name) {
        return policy_named(name).needs_top_objects || policy_named(name).needs_future;
    });
    return names;
}

Overrides operator+(Overrides a, const Overrides& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

std::filesystem::path shipped(const std::string& scenario) {
    return std::filesystem::path(CACHENET_INPUTS) / scenario;
}

std::filesystem::path public_data(const std::string& name) {
    return std::filesystem::path(CACHENET_TEST_DATA) / name;
}

std::string refusal_of(const std::function<void()>& work) {
    try {
        work();
    } catch (const InputError& error) {
        return error.what();
    }
    return "no error";
}

}  // namespace cachenet::test
