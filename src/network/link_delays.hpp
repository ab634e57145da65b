#pragma once

#include <set>
#include <span>

#include "network/delay_names.hpp"
#include "network/graph.hpp"

namespace cachenet {

/// What a scenario says about the delays in a topology file.
struct DelayOptions {
    bool uses_file = true;
    std::string attribute{};  ///< The attribute that has the delays, or empty to go by the names.
    std::optional<DelayUnit> unit{};
    std::optional<bool> is_round_trip{};
    /// Whether the scenario says what links without a delay get. No attribute is then inferred.
    bool has_other_source = false;
    std::string format{};  ///< The layout that the file was read in.
};

/// Decides which attributes of a graph's edges give their delays, and in which unit.
///
/// An attribute that the scenario names comes first, and then `delay` and `latency`. Without these,
/// one is inferred: a round trip, the mean in a table of pings, or a length, if its unit is known.
class LinkDelays {
public:
    /// The graph must outlive this object. Throws InputError if the named attribute is of no use.
    LinkDelays(const Graph& graph, DelayOptions options);

    /// Whether the edge is a measurement that failed, and so shows no link.
    bool is_lost_ping(const Graph::Edge& edge) const;
    /// Returns the delay one way, if the edge has one. Throws InputError for a bad value.
    std::optional<Time> delay_of(const Graph::Edge& edge) const;

    /// Returns how the delays are read, such as `"dist" in km`, or empty if none are.
    std::string description() const;
    /// Returns the name of the attribute that was inferred, or empty if none was.
    const std::string& inferred_attribute() const { return inferred_; }

    /// Returns warnings about doubtful units and unused numbers. Of all the `links`, those in
    /// `without_delay` have been given the scenario's delay.
    std::vector<std::string> warnings(std::span<const Graph::Edge* const> without_delay,
                                      std::size_t links) const;

private:
    /// What bare numbers are like if the unit that was assumed for them is right.
    struct PlausibleRange {
        double least_median;
        double limit;  ///< All numbers are less.
    };

    /// An attribute that gives delays.
    struct Source {
        std::string name;
        std::optional<DelayUnit> unit;  ///< The unit of its bare numbers, if that is known.
        std::optional<PlausibleRange> plausible{};  ///< Is set if the unit was assumed.
        bool is_round_trip = false;
        /// Whether its values are measurements, some of which may have failed.
        bool is_measured = false;
    };

    /// The links of a matrix have one attribute, which is the delay whatever its name.
    bool is_matrix() const { return options_.format == "matrix"; }
    void choose_named();
    void choose_delays_and_latencies();
    void infer();
    Source source_named(const std::string& name) const;
    bool is_ping_statistic(const DelayName& name) const;
    /// Returns those values of an attribute that are numbers without a unit.
    std::vector<double> bare_numbers(const std::string& name) const;
    std::optional<std::string> doubt_about(const Source& source) const;
    std::vector<std::string> unused_numbers(std::span<const Graph::Edge* const> edges) const;

    const Graph& graph_;
    DelayOptions options_;
    std::set<std::string> names_;  // The attributes for which some edge has a value.
    std::vector<Source> sources_;  // An edge takes its delay from the first of these that it has.
    std::string inferred_;
};

}  // namespace cachenet
