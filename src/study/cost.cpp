#include "study/cost.hpp"

#include "core/text.hpp"
#include "core/units.hpp"
#include "results/columns.hpp"

namespace cachenet {

Prices::Price Prices::read_price(const Value& value, bool may_be_per_object) {
    if (!value.is_text() || parse_real(value.text())) return {value.real(0, 1e30) / 1e9};
    const std::string_view text = value.text();
    const std::size_t slash = std::min(text.find('/'), text.size());
    const std::string unit(trimmed(text.substr(std::min(slash + 1, text.size()))));
    const double amount = parse_real(trimmed(text.substr(0, slash))).value_or(-1);
    const bool is_per_object = unit == "object" && may_be_per_object;
    const double bytes = is_per_object ? 1 : parse_bytes("1 " + unit).value_or(0);
    if (amount < 0 || amount > 1e30 || bytes == 0)
        value.expected("a price per GB, or one with its unit such as \"20/TB\"");
    return {amount / bytes, is_per_object};
}

std::optional<Prices> Prices::of(const Variant& variant) {
    const Settings& settings = variant.settings();
    if (!settings.has_any(cost_keys())) return std::nullopt;
    const Value zero{std::int64_t{0}};
    const auto value_of = [&](const char* key) -> const Value& {
        return settings.find(key) ? settings.at(key) : zero;
    };
    const std::size_t levels = variant.spec().network.tree_levels();
    Prices prices;
    prices.storage_ = per_level(value_of("cost.storage"), levels,
                                [](const Value& value) { return read_price(value, true); });
    prices.site_ = per_level(value_of("cost.site"), levels,
                             [](const Value& value) { return value.real(0, 1e30); });
    prices.server_ = per_level(value_of("cost.server"), levels,
                               [](const Value& value) { return value.real(0, 1e30); });
    prices.transit_ = per_level(value_of("cost.transit"), levels,
                                [](const Value& value) { return read_price(value, false); });
    if (const Value* tiers = settings.find("cost.tier_storage")) {
        if (!tiers->is_list() || tiers->list().size() < variant.spec().shape().tiers)
            tiers->expected("a list with a price for each tier");
        for (const Value& tier : tiers->list()) prices.tiers_.push_back(read_price(tier, true));
    }
    prices.egress_ = read_price(value_of("cost.egress"), false);
    prices.per_megabit_ = value_of("cost.transit_p95").real(0, 1e30);
    return prices;
}

void Prices::add_to(Datasets& datasets, const RunSpec& spec, const Strategy& strategy) const {
    constexpr double month = 30 * 86400;
    const Network& network = spec.network;
    const std::vector<double> peaks = reals_in(datasets, "nodes/peak_used");
    double storage = 0;
    double sites = 0;
    double servers = 0;
    for (NodeId node = 0; node < network.size(); ++node) {
        const NodeCache& cache = spec.caches[node];
        if (cache.capacity.amount == 0 || !strategy.use_of(node).capacity) continue;
        const auto cost_of = [&](std::uint64_t amount, Price price) {
            if (price.amount > 0 && amount == Capacity::unlimited && peaks.empty())
                throw Refusal("cost.storage", "only a run can tell what an unlimited cache holds");
            const double used = amount == Capacity::unlimited && !peaks.empty()
                                    ? peaks[node]
                                    : static_cast<double>(amount);
            const double bytes = cache.capacity.in_bytes() ? used : used * spec.workload.mean_size;
            return price.amount * (price.is_per_object ? bytes / spec.workload.mean_size : bytes);
        };
        sites += site_[network.level_of(node)];
        servers += server_[network.level_of(node)] * cache.shards;
        const bool by_tier = !tiers_.empty() && !cache.tiers.empty();
        if (!by_tier) storage += cost_of(cache.capacity.amount, storage_[network.level_of(node)]);
        for (std::size_t tier = 0; by_tier && tier < cache.tiers.size(); ++tier)
            storage += cost_of(cache.tiers[tier].capacity, tiers_[tier]);
    }
    const double seconds = real_in(datasets, "summary/duration");
    const auto per_second = [&](double amount) { return columns::ratio(amount, seconds); };
    const double origin_rate = per_second(real_in(datasets, "summary/origin_bytes"));
    // A prediction has no peaks.
    const double p95 = datasets.contains("summary/origin_p95_rate")
                           ? real_in(datasets, "summary/origin_p95_rate")
                           : origin_rate;
    double transit = per_megabit_ * 8 * p95 / 1e6;
    const std::vector<double> carried = reals_in(datasets, "links/bytes");
    for (std::size_t arc = 0; arc < 2 * network.links().size(); ++arc) {
        const double price = transit_[network.level_of(network.link_of(arc).a)].amount;
        if (price > 0 && carried.empty())
            throw Refusal("cost.transit", "the model of a BIG cache does not follow the links");
        if (price > 0) transit += price * per_second(carried[arc]) * month;
    }
    const double egress = egress_.amount * origin_rate * month;
    datasets["summary/cost"] = columns::scalar(storage + sites + servers + egress + transit);
    datasets["summary/cost_storage"] = columns::scalar(storage);
    datasets["summary/cost_sites"] = columns::scalar(sites);
    datasets["summary/cost_servers"] = columns::scalar(servers);
    datasets["summary/cost_egress"] = columns::scalar(egress);
    datasets["summary/cost_transit"] = columns::scalar(transit);
}

}  // namespace cachenet
