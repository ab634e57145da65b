#pragma once

#include <array>
#include <vector>

#include "core/backlog.hpp"
#include "core/message.hpp"

namespace cachenet::timed {

struct Event {
    Message message;
    std::uint32_t member;
    std::uint32_t inlet;
    std::uint64_t number : 63;
    bool is_background : 1;

    bool operator>(const Event& other) const {
        if (message.time != other.message.time) [[likely]]
            return message.time > other.message.time;
        if (member != other.member) return member > other.member;
        return inlet != other.inlet ? inlet > other.inlet : number > other.number;
    }
};

/// The events that wait in one process, earliest first.
///
/// Links of one delay deliver in the order of sending, so most events can be appended to one of a
/// few sorted runs. Only the others go to a heap.
class EventQueue {
public:
    bool empty() const { return size_ == 0; }
    std::size_t size() const { return size_; }
    Time next_time() const { return next_time_; }

    void push(const Event& event) {
        ++size_;
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            if (!runs_[run].empty() && runs_[run].view().back() > event) [[unlikely]]
                continue;
            runs_[run].push(event);
            runs_used_ = std::max(runs_used_, run + 1);
            return note(event, run);
        }
        heap_.push_back(event);
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>{});
        note(event, in_heap);
    }

    [[gnu::always_inline]] Event pop() {
        --size_;
        const Event event = front_of(first_);
        if (first_ == in_heap) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater<>{});
            heap_.pop_back();
        } else {
            runs_[first_].pop();
        }
        next_time_ = never;
        for (std::size_t run = 0; run < runs_used_; ++run) {
            if (!runs_[run].empty()) note(runs_[run].front(), run);
        }
        if (!heap_.empty()) note(heap_.front(), in_heap);
        return event;
    }

private:
    static constexpr std::size_t in_heap = 4;

    const Event& front_of(std::size_t run) const {
        return run == in_heap ? heap_.front() : runs_[run].front();
    }

    /// Notes that the run has this event, and makes it the first run if the event is the earliest.
    void note(const Event& event, std::size_t run) {
        if (event.message.time > next_time_) return;
        if (event.message.time == next_time_ && event > front_of(first_)) return;
        next_time_ = event.message.time;
        first_ = run;
    }

    std::array<Backlog<Event>, in_heap> runs_;
    std::size_t runs_used_ = 0;
    std::vector<Event> heap_;
    std::size_t size_ = 0;
    std::size_t first_ = 0;  // The run that has the earliest event.
    Time next_time_ = never;
};

}  // namespace cachenet::timed
