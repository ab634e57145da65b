#include "commands/validation/replay.hpp"

#include <queue>

#include "core/ttl.hpp"
#include "results/validation_counts.hpp"

namespace cachenet {
namespace {

Time sum_or_never(Time time, Time span) {
    return time >= latest_time || span >= latest_time ? never : time + span;
}

/// One node's copies with their expiries. Objects are numbered from 0.
class AgeingCache {
public:
    AgeingCache(const FreshnessRules& rules, Cache* cache, std::size_t most_objects)
        : rules_(rules), cache_(cache), expiries_(most_objects, absent) {}

    CacheStatus serve(std::uint32_t object, Bytes size, Time now, Time ttl) {
        drop_expired(now);
        const bool is_found = look_up(object, size, now);
        const Time expires = expiries_[object];
        if (is_found && now < expires) return CacheStatus::hit;
        const bool is_stale = is_found && now < sum_or_never(expires, rules_.stale);
        renew(object, now, ttl);
        return is_stale ? CacheStatus::stale : is_found ? CacheStatus::expired : CacheStatus::miss;
    }

    void renew(std::uint32_t object, Time now, Time ttl) {
        const Time next_second =
            std::chrono::floor<std::chrono::seconds>(now) + std::chrono::seconds{1};
        expiries_[object] = sum_or_never(rules_.counts_whole_seconds ? next_second : now, ttl);
        if (removal_of(object) != never) removals_.emplace(removal_of(object), object);
    }

    void drop(std::uint32_t object) {
        expiries_[object] = absent;
        if (cache_ != nullptr && cache_->holds(ObjectId{object})) cache_->erase(ObjectId{object});
    }

private:
    using Removal = std::pair<Time, std::uint32_t>;
    static constexpr Time absent = -latest_time;

    bool look_up(std::uint32_t object, Bytes size, Time now) {
        if (cache_ == nullptr) return expiries_[object] != absent;
        const Access access{{ObjectId{object}, size}, now};
        const Verdict verdict = cache_->lookup(access);
        if (verdict == Verdict::wanted) cache_->insert(access);
        return verdict == Verdict::hit;
    }

    Time removal_of(std::uint32_t object) const {
        const Time usable = std::max(rules_.stale, rules_.stale_if_error);
        return sum_or_never(sum_or_never(expiries_[object], usable), rules_.keep);
    }

    void drop_expired(Time now) {
        for (; !removals_.empty() && removals_.top().first <= now; removals_.pop()) {
            const auto [time, object] = removals_.top();
            if (removal_of(object) == time) drop(object);
        }
    }

    const FreshnessRules& rules_;
    Cache* cache_;
    std::vector<Time> expiries_;
    std::priority_queue<Removal, std::vector<Removal>, std::greater<>> removals_;
};

}  // namespace

SampleReplay::Errors SampleReplay::errors_of(Requests requests, Cache* cache) const {
    const std::size_t first = requests.data() - log.requests.data();
    AgeingCache copies(rules, cache, requests.size());
    Errors errors;
    Time now = -latest_time;
    for (std::size_t i = 0; i < requests.size(); ++i) {
        const LogSample::Request& request = requests[i];
        now = std::max(request.time, now + Time{1});  // A run spaces requests of one time so too.
        const std::uint32_t number = objects.of_request[first + i];
        const std::uint32_t object = number - objects.of_request[first];
        CacheStatus status = CacheStatus::pass;
        if (const std::optional<Time> ttl = ttl_of_path[request.path]; ttl && !request.is_pass()) {
            const Time own_ttl = unpack_ttl(request.packed_ttl).value_or(*ttl);
            if (cache == nullptr && may_be_evicted[first + i]) copies.drop(object);
            status = copies.serve(object, objects.sizes[number], now, own_ttl);
            if (request.is_known() && !counts_as_hit(request.status) && counts_as_hit(status))
                copies.renew(object, now, own_ttl);
        }
        if (!request.is_known()) continue;
        const bool is_wrong = counts_as_hit(status) != counts_as_hit(request.status);
        const bool is_found = status != CacheStatus::miss && status != CacheStatus::pass;
        const bool goes_by_finds = cache != nullptr && log.tells_expiries;
        errors.all += (goes_by_finds ? is_found != request.is_found() : is_wrong) ? 1 : 0;
        errors.late += is_wrong && i >= requests.size() / 2 ? 1 : 0;
    }
    return errors;
}

std::uint64_t SampleReplay::room_for_all(Requests requests, const Capacity& unit) const {
    const std::size_t first = requests.data() - log.requests.data();
    std::vector<bool> is_counted(requests.size());
    std::uint64_t room = 1;
    for (std::size_t i = 0; i < requests.size(); ++i) {
        const std::uint32_t number = objects.of_request[first + i];
        if (requests[i].is_pass() || is_counted[number - objects.of_request[first]]) continue;
        is_counted[number - objects.of_request[first]] = true;
        room = std::min(room + unit.weight(objects.sizes[number]), Capacity::unlimited / 4);
    }
    return room;
}

}  // namespace cachenet
