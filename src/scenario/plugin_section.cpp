#include "scenario/plugin_section.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "scenario/sections.hpp"

namespace cachenet {
namespace {

const Value::List& plugin_paths(const Settings& settings) {
    static const Value::List none;
    return settings.find("run.plugins") ? settings.at("run.plugins").list() : none;
}

/// A component's keys stand in a section of its name, which must not be a built-in key too.
void refuse_clashes_with_keys(const PluginFile& file) {
    for (const std::string& name : file.names) {
        const Registration& one = registrations().at(name);
        if (one.keys.empty()) continue;
        const std::string& key = one.keys.front().key.name;
        if (const Key* other = key_named(key.substr(0, key.rfind('.'))))
            one.fail(other->name + " is a key already; choose another name");
    }
}

}  // namespace

std::optional<Value> load_plugins(const Value* named,
                                  const std::vector<std::filesystem::path>& more) {
    Value::List items;
    if (named != nullptr) items = named->is_list() ? named->list() : Value::List{*named};
    const auto option = std::make_shared<const Document>(Document{"--plugin", "", false});
    for (const std::filesystem::path& path : more)
        items.push_back({.data = path.string(), .document = option});

    Value::List distinct;
    std::vector<std::string> digests;
    for (Value& item : items) {
        item.key = "run.plugins";
        if (std::error_code unknown; item.document != option && !exists(item.path(), unknown))
            item.fail("there is no file " + quote(item.path().string()));
        const std::filesystem::path path = item.path();
        const PluginFile& file = load_plugin(path);
        refuse_clashes_with_keys(file);
        if (std::ranges::count(digests, file.sha256) > 0) continue;
        item.data = file.path.string();
        distinct.push_back(item);
        digests.push_back(file.sha256);
    }
    if (distinct.empty()) return std::nullopt;
    list_keys_again();
    Value all = distinct.front();
    all.data = std::move(distinct);
    // Through the expanded scenario, this enters the digest by which a checkpoint knows its study.
    all.remark = fmt::format("SHA-256 {}", fmt::join(digests, ", "));
    return all;
}

std::vector<const PluginFile*> plugins_of(const Settings& settings) {
    std::vector<const PluginFile*> files;
    for (const Value& path : plugin_paths(settings)) files.push_back(&load_plugin(path.text()));
    return files;
}

std::vector<Key> plugin_keys() {
    std::vector<Key> keys;
    for (const auto& [name, one] : registrations()) {
        for (const PluginKey& own : one.keys) keys.push_back(own.key);
    }
    return keys;
}

std::vector<std::shared_ptr<const PluginValues>> read_plugin_cache_keys(const Settings& settings,
                                                                        std::size_t levels) {
    std::vector<PluginValues> all(levels);
    for (const auto& [name, one] : registrations()) {
        for (const auto& [key, read] : one.keys) {
            if (one.is_strategy() || !settings.find(key.name)) continue;
            const auto values = per_level(settings.at(key.name), levels, read);
            for (std::size_t level = 0; level < levels; ++level)
                all[level].by_key[key.name] = values[level];
        }
    }
    std::vector<std::shared_ptr<const PluginValues>> shared(levels);
    for (std::size_t level = 0; level < levels && !all[level].by_key.empty(); ++level)
        shared[level] = std::make_shared<PluginValues>(std::move(all[level]));
    return shared;
}

PluginValues read_plugin_strategy_keys(const Settings& settings) {
    PluginValues values;
    for (const auto& [name, one] : registrations()) {
        for (const auto& [key, read] : one.keys) {
            if (one.is_strategy() && settings.find(key.name))
                values.by_key[key.name] = read(settings.at(key.name));
        }
    }
    return values;
}

void note_plugins(Settings& settings, const RunSpec& spec) {
    for (const Value& path : plugin_paths(settings)) settings.input_file(path);
    const std::vector<const Registration*> used = spec.registered_components();
    for (const auto& [name, one] : registrations()) {
        if (std::ranges::count(used, &one) > 0) continue;
        for (const PluginKey& own : one.keys)
            settings.unused(own.key.name, "it is for " + one.title());
    }
}

}  // namespace cachenet
