#include "commands/plan/node_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/plan/failures.hpp"
#include "core/portable_math.hpp"
#include "core/text.hpp"
#include "results/columns.hpp"

namespace cachenet::planning {
namespace {

/// What one node is expected to do with one capacity, or all nodes with theirs.
struct Expected {
    double cost = 0;
    double misses = 0;  ///< As a share of all nodes' requests or bytes.
    double strain = 0;
};

/// For each node, the position of its capacity among those that are allowed.
using Choice = std::vector<std::size_t>;

/// Returns the capacities that a node may have. A range has steps of 4%.
std::vector<std::uint64_t> capacities_on(const Axis& axis, bool may_be_absent) {
    std::vector<std::uint64_t> all = axis.only;
    for (double amount = static_cast<double>(axis.least.amount);
         axis.only.empty() && (all.empty() || all.back() < axis.most); amount *= 1.04) {
        const std::uint64_t next = axis.nearest(portable::log(amount));
        if (all.empty() || next > all.back()) all.push_back(next);
    }
    if (may_be_absent) all.insert(all.begin(), 0);
    return all;
}

class NodeSearch {
public:
    NodeSearch(const Family& family, std::vector<std::uint64_t> amounts, bool may_be_absent,
               const Goal& goal, const Targets& target, Trials& trials)
        : family_(family),
          amounts_(std::move(amounts)),
          capacities_(capacities_on(family.axes.front(), may_be_absent)),
          goal_(goal),
          target_(target),
          trials_(trials),
          network_(trials.network()) {
        std::ranges::copy_if(network_.requesters(), std::back_inserter(nodes_),
                             [&](NodeId node) { return network_.has_cache(node); });
        least_.resize(nodes_.size());
    }

    std::optional<NodeDesign> find() {
        for (;;) {
            measure_curves();
            const std::optional<Choice> choice = best_choice();
            if (!choice) break;
            if (target_.survives == Survives::nothing) return design_of(*choice);
            const std::vector<FailureTrial> tried =
                try_failures(design_of(*choice).design, target_, trials_);
            if (tried.empty() || tried.front().outcome.figures[strain] <= 1)
                return design_of(*choice);
            if (!enlarge_strained_nodes(*choice, tried) &&
                !trials_.always_try(tried.front().failure))
                break;
        }
        return std::nullopt;
    }

private:
    Design uniform_design(std::uint64_t amount) const {
        std::vector<std::uint64_t> amounts = amounts_;
        amounts.front() = amount;
        return family_.design_of(amounts);
    }

    NodeDesign design_of(const Choice& choice) const {
        std::size_t at_level = 0;
        for (NodeId node = 0; node < network_.size(); ++node)
            at_level += network_.level_of(node) == 0 && network_.has_cache(node) ? 1 : 0;
        NodeDesign result{uniform_design(at_level == nodes_.size() ? 0 : amounts_.front()), {}};
        std::vector<std::string> tables;
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            const std::uint64_t amount = result.amounts[nodes_[i]] = capacities_[choice[i]];
            tables.push_back(fmt::format("{{ name = {}, capacity = {} }}",
                                         quote(network_.name_of(nodes_[i])),
                                         text_of(family_.axes.front().least.of(amount))));
        }
        result.design.push_back(fmt::format("node = [{}]", fmt::join(tables, ", ")));
        return result;
    }

    /// Lists up to 16 positions, whose capacities differ by about equal factors.
    std::vector<std::size_t> positions_to_measure() const {
        constexpr int most = 16;
        const std::size_t first = capacities_.front() == 0 ? 1 : 0;
        const double step = portable::pow(
            static_cast<double>(capacities_.back()) / static_cast<double>(capacities_[first]),
            1.0 / most);
        std::vector<std::size_t> positions;
        for (std::size_t i = 0; i < capacities_.size(); ++i) {
            if (capacities_.size() <= most || i <= first || i + 1 == capacities_.size() ||
                static_cast<double>(capacities_[i]) >=
                    step * static_cast<double>(capacities_[positions.back()]))
                positions.push_back(i);
        }
        return positions;
    }

