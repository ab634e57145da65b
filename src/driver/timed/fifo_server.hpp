#pragma once

#include <functional>

#include "core/backlog.hpp"
#include "results/tally.hpp"

namespace cachenet::timed {

/// One direction of a link, or a tier: it does one job at a time, first come, first served.
class FifoServer {
public:
    /// Returns when the server will have done all the jobs that it has.
    Time free_at(Time now) const {
        return ends_.empty() ? now : std::max(now, ends_.view().back());
    }

    /// Queues a job, which then ends at `free_at`. Returns what it adds to the counts.
    Tally::QueueCounts add_job(Time now, Time length) {
        while (!ends_.empty() && ends_.front() <= now) ends_.pop();
        ends_.push(free_at(now) + length);
        return {static_cast<Wide>(length.count()), ends_.size()};
    }

    /// Throws Overload if it has more jobs than `limit`; `name()` says which server it is.
    void check(Time now, std::uint64_t limit, const auto& name) const {
        if (ends_.size() > limit || free_at(now) >= latest_time) [[unlikely]]
            refuse(now, name);
    }

    void serialize(Archive& archive) { archive(ends_); }

private:
    [[noreturn, gnu::noinline]] void refuse(Time now,
                                            const std::function<std::string()>& name) const;

    Backlog<Time> ends_;
};

}  // namespace cachenet::timed
