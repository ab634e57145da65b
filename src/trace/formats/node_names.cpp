#include "trace/formats/node_names.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/column_names.hpp"
#include "trace/formats/known_layouts.hpp"
#include "trace/formats/shapes.hpp"
#include "trace/formats/text_layout.hpp"
#include "trace/formats/wrappers.hpp"
#include "trace/found_nodes.hpp"

namespace cachenet {
namespace {

/// Returns the column that has one of the names that CDNs use for a site. The best name wins.
std::optional<std::size_t> column_of_sites(const std::vector<std::string>& names) {
    for (const char* name :
         {"edgecolocode", "colocode", "colo", "xedgelocation", "edgelocation", "serverdatacenter",
          "datacenter", "datacentre", "dc", "popcode", "popname", "serverpop", "fastlypop",
          "edgenode", "edgename", "edgeserver", "fastlyserver", "scomputername"}) {
        if (const std::vector<std::size_t> found = positions_in(names, name); !found.empty())
            return found.front();
    }
    return std::nullopt;
}

}  // namespace

NodeNames::NodeNames(const TraceOptions& options) : options_(options) {
    for (std::size_t i = 0; i < options.node_names.size(); ++i) {
        exact_.emplace(options.node_names[i], options.nodes[i]);
        if (csv_field(options.node_names[i]).starts_with('\''))
            exact_.emplace("'" + options.node_names[i], options.nodes[i]);
    }
}

[[gnu::noinline]] std::optional<NodeId> NodeNames::find(std::string_view field) {
    constexpr std::size_t most_spellings = 100'000;
    if (const auto found = exact_.find(field); found != exact_.end()) return found->second;
    const std::optional<NodeId> node = options_.found_nodes ? options_.found_nodes->number_of(field)
                                                            : find_loosely(from_code_page(field));
    if (node && exact_.size() < options_.node_names.size() + most_spellings)
        exact_.emplace(field, *node);
    return node;
}

std::string_view NodeNames::pop_in(std::string_view field, std::string_view shape) const {
    return shape.empty() || exact_.contains(field) ? field : letters_in(field, shape);
}

std::optional<NodeId> NodeNames::find_loosely(std::string_view field) {
    if (const auto found = exact_.find(field); found != exact_.end()) return found->second;
    for (std::size_t i = loose_.empty() ? 0 : options_.node_names.size();
         i < options_.node_names.size(); ++i)
        loose_.emplace(lower_case(options_.node_names[i]), options_.nodes[i]);
    const std::string name = lower_case(trimmed(field));
    const std::size_t letters = std::ranges::find_if_not(name, is_letter) - name.begin();
    for (const std::size_t length : {name.size(), name.find('.'), name.find('-'), letters}) {
        const auto found = loose_.find(std::string_view(name).substr(0, length));
        if (found != loose_.end() && (length >= 3 || length == name.size())) return found->second;
    }
    return std::nullopt;
}

void find_node_column(TextLayout& layout, const SampleRows& sample, const TraceOptions& options,
                      bool may_guess) {
    const std::vector<std::string>& names = names_of(layout, sample);
    const std::string_view pop = entry_of(layout).pop;
    std::optional<std::size_t>& column = layout[Role::node];
    const bool is_wanted = !options.ignores_nodes && !options.is_by_node();
    const bool has_choice = is_wanted && options.nodes.size() > 1;
    bool is_certain = column.has_value();
    if (!column && may_guess) column = layout.likely_node;
    if (!column && may_guess) {
        const std::vector<std::size_t> found = columns_named_for(Role::node, names);
        if (found.size() > 1 && has_choice && sample.is_own_table) {
            sample.fail(fmt::format(
                "cannot tell whether {} or {} is the node; add to [workload] "
                "columns = {{ node = {} }}",
                excerpt(names[found[0]]), excerpt(names[found[1]]), excerpt(names[found[0]])));
        }
        is_certain = !found.empty() && sample.is_own_table && has_choice;
        column = is_certain ? std::nullopt : column_of_sites(names);
        if (!column && !found.empty()) column = found.front();
    }
    if (has_choice && !is_certain && may_guess) {
        NodeNames nodes(options);
        const auto is_node = [&](std::string_view field) {
            return nodes.find(nodes.pop_in(field, pop)).has_value();
        };
        // Any column may have numbers that happen to be names.
        const auto is_plainly_node = [&](auto field) {
            return !parse_real(field) && is_node(field);
        };
        is_certain = column && sample.share(*column, is_node) > 0;
        for (std::size_t other = 0; other < layout.fields && !is_certain; ++other) {
            is_certain = !layout.uses(other) && sample.mostly(other, is_plainly_node, 0.901);
            if (is_certain) column = other;
        }
    }
    std::vector<std::string_view> values =
        column ? sample.values(*column) : std::vector<std::string_view>{};
    for (std::string_view& value : values) value = letters_in(value, pop);
    if (!values.empty() && std::ranges::count(values, values.front()) == std::ssize(values))
        layout.traits.only_node = values.front();
    if (has_choice && !is_certain && !values.empty()) layout.traits.unknown_node = values.front();
    if (!is_wanted || (!is_certain && !options.found_nodes)) column.reset();
}

void find_node_in_wrapper(TextLayout& layout, const Wrapping& wrapping,
                          const TraceOptions& options) {
    if (layout[Role::node] || wrapping.senders.empty() || options.ignores_nodes ||
        options.is_by_node() || options.nodes.size() < 2)
        return;
    NodeNames nodes(options);
    layout.has_node_in_wrapper = std::ranges::all_of(
        wrapping.senders, [&](const std::string& name) { return nodes.find(name).has_value(); });
    if (layout.has_node_in_wrapper) layout.traits.unknown_node.clear();
}

}  // namespace cachenet
