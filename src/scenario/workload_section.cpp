#include <cmath>

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "scenario/sections.hpp"

namespace cachenet {
namespace {

// Times are whole nanoseconds, which would show in the gaps between requests at higher rates.
constexpr double highest_rate = 1e8;

/// A share of a trace is left to `read_trace`.
void read_warmup(const Settings& settings, Workload& workload) {
    const Value& value = settings.at("run.warmup");
    if (!value.is_text() || parse_real(value.text())) {
        workload.warmup = value.count(0, Workload::max_requests);
    } else if (value.is("auto")) {
        workload.has_automatic_warmup = true;
    } else if (value.text().ends_with('%')) {
        if (!settings.find("workload.trace"))
            value.fail("a share needs a trace; give a number of requests, a time, or \"auto\"");
    } else if (parse_seconds(value.text())) {
        workload.warmup_time = value.time(Time{0}, latest_time / 4);
    } else {
        value.expected(
            "a number of requests, a time such as \"6 h\", a share such as \"20%\", or \"auto\"");
    }
}

/// Where requests queue, the load must hold for all the time that is measured.
void keep_in_step(const Settings& settings, Workload& workload) {
    std::size_t askers = 0;
    for (NodeId node = 0; node < workload.demands.size(); ++node)
        askers += workload.demands[node].rate > 0 ? 1 : 0;
    workload.is_in_step =
        workload.warmup_time || (settings.at("run.timing").is("timed") && askers > 1);
    if (workload.is_thinned()) workload.is_in_step = false;
    if (!workload.warmup_time) return;
    const double requests = in_seconds(*workload.warmup_time) * workload.rate;
    if (requests > static_cast<double>(Workload::max_requests))
        settings.at("run.warmup").fail("makes more than 10^15 requests");
    workload.warmup = std::llround(requests);
    workload.split_by_rate();
}

void read_length(const Settings& settings, Workload& workload) {
    read_warmup(settings, workload);
    if (const Value* duration = settings.find("run.duration")) {
        workload.duration = duration->time(Time{1});
    } else if (settings.find("run.requests") || !settings.find("workload.trace")) {
        workload.requests = settings.at("run.requests").count(1, Workload::max_requests);
    }
}

/// For each requester, its attribute over the mean of them.
std::vector<double> read_weights_of_nodes(const Value& attribute, const Network& network) {
    if (network.is_tree())
        attribute.fail("the nodes of a tree have no attributes; use [[node]] rate");
    std::vector<double> weights;
    double sum = 0;
    for (const NodeId node : network.requesters()) {
        const Attributes& attributes = network.topology().attributes[node];
        const auto found = attributes.find(lower_case(attribute.text()));
        const double weight =
            found == attributes.end() ? -1 : parse_real(found->second).value_or(-1);
        if (weight < 0 || weight > 1e100) {
            attribute.fail(
                fmt::format("the node {} has no number from 0 as its {}; give it one, or leave it "
                            "out of topology.requesters",
                            quote(network.name_of(node)), excerpt(attribute.text())));
        }
        weights.push_back(weight);
        sum += weight;
    }
    if (sum == 0) attribute.fail("is 0 at every requesting node");
    for (double& weight : weights) weight = weight * static_cast<double>(weights.size()) / sum;
    return weights;
}

void read_rates(const Settings& settings, const Network& network, const NodeTables& nodes,
                Workload& workload) {
    const Value* attribute = settings.find("workload.rate_by");
    const std::vector<double> weights =
        attribute ? read_weights_of_nodes(*attribute, network) : std::vector<double>{};
    bool anyone_asks = false;
    const auto rate_at = [&](NodeId node) {
        const double given = value_for(settings, nodes, node, "rate").real(0, highest_rate);
        if (attribute == nullptr || own_value(nodes, node, "rate") != nullptr) return given;
        const double rate = given * weights[network.row_of(node)];
        if (rate > highest_rate) attribute->fail("gives a node more than 10^8 requests a second");
        return rate;
    };
    for (NodeId node = 0; node < network.size(); ++node) {
        workload.demands.push_back({.rate = network.has_users(node) ? rate_at(node) : 0});
        anyone_asks |= workload.demands[node].rate > 0;
    }
    if (!anyone_asks) settings.at("workload.rate").fail("no node has a rate above 0");
    workload.split_by_rate();
}

FlashCrowd read_flash_crowd(const Value& table, std::uint64_t objects) {
    FlashCrowd crowd{.start = table.at("at").time(), .share = table.at("share").real(0, 1)};
    if (const Value* duration = table.find("duration")) {
        crowd.end = crowd.start + duration->time(Time{1}, latest_time - Time{1});
    }
    for (const Value& object : table.at("objects").list()) {
        crowd.objects.push_back(ObjectId{object.count(1, objects)});
    }
    if (crowd.objects.empty()) table.at("objects").expected("the ranks of some objects");
    return crowd;
}

void read_changes(Settings& settings, Workload& workload) {
    const Value& reshuffle = settings.at("workload.reshuffle");
    if (!reshuffle.is("never"))
        settings.happens_at(reshuffle, workload.reshuffle.emplace(reshuffle.time(Time{1})));
    const Value::List& tables = settings.tables("workload.flash");
    for (const Value& table : tables) {
        workload.flash_crowds.push_back(read_flash_crowd(table, workload.objects));
        settings.happens_at(table.at("at"), workload.flash_crowds.back().start);
    }
    for (std::size_t i = 0; i < tables.size(); ++i) {
        const Time start = workload.flash_crowds[i].start;
        double sum = 0;
        for (const FlashCrowd& crowd : workload.flash_crowds) {
            if (crowd.start <= start && start < crowd.end) sum += crowd.share;
        }
        if (sum > 1 + 1e-9) {
            tables[i].at("share").fail(fmt::format("the crowds at {} take shares that sum to {:g}",
                                                   format_seconds(in_seconds(start)), sum));
        }
    }
}

void refuse_endless(const Settings& settings, const Workload& workload) {
    const double requests = static_cast<double>(workload.warmup + workload.requests.value_or(0));
    const double duration = in_seconds(workload.duration.value_or(Time{0}));
    if (requests / workload.rate + duration >= in_seconds(latest_time)) {
        settings.at("workload.rate").fail("at this rate the run would last more than 146 years");
    }
    if (duration * workload.rate > static_cast<double>(Workload::max_requests)) {
        settings.at("run.duration").fail("makes more than 10^15 requests");
    }
}

void read_updates(Settings& settings, const Network& network, Workload& workload, Notes& notes) {
    if (const Value* file = settings.find("workload.update_trace"))
        return read_update_trace(settings, *file, workload, notes);
    const Value* rate = settings.find("workload.update_rate");
    if (rate == nullptr) return;
    if (rate->real(0, highest_rate) == 0)
        return settings.unused("workload.update_zipf workload.update_ranking",
                               "workload.update_rate is 0");
    if (workload.trace && workload.trace->chunks) rate->fail("cannot stand beside workload.chunks");
    if (workload.trace)
        rate->fail("needs a synthetic catalogue; beside a trace, give workload.update_trace");
    workload.updates =
        Updates{rate->real(0, highest_rate), read_update_mix(settings, network, workload),
                settings.at("workload.update_ranking").one_of({"shuffled", "same"}) == "shuffled"};
}

}  // namespace

std::vector<Key> demand_keys() {
    return {
        {"workload.objects", "", "The size of the catalogue"},
        {"workload.zipf", "", "The exponent of Zipf's law of popularity",
         "workload.geometric workload.weibull workload.popularity"},
        {"workload.geometric", "", "Each object's popularity over that of the one before",
         "workload.weibull workload.popularity"},
        {"workload.weibull", "", "A Weibull law of popularity", "workload.popularity"},
        {"workload.weibull.shape", "", "The exponent of the Weibull law"},
        {"workload.weibull.scale", "", "The scale of the Weibull law, in ranks"},
        {"workload.popularity", "", "A file with a weight for each object"},
        {"workload.rate", "1000", "Requests per second at each requesting node"},
        {"workload.rate_by", "", "An attribute of the nodes that scales their rates"},
        {"workload.size", "1", "The size of each object"},
        {"workload.resample_sizes", "false",
         "Whether each replication draws the objects' sizes anew from their law"},
        {"workload.ranking", "'same'", "How far each node has its own order of popularity"},
        {"workload.reshuffle", "'never'", "How often the objects trade their ranks"},
        {"workload.flash", "", "Tables of flash crowds"},
        {"workload.flash.at", "", "When the flash crowd begins"},
        {"workload.flash.duration", "", "How long the flash crowd lasts"},
        {"workload.flash.objects", "", "The objects that the flash crowd asks for"},
        {"workload.flash.share", "", "The flash crowd's share of the requests"},
    };
}

std::vector<Key> update_keys() {
    return {
        {"workload.update_rate", "", "Updates per second, in all"},
        {"workload.update_zipf", "", "The exponent of Zipf's law for the updates", "",
         "workload.update_rate"},
        {"workload.update_ranking", "'shuffled'",
         "Whether the most requested objects are the most updated", "", "workload.update_rate"},
        {"workload.update_trace", "", "A trace of updates",
         "workload.update_rate workload.update_zipf workload.update_ranking"},
        {"workload.update_columns", "", "The columns of the trace of updates", "",
         "workload.update_trace"},
        {"workload.update_columns.time", "", "The column with the time of the update"},
        {"workload.update_columns.object", "", "The column with the updated object"},
        {"workload.update_columns.size", "", "The column with the size of the new version"},
    };
}

Workload read_workload(Settings& settings, const Network& network, const NodeTables& nodes,
                       Notes& notes) {
    Workload workload;
    read_length(settings, workload);
    read_rates(settings, network, nodes, workload);
    workload.resamples_sizes = settings.at("workload.resample_sizes").flag();
    if (std::optional<Cycle> cycle = read_cycle(settings, network, nodes))
        workload.cycle = std::make_shared<Cycle>(std::move(*cycle));
    if (settings.find("workload.shot_noise")) {
        refuse_endless(settings, workload);
        read_shot_noise(settings, network, workload);
    } else if (settings.find("workload.trace")) {
        read_trace(settings, network, workload, notes);
    } else {
        if (const Value* burstiness = settings.find("workload.burstiness"))
            workload.burstiness = burstiness->real(1, 100);
        keep_in_step(settings, workload);
        read_catalogue(settings, network, nodes, workload);
        if (workload.class_names.empty()) read_changes(settings, workload);
        refuse_endless(settings, workload);
        if (settings.find("workload.chunks")) read_chunks(settings, network, workload);
    }
    read_updates(settings, network, workload, notes);
    if (!workload.draws_sizes())
        settings.unused("workload.resample_sizes", "no law of sizes makes the objects differ");
    return workload;
}

}  // namespace cachenet
