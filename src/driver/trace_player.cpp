#include "driver/trace_player.hpp"

#include "trace/formats/stored_trace.hpp"
#include "workload/trace_messages.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

class TracePlayer final : public LogicalProcess {
public:
    TracePlayer(const Workload& workload, const TraceOutlets& outlets, std::size_t batch)
        : workload_(workload), stream_(workload, outlets.node), outlets_(outlets), batch_(batch) {
        if (outlets.node != no_node) seen_.emplace();
        stream_.include_notes();
        read_ahead();
    }

    void advance(const Window& window) override {
        const Messages due = messages_before(ahead_.view(), window.until);
        const std::span<const NodeId> nodes = workload_.trace->nodes;
        played_ += due.size();
        if (nodes.size() == 1 && !outlets_.to_publisher && due.size() == ahead_.size() &&
            window.outbox(outlets_.channels[nodes.front()]).empty()) {
            window.outbox(outlets_.channels[nodes.front()]).swap(ahead_);
        } else if (!outlets_.to_publisher) {
            for (const Message& request : due)
                window.outbox(outlets_.channels[request.node]).push(request);
            ahead_.drop_front(due.size());
        } else {
            send_mixed(due, window, window.outbox(*outlets_.to_publisher));
            ahead_.drop_front(due.size());
        }
        read_ahead();
    }

    Pending pending() const override {
        if (ahead_.empty()) return {};
        return {ahead_.view().front().time,
                ahead_.view().back().time + Time{stream_.may_tie() ? 0 : 1}, stream_.progress()};
    }

    void report(Tally& tally) override {
        const TraceFacts facts = stream_.facts();
        for (const auto& [name, member] : TraceFacts::members(workload_.traits.is_mixed))
            tally.extra("trace/" + std::string(name))[0] += facts.*member;
        for (std::size_t rule = 0; rule < facts.by_rule.size(); ++rule)
            tally.extra("trace/rule_records", {facts.by_rule.size()})[rule] += facts.by_rule[rule];
        if (facts.unreadable == 0) return;
        tally.extra("trace/first_unreadable", {workload_.trace->files.size()})[facts.bad_file] =
            facts.bad_line;
    }

    /// A decoder's state cannot be kept, so a resumed run reads the trace up to where it was.
    void serialize(Archive& archive) override {
        for (const std::uint64_t played = archive.length(played_);
             played_ < played && !ahead_.empty(); read_ahead()) {
            const std::size_t count = std::min<std::uint64_t>(played - played_, ahead_.size());
            ahead_.drop_front(count);
            played_ += count;
        }
    }

private:
    void send_mixed(Messages due, const Window& window, MessageBuffer& to_publisher) {
        for (const Message& message : due) {
            (message.kind == Message::update ? to_publisher
                                             : window.outbox(outlets_.channels[message.node]))
                .push(message);
            if (seen_ && message.kind == Message::request && seen_->add_one(message.entry()))
                to_publisher.push(message);
        }
    }

    /// Reads until a batch is waiting. An update counts once for each subscriber that it will
    /// reach.
    void read_ahead() {
        const auto weight_of = [&](Messages messages) {
            if (!workload_.traits.has_changes) return messages.size();
            return messages.size() + outlets_.subscribers * std::ranges::count(messages,
                                                                               Message::update,
                                                                               &Message::kind);
        };
        const auto is_one_time = [&] {
            return ahead_.view().front().time == ahead_.view().back().time;
        };
        const std::size_t longest = workload_.traits.has_changes ? 256 : batch_;
        for (std::size_t weight = weight_of(ahead_.view());
             !stream_.at_end() && (weight < batch_ || (stream_.may_tie() && is_one_time()));) {
            const std::size_t had = ahead_.size();
            stream_.read(std::min(weight < batch_ ? batch_ - weight : 1, longest), ahead_);
            weight += weight_of(ahead_.view().subspan(had));
        }
    }

    const Workload& workload_;
    TraceStream stream_;
    TraceOutlets outlets_;
    std::size_t batch_;
    MessageBuffer ahead_;
    std::uint64_t played_ = 0;
    // This counts the objects in one node's files. The publisher combines the counts of all nodes.
    std::optional<DistinctCount> seen_;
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
            const TraceRecord record = cursor_.record(node_);
            const Time time = record.time - trace_.first_time();
            if (time >= until) return;
            const bool measured = cursor_.number() >= warmup_ && time >= warmup_end_;
            out.push(message_of(record, message_kind_of(record), time, measured));
        }
    }

    Pending pending() const override {
        if (cursor_.at_end()) return {};
        return {
            cursor_.record(node_).time - trace_.first_time(),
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

std::unique_ptr<LogicalProcess> play_trace(const Workload& workload, const TraceOutlets& outlets,
                                           std::size_t batch) {
    return std::make_unique<TracePlayer>(workload, outlets, batch);
}

}  // namespace cachenet
