#include "scenario/variant.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "io/input_file.hpp"

namespace cachenet {
namespace {

Settings with_defaults(Settings settings) {
    settings.add_defaults();
    return settings;
}

/// Replaces the paths of these files in a scenario by their names.
std::string without_folders(std::string_view toml,
                            const std::vector<std::filesystem::path>& files) {
    std::map<std::string, std::string, std::less<>> names;
    for (const auto& file : files) names[quote(file.string())] = quote(file.filename().string());
    std::string text;
    while (!toml.empty()) {
        auto match = toml.front() == '"' ? names.upper_bound(toml) : names.begin();
        const bool is_path = match != names.begin() && toml.starts_with((--match)->first);
        text += is_path ? std::string_view(match->second) : toml.substr(0, 1);
        toml.remove_prefix(is_path ? match->first.size() : 1);
    }
    return text;
}

}  // namespace

Variant::Variant(Settings settings, RunLabel label, Notes notes)
    : given_(std::move(settings)),
      settings_(with_defaults(given_)),
      label_(std::move(label)),
      notes_(std::move(notes)),
      spec_(read_spec(settings_, notes_)),
      first_replication_(spec_.seed.replication),
      replications_(settings_.at("run.replications").count(1, 1'000'000)) {
    settings_.resolve("run.replications", std::int64_t{1});
    select(0);
}

void Variant::select(std::uint32_t replication) {
    label_.replication = spec_.seed.replication = first_replication_ + replication;
    if (spec_.workload.trace) spec_.workload.trace->seed = spec_.seed;
    if (spec_.workload.resamples_sizes) spec_.workload.resample_sizes(spec_.seed);
    settings_.resolve("run.first_replication", std::int64_t{label_.replication});
    label_.scenario = settings_.to_toml();
}

std::unique_ptr<Variant> Variant::changed(const std::function<void(Settings&)>& change) const {
    Settings settings = given_;
    settings.remove("run.replications");
    settings.resolve("run.first_replication", std::int64_t{label_.replication});
    change(settings);
    return std::make_unique<Variant>(std::move(settings), label_, Notes{});
}

std::unique_ptr<Variant> Variant::with(const std::vector<Value>& values) const {
    return changed([&](Settings& settings) {
        settings.remove(std::string(capacity_target_keys) + plan_only_keys +
                        "output.requests output.top validate.from");
        if (!settings.find("strategy.name")) settings.apply({settings_.at("strategy.name")});
        for (const Value& value : values) settings.apply({value});
    });
}

void scale_to_sample(RunSpec& spec, double share) {
    const auto scale = [=](std::uint64_t& amount) {
        if (amount != Capacity::unlimited)
            amount = std::llround(static_cast<double>(amount) * share);
    };
    spec.workload.sample = share;
    spec.workload.stored.reset();
    spec.caches.edit([&](NodeId /*node*/, NodeCache& cache) {
        scale(cache.capacity.amount);
        for (Tier& tier : cache.tiers) scale(tier.capacity);
    });
}

std::uint64_t Variant::digest(Paths paths) const {
    std::string text = fmt::format("{} {} {} {}", first_replication_, replications_,
                                   quote(label_.case_name), settings_.to_toml(false));
    if (paths == Paths::names) {
        std::vector<std::filesystem::path> files = inputs();
        if (spec_.logs_requests()) files.push_back(spec_.http->request_log);
        text = without_folders(text, files);
    }
    // The size, the start and the end of each file follow, one file at a time.
    std::uint64_t length = text.size();
    for (const std::filesystem::path& path : inputs()) {
        const std::uint64_t size = InputFile(path, settings_.seen_files().find(path)).size();
        length += fmt::formatted_size("{}  ", size) + 2 * std::min(size, ByteStream::block_size);
    }
    std::uint64_t hash = scramble(length + 1);
    for (const std::filesystem::path& path : inputs()) {
        InputFile file(path, settings_.seen_files().find(path));
        file.load_more();
        text.append(std::to_string(file.size())).append(" ").append(file.unread()).append(" ");
        text += file.tail(file.unread().size());
        std::string_view rest = text;
        hash = hash_words(hash, rest);
        text.erase(0, text.size() - rest.size());
    }
    return hash_text(hash, text);
}

std::string Variant::title() const {
    std::vector<std::string> parts;
    if (!label_.case_name.empty()) parts.push_back(label_.case_name);
    for (const auto& [key, value] : label_.parameters) {
        parts.push_back(key + " = " +
                        std::visit([](const auto& v) { return fmt::to_string(v); }, value));
    }
    return printable(fmt::format("{}", fmt::join(parts, ", ")));
}

void Variant::blame(const Refusal& refusal) const {
    const NodeTables nodes = read_node_tables(settings_, spec_.network);
    const std::string& key = refusal.key();
    if (const auto table = nodes.find(refusal.node()); table != nodes.end()) {
        if (const Value* own = table->second->find(key.substr(key.rfind('.') + 1)))
            own->fail(refusal.what());
    }
    if (const Value* value = settings_.find(key)) value->fail(refusal.what());
    throw InputError(fmt::format("{}: {}: {}", settings_.file(), key, refusal.what()));
}

}  // namespace cachenet
