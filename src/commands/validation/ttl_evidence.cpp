#include "commands/validation/ttl_evidence.hpp"

#include <numeric>

namespace cachenet {
namespace {

using namespace std::chrono_literals;

/// A logged pass needs no rule to be one, so it weighs little: just enough for many to get a rule.
constexpr double pass_weight = 0.01;

/// Returns the bytes of the other objects that were requested since each request's own was, or -1
/// for a first request. A Fenwick tree has each object's size at its latest request.
std::vector<double> reuse_distances(std::span<const LogSample::Request> requests,
                                    std::span<const std::uint32_t> numbers,
                                    std::span<const Bytes> sizes) {
    std::vector<double> tree(requests.size() + 1);
    const auto add = [&](std::size_t at, double size) {
        for (; at < tree.size(); at += at & -at) tree[at] += size;
    };
    const auto sum_up_to = [&](std::size_t at) {
        double sum = 0;
        for (; at > 0; at -= at & -at) sum += tree[at];
        return sum;
    };
    std::vector<double> distances(requests.size(), -1);
    std::vector<std::uint32_t> latest(requests.size());  // From 1, by object.
    for (std::size_t i = 0; i < requests.size(); ++i) {
        if (requests[i].is_pass()) continue;
        const auto size = static_cast<double>(sizes[numbers[i]]);
        const std::size_t previous = std::exchange(latest[numbers[i] - numbers.front()], i + 1);
        if (previous > 0) {
            distances[i] = sum_up_to(i) - sum_up_to(previous);
            add(previous, -size);
        }
        add(i + 1, size);
    }
    return distances;
}

/// Returns the value of the fewest digits from `least` to `most`, and of several the middle one.
Time roundest_between(Time least, Time most) {
    constexpr Time units[] = {168h, 24h, 1h, 10min, 1min, 10s, 1s, 100ms, 10ms};
    for (const Time unit : units) {
        const std::int64_t first = std::max<std::int64_t>((least + unit - 1ns) / unit, 1);
        if (first <= most / unit) return unit * std::midpoint(first, most / unit);
    }
    return std::max<Time>(std::chrono::round<std::chrono::milliseconds>(most), 10ms);
}

/// Whether a good part of the copies of just this age were fresh, and a good part were not.
bool is_mixed_at(std::span<const AgeEvidence> evidence, Time age) {
    const std::span<const AgeEvidence> same(
        std::ranges::lower_bound(evidence, age, {}, &AgeEvidence::age),
        std::ranges::upper_bound(evidence, age, {}, &AgeEvidence::age));
    const auto hits = std::ranges::count(same, CacheStatus::hit, &AgeEvidence::status);
    return hits > 0 && 10 * std::min(hits, std::ssize(same) - hits) >= std::ssize(same);
}

}  // namespace

std::vector<bool> possible_evictions(const LogSample& log, const SampleObjects& objects) {
    std::vector<bool> may_be_evicted;
    may_be_evicted.reserve(log.requests.size());
    for (const auto requests : log.by_node()) {
        const std::vector<double> distances = reuse_distances(
            requests, std::span(objects.of_request).subspan(may_be_evicted.size()), objects.sizes);
        std::vector<double> found{0};
        for (std::size_t i = 0; i < requests.size(); ++i) {
            if (requests[i].is_found() && distances[i] >= 0) found.push_back(distances[i]);
        }
        const auto longest = found.end() - 1 - std::ssize(found) / 200;
        std::ranges::nth_element(found, longest);
        for (std::size_t i = 0; i < requests.size(); ++i) {
            may_be_evicted.push_back(requests[i].status == CacheStatus::miss &&
                                     distances[i] > 0.8 * *longest);
        }
    }
    return may_be_evicted;
}

std::vector<AgeEvidence> evidence_in(const LogSample& log, const SampleObjects& objects,
                                     const std::vector<bool>& may_be_evicted, Refreshes refreshes) {
    struct History {
        Time requested = never;
        Time fetched = never;         // The copy is at least as old as this.
        bool is_fetch_known = false;  // A copy from before the log may be older.
        bool was_stale = false;
    };
    std::vector<History> histories(objects.sizes.size());
    std::vector<AgeEvidence> evidence;
    for (std::size_t i = 0; i < log.requests.size(); ++i) {
        const LogSample::Request& request = log.requests[i];
        const auto add = [&](Time since, CacheStatus status) {
            evidence.push_back(
                {request.time - since, static_cast<std::uint32_t>(request.path), status});
        };
        if (request.is_pass()) add(request.time, CacheStatus::pass);
        if (request.is_pass() || !request.is_known()) continue;
        History& history = histories[objects.of_request[i]];
        const bool is_stale = request.status == CacheStatus::stale;
        if (request.status == CacheStatus::hit) {
            if (history.requested == never) history.fetched = history.requested = request.time;
            add(refreshes == Refreshes::hidden ? history.requested : history.fetched,
                CacheStatus::hit);
        } else {
            // A stale copy may be served several times while one fetch is on its way.
            if (history.is_fetch_known && !may_be_evicted[i] && !(is_stale && history.was_stale))
                add(history.fetched, request.is_found() ? CacheStatus::expired : CacheStatus::miss);
            history.fetched = request.time;
            history.is_fetch_known = true;
        }
        history.requested = request.time;
        history.was_stale = is_stale;
    }
    std::ranges::stable_sort(evidence, {}, &AgeEvidence::age);
    return evidence;
}

double LifetimeFitter::error_of(const AgeEvidence& one, bool is_fresh) const {
    if (one.status == CacheStatus::pass) return pass_weight;
    if (one.status == CacheStatus::hit) return is_fresh ? 0 : 1;
    if (!is_fresh) return 0;
    return one.status == CacheStatus::expired ? 1 : miss_weight_;
}

double LifetimeFitter::errors_of(std::span<const AgeEvidence> evidence,
                                 const Bracket& bracket) const {
    const Time middle = bracket.up_to == never ? never : (bracket.above + bracket.up_to) / 2;
    double errors = 0;
    for (const AgeEvidence& one : evidence) {
        const bool is_found = one.status == CacheStatus::hit || one.status == CacheStatus::expired;
        errors += bracket.passes ? (is_found ? 1 : 0) : error_of(one, one.age <= middle);
    }
    return errors;
}

Bracket LifetimeFitter::bracket_of(std::span<const AgeEvidence> evidence, bool may_pass) const {
    // The lifetime grows past one age after another, from where every copy has expired.
    Bracket best{.errors = std::numeric_limits<double>::infinity()};
    Bracket next;
    for (const AgeEvidence& one : evidence) next.errors += error_of(one, false);
    for (const AgeEvidence& one : evidence) {
        if (one.age > next.above && next.errors <= best.errors)
            best = {.above = next.above, .up_to = one.age, .errors = next.errors};
        next.above = one.age;
        next.errors += error_of(one, true) - error_of(one, false);
    }
    // One or two stray misses of old copies are no proof of a TTL.
    if (next.errors <= best.errors + 2) best = next;
    if (!may_pass || evidence.empty()) return best;
    const double as_passes = errors_of(evidence, {.passes = true});
    const bool is_better = as_passes < best.errors || (as_passes == 0 && evidence.size() >= 20);
    return is_better ? Bracket{.passes = true, .errors = as_passes} : best;
}

Time LifetimeFitter::likely_ttl(std::span<const AgeEvidence> evidence, const Bracket& bracket,
                                Time extra, bool server_counts_whole_seconds) const {
    if (bracket.up_to == never) return never;
    const Time above = bracket.above - extra;
    const Time up_to = bracket.up_to - extra;
    if (!has_whole_seconds_ || server_counts_whole_seconds)
        return roundest_between(above + 1ns, up_to);
    // Whole seconds make an age up to a second too high or too low. So copies that seem to be just
    // as old as the TTL are sometimes fresh, and sometimes not.
    if (above > Time{0} && is_mixed_at(evidence, bracket.above)) return above;
    if (up_to > Time{0} && is_mixed_at(evidence, bracket.up_to)) return up_to;
    // A sharp edge shows a server that counts whole seconds, although the scenario does not say so.
    if (up_to - above == 1s && above >= Time{0} && up_to < 30s) return above + 500ms;
    return roundest_between(above, up_to);
}

}  // namespace cachenet
