#include <bit>

#include <fmt/format.h>

#include "cache/shards.hpp"
#include "core/text.hpp"
#include "plugin/registration.hpp"
#include "scenario/sections.hpp"
#include "strategy/strategy_table.hpp"

namespace cachenet {
namespace {

std::uint32_t read_padding(const Value& value) {
    const Bytes size = value.to_toml() == "0" || value.is("0 B") ? 0 : value.size();
    if (size > 1 << 30) value.expected("a size up to 1 GiB");
    return static_cast<std::uint32_t>(size);
}

/// As Varnish 7.1 and nginx 1.22 are when nothing else is configured.
void take_defaults_of(const std::string& software, NodeCache& cache) {
    using Age = FreshnessRules::Age;
    if (software == "varnish") {
        cache.freshness = {.default_ttl = std::chrono::seconds{120},
                           .age = Age::seconds,
                           .stale = std::chrono::seconds{10},
                           .keep = Time{0},
                           .revalidates = true,
                           .coalesces = true,
                           .refuses_stale = true};
        cache.capacity.padding = {232, 0};
    } else if (software == "nginx") {
        cache.freshness = {.default_ttl = Time{0},
                           .age = Age::ignored,
                           .coalesces = false,
                           .counts_whole_seconds = true};
        cache.capacity.padding = {458, 4096};
    }
}

void read_admission_filter(const Value& value, NodeCache& cache) {
    const std::vector<std::string> names = names_of_admission_filters();
    const std::string& name = value.one_of(names);
    AdmissionOptions& options = cache.admission;
    options.plugin = registered(ComponentKind::admission, name);
    options.plugin_values = options.plugin ? cache.policy.plugin_values : nullptr;
    options.filter =
        options.plugin
            ? AdmissionOptions::Filter::plugin
            : static_cast<AdmissionOptions::Filter>(std::ranges::find(names, name) - names.begin());
}

struct RuleKey {
    const char* name;
    const char* help;
    void (*read)(const Value&, NodeCache&);
};

// The keys after the first override what that sets.
constexpr RuleKey rule_keys[] = {
    {"software", "The server whose defaults a cache has: varnish or nginx",
     [](const Value& value, NodeCache& cache) {
         take_defaults_of(value.one_of(names_of_server_software()), cache);
     }},
    {"ttl", "How long copies are fresh, instead of the origin's TTL",
     [](const Value& value, NodeCache& cache) {
         cache.freshness.ttl =
             value.is("origin") ? std::nullopt : std::optional(read_lifetime(value));
     }},
    {"max_ttl", "The longest time for which a copy is fresh",
     [](const Value& value, NodeCache& cache) { cache.freshness.max_ttl = read_lifetime(value); }},
    {"default_ttl", "How long a copy is fresh if the trace gives no TTL for it",
     [](const Value& value, NodeCache& cache) {
         cache.freshness.default_ttl = read_lifetime(value);
     }},
    {"age", "How a copy inherits the age of the one that it came from",
     [](const Value& value, NodeCache& cache) {
         using enum FreshnessRules::Age;
         const std::string& age = value.one_of({"exact", "seconds", "ignored"});
         cache.freshness.age = age == "exact" ? exact : age == "seconds" ? seconds : ignored;
     }},
    {"stale", "How long an expired copy is served while it is fetched again",
     [](const Value& value, NodeCache& cache) { cache.freshness.stale = read_lifetime(value); }},
    {"stale_if_error", "How long an expired copy is served while the way upstream is down",
     [](const Value& value, NodeCache& cache) {
         cache.freshness.stale_if_error = read_lifetime(value);
     }},
    {"keep", "How long a copy keeps its room once it can no longer be served",
     [](const Value& value, NodeCache& cache) { cache.freshness.keep = read_lifetime(value); }},
    {"revalidate", "Whether an expired copy that has not changed is renewed without its body",
     [](const Value& value, NodeCache& cache) { cache.freshness.revalidates = value.flag(); }},
    {"overhead", "The bytes that an object takes beside its body",
     [](const Value& value, NodeCache& cache) {
         cache.capacity.padding.overhead = read_padding(value);
     }},
    {"block", "The block size, to a multiple of which an object's room is rounded up",
     [](const Value& value, NodeCache& cache) {
         cache.capacity.padding.block = read_padding(value);
     }},
    {"min_uses", "The request at which an object is admitted",
     [](const Value& value, NodeCache& cache) { cache.admission.min_uses = value.count(1, 1000); }},
    {"max_object", "The size of the largest object that is admitted",
     [](const Value& value, NodeCache& cache) {
         cache.admission.largest = value.is("unlimited") ? largest_object : value.size();
     }},
    {"admission", "The filter that a missed object must pass", read_admission_filter},
    {"bloom_period", "How often the Bloom filter is renewed",
     [](const Value& value, NodeCache& cache) { cache.admission.period = value.time(Time{1}); }},
    {"ttl_reset", "Whether each hit restarts the TTL of its copy",
     [](const Value& value, NodeCache& cache) { cache.freshness.hits_renew = value.flag(); }},
};

std::vector<Time> read_ttls(const Settings& settings, const Workload& workload) {
    const Value* common = settings.find("workload.ttl");
    const bool is_one = common != nullptr && !common->is_table() && !common->is("trace");
    std::vector<Time> ttls(std::max<std::size_t>(workload.class_names.size(), 1),
                           is_one ? read_lifetime(*common) : never);
    if (common != nullptr && common->is("trace") && !settings.find("workload.trace"))
        common->fail("there is no workload.trace");
    for (const Value& member :
         common != nullptr && common->is_table() ? common->members() : Value::List{}) {
        const auto found = std::ranges::find(workload.class_names, member.name);
        if (found == workload.class_names.end())
            common->fail((workload.trace ? "no class has the name "
                                         : "no [[workload.class]] has the name ") +
                         excerpt(member.name));
        ttls[found - workload.class_names.begin()] = read_lifetime(member);
    }
    for (std::size_t i = 0; i < settings.tables("workload.class").size(); ++i) {
        if (const Value* own = settings.tables("workload.class")[i].find("ttl"))
            ttls[i] = read_lifetime(*own);
    }
    return ttls;
}

NodeId read_node_or_origin(const Value& name, const Network& network) {
    if (!name.is("origin") || network.find("origin")) return read_node(name, network);
    if (!network.has_one_origin()) name.fail("there are several origins; name a node");
    return network.origins().front();
}

std::uint32_t read_link(const Value& ends, const Network& network) {
    if (!ends.is_list() || ends.list().size() != 2)
        ends.expected("its two nodes, such as [\"L1.1\", \"L2.1\"]");
    const std::pair<NodeId, NodeId> nodes =
        std::minmax({read_node_or_origin(ends.list()[0], network),
                     read_node_or_origin(ends.list()[1], network)});
    for (const Neighbour neighbour :
         nodes.first == no_node ? std::span<const Neighbour>{} : network.neighbours(nodes.first)) {
        if (neighbour.node == nodes.second) return neighbour.arc / 2;
    }
    ends.fail("no link joins these two");
}

Outage read_outage(Settings& settings, const Value& table, const Network& network) {
    Outage outage{.start = table.at("at").time(Time{0}, latest_time / 4)};
    settings.happens_at(table.at("at"), outage.start);
    if (const Value* duration = table.find("duration"))
        outage.end = outage.start + duration->time(Time{1}, latest_time / 4);
    if ((table.find("node") == nullptr) == (table.find("link") == nullptr))
        table.fail("needs either a node or a link");
    if (const Value* link = table.find("link")) {
        outage.link = read_link(*link, network);
    } else {
        outage.node = read_node_or_origin(table.at("node"), network);
    }
    if (const Value* shard = table.find("shard")) {
        if (outage.node == no_node) shard->fail("only a node has shards");
        outage.shard = shard->count(1, max_shards) - 1;
    }
    if (const Value* cold = table.find("cold")) {
        outage.is_cold = cold->flag();
        if (outage.node == no_node || !network.has_cache(outage.node))
            settings.unused(*cold, "what is down has no cache");
    }
    if (const Value* failover = table.find("failover")) {
        if (failover->one_of({"nearest", "upstream"}) == "upstream")
            outage.failover = Outage::Failover::upstream;
        if (!network.has_users(outage.node) || outage.shard)
            settings.unused(*failover, "what is down has no users");
    }
    return outage;
}

bool strategy_covers_failed_peers(const Settings& settings) {
    return std::ranges::any_of(strategy_table(), [&](const StrategyInfo& strategy) {
        return strategy.covers_failed_peers && settings.at("strategy.name").is(strategy.name);
    });
}

std::vector<Outage> read_outages(Settings& settings, const Network& network) {
    constexpr std::size_t most = 10'000;
    const bool peers_cover = strategy_covers_failed_peers(settings);
    std::vector<Outage> outages;
    const auto add = [&](const Value& table, bool is_failure) {
        if (outages.size() == most) table.fail("there are more than 10,000 outages");
        Outage outage = read_outage(settings, table, network);
        outage.is_strategys_failure = is_failure;
        if (is_failure && !network.has_users(outage.node)) {
            table.at("node").fail(fmt::format("{} has no users, so it is in no cloud",
                                              quote(table.at("node").text())));
        }
        // In a graph, a node of an [[outage]] stops routing too, which peers cannot make up for.
        const bool is_for_good =
            outage.end == never && outage.is_cold && outage.failover == Outage::Failover::nearest &&
            !outage.shard && network.has_users(outage.node) && (is_failure || network.is_tree());
        if (peers_cover && is_for_good) outage.failover = Outage::Failover::peers;
        for (const Outage& other : peers_cover&& is_failure ? std::span<Outage>{} : outages) {
            if (other.node == outage.node && other.link == outage.link &&
                other.shard == outage.shard && other.start < outage.end && outage.start < other.end)
                table.at("at").fail("overlaps another outage of the same; make one of the two");
        }
        outages.push_back(outage);
    };
    for (const Value& table : settings.tables("outage")) add(table, false);
    for (const Value& table : settings.tables("strategy.failures")) add(table, true);
    return outages;
}

/// Chooses a sample with which all nodes together follow a few million objects.
std::uint64_t sample_mask_for(const RunSpec& spec) {
    const Workload& workload = spec.workload;
    const double nodes = spec.network.size();
    const double objects = workload.trace ? workload.trace_records : workload.catalogue();
    const double lookups = workload.has_automatic_warmup
                               ? objects * nodes
                               : workload.all_requests() * spec.network.levels();
    return std::bit_ceil(static_cast<std::uint64_t>(std::min(objects * nodes, lookups) / 1e6) + 1) -
           1;
}

}  // namespace

std::vector<std::string> names_of_admission_filters() {
    std::vector<std::string> names{"none", "tinylfu", "bloom", "adaptsize"};
    for (const auto& [name, one] : registrations()) {
        if (one.recipe.kind == ComponentKind::admission) names.push_back(name);
    }
    return names;
}

std::vector<std::string> names_of_server_software() {
    return {"none", "varnish", "nginx"};
}

Time read_lifetime(const Value& value) {
    const bool is_endless = value.is("never") || value.is("forever") || value.is("unlimited");
    return is_endless ? never : value.time(Time{0}, latest_time / 4);
}

std::vector<Key> http_keys(std::string_view section) {
    if (section == "workload") {
        return {
            {"workload.ttl", "", "The origin's max-age: a time, a table by class, or the trace's"},
            {"workload.update_delivery", "'push'", "What an update does to the copies"}};
    }
    if (section == "outage") {
        return {{"outage", "", "Tables of what is down"},
                {"outage.node", "", "The node that is down, or the origin", "outage.link"},
                {"outage.link", "", "The two nodes of the link that is down"},
                {"outage.at", "", "When the outage begins"},
                {"outage.duration", "", "How long the outage lasts"},
                {"outage.cold", "", "Whether the node's cache comes back empty"},
                {"outage.failover", "", "Where the node's users go during the outage"},
                {"outage.shard", "", "The only one of the node's shards that is down, from 1"}};
    }
    std::vector<Key> keys;
    for (const RuleKey& key : rule_keys)
        keys.push_back(
            {fmt::format("{}.{}", section, key.name), "",
             section == "node" ? fmt::format("The node's own cache.{}", key.name) : key.help});
    return keys;
}

void read_server_rules(const Settings& settings, const Network& network, const NodeTables& nodes,
                       NodeId node, NodeCache& cache) {
    for (const RuleKey& key : rule_keys) {
        const Value* value = own_value(nodes, node, key.name);
        if (value == nullptr) value = settings.find(std::string("cache.") + key.name);
        if (value == nullptr) continue;
        key.read(*per_level(*value, network.tree_levels(),
                            [](const Value& one) { return &one; })[network.level_of(node)],
                 cache);
    }
    if (!settings.at("strategy.aggregate").is("auto")) cache.freshness.coalesces.reset();
}

void read_http(Settings& settings, RunSpec& spec) {
    const std::string& delivery =
        settings.at("workload.update_delivery").one_of({"push", "purge", "none"});
    using enum UpdateDelivery;
    spec.update_delivery = delivery == "push" ? push : delivery == "purge" ? purge : none;
    spec.outages = read_outages(settings, spec.network);
    HttpOptions http{.ttls = read_ttls(settings, spec.workload),
                     .sample_mask = sample_mask_for(spec)};
    if (const Value* log = settings.find("output.requests")) {
        if (log->text().empty()) log->expected("the name of a file");
        http.request_log = std::filesystem::absolute(log->path());
    }
    if (const Value* top = settings.find("output.top")) http.top = top->count(0, 100'000);
    http.validation = read_validation(settings, spec.network, spec.workload);
    if (http.top > 0 || spec.workload.has_notes() || spec.expires(http) ||
        !spec.network_outages().empty() || spec.has_outages_of_shards() ||
        settings.find("cache.bounded_load") || !http.request_log.empty() ||
        (spec.update_delivery == none && spec.workload.has_changes()))
        spec.http = std::move(http);
}

}  // namespace cachenet
