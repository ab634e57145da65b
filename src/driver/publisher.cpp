#include "driver/publisher.hpp"

#include "cache/shards.hpp"
#include "recorder/recorder.hpp"
#include "trace/distinct_count.hpp"
#include "workload/update_stream.hpp"

namespace cachenet {
namespace {

class Publisher final : public LogicalProcess {
public:
    Publisher(const RunSpec& spec, std::span<const Subscriber> subscribers, std::size_t batch)
        : recorder_(spec),
          purges_(spec.update_delivery == UpdateDelivery::purge),
          subscribers_(subscribers),
          batch_(batch / (subscribers.size() + 1) + 16) {
        if (spec.workload.updates) stream_.emplace(spec.workload, spec.seed);
        if (spec.workload.has_own_readers) distinct_.emplace();
        read_ahead();
    }

    void advance(const Window& window) override {
        recorder_.bind(window.tally);
        const Messages due = messages_before(ahead_.view(), window.until);
        Messages played = window.batch;
        for (const Message& update : due) {
            for (; !played.empty() && played.front().time <= update.time;
                 played = played.subspan(1))
                publish(played.front(), window);
            publish(update, window);
        }
        for (const Message& message : played) publish(message, window);
        pass(due.size());
    }

    void report(Tally& tally) override {
        if (!distinct_) return;
        tally.extra("trace/distinct_objects")[0] += distinct_->estimate();
        tally.extra("trace/resized_objects")[0] += distinct_->resized();
    }

    /// A resumed run makes the updates again up to where it was.
    void serialize(Archive& archive) override {
        const std::uint64_t sent = archive.length(sent_);
        while (sent_ < sent && !ahead_.empty())
            pass(std::min<std::uint64_t>(sent - sent_, ahead_.size()));
        if (distinct_) archive(*distinct_);
    }

    Pending pending() const override {
        if (ahead_.empty()) return {};
        return {ahead_.view().front().time,
                ahead_.view().back().time + Time{is_one_time() ? 1 : 0}};
    }

private:
    void publish(Message update, const Window& window) {
        if (distinct_ && update.kind == Message::request)
            return void(distinct_->add_one(update.entry()));
        if (update.measured) recorder_.record(Change{update.is_purge()});
        if (purges_) update.size = 0;
        for (const auto [node, channel, shards] : subscribers_) {
            update.node = node;
            window.outbox(channel + (shards == 1 ? 0 : shard_of(update.object, shards)))
                .push(update);
        }
    }

    void pass(std::size_t count) {
        ahead_.drop_front(count);
        sent_ += count;
        read_ahead();
    }

    /// Updates of one time must leave in one window, so a later one has to be in sight.
    void read_ahead() {
        while (stream_ && (ahead_.size() < batch_ || is_one_time())) {
            const std::size_t had = ahead_.size();
            stream_->read(batch_, ahead_);
            if (ahead_.size() == had) return;
        }
    }

    bool is_one_time() const { return ahead_.view().front().time == ahead_.view().back().time; }

    Recorder recorder_;
    bool purges_;  // Whether it sends purges in place of new versions.
    std::optional<UpdateStream> stream_;
    std::optional<DistinctCount> distinct_;
    std::span<const Subscriber> subscribers_;
    std::size_t batch_;
    MessageBuffer ahead_;
    std::uint64_t sent_ = 0;
};

}  // namespace

std::unique_ptr<LogicalProcess> make_publisher(const RunSpec& spec,
                                               std::span<const Subscriber> subscribers,
                                               std::size_t batch) {
    return std::make_unique<Publisher>(spec, subscribers, batch);
}

}  // namespace cachenet
