#include "commands/validation/key_fit.hpp"

#include <bit>

#include "cache/index.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"

namespace cachenet {
namespace {

using SomeRequests = std::vector<const LogSample::Request*>;

/// Computes the keys of requests when some parameters are dropped.
class KeyHasher {
public:
    KeyHasher(const LogSample& log, const DroppedQuery& dropped)
        : log_(log), dropped_(dropped), kept_(log.queries.size()) {}

    /// Returns the key of the whole object, which is the same at every node.
    std::uint64_t operator()(const LogSample::Request& request) {
        std::uint64_t& kept = kept_[request.query];
        if (kept == 0) {
            text_.clear();
            dropped_.append_rest(log_.queries[request.query], text_);
            kept = hash_text(text_);
        }
        return scramble(kept + request.path);
    }

private:
    const LogSample& log_;
    const DroppedQuery& dropped_;
    std::vector<std::uint64_t> kept_;  // The hash of what is left of each query, once it is known.
    std::string text_;
};

ObjectId key_at_node(std::uint64_t whole, const LogSample::Request& request, bool is_whole) {
    return ObjectId{scramble(whole ^ (is_whole ? 0 : request.part)) + request.node};
}

/// How badly some keys explain the logged outcomes.
struct KeyErrors {
    std::int64_t found_though_new = 0;
    std::int64_t all = 0;

