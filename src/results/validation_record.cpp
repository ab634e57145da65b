#include "results/columns.hpp"
#include "results/run_record.hpp"

namespace cachenet {
namespace {

using Agreement = ValidationCounts::Agreement;

void add_agreements(const std::string& prefix, const std::vector<Agreement>& rows, Datasets& out) {
    out[prefix + "requests"] = columns::column(rows, &Agreement::requests);
    for (const auto& [name, member] : {std::pair{"logged_hit_ratio", &Agreement::logged_hits},
                                       {"simulated_hit_ratio", &Agreement::simulated_hits},
                                       {"agreement", &Agreement::agreeing}}) {
        out[prefix + name] = columns::column(rows, [member = member](const Agreement& row) {
            return columns::ratio(row.*member, row.requests);
        });
    }
}

/// Returns Cohen's kappa: how much of the way from agreement by chance to full agreement is made.
double kappa_of(const Agreement& all) {
    const double logged = columns::ratio(all.logged_hits, all.requests);
    const double simulated = columns::ratio(all.simulated_hits, all.requests);
    const double by_chance = logged * simulated + (1 - logged) * (1 - simulated);
    const double agreement = columns::ratio(all.agreeing, all.requests);
    return by_chance == 1 ? agreement : (agreement - by_chance) / (1 - by_chance);
}

void add_sample(const std::vector<Comparison>& sample, const Network& network, Datasets& out) {
    using columns::column;
    using Row = const Comparison&;
    out["disagreements/time"] = column(sample, [](Row row) { return in_seconds(row.time); });
    out["disagreements/requester"] =
        column(sample, [&](Row row) { return network.name_of(row.node); });
    out["disagreements/object"] = column(sample, [](Row row) { return number_of(row.object); });
    out["disagreements/logged"] =
        column(sample, [](Row row) { return std::string(status_names[position_of(row.logged)]); });
    out["disagreements/simulated"] = column(
        sample, [](Row row) { return std::string(status_names[position_of(row.simulated)]); });
}

}  // namespace

void add_validation(const ValidationCounts& counts, const Legend& legend, Datasets& out) {
    using namespace columns;
    const Network& network = legend.network;
    Agreement all;
    std::vector<Agreement> by_requester;
    for (const NodeId node : network.requesters())
        all += by_requester.emplace_back(counts.by_node[node]);
    const double agreement = ratio(all.agreeing, all.requests);
    const double byte_agreement = ratio(counts.agreeing_bytes, counts.bytes);
    const bool agrees = agreement >= least_agreement && byte_agreement >= least_agreement &&
                        kappa_of(all) >= least_kappa;
    out["validation/agrees"] = scalar<std::uint64_t>(agrees ? 1 : 0);
    out["summary/agreement"] = out["validation/agreement"] = scalar(agreement);
    out["validation/byte_agreement"] = scalar(byte_agreement);
    out["validation/kappa"] = scalar(kappa_of(all));
    out["validation/requests"] = scalar(all.requests);
    out["validation/logged_hit_ratio"] = scalar(ratio(all.logged_hits, all.requests));
    out["validation/simulated_hit_ratio"] = scalar(ratio(all.simulated_hits, all.requests));
    out["validation/cold_requests"] = scalar(counts.cold_requests);
    out["validation/unknown_requests"] = scalar(counts.unknown_requests);
    out["validation/status"] =
        column(std::span(status_names), [](std::string_view name) { return std::string(name); });
    out["validation/table"] = {{status_count, status_count}, counts.table};

    out["validation/requester"] =
        column(network.requesters(), [&](NodeId node) { return network.name_of(node); });
    out["validation/cold_until"] = column(
        network.requesters(), [&](NodeId node) { return in_seconds(counts.cold_until[node]); });
    add_agreements("validation/requester_", by_requester, out);
    std::vector<double> hours(counts.by_hour.steps().size());
    for (std::size_t i = 0; i < hours.size(); ++i)
        hours[i] = in_seconds(counts.by_hour.start_of(i));
    out["validation/hour"] = list(std::move(hours));
    add_agreements("validation/hour_", counts.by_hour.steps(), out);
    if (!legend.class_names.empty()) {
        out["validation/class"] = list(legend.class_names);
        add_agreements("validation/class_", counts.by_class, out);
    }
    add_sample(counts.disagreements.sorted(), network, out);
}

}  // namespace cachenet
