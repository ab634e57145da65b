#include "driver/trace_player.hpp"

#include "workload/formats/stored_trace.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

class TracePlayer final : public LogicalProcess {
public:
    TracePlayer(const Workload& workload, std::span<const ChannelId> channels, std::size_t batch)
        : stream_(workload), nodes_(workload.trace->nodes), channels_(channels), batch_(batch) {
        read_ahead();
    }

    void advance(const Window& window) override {
        const Messages ahead = ahead_.view();
        MessageBuffer& first_outbox = window.outbox(channels_[nodes_.front()]);
        if (nodes_.size() == 1 && first_outbox.empty() && ahead.back().time < window.until) {
            first_outbox.swap(ahead_);
        } else {
            const Messages due = messages_before(ahead, window.until);
            for (const Message& request : due) window.outbox(channels_[request.node]).push(request);
            ahead_.drop_front(due.size());
        }
        read_ahead();
    }

    Pending pending() const override {
        if (ahead_.empty()) return {};
        return {ahead_.view().front().time, ahead_.view().back().time + Time{1},
                stream_.progress()};
    }

    void report(Tally& tally) override {
        const TraceFacts facts = stream_.facts();
        for (const auto& [name, member] : TraceFacts::members())
            tally.extra("trace/" + std::string(name))[0] = facts.*member;
    }

    /// A decoder's state cannot be kept, so a resumed run reads the trace up to where it was.
    void serialize(Archive& archive) override {
        const std::uint64_t played = archive.length(stream_.facts().records - ahead_.size());
        for (std::uint64_t left = archive.is_reading() ? played : 0; left > 0 && !ahead_.empty();
             read_ahead()) {
            const std::size_t count = std::min<std::uint64_t>(left, ahead_.size());
            ahead_.drop_front(count);
            left -= count;
        }
    }

private:
    void read_ahead() { stream_.read(batch_ - ahead_.size(), ahead_); }

    TraceStream stream_;
    std::span<const NodeId> nodes_;
    std::span<const ChannelId> channels_;
    std::size_t batch_;
    MessageBuffer ahead_;
};

class TableSource final : public Source {
public:
    TableSource(const Workload& workload, std::size_t table, NodeId node)
        : trace_(*workload.stored),
          cursor_(trace_, table),
          node_(node),
          warmup_(workload.warmup),
          warmup_end_(workload.warmup_time.value_or(Time{0})) {}

    void emit(Time until, MessageBuffer& out) override {
        for (; !cursor_.at_end(); cursor_.advance()) {
            Message request = cursor_.request(node_);
            if ((request.time -= trace_.first_time()) >= until) return;
            request.measured = cursor_.number() >= warmup_ && request.time >= warmup_end_;
            out.push(request);
        }
    }

    Pending pending() const override {
        if (cursor_.at_end()) return {};
        return {
            cursor_.request(node_).time - trace_.first_time(),
            cursor_.horizon() - trace_.first_time(),
            static_cast<double>(cursor_.number()) / static_cast<double>(trace_.facts().records)};
    }

    void serialize(Archive& archive) override { archive(cursor_); }

private:
    const StoredTrace& trace_;
    StoredTrace::Cursor cursor_;
    NodeId node_;
    std::uint64_t warmup_;
    Time warmup_end_;
};

}  // namespace

std::unique_ptr<Source> read_own_table(const Workload& workload, std::size_t table, NodeId node) {
    return std::make_unique<TableSource>(workload, table, node);
}

std::unique_ptr<LogicalProcess> play_trace(const Workload& workload,
                                           std::span<const ChannelId> channels, std::size_t batch) {
    return std::make_unique<TracePlayer>(workload, channels, batch);
}

}  // namespace cachenet
