#include "workload/update_stream.hpp"

#include <cmath>

#include "trace/files.hpp"
#include "workload/trace_messages.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {

UpdateStream::UpdateStream(const Workload& workload, Seed seed)
    : measured_from_(workload.warmup_end()), end_(workload.expected_end()) {
    if (workload.trace) {
        TraceStream trace(workload);
        measured_from_ = workload.warmup > 0 ? never : workload.warmup_time.value_or(Time{0});
        for (MessageBuffer requests; !trace.at_end(); requests.clear()) {
            trace.read(4096, requests);
            for (const Message& request : requests.view()) {
                if (request.measured) measured_from_ = std::min(measured_from_, request.time);
                end_ = request.time + Time{1};
            }
        }
        zero_ = trace.first_time();
    }
    const Updates& updates = *workload.updates;
    if (updates.trace) {
        decoder_ = open_trace(*updates.trace);
        usual_size_ = std::llround(workload.mean_size);
        return;
    }
    RandomStream keys(seed, Purpose::updates, no_node);
    drawn_.demands = {{.rate = updates.rate, .mix = updates.mix}};
    drawn_.duration = end_;
    drawn_.split_by_rate();
    stream_.emplace(drawn_, 0, Seed{keys.next()[0], seed.replication});
    if (workload.reshuffle && !updates.are_shuffled) like_requests_.emplace(workload, 0, seed);
    for (const ObjectClass& one : updates.mix->classes()) {
        if (updates.are_shuffled) shuffles_.emplace_back(one.law().objects(), keys.next()[0]);
    }
}

void UpdateStream::read(std::size_t count, MessageBuffer& out) {
    const std::size_t before = out.size();
    if (stream_) {
        draw(count, out);
    } else {
        replay(count, out);
    }
    if (like_requests_) like_requests_->reshuffle(out.view().subspan(before));
    for (Message& update : out.view().subspan(before)) {
        update.kind = Message::update;
        update.measured = update.time >= measured_from_;
        if (!stream_) continue;
        const std::size_t number = class_of(update.object);
        if (!shuffles_.empty())
            update.object = object_in(number, shuffles_[number](rank_of(update.object)));
        update.size = drawn_.demands[0].mix->classes()[number].size_of(update.object);
    }
}

void UpdateStream::draw(std::size_t count, MessageBuffer& out) {
    if (stream_->next_time() == never) return;
    stream_->emit(
        stream_->next_time() + std::max(drawn_.time_of(static_cast<double>(count)), Time{1}), out);
}

void UpdateStream::replay(std::size_t count, MessageBuffer& out) {
    for (const std::size_t before = out.size(); out.size() == before && decoder_;) {
        records_.resize(count);
        const std::size_t got = decoder_->read(records_);
        for (TraceRecord& record : std::span(records_).first(got)) {
            if (record.is_blank()) continue;
            if (record.time < zero_ && last_time_ == Time{0}) continue;
            last_time_ = std::max(last_time_, record.time - zero_);
            if (record.size == 0 || !decoder_->traits().has_sizes) record.size = usual_size_;
            if (last_time_ < end_) out.push(message_of(record, Message::update, last_time_, false));
        }
        if (got < count || last_time_ >= end_) decoder_.reset();
    }
}

}  // namespace cachenet
