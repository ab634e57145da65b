#pragma once

#include "scenario/keys.hpp"
#include "scenario/settings.hpp"
#include "spec/run_spec.hpp"

/// The readers of the scenario's sections. Each checks its values and names the place of a bad one.
namespace cachenet {

/// Lines for the user about how the input was understood.
using Notes = std::vector<std::string>;

/// The `[[node]]` tables by node.
using NodeTables = std::map<NodeId, const Value*>;

/// A node's own value for a key, or null.
const Value* own_value(const NodeTables& nodes, NodeId node, std::string_view name);
/// The node's own value for a key of the section `workload`, or else the common one.
const Value& value_for(const Settings& settings, const NodeTables& nodes, NodeId node,
                       const std::string& name);

Graph generate_graph(Settings& settings);
Network read_network(Settings& settings, Notes& notes);
NodeId read_node(const Value& name, const Network& network);
NodeTables read_node_tables(const Settings& settings, const Network& network);

Workload read_workload(Settings& settings, const Network& network, const NodeTables& nodes,
                       Notes& notes);

/// The objects of a synthetic workload, and their popularity at each node.
void read_catalogue(Settings& settings, const Network& network, const NodeTables& nodes,
                    Workload& workload);
/// The size of a class, or with `sizes` their law and mean.
std::pair<Bytes, std::optional<SizeLaw>> read_sizes(const Value* size, const Value* sizes);
std::optional<Cycle> read_cycle(const Settings& settings, const Network& network,
                                const NodeTables& nodes);
void read_shot_noise(Settings& settings, const Network& network, Workload& workload);
/// Turns a synthetic workload of whole objects into the trace of the requests for their chunks.
void read_chunks(const Settings& settings, const Network& network, Workload& workload);
void read_trace(Settings& settings, const Network& network, Workload& workload, Notes& notes);
/// Reads `workload.scale`, for a trace that has been probed.
void read_growth(const Settings& settings, const Network& network, Workload& workload,
                 Notes& notes);
void read_update_trace(Settings& settings, const Value& file, Workload& workload, Notes& notes);
/// What synthetic updates choose from.
std::shared_ptr<const Mix> read_update_mix(Settings& settings, const Network& network,
                                           const Workload& workload);
ByNode<NodeCache> read_caches(const Settings& settings, const Network& network,
                              const NodeTables& nodes, const Workload& workload);

/// Returns what `cache.policy` takes, with the plugins' names.
std::vector<std::string> names_of_policies();
/// Returns what `cache.admission` takes: the built-in filters in the order of
/// AdmissionOptions::Filter, and then the plugins.
std::vector<std::string> names_of_admission_filters();
/// Returns what `cache.software` takes.
std::vector<std::string> names_of_server_software();

/// Reads the rules of expiry, space and admission at one node.
void read_server_rules(const Settings& settings, const Network& network, const NodeTables& nodes,
                       NodeId node, NodeCache& cache);
/// Returns nothing unless the run is to be compared with its log. Throws InputError if the log has
/// no outcomes.
std::optional<ValidationOptions> read_validation(const Settings& settings, const Network& network,
                                                 Workload& workload);
/// Reads a time, or a word such as "never" for no limit.
Time read_lifetime(const Value& value);
/// Reads expiry, outages and updates. `spec` must have its network, workload and caches.
void read_http(Settings& settings, RunSpec& spec);

/// Reads the section `strategy`. `spec` must have all else that its keys depend on.
StrategyOptions read_strategy(Settings& settings, const RunSpec& spec, const NodeTables& nodes);

/// Gives the caches that the strategy uses their parts of `cache.total`, if there is one.
void divide_budget(const Settings& settings, const NodeTables& nodes, RunSpec& spec);

/// Reads what the caches are made of. Their capacities and the outages must be known.
void read_servers(const Settings& settings, const NodeTables& nodes, RunSpec& spec);
/// Returns whether each server's load is counted, in a series of about so many steps.
bool read_shard_series(const Settings& settings, const RunSpec& spec, double steps);
/// Leaves tiers only where the strategy runs them, and makes one where it needs any.
void fit_tiers(const Settings& settings, const NodeTables& nodes, RunSpec& spec, Notes& notes);

/// Reads all sections, for the first replication. Computed defaults are recorded in `settings`.
RunSpec read_spec(Settings& settings, Notes& notes);

/// `read(value)` for each level, of a key that has one value for all levels or a list.
auto per_level(const Value& value, std::size_t levels, const auto& read) {
    if (value.is_list() && value.list().size() != levels) {
        value.expected(levels == 1 ? "one value"
                                   : "one value, or a list of " + std::to_string(levels) +
                                         ", one for each level");
    }
    std::vector<std::decay_t<decltype(read(value))>> values;
    for (std::size_t level = 0; level < levels; ++level) {
        values.push_back(read(value.is_list() ? value.list()[level] : value));
    }
    return values;
}

}  // namespace cachenet