    Expected expected_in(const Outcome& outcome, NodeId node) const {
        const NodeOutcome& own = outcome.nodes[node];
        const Figures& all = outcome.figures;
        return {(all[cost] - all[traffic_cost]) / static_cast<double>(nodes_.size()) +
                    all[traffic_cost] * own.share_of_origin_bytes,
                target_.offload == misses ? own.misses : own.byte_misses, own.strain};
    }

    void measure_curves() {
        const std::vector<std::size_t> positions = positions_to_measure();
        std::vector<Design> designs;
        designs.reserve(positions.size());
        for (const std::size_t position : positions)
            designs.push_back(uniform_design(capacities_[position]));
        const std::vector<Outcome> outcomes = trials_.simulate(designs);
        curves_.assign(nodes_.size(), {});
        for (std::size_t i = 0, above = 0; i < capacities_.size(); ++i) {
            above += positions[above] < i ? 1 : 0;
            const std::size_t below = positions[above] == i ? above : above - 1;
            const std::uint64_t low = capacities_[positions[below]];
            const double way =
                columns::ratio(capacities_[i] - low, capacities_[positions[above]] - low);
            for (std::size_t node = 0; node < nodes_.size(); ++node) {
                const Expected a = expected_in(outcomes[below], nodes_[node]);
                const Expected b = expected_in(outcomes[above], nodes_[node]);
                curves_[node].push_back({std::lerp(a.cost, b.cost, way),
                                         std::lerp(a.misses, b.misses, way),
                                         std::lerp(a.strain, b.strain, way)});
            }
        }
    }

    Expected expected_of(const Choice& choice) const {
        Expected sum;
        for (std::size_t node = 0; node < choice.size(); ++node) {
            sum.cost += curves_[node][choice[node]].cost;
            sum.misses += curves_[node][choice[node]].misses;
        }
        return sum;
    }

    bool allows(std::size_t node, std::size_t position) const {
        return position >= least_[node] && position < capacities_.size() &&
               curves_[node][position].strain <= 1;
    }

    /// Lists the choices that no other beats in both cost and misses, from the cheapest on.
    std::vector<Choice> frontier() const {
        constexpr double most_points = 2000;
        struct Point {
            double cost;
            double misses;
            std::size_t before;  // Its point in the list for the nodes before.
            std::size_t position;
        };
        std::vector<std::vector<Point>> lists{{{0, 0, 0, 0}}};
        for (std::size_t node = 0; node < nodes_.size(); ++node) {
            std::vector<Point> all;
            for (std::size_t position = 0; position < capacities_.size(); ++position) {
                const Expected& own = curves_[node][position];
                for (std::size_t i = 0; allows(node, position) && i < lists.back().size(); ++i)
                    all.push_back({lists.back()[i].cost + own.cost,
                                   lists.back()[i].misses + own.misses, i, position});
            }
            if (all.empty()) return {};
            std::ranges::stable_sort(
                all, {}, [](const Point& one) { return std::pair(one.cost, one.misses); });
            const double least_gain =
                (all.front().misses - std::ranges::min(all, {}, &Point::misses).misses) /
                most_points;
            std::vector<Point>& kept = lists.emplace_back();
            for (const Point& point : all) {
                if (kept.empty() || point.misses < kept.back().misses - least_gain)
                    kept.push_back(point);
            }
        }
        std::vector<Choice> choices(lists.back().size(), Choice(nodes_.size()));
        for (std::size_t i = 0; i < choices.size(); ++i) {
            for (std::size_t node = nodes_.size(), at = i; node > 0; at = lists[node--][at].before)
                choices[i][node - 1] = lists[node][at].position;
        }
        return choices;
    }

    bool may_meet(const Choice& choice, double slack) const {
        const Expected expected = expected_of(choice);
        Figures figures{};
        figures[cost] = expected.cost / (1 + slack);
        figures[target_.offload] = expected.misses / (1 + slack);
        return goal_.is_met_by(figures);
    }

    Outcome outcome_of(const Choice& choice) {
        return trials_.simulate({design_of(choice).design}).front();
    }

