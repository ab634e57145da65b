#include "strategy/trace_player.hpp"

#include "workload/distinct_count.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

class TracePlayer final : public Process {
public:
    TracePlayer(const Workload& workload, std::span<const ChannelId> channels, std::size_t batch)
        : stream_(workload), nodes_(workload.trace->nodes), channels_(channels), batch_(batch) {
        read_ahead();
    }

    void advance(const Turn& turn) override {
        const Messages ahead = ahead_.view();
        MessageBuffer& first_outbox = turn.outbox(channels_[nodes_.front()]);
        if (nodes_.size() == 1 && first_outbox.empty() && ahead.back().time < turn.until) {
            first_outbox.swap(ahead_);
        } else {
            const Messages due = messages_before(ahead, turn.until);
            for (const Message& request : due) turn.outbox(channels_[request.node]).push(request);
            ahead_.drop_front(due.size());
        }
        read_ahead();
    }

    Outlook outlook() const override {
        if (ahead_.empty()) return {};
        return {ahead_.view().front().time, ahead_.view().back().time + Time{1},
                stream_.progress()};
    }

    void report(Tally& tally) override {
        tally.extra("trace/records")[0] = stream_.records();
        tally.extra("trace/distinct_objects")[0] = distinct_.estimate();
        tally.extra("trace/sizes_missing")[0] = stream_.sizes_missing();
    }

private:
    void read_ahead() {
        const std::size_t kept = ahead_.size();
        stream_.read(batch_ - kept, ahead_);
        distinct_.add(ahead_.view().subspan(kept));
    }

    TraceStream stream_;
    std::span<const NodeId> nodes_;
    std::span<const ChannelId> channels_;
    std::size_t batch_;
    MessageBuffer ahead_;
    DistinctCount distinct_;
};

}  // namespace

std::unique_ptr<Process> play_trace(const Workload& workload, std::span<const ChannelId> channels,
                                    std::size_t batch) {
    return std::make_unique<TracePlayer>(workload, channels, batch);
}

}  // namespace cachenet