    /// Whether these coarser keys explain enough of the finds, and cause few other errors.
    bool improves_on(const KeyErrors& finer) const {
        const std::int64_t gain = finer.all - all;
        return gain >= 5 && 10 * gain >= 7 * (finer.found_though_new - found_though_new);
    }
};

/// Counts the errors of a predictor that knows neither TTLs nor capacities. It expects a miss for a
/// new key. For another, it expects what most requests have got whose key was last requested, and
/// last fetched, about as long ago.
KeyErrors errors_of_keys(const LogSample& log, const SomeRequests& requests,
                         const DroppedQuery& dropped, bool is_whole) {
    struct History {
        Time requested;
        Time fetched;
    };
    const auto octave_of = [](Time span) {
        return std::bit_width(static_cast<std::uint64_t>(span / std::chrono::milliseconds{250}));
    };
    constexpr std::size_t octaves = 64;
    std::vector<std::array<std::int64_t, 2>> missed_and_found(octaves * octaves);
    Index<History> histories;
    KeyHasher key_of(log, dropped);
    KeyErrors errors;
    for (const LogSample::Request* request : requests) {
        const ObjectId key = key_at_node(key_of(*request), *request, is_whole);
        History* const history = histories.find(key);
        if (history == nullptr) {
            errors.found_though_new += request->is_found() ? 1 : 0;
            histories.insert(key, {request->time, request->time});
            continue;
        }
        const std::size_t bin = octaves * octave_of(request->time - history->requested) +
                                octave_of(request->time - history->fetched);
        ++missed_and_found[bin][request->is_found() ? 1 : 0];
        history->requested = request->time;
        if (request->status != CacheStatus::hit) history->fetched = request->time;
    }
    errors.all = errors.found_though_new;
    for (const auto& [missed, found] : missed_and_found) errors.all += std::min(missed, found);
    return errors;
}

/// Returns the keys of a table of counts, from the highest count down.
template <class Key>
std::vector<Key> most_frequent(const std::map<Key, std::size_t>& counts, std::size_t most) {
    std::vector<Key> keys;
    keys.reserve(counts.size());
    for (const auto& [key, count] : counts) keys.push_back(key);
    std::ranges::stable_sort(keys, std::greater<>{}, [&](Key key) { return counts.at(key); });
    keys.resize(std::min(keys.size(), most));
    return keys;
}

std::vector<std::string_view> frequent_parameters(const LogSample& log,
                                                  const SomeRequests& requests) {
    std::vector<std::size_t> uses(log.queries.size());
    for (const LogSample::Request* request : requests) ++uses[request->query];
    std::map<std::string_view, std::size_t> counts;
    for (std::size_t query = 0; query < uses.size(); ++query) {
        if (uses[query] == 0) continue;
        for (const std::string_view parameter : parts_of(log.queries[query], '&')) {
            const std::string_view name = parameter.substr(0, parameter.find('='));
            if (!name.empty()) counts[name] += uses[query];
        }
    }
    return most_frequent(counts, 12);
}

/// Lists ways to drop more than `dropped` does. Of those that fit equally well, the first is best.
std::vector<DroppedQuery> ways_to_drop_more(const DroppedQuery& dropped,
                                            std::span<const std::string_view> names) {
    std::vector<DroppedQuery> ways;
    const auto add = [&](const std::vector<std::string>& globs) {
        DroppedQuery way = dropped;
        for (const std::string& glob : globs) {
            if (std::ranges::count(way.globs, glob) == 0) way.globs.push_back(glob);
        }
        if (way != dropped && std::ranges::count(ways, way) == 0) ways.push_back(way);
    };
    for (const std::string_view name : names) {
        const std::string_view family = name.substr(0, name.find('_') + 1);
        const auto is_of_it = [&](std::string_view other) { return other.starts_with(family); };
        if (family.size() > 1 && std::ranges::count_if(names, is_of_it) > 1)
            add({glob_for(family) + '*'});
    }
    for (const std::string_view name : names) add({glob_for(name)});
    ways.push_back({.is_all = true});
    // A signature and its expiry, say, only make a difference if both are dropped.
    for (const std::string_view kept : names) {
        std::vector<std::string> others;
        for (const std::string_view name : names) {
            if (name != kept) others.push_back(glob_for(name));
        }
        add(others);
    }
    return ways;
}

DroppedQuery fit_query(const LogSample& log, const SomeRequests& requests, bool is_whole) {
    const std::vector<std::string_view> names = frequent_parameters(log, requests);
    DroppedQuery best;
    KeyErrors least = errors_of_keys(log, requests, best, is_whole);
    while (!names.empty() && !best.is_all && least.found_though_new > 0) {
        const std::vector<DroppedQuery> ways = ways_to_drop_more(best, names);
        std::vector<KeyErrors> errors(ways.size());
        for_each_in_parallel(ways.size(), free_threads(), [&](std::size_t i, int /*worker*/) {
            errors[i] = errors_of_keys(log, requests, ways[i], is_whole);
        });
        const KeyErrors before = least;
        for (std::size_t i = 0; i < ways.size(); ++i) {
            if (!errors[i].improves_on(before) || errors[i].all >= least.all) continue;
            best = ways[i];
            least = errors[i];
        }
        if (least.all == before.all) break;
    }
    return best;
}

/// Returns the cacheable requests for each path that has any request with some property.
SomeRequests for_paths_with(const LogSample& log, const auto& has_property) {
    const auto tells = [](const LogSample::Request& one) {
        return one.is_known() && !one.is_pass();
    };
    std::vector<bool> is_chosen(log.paths.size());
    for (const LogSample::Request& request : log.requests) {
        if (tells(request) && has_property(request)) is_chosen[request.path] = true;
    }
    SomeRequests requests;
    for (const LogSample::Request& request : log.requests) {
        if (tells(request) && is_chosen[request.path]) requests.push_back(&request);
    }
    return requests;
}

}  // namespace

CacheKeys fit_keys(const LogSample& log, bool is_sliced) {
    using Request = LogSample::Request;
    CacheKeys keys;
    const SomeRequests ranged =
        for_paths_with(log, [](const Request& one) { return one.part != 0; });
    keys.has_ranges = !is_sliced && !ranged.empty();
    keys.has_whole_objects =
        keys.has_ranges &&
        errors_of_keys(log, ranged, {}, true).improves_on(errors_of_keys(log, ranged, {}, false));

    // Each of the largest hosts may have its own configuration. The rest are taken to share one.
    const SomeRequests queried =
        for_paths_with(log, [&](const Request& one) { return !log.queries[one.query].empty(); });
    const auto host_of = [&](const Request* one) { return log.paths[one->path].host(); };
    std::map<std::string_view, std::size_t> counts;
    for (const Request* request : queried) ++counts[host_of(request)];
    counts.erase("");
    std::map<std::string_view, SomeRequests> by_host;
    for (const std::string_view host : most_frequent(counts, 20)) by_host[host];
    SomeRequests rest;
    for (const Request* request : queried) {
        const auto own = by_host.find(host_of(request));
        (own != by_host.end() ? own->second : rest).push_back(request);
    }
    keys.dropped = fit_query(log, rest, keys.has_whole_objects);
    for (const auto& [host, requests] : by_host) {
        const DroppedQuery dropped = fit_query(log, requests, keys.has_whole_objects);
        if (dropped != keys.dropped) keys.dropped_by_host.emplace(host, dropped);
    }
    return keys;
}

SampleObjects::SampleObjects(const LogSample& log, const CacheKeys& keys) {
    std::map<const DroppedQuery*, KeyHasher> hashers;
    std::vector<KeyHasher*> hasher_of_path;
    hasher_of_path.reserve(log.paths.size());
    for (const Url& path : log.paths) {
        const DroppedQuery& dropped = keys.dropped_for(path.host());
        hasher_of_path.push_back(&hashers.try_emplace(&dropped, log, dropped).first->second);
    }
    const auto whole_key_of = [&](const LogSample::Request& request) {
        return (*hasher_of_path[request.path])(request);
    };
    Index<Bytes> whole_sizes;
    for (const LogSample::Request& request : log.requests) {
        if (!keys.has_whole_objects || request.part == 0) continue;
        Bytes& size = whole_sizes[ObjectId{whole_key_of(request)}];
        size = std::max(size, request.least_size);
    }
    Index<std::uint32_t> numbers;
    of_request.reserve(log.requests.size());
    for (const LogSample::Request& request : log.requests) {
        const std::uint64_t whole = whole_key_of(request);
        const ObjectId key = key_at_node(whole, request, keys.has_whole_objects);
        const std::uint32_t* number = numbers.find(key);
        if (number == nullptr) {
            number = &numbers.insert(key, sizes.size());
            const Bytes* const whole_size = whole_sizes.find(ObjectId{whole});
            sizes.push_back(whole_size != nullptr ? *whole_size : 1);
        }
        of_request.push_back(*number);
        sizes[*number] = std::max(sizes[*number], request.size);
    }
}

}  // namespace cachenet