    std::optional<Choice> best_choice() {
        std::vector<Choice> choices = frontier();
        if (choices.empty()) return std::nullopt;
        // Peaks and failures need not improve along the frontier, and most room is safest for them.
        if (goal_.objective == cost) choices.emplace_back(nodes_.size(), capacities_.size() - 1);
        if (goal_.objective != cost) std::ranges::reverse(choices);
        const auto meets = [&](std::ptrdiff_t i) {
            return goal_.is_met_by(outcome_of(choices[i]).figures);
        };
        // From where the curves expect the goal to be met, growing steps lead to its other side.
        std::ptrdiff_t failing = -1;
        std::ptrdiff_t meeting = std::ssize(choices);
        std::ptrdiff_t next = std::find_if(choices.begin(), choices.end() - 1,
                                           [&](const Choice& one) { return may_meet(one, 1e-9); }) -
                              choices.begin();
        for (std::ptrdiff_t step = 1; meeting - failing > 1; step *= 3) {
            (meets(next) ? meeting : failing) = next;
            const std::ptrdiff_t stride = std::min(step, (meeting - failing + 1) / 2);
            next = next == meeting ? meeting - stride : failing + stride;
        }
        if (meeting == std::ssize(choices)) return std::nullopt;
        return with_best_neighbour(choices[meeting]);
    }

    /// Lists the choices in which one node has less room, and one other may have more.
    std::vector<Choice> neighbours_of(const Choice& choice) const {
        std::vector<Choice> all;
        for (std::size_t smaller = 0; smaller < choice.size(); ++smaller) {
            if (choice[smaller] == 0 || !allows(smaller, choice[smaller] - 1)) continue;
            Choice next = choice;
            --next[smaller];
            all.push_back(next);
            for (std::size_t larger = 0; larger < choice.size(); ++larger) {
                if (larger != smaller && allows(larger, choice[larger] + 1))
                    ++all.emplace_back(next)[larger];
            }
        }
        return all;
    }

    /// Between coarse capacities, a design off the frontier may be the cheapest to meet a limit
    /// that the curves know nothing of.
    Choice with_best_neighbour(Choice best) {
        constexpr std::size_t most_tried = 16;
        if (goal_.objective != cost || family_.axes.front().only.empty()) return best;
        for (std::size_t round = 0; round < 8; ++round) {
            std::vector<Choice> others = neighbours_of(best);
            std::erase_if(others, [&](const Choice& one) {
                return !may_meet(one, 0.003) ||
                       expected_of(one).cost >= 0.999 * expected_of(best).cost;
            });
            std::ranges::stable_sort(others, {},
                                     [&](const Choice& one) { return expected_of(one).misses; });
            others.resize(std::min(others.size(), most_tried));
            std::vector<Design> designs;
            designs.reserve(others.size());
            for (const Choice& one : others) designs.push_back(design_of(one).design);
            trials_.simulate(designs);
            const Choice before = best;
            for (const Choice& one : others) {
                const Figures figures = outcome_of(one).figures;
                if (goal_.is_met_by(figures) && figures[cost] < outcome_of(best).figures[cost])
                    best = one;
            }
            if (best == before) break;
        }
        return best;
    }

    /// Rules out the present capacity of each node whose own drives or servers a failure overloads.
    /// Returns whether there was any.
    bool enlarge_strained_nodes(const Choice& choice, std::span<const FailureTrial> tried) {
        const std::vector<std::size_t> before = least_;
        for (const FailureTrial& one : tried) {
            for (std::size_t i = 0; i < nodes_.size() && !one.outcome.nodes.empty(); ++i) {
                if (one.outcome.nodes[nodes_[i]].strain > 1)
                    least_[i] = std::max(least_[i], choice[i] + 1);
            }
        }
        return least_ != before;
    }

    const Family& family_;
    std::vector<std::uint64_t> amounts_;  // By level.
    std::vector<std::uint64_t> capacities_;
    const Goal& goal_;
    const Targets& target_;
    Trials& trials_;
    const Network& network_;
    std::vector<NodeId> nodes_;
    std::vector<std::size_t> least_;             // By node: the first position that is left.
    std::vector<std::vector<Expected>> curves_;  // By node and position.
};

}  // namespace

std::optional<NodeDesign> size_each_node(const Family& family, std::vector<std::uint64_t> amounts,
                                         bool may_be_absent, const Goal& goal,
                                         const Targets& target, Trials& trials) {
    return NodeSearch(family, std::move(amounts), may_be_absent, goal, target, trials).find();
}

}  // namespace cachenet::planning
