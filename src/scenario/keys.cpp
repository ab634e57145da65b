#include "scenario/keys.hpp"

namespace cachenet {
namespace {

constexpr std::string_view catalogue_keys =
    "workload.objects workload.zipf workload.geometric workload.weibull workload.popularity "
    "workload.size workload.ranking workload.reshuffle workload.flash workload.class";

constexpr Key keys[] = {
    {"run.seed", "1"},
    {"run.requests", "", "run.duration"},
    {"run.duration"},
    {"run.warmup", "0"},
    {"run.timing", "'instant'"},
    {"run.replications", "1"},
    {"run.first_replication", "0"},

    {"topology.levels", "",
     "topology.links topology.file topology.origin topology.routing topology.requesters "
     "topology.caches"},
    {"topology.links", "", "topology.file"},
    {"topology.file"},
    {"topology.format", "'auto'", "", "topology.file"},
    {"topology.origin", "'spread'"},
    {"topology.routing", "'hops'"},
    {"topology.requesters", "'all'"},
    {"topology.caches", "'all'"},
    {"topology.delay", "'1 ms'"},
    {"topology.delay_from", "'file'", "", "topology.file"},
    {"topology.delay_unit", "'auto'", "", "topology.file"},
    {"topology.access_delay", "0"},
    {"topology.bandwidth", "'unlimited'"},
    {"topology.bandwidth_from", "'file'", "", "topology.file"},
    {"workload.objects"},
    {"workload.zipf", "", "workload.geometric workload.weibull workload.popularity"},
    {"workload.geometric", "", "workload.weibull workload.popularity"},
    {"workload.weibull", "", "workload.popularity"},
    {"workload.weibull.shape"},
    {"workload.weibull.scale"},
    {"workload.popularity"},
    {"workload.rate", "1000"},
    {"workload.rate_by"},
    {"workload.size", "1"},
    {"workload.ranking", "'same'"},
    {"workload.reshuffle", "'never'"},
    {"workload.flash"},
    {"workload.flash.at"},
    {"workload.flash.duration"},
    {"workload.flash.objects"},
    {"workload.flash.share"},
    {"workload.class", "", catalogue_keys},
    {"workload.class.name"},
    {"workload.class.share"},
    {"workload.class.objects"},
    {"workload.class.size"},
    {"workload.class.zipf", "",
     "workload.class.geometric workload.class.weibull workload.class.popularity"},
    {"workload.class.geometric", "", "workload.class.weibull workload.class.popularity"},
    {"workload.class.weibull", "", "workload.class.popularity"},
    {"workload.class.weibull.shape"},
    {"workload.class.weibull.scale"},
    {"workload.class.popularity"},
    {"workload.trace", "", catalogue_keys},
    {"workload.format", "'auto'", "", "workload.trace"},
    {"workload.header", "'auto'", "", "workload.trace"},
    {"workload.time_unit", "'1 s'", "", "workload.trace"},
    {"workload.columns"},
    {"workload.columns.time"},
    {"workload.columns.object"},
    {"workload.columns.size"},
    {"workload.columns.node"},

    {"cache.policy", "'lru'"},
    {"cache.capacity"},
    {"cache.k", "4"},
    {"cache.period", "500"},
    {"cache.ghost", "10"},

    {"cache.admit", "'all'"},
    {"strategy.name"},
    {"strategy.probability", "0.5"},
    {"strategy.sharing", "'dedupe'"},
    {"strategy.allotment", "'equal'"},
    {"strategy.grow", "true"},
    {"strategy.popularity"},
    {"strategy.epoch"},

    {"output.objects", "10000"},
    {"output.interval", "'auto'"},

    {"target.hit_ratio", "", "target.byte_hit_ratio"},
    {"target.byte_hit_ratio"},
    {"target.level"},
    {"node"},
    {"node.name"},
    {"node.capacity"},
    {"node.policy"},
    {"node.rate"},
    {"node.objects"},
    {"node.zipf"},
    {"node.ranking"},
    {"node.pieces"},
};

}  // namespace

std::span<const Key> scenario_keys() {
    return keys;
}

}  // namespace cachenet
