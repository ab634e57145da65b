#include "results/group_templates.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "results/format.hpp"

namespace cachenet {
namespace {

std::string layout_of(DatasetGroup group) {
    std::string layout;
    for (const auto& [name, array] : group) {
        fmt::format_to(std::back_inserter(layout), "{} {} {};", name, array.values.index(),
                       fmt::join(array.shape, " "));
    }
    return layout;
}

}  // namespace

void GroupTemplates::write(const std::string& run, const Datasets& datasets) {
    for (auto first = datasets.begin(); first != datasets.end();) {
        const std::string name = first->first.substr(0, first->first.find('/'));
        const auto last = std::find_if(std::next(first), datasets.end(), [&](const auto& dataset) {
            return !dataset.first.starts_with(name + '/');
        });
        write_group(run, name, {std::exchange(first, last), last});
    }
}

void GroupTemplates::write_group(const std::string& run, const std::string& name,
                                 DatasetGroup group) {
    if (const Template* filled = filled_with(group)) {
        file_.copy(*memory_, filled->run + name, run + name);
    } else {
        for (const auto& [path, array] : group) write_described(file_, run, path, array);
    }
}

/// Null for a group that is large, or the first of its layout.
const GroupTemplates::Template* GroupTemplates::filled_with(DatasetGroup group) {
    constexpr std::size_t most_values = 2048;
    constexpr std::size_t most_datasets = 1000;
    std::size_t values = 0;
    for (const auto& dataset : group) values += dataset.second.size();
    if (values > most_values) return nullptr;
    if (datasets_ > most_datasets) {
        templates_.clear();
        memory_.reset();
        datasets_ = 0;
    }
    const auto [entry, is_new] = templates_.try_emplace(layout_of(group));
    Template& one = entry->second;
    if (is_new) {
        datasets_ += std::distance(group.begin(), group.end());
        one.run = fmt::format("/{}/", templates_.size());
        return nullptr;
    }
    if (!memory_) memory_.emplace(hdf5::File::in_memory(name_));
    std::size_t i = 0;
    for (const auto& [path, array] : group) {
        if (i < one.datasets.size()) {
            one.datasets[i].overwrite(array);
        } else {
            one.datasets.push_back(write_described(*memory_, one.run, path, array));
        }
        ++i;
    }
    return &one;
}

}  // namespace cachenet
