#include "workload/trace_stream.hpp"

#include <cmath>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "workload/reordering.hpp"

namespace cachenet {

TraceStream::TraceStream(const Workload& workload)
    : workload_(workload),
      decoder_(open_trace(*workload.trace)),
      limit_(workload.warmup_time
                 ? Workload::max_requests
                 : workload.warmup + workload.requests.value_or(Workload::max_requests)),
      gap_(decoder_->has_times() ? Time{1} : std::max(Time{1}, workload.time_of(1))) {
    if (const auto span = workload.trace->reorder_span; span && decoder_->has_times())
        decoder_ = reordered(std::move(decoder_), *span, steps_back_);
}

TraceFacts TraceStream::facts() const {
    return {records_, distinct_.estimate(), sizes_missing_, distinct_.resized(), steps_back_};
}

double TraceStream::progress() const {
    if (at_end_) return 1;
    return std::max(decoder_->share_read(),
                    static_cast<double>(records_) / static_cast<double>(limit_));
}

void TraceStream::read(std::size_t count, MessageBuffer& out) {
    constexpr std::size_t chunk = 512;  // Completed while still in the processor's first cache.
    while (count > 0 && !at_end_) {
        const auto wanted = std::min<std::uint64_t>({count, chunk, limit_ - records_});
        Message* const records = out.room(count);
        const std::size_t got = complete({records, decoder_->read({records, wanted})});
        distinct_.add({records, got});
        out.commit(got);
        count -= got;
        at_end_ = got < wanted || records_ == limit_;
    }
    if (at_end_ && !is_warm_) refuse_warmup();
}

void TraceStream::refuse_warmup() const {
    const std::string name = workload_.trace->path.string();
    if (records_ == 0) throw InputError(fmt::format("{}: the trace has no records", name));
    if (workload_.warmup_time) {
        throw InputError(fmt::format("{}: run.warmup is {}, and the trace ends after {}", name,
                                     format_seconds(in_seconds(*workload_.warmup_time)),
                                     format_seconds(in_seconds(last_time_))));
    }
    throw InputError(fmt::format("{}: run.warmup is {}, which leaves none of its {} records", name,
                                 workload_.warmup, records_));
}

void TraceStream::end_warmup(std::uint64_t record, Time time) {
    is_warm_ = true;
    limit_ = record + workload_.requests.value_or(Workload::max_requests);
    if (workload_.duration) end_ = workload_.warmup_time.value_or(time) + *workload_.duration;
}

std::size_t TraceStream::complete(std::span<Message> records) {
    if (records_ == 0 && !records.empty()) {
        first_time_ = records.front().time;
        last_time_ = -gap_;
    }
    const std::span<const NodeId> nodes = workload_.trace->nodes;
    const Time warmup_end = workload_.warmup_time.value_or(Time{0});
    const Time start = first_time_;
    const Time gap = gap_;
    Time time = last_time_;
    std::size_t next_node = next_node_;
    std::uint64_t missing = 0;
    std::uint64_t steps_back = 0;
    Time stamp = last_stamp_;
    bool is_warm = is_warm_;
    std::size_t done = 0;
    for (; done < records.size(); ++done) {
        Message& record = records[done];
        steps_back += record.time < std::exchange(stamp, record.time) ? 1 : 0;
        record.time = time = std::min(std::max(time + gap, record.time - start), latest_time);
        if (!is_warm && records_ + done >= workload_.warmup && time >= warmup_end) [[unlikely]] {
            end_warmup(records_ + done, time);
            is_warm = true;
            records = records.first(std::min<std::uint64_t>(records.size(), limit_ - records_));
        }
        if (time >= end_) break;
        record.measured = is_warm;
        missing += record.size == 0 ? 1 : 0;
        record.size = std::max<Bytes>(record.size, 1);
        if (record.node == no_node) {
            record.node = nodes[next_node];
            next_node = next_node + 1 == nodes.size() ? 0 : next_node + 1;
        }
    }
    if (time == latest_time) {
        throw InputError(
            fmt::format("{}: the trace spans more than 146 years", workload_.trace->path.string()));
    }
    last_time_ = time;
    last_stamp_ = stamp;
    steps_back_ += steps_back;
    next_node_ = next_node;
    sizes_missing_ += missing;
    records_ += done;
    return done;
}

std::string probe_trace(Workload& workload) {
    constexpr std::size_t sample_size = 100'000;
    Workload probed = workload;
    if (workload.has_automatic_warmup) {  // The run may then reach any record.
        probed.requests.reset();
        probed.duration.reset();
    }
    TraceStream stream(probed);
    MessageBuffer sample;
    stream.read(sample_size, sample);
    if (stream.decoder().has_times()) {
        // Times often count whole units, so the records may span up to one more than they show.
        const Time span = std::max(sample.view().back().time, Time{std::chrono::seconds{1}});
        workload.rate = static_cast<double>(sample.size()) / in_seconds(span);
    }
    workload.is_web_log = stream.decoder().is_web_log();
    workload.may_lack_sizes = !stream.at_end() || stream.facts().sizes_missing > 0 ||
                              stream.decoder().had_missing_sizes();
    workload.sizes_seem_alike =
        bytes_of(sample.view()) == Wide{sample.view().front().size} * sample.size();
    workload.trace_start = stream.first_time();
    workload.trace_has_times = stream.decoder().has_times();
    if (stream.at_end()) workload.trace_end = sample.view().back().time + Time{1};
    workload.one_size = stream.decoder().has_sizes() ? std::nullopt : std::optional<Bytes>(1);
    workload.mean_size =
        static_cast<double>(bytes_of(sample.view())) / static_cast<double>(sample.size());
    const double share = stream.at_end() ? 1 : std::max(stream.progress(), 1e-9);
    workload.trace_records = std::round(static_cast<double>(sample.size()) / share);
    const std::string records = stream.at_end()
                                    ? counted(sample.size(), "record")
                                    : fmt::format("about {:.2g} records", workload.trace_records);
    return fmt::format("{}; {}", stream.decoder().description(), records);
}

std::uint64_t count_records(const TraceOptions& trace) {
    // Each run of a sweep asks, and more than once.
    static std::mutex mutex;
    static std::map<std::string, std::uint64_t> known;
    const std::unique_ptr<TraceDecoder> decoder = open_trace(trace);
    if (const std::optional<std::uint64_t> records = decoder->records()) return *records;
    std::string key = decoder->description();
    std::vector<std::filesystem::path> paths = trace.later_paths;
    paths.push_back(trace.path);
    for (const std::filesystem::path& path : paths) {
        key += fmt::format("\n{} {} {}", absolute(path).string(), file_size(path),
                           last_write_time(path).time_since_epoch().count());
    }
    const std::lock_guard lock(mutex);
    if (known.contains(key)) return known[key];
    std::vector<Message> records(4096);
    std::uint64_t count = 0;
    for (std::size_t got = records.size(); got == records.size(); count += got)
        got = decoder->read(records);
    return known[key] = count;
}

}  // namespace cachenet
