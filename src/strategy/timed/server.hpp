#pragma once

#include "core/backlog.hpp"
#include "results/tally.hpp"

namespace cachenet::timed {

/// One direction of a link, or a tier: it does one job at a time, first come, first served.
class Server {
public:
    /// When it will have done all that it has.
    Time free_at(Time now) const {
        return ends_.empty() ? now : std::max(now, ends_.view().back());
    }
    std::size_t jobs() const { return ends_.size(); }

    /// Returns when the job ends. A measured one is counted in `counts`.
    Time add_job(Time now, Time length, Tally::QueueCounts* counts) {
        if (length == Time{0}) return free_at(now);
        while (!ends_.empty() && ends_.front() <= now) ends_.pop();
        ends_.push(free_at(now) + length);
        if (counts != nullptr) *counts += {static_cast<Wide>(length.count()), jobs()};
        return ends_.view().back();
    }

    void serialize(Archive& archive) { archive(ends_); }

private:
    Backlog<Time> ends_;
};

}  // namespace cachenet::timed
