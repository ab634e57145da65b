#include <cmath>
#include <functional>

#include <fmt/format.h>

#include "core/text.hpp"
#include "scenario/sections.hpp"
#include "workload/weights_file.hpp"

namespace cachenet {
namespace {

/// Looks a key up, in the section `workload` or in a class; a `required` one is never null.
using KeyFinder = std::function<const Value*(const std::string& name, bool required)>;

const Value* common_value(const Settings& settings, const std::string& name, bool required) {
    return required ? &settings.at("workload." + name) : settings.find("workload." + name);
}

Popularity read_law(Settings& settings, const KeyFinder& find) {
    const Value* law = nullptr;
    for (const char* name : {"zipf", "geometric", "weibull", "popularity"}) {
        const Value* value = find(name, false);
        if (value != nullptr && law != nullptr) value->fail("cannot stand beside " + law->key);
        if (value != nullptr) law = value;
    }
    if (law == nullptr) law = find("zipf", true);
    if (law->key.ends_with("popularity")) {
        std::vector<double> weights = read_weights(settings.input_file(*law));
        if (const Value* top = find("objects", false))
            weights.resize(top->count(1, weights.size()));
        return Popularity::listed(std::move(weights));
    }
    const std::uint64_t objects = find("objects", true)->count(1, Popularity::max_objects);
    if (law->key.ends_with("zipf")) return Popularity::zipf(objects, law->real(0, 1e6));
    if (law->key.ends_with("geometric"))
        return Popularity::geometric(objects, law->real(1e-100, 1));
    return Popularity::weibull(objects, law->at("shape").real(1e-3, 20),
                               law->at("scale").real(1e-6, 1e15));
}

double read_shuffled_share(const Value& ranking) {
    if (!ranking.is_text()) return ranking.real(0, 1);
    if (!ranking.is("same") && !ranking.is("shuffled"))
        ranking.expected("\"same\", \"shuffled\", or the share of the ranks that are shuffled");
    return ranking.is("same") ? 0 : 1;
}

void read_one_class(Settings& settings, const Network& network, const NodeTables& nodes,
                    Workload& workload) {
    Bytes size = 1;
    std::optional<SizeLaw> sizes;
    std::tie(size, sizes) =
        read_sizes(settings.find("workload.size"), settings.find("workload.sizes"));
    if (const Value* objects = settings.find("workload.objects")) {
        workload.objects = objects->count(1, Popularity::max_objects);
    }
    std::map<std::pair<std::string, std::string>, std::shared_ptr<const Mix>> mixes;
    workload.demands.edit([&](NodeId node, Demand& demand) {
        if (!network.has_users(node)) return;
        const auto own_text = [&](const char* name) {
            const Value* own = own_value(nodes, node, name);
            return own != nullptr ? own->to_toml() : "";
        };
        const KeyFinder find = [&](const std::string& name, bool required) -> const Value* {
            if (const Value* own = own_value(nodes, node, name)) return own;
            if (name != "objects" && own_value(nodes, node, "zipf") != nullptr) return nullptr;
            return common_value(settings, name, required);
        };
        auto& mix = mixes[{own_text("objects"), own_text("zipf")}];
        if (!mix) {
            mix = std::make_shared<Mix>(
                std::vector<ObjectClass>{{RankSampler(read_law(settings, find)), size, 1, sizes}});
        }
        demand.mix = mix;
        demand.shuffled = read_shuffled_share(value_for(settings, nodes, node, "ranking"));
        workload.objects = std::max(workload.objects, mix->classes().front().law().objects());
    });
    workload.has_size_laws = sizes.has_value();
    if (!sizes) workload.one_size = size;
    workload.mean_size = static_cast<double>(size);
}

std::shared_ptr<const Mix> read_classes(Settings& settings, std::vector<std::string>& names) {
    const Value::List& tables = settings.tables("workload.class");
    if (tables.empty() || tables.size() > max_classes) {
        settings.at("workload.class").expected(fmt::format("1 to {} tables", max_classes));
    }
    std::vector<ObjectClass> classes;
    double sum = 0;
    for (const Value& table : tables) {
        const Value& name = table.at("name");
        if (name.is("all")) name.fail("\"all\" stands for every class in cache.admit");
        if (std::find(names.begin(), names.end(), name.label()) != names.end()) {
            name.fail("two classes are named " + excerpt(name.label()));
        }
        names.push_back(name.label());
        const KeyFinder find = [&](const std::string& key, bool required) {
            return required ? &table.at(key) : table.find(key);
        };
        const auto [size, sizes] = read_sizes(table.find("size"), table.find("sizes"));
        const double share = table.at("share").real(0, 1);
        classes.push_back({RankSampler(read_law(settings, find)), size,
                           share / static_cast<double>(size), sizes});
        sum += share;
    }
    if (std::abs(sum - 1) > 1e-6) {
        tables.back().at("share").fail(fmt::format("the shares sum to {:.7g}, not to 1", sum));
    }
    return std::make_shared<Mix>(std::move(classes));
}

}  // namespace

std::vector<Key> class_keys() {
    return {
        {"workload.class", "", "The tables of a traffic mix", catalogue_keys},
        {"workload.class.name", "", "The name of the class"},
        {"workload.class.share", "", "The class's share of the bytes requested"},
        {"workload.class.objects", "", "The size of the class's catalogue"},
        {"workload.class.size", "", "The size of each object of the class"},
        {"workload.class.ttl", "", "The class's own workload.ttl"},
        {"workload.class.zipf", "", "The class's own workload.zipf",
         "workload.class.geometric workload.class.weibull workload.class.popularity"},
        {"workload.class.geometric", "", "The class's own workload.geometric",
         "workload.class.weibull workload.class.popularity"},
        {"workload.class.weibull", "", "The class's own workload.weibull",
         "workload.class.popularity"},
        {"workload.class.weibull.shape", "", "The exponent of the Weibull law"},
        {"workload.class.weibull.scale", "", "The scale of the Weibull law, in ranks"},
        {"workload.class.popularity", "", "The class's own workload.popularity"},
    };
}

std::shared_ptr<const Mix> read_update_mix(Settings& settings, const Network& network,
                                           const Workload& workload) {
    std::vector<ObjectClass> classes;
    if (workload.class_names.empty()) {
        const KeyFinder find = [&](const std::string& name, bool required) {
            return common_value(settings, name, required);
        };
        const auto [size, sizes] =
            read_sizes(settings.find("workload.size"), settings.find("workload.sizes"));
        classes.push_back({RankSampler(read_law(settings, find)), size, 1, sizes});
    } else {
        classes = workload.demands[network.requesters().front()].mix->classes();
    }
    if (const Value* exponent = settings.find("workload.update_zipf")) {
        for (ObjectClass& one : classes)
            one.ranks = RankSampler(Popularity::zipf(one.law().objects(), exponent->real(0, 1e6)));
    }
    return std::make_shared<Mix>(std::move(classes));
}

void read_catalogue(Settings& settings, const Network& network, const NodeTables& nodes,
                    Workload& workload) {
    if (!settings.find("workload.class")) return read_one_class(settings, network, nodes, workload);
    const std::shared_ptr<const Mix> mix = read_classes(settings, workload.class_names);
    workload.demands.edit([&](NodeId node, Demand& demand) {
        if (!network.has_users(node)) return;
        for (const char* name : {"objects", "zipf", "ranking"}) {
            const Value* own = own_value(nodes, node, name);
            if (own != nullptr && !own->is("same"))
                own->fail("all nodes ask for the same traffic mix");
        }
        demand.mix = mix;
    });
    workload.mean_size = mix->mean_size();
    workload.one_size = mix->classes().front().size;
    for (const ObjectClass& one : mix->classes()) {
        workload.objects = std::max(workload.objects, one.law().objects());
        if (one.size != workload.one_size || one.sizes) workload.one_size.reset();
        workload.has_size_laws |= one.sizes.has_value();
    }
}

}  // namespace cachenet
