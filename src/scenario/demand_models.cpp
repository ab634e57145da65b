// Laws of sizes, the daily cycle, chunks and shot noise.

#include <cmath>

#include <fmt/format.h>

#include "core/text.hpp"
#include "scenario/sections.hpp"
#include "workload/chunks.hpp"
#include "workload/shot_noise.hpp"

namespace cachenet {
namespace {

SizeLaw read_size_law(const Value& table) {
    const bool is_pareto = table.at("law").one_of({"lognormal", "pareto"}) == "pareto";
    for (const char* other :
         is_pareto ? std::array{"median", "sigma"} : std::array{"min", "shape"}) {
        if (table.find(other)) table.at(other).fail("belongs to the other law");
    }
    const Bytes scale = table.at(is_pareto ? "min" : "median").size();
    const Bytes most = is_pareto || table.find("max") ? table.at("max").size() : largest_object;
    if (most < scale) table.at("max").expected(is_pareto ? "at least min" : "at least the median");
    return is_pareto ? SizeLaw::bounded_pareto(scale, table.at("shape").real(0.01, 20), most)
                     : SizeLaw::lognormal(scale, table.at("sigma").real(0, 6), most);
}

ShotNoise::Class read_shot_class(const Value& table, double rate) {
    constexpr double most_objects = 2e8;
    ShotNoise::Class one{.volume = table.at("volume").real(1e-3, 1e12),
                         .lifetime = table.at("lifetime").time(Time{1000}, latest_time / 64)};
    one.births = rate / one.volume;
    if (const Value* shape = table.find("shape")) one.shape = shape->real(1.01, 1000);
    if (const Value* profile = table.find("profile"))
        one.fades = profile->one_of({"uniform", "exponential"}) == "exponential";
    std::tie(one.size, one.sizes) = read_sizes(table.find("size"), table.find("sizes"));
    if (one.births * one.span() > most_objects) {
        table.at("lifetime")
            .fail(fmt::format(
                "at this rate and volume, {:.2g} objects would be alive at once; the limit is {:g}",
                one.births * one.span(), most_objects));
    }
    return one;
}

ReplayOptions& add_generated_trace(const char* key, const Network& network, Workload& workload) {
    workload.trace_records = in_seconds(workload.expected_end()) * workload.rate;
    workload.traits = {.has_times = true, .has_sizes = true, .has_nodes = true};
    if (workload.duration) workload.trace_end = workload.expected_end();
    ReplayOptions& trace = workload.trace.emplace();
    trace.path = key;
    trace.nodes = network.requesters();
    return trace;
}

}  // namespace

std::vector<Key> demand_model_keys() {
    std::vector<Key> keys{
        {"workload.cycle", "", "A table of how the rate swings over the day", "workload.trace"},
        {"workload.cycle.amplitude", "", "The share of its mean by which the rate swings"},
        {"workload.cycle.period", "", "How long a cycle is"},
        {"workload.cycle.peak", "", "When the rate is highest"},
        {"workload.cycle.spread", "",
         "How much later the rate peaks at the last node than at the first"},
        {"workload.shot_noise", "", "Tables of classes of objects that come and go",
         fmt::format("workload.trace {}", catalogue_keys)},
        {"workload.shot_noise.name", "", "The name of the class"},
        {"workload.shot_noise.share", "", "The class's share of the requests"},
        {"workload.shot_noise.volume", "",
         "The mean number of requests for one object of the class"},
        {"workload.shot_noise.shape", "", "The exponent of a Pareto law of the objects' volumes"},
        {"workload.shot_noise.lifetime", "", "For how long an object is requested"},
        {"workload.shot_noise.profile", "",
         "Whether an object is requested evenly over its lifetime, or less and less"},
        {"workload.shot_noise.size", "", "The size of each object of the class"},
        {"workload.burstiness", "",
         "How bursty the gaps between an object's requests are; 1 is Poisson",
         "workload.trace workload.shot_noise"},
        {"workload.chunks", "", "A table of how objects are requested in chunks",
         "workload.trace workload.shot_noise"},
        {"workload.chunks.count", "", "The chunks of each object"},
        {"workload.chunks.gap", "",
         "The time from a user's request for one chunk to that for the next"},
        {"workload.chunks.leave", "", "The chance that a user leaves after a chunk"},
        {"node.phase", "", "How much later the node's rate peaks", "", "workload.cycle"},
    };
    for (const std::string table : {"workload.", "workload.class.", "workload.shot_noise."}) {
        keys.insert(keys.end(),
                    {{table + "sizes", "", "A law of the objects' sizes", table + "size"},
                     {table + "sizes.law", "", "Whether the sizes are lognormal or bounded Pareto"},
                     {table + "sizes.median", "", "The median of lognormal sizes"},
                     {table + "sizes.sigma", "",
                      "The standard deviation of the logarithm of lognormal sizes"},
                     {table + "sizes.min", "", "The least size under Pareto's law"},
                     {table + "sizes.shape", "", "The exponent of Pareto's law"},
                     {table + "sizes.max", "", "The largest size"}});
    }
    return keys;
}

std::pair<Bytes, std::optional<SizeLaw>> read_sizes(const Value* size, const Value* sizes) {
    if (sizes == nullptr) return {size != nullptr ? size->size() : 1, std::nullopt};
    if (size != nullptr) sizes->fail("cannot stand beside " + size->key);
    const SizeLaw law = read_size_law(*sizes);
    return {law.mean(), law};
}

std::optional<Cycle> read_cycle(const Settings& settings, const Network& network,
                                const NodeTables& nodes) {
    const Value* table = settings.find("workload.cycle");
    if (table == nullptr) return std::nullopt;
    const auto time_in = [](const Value* value, Time least, Time fallback) {
        return value != nullptr ? value->time(least, latest_time / 8) : fallback;
    };
    Cycle cycle{time_in(table->find("period"), Time{1000}, std::chrono::hours{24}),
                table->at("amplitude").real(0, 1), std::vector<Time>(network.size())};
    const Time peak = time_in(table->find("peak"), Time{0}, cycle.period / 2);
    const Time step = time_in(table->find("spread"), Time{0}, Time{0}) /
                      std::max<std::int64_t>(std::ssize(network.requesters()) - 1, 1);
    for (const NodeId node : network.requesters()) {
        const Time by_spread = step * static_cast<std::int64_t>(network.row_of(node));
        cycle.peaks[node] = peak + time_in(own_value(nodes, node, "phase"), Time{0}, by_spread);
    }
    return cycle;
}

void read_shot_noise(Settings& settings, const Network& network, Workload& workload) {
    const Value::List& tables = settings.tables("workload.shot_noise");
    if (tables.empty() || tables.size() > max_classes)
        settings.at("workload.shot_noise").expected(fmt::format("1 to {} tables", max_classes));
    ShotNoise model{.cycle = workload.cycle};
    double sum = 0;
    workload.mean_size = 0;
    for (const Value& table : tables) {
        const bool is_alone = tables.size() == 1;
        const double share = is_alone && !table.find("share") ? 1 : table.at("share").real(0, 1);
        const ShotNoise::Class& one =
            model.classes.emplace_back(read_shot_class(table, share * workload.rate));
        sum += share;
        workload.mean_size += share * static_cast<double>(one.size);
        if (is_alone && !table.find("name")) continue;
        const Value& name = table.at("name");
        if (name.is("all") || std::ranges::count(workload.class_names, name.label()) > 0)
            name.fail("the name " + excerpt(name.label()) + " is taken");
        workload.class_names.push_back(name.label());
    }
    if (std::abs(sum - 1) > 1e-6)
        tables.back().at("share").fail(fmt::format("the shares sum to {:.7g}, not to 1", sum));
    const auto is_like_first = [&](const ShotNoise::Class& one) {
        return !one.sizes && one.size == model.classes.front().size;
    };
    if (std::ranges::all_of(model.classes, is_like_first))
        workload.one_size = model.classes.front().size;
    for (const NodeId node : network.requesters())
        model.rates.push_back(workload.demands[node].rate);
    add_generated_trace("workload.shot_noise", network, workload).shot_noise =
        std::make_shared<ShotNoise>(std::move(model));
}

void read_chunks(const Settings& settings, const Network& network, Workload& workload) {
    const Value& table = settings.at("workload.chunks");
    const std::uint64_t most = std::min<std::uint64_t>(
        1'000'000, ((std::uint64_t{1} << rank_bits) - 1) / workload.objects);
    Chunks model{.count = table.at("count").count(1, most),
                 .gap = table.at("gap").time(Time{1}, std::chrono::hours{24}),
                 .leave = table.find("leave") ? table.at("leave").real(0, 1) : 0,
                 .downloads = workload};
    Workload& downloads = model.downloads;
    downloads.warmup = 0;
    downloads.warmup_time.reset();
    downloads.requests.reset();
    downloads.duration = latest_time;
    downloads.is_in_step = false;
    downloads.demands.edit(
        [&](NodeId /*node*/, Demand& demand) { demand.rate /= model.mean_length(); });
    downloads.split_by_rate();

    add_generated_trace("workload.chunks", network, workload);
    // A trace counts neither its warm-up in time as requests, nor its objects by rank.
    if (workload.warmup_time) workload.warmup = 0;
    workload.objects = 0;
    workload.is_in_step = false;
    workload.mean_size = std::max(workload.mean_size / static_cast<double>(model.count), 1.0);
    if (workload.one_size) workload.one_size = model.size_of_chunk(*workload.one_size);
    workload.trace->chunks = std::make_shared<Chunks>(std::move(model));
}

}  // namespace cachenet
