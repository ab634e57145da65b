#include <algorithm>
#include <cmath>

#include <boost/pending/disjoint_sets.hpp>

#include "engine/plan.hpp"

namespace cachenet {
namespace {

/// Rough nanoseconds per window, from profiles of the benchmark's timed tree and grid.
namespace window_cost {
constexpr double process = 400;
constexpr double connection = 40;
constexpr double threads = 20000;  // To start them, move their messages, and wait for the last.
constexpr double ranks = 20000;
}  // namespace window_cost

/// An event takes so many times as long in a process of many entities, which sorts them in a queue.
constexpr double joined_slowdown = 1.15;

/// More, if each entity would else have taken so many nanoseconds of work in one go, with its
/// tables at hand.
double slowdown_for(double batch) {
    return joined_slowdown + std::min(0.6, batch / 5000);
}

/// The processes that can be joined, as ever longer connections join them.
class Groups {
public:
    explicit Groups(const std::vector<PlannedProcess>& processes)
        : sets_(processes.size()), is_joined_(processes.size()) {
        for (const PlannedProcess& process : processes) {
            loads_.push_back(process.load);
            if (!process.can_be_joined) continue;
            ++count;
            load += process.load;
            heaviest = std::max(heaviest, process.load);
        }
    }

    void join(std::size_t a, std::size_t b) {
        if ((a = sets_.find_set(a)) == (b = sets_.find_set(b))) return;
        const double sum = loads_[a] + loads_[b];
        for (const std::size_t one : {a, b}) joined_load += is_joined_[one] ? 0 : loads_[one];
        sets_.link(a, b);
        loads_[sets_.find_set(a)] = sum;
        is_joined_[sets_.find_set(a)] = true;
        heaviest = std::max(heaviest, sum * joined_slowdown);
        --count;
    }

    std::size_t count = 0;
    double load = 0;
    double joined_load = 0;
    double heaviest = 0;

private:
    boost::disjoint_sets_with_storage<> sets_;
    std::vector<double> loads_;
    std::vector<bool> is_joined_;
};

}  // namespace

Joining choose_joining(const Plan& apart, double request_rate, int ranks, int threads) {
    std::vector<Connection> links;
    for (const Connection& connection : apart.connections) {
        if (apart.processes[connection.from].can_be_joined &&
            apart.processes[connection.to].can_be_joined)
            links.push_back(connection);
    }
    if (links.empty()) return {};
    std::sort(links.begin(), links.end(),
              [](const Connection& a, const Connection& b) { return a.delay < b.delay; });

    const auto meeting = [&](int cores) {
        return (ranks > 1 ? window_cost::ranks : 0) + (cores > ranks ? window_cost::threads : 0);
    };
    Groups groups(apart.processes);
    Joining best;
    double least = HUGE_VAL;  // Nanoseconds for a simulated second.
    const auto consider = [&](Joining joining, double load, int cores, double per_window) {
        const double cost = std::max(groups.heaviest, load / cores) * request_rate +
                            per_window / in_seconds(joining.shortest_cut);
        // The estimates are rough, so only a clear gain is worth the cores that it gives up.
        if (cost >= 0.95 * least) return;
        least = cost;
        best = joining;
    };
    for (std::size_t i = 0; i < links.size(); groups.join(links[i].from, links[i].to), ++i) {
        if (i > 0 && links[i].delay == links[i - 1].delay) continue;
        const double overhead = window_cost::process * static_cast<double>(groups.count) / threads +
                                window_cost::connection * static_cast<double>(links.size() - i);
        consider({links[i].delay}, groups.load + (joined_slowdown - 1) * groups.joined_load,
                 ranks * threads, meeting(ranks * threads) + overhead / ranks);
        const double slowdown =
            slowdown_for(groups.load * request_rate * in_seconds(links[i].delay) /
                         static_cast<double>(groups.count));
        for (int each = 1; each < 2 * threads; each *= 2) {
            const int parts = ranks * std::min(each, threads);
            if (static_cast<std::size_t>(parts) >= groups.count) break;
            consider({links[i].delay, parts}, slowdown * groups.load, parts, meeting(parts));
        }
    }
    return best;
}

}  // namespace cachenet
