#include "workload/trace_stream.hpp"

#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "trace/decoded_traces.hpp"
#include "trace/files.hpp"
#include "trace/reordering.hpp"
#include "workload/shot_noise.hpp"

namespace cachenet {

TraceStream::TraceStream(const Workload& workload, NodeId node)
    : workload_(workload),
      options_(*workload.trace),
      node_(node),
      decoder_(options_.is_by_node() ? open_by_node() : open_in_order(no_node)),
      limit_(workload.warmup_time
                 ? Workload::max_requests
                 : workload.warmup + workload.requests.value_or(Workload::max_requests)),
      gap_(options_.is_by_node() ? Time{node == no_node ? 0 : 1}
           : traits().has_times  ? Time{1}
                                 : std::max(Time{1}, workload.time_of(1))),
      last_time_(-gap_) {
    if (node != no_node || options_.shot_noise) first_time_ = workload.trace_start;
}

std::unique_ptr<TraceDecoder> TraceStream::open_in_order(NodeId node) {
    std::unique_ptr<TraceDecoder> decoder =
        options_.shot_noise ? open_shot_noise(*options_.shot_noise, options_.nodes, options_.seed)
        : options_.decoded  ? options_.decoded->open(options_, node, workload_.trace_records)
                            : open_trace(options_, node);
    if (!options_.reorder_span || !decoder->traits().has_times) return decoder;
    return reordered(std::move(decoder), *options_.reorder_span, facts_.steps_back);
}

std::unique_ptr<TraceDecoder> TraceStream::open_by_node() {
    TraceTraits traits = options_.survey->traits;
    const auto open = [this, has_times = traits.has_times](NodeId node) {
        const Time gap =
            time_from_seconds(1 / workload_.demands[node].rate).value_or(latest_time / 4);
        return paced(open_in_order(node), node, std::max(has_times ? Time{1} : gap, Time{1}));
    };
    if (node_ != no_node) return open(node_);
    std::map<NodeId, double> bytes;
    for (const TraceSurvey::File& file : options_.survey->files)
        bytes[options_.files[file.number].node] += file.bytes;
    std::vector<LaterDecoder> sources;
    sources.reserve(bytes.size());
    for (const auto& one : bytes)
        sources.push_back(
            {-latest_time, one.second, [open, node = one.first] { return open(node); }});
    traits.has_nodes = true;
    return merged_by_time(std::move(sources), traits);
}

TraceFacts TraceStream::facts() const {
    TraceFacts facts = facts_;
    facts.distinct_objects = distinct_.estimate();
    facts.resized_objects = distinct_.resized();
    return facts;
}

double TraceStream::progress() const {
    if (at_end_) return 1;
    if (options_.shot_noise)
        return std::min(static_cast<double>(facts_.records) / workload_.trace_records, 0.999);
    return std::max(decoder_->share_read(),
                    static_cast<double>(facts_.records) / static_cast<double>(limit_));
}

void TraceStream::read(std::size_t count, MessageBuffer& out) {
    constexpr std::size_t chunk = 512;  // Completed while still in the processor's first cache.
    const bool is_mixed = traits().is_mixed || options_.is_by_node();
    while (count > 0 && !at_end_) {
        const auto wanted = std::min<std::uint64_t>({count, chunk, limit_ - facts_.records});
        Message* const room = out.room(count);
        const std::span records(room, decoder_->read({room, wanted}));
        const std::size_t got = workload_.keep_sample(
            records.first(is_mixed ? complete<true>(records) : complete<false>(records)));
        if (node_ == no_node) distinct_.add({room, got});
        out.commit(got);
        count -= got;
        at_end_ |= records.size() < wanted || facts_.records == limit_;
        if (facts_.unreadable > 0) check_unreadable(records.size() < wanted);
    }
    if (at_end_ && node_ == no_node && (!is_warm_ || facts_.records == 0)) refuse_warmup();
}

/// Before the end, only a count that the rest can hardly make up for is refused.
void TraceStream::check_unreadable(bool is_whole) const {
    const BadLines& allowed = options_.bad_lines;
    const std::uint64_t lines =
        facts_.records + facts_.updates + facts_.purges + facts_.not_requests + facts_.unreadable;
    const double expected =
        is_whole ? static_cast<double>(lines)
                 : 2 * static_cast<double>(lines + 10'000) / std::max(decoder_->share_read(), 1e-9);
    const bool are_single = facts_.unreadable == unreadable_.size();  // Each file may be cut off.
    if (facts_.unreadable <= allowed.count || are_single ||
        static_cast<double>(facts_.unreadable) <= allowed.share * expected)
        return;
    TraceOptions strict = options_;
    strict.bad_lines = {0, 0};
    std::string first = decoder_->place();
    try {
        Message record{};
        for (const auto file = open_trace_file(strict, facts_.bad_file);
             file->read({&record, 1}) == 1;) {
        }
    } catch (const InputError& error) {
        first = error.what();
    }
    throw InputError(
        fmt::format("{}; {} of {} are unreadable, which is more than workload.bad_lines allows",
                    first, grouped(facts_.unreadable), counted(lines, "line")));
}

void TraceStream::refuse_warmup() const {
    const std::string name = workload_.trace->path.string();
    if (facts_.records == 0) {
        throw InputError(fmt::format(
            "{}: the trace has no {}", name,
            facts_.updates + facts_.purges + facts_.not_requests > 0 ? "requests" : "records"));
    }
    if (workload_.warmup_time) {
        throw InputError(fmt::format("{}: run.warmup is {}, and the trace ends after {}", name,
                                     format_seconds(in_seconds(*workload_.warmup_time)),
                                     format_seconds(in_seconds(last_time_))));
    }
    throw InputError(fmt::format("{}: run.warmup is {}, which leaves none of its {} records", name,
                                 workload_.warmup, facts_.records));
}

void TraceStream::end_warmup(std::uint64_t record, Time time) {
    is_warm_ = true;
    limit_ = record + workload_.requests.value_or(Workload::max_requests);
    // One node's first request need not be the first of all.
    const Time start = workload_.warmup_time.value_or(node_ == no_node ? time : Time{0});
    if (workload_.duration) end_ = start + *workload_.duration;
}

void TraceStream::count_blank(const Message& record) {
    if (record.kind == record::no_request) return void(++facts_.not_requests);
    ++unreadable_[record.size];
    if (facts_.unreadable++ > 0) return;
    facts_.bad_file = record.size;
    facts_.bad_line = number_of(record.object);
}

void TraceStream::sort_out(Message& record) {
    constexpr std::size_t most_purged = 1 << 20;
    facts_.steps_back += (record.kind & record::stepped_back) != 0 ? 1 : 0;
    record.kind &= ~record::stepped_back;
    const ObjectId high_half{number_of(record.object) >> 32};
    if (record.kind == Message::update) {
        ++(record.is_purge() ? facts_.purges : facts_.updates);
        // No cache knows which ranges of an object it has. So they get new names, and age out.
        if (record.is_purge() && facts_.ranges > 0 && node_ == no_node &&
            (purges_.size() < most_purged || purges_.find(high_half) != nullptr))
            ++purges_[high_half];
        return;
    }
    facts_.logged_hits += traits().has_logged_hits && record.measured ? 1 : 0;
    if (record.kind == Message::request) return;
    if (record.kind == Message::pass) return void(++facts_.passed);
    const bool is_part = std::exchange(record.kind, Message::request) == record::part;
    ++(is_part ? facts_.ranges : facts_.unknown_ranges);
    if (const std::uint32_t* purges = is_part ? purges_.find(high_half) : nullptr)
        record.object = ObjectId{number_of(record.object) ^ scramble(*purges)};
}

template <bool IsMixed>
std::size_t TraceStream::complete(std::span<Message> records) {
    for (auto record = records.begin(); !first_time_ && record != records.end(); ++record) {
        if (!record::is_blank(record->kind)) first_time_ = record->time;
    }
    const std::span<const NodeId> nodes = options_.nodes;
    const Time warmup_end = workload_.warmup_time.value_or(Time{0});
    const Time start = first_time();
    const Time gap = gap_;
    const bool counts_steps = !IsMixed || !options_.is_by_node();
    Time time = last_time_;
    std::size_t next_node = next_node_;
    std::uint64_t requests = facts_.records;
    std::uint64_t missing = 0;
    std::uint64_t steps_back = 0;
    Time stamp = last_stamp_;
    bool is_warm = is_warm_;
    std::size_t kept = 0;
    for (std::size_t done = 0; done < records.size(); ++done) {
        if constexpr (IsMixed) {
            if (requests == limit_) break;
            if (record::is_blank(records[done].kind)) {
                count_blank(records[done]);
                continue;
            }
            if (kept != done) records[kept] = records[done];
        }
        Message& record = records[kept];
        steps_back += counts_steps && record.time < std::exchange(stamp, record.time) ? 1 : 0;
        record.time = time = std::min(std::max(time + gap, record.time - start), latest_time);
        if (!is_warm && requests >= workload_.warmup && time >= warmup_end) [[unlikely]] {
            end_warmup(requests, time);
            is_warm = true;
            if (!IsMixed)
                records =
                    records.first(std::min<std::uint64_t>(records.size(), limit_ - facts_.records));
        }
        if (time >= end_) {
            at_end_ = true;
            break;
        }
        if constexpr (IsMixed) sort_out(record);
        record.measured = is_warm;
        ++kept;
        if (IsMixed && record.kind == Message::update) continue;
        ++requests;
        missing += record.size == 0 && (!IsMixed || record.kind == Message::request) ? 1 : 0;
        record.size = std::max<Bytes>(record.size, 1);
        if (record.node == no_node) {
            record.node = nodes[next_node];
            next_node = next_node + 1 == nodes.size() ? 0 : next_node + 1;
        }
    }
    if (time == latest_time)
        throw InputError(
            fmt::format("{}: the trace spans more than 146 years", options_.path.string()));
    last_time_ = time;
    last_stamp_ = stamp;
    next_node_ = next_node;
    facts_.steps_back += steps_back;
    facts_.sizes_missing += missing;
    facts_.records = requests;
    return kept;
}

std::string probe_trace(Workload& workload) {
    constexpr std::size_t sample_size = 100'000;
    Workload probed = workload;
    if (workload.has_automatic_warmup) {  // The run may then reach any record.
        probed.requests.reset();
        probed.duration.reset();
    }
    TraceStream stream(probed);
    MessageBuffer messages;
    while (!stream.at_end() && stream.facts().records == 0) {
        messages.clear();
        stream.read(sample_size, messages);
    }
    const TraceFacts facts = stream.facts();
    const Time last = messages.view().back().time;
    const std::span<Message> all = messages.view();
    const auto is_change = [](const Message& one) { return one.kind == Message::update; };
    const Messages sample(all.begin(), std::remove_if(all.begin(), all.end(), is_change));
    const auto count = static_cast<double>(facts.records);
    TraceTraits& traits = workload.traits = stream.traits();
    // Times often count whole units, so the records may span up to one more than they show.
    if (traits.has_times)
        workload.rate = count / in_seconds(std::max(last, Time{std::chrono::seconds{1}}));
    workload.may_lack_sizes =
        !stream.at_end() || facts.sizes_missing > 0 || traits.had_missing_sizes;
    workload.sizes_seem_alike = bytes_of(sample) == Wide{sample.front().size} * sample.size();
    workload.trace_start = stream.first_time();
    workload.changes_per_request = static_cast<double>(facts.updates + facts.purges) / count;
    if (stream.at_end()) workload.trace_end = last + Time{1};
    if (stream.at_end()) traits.has_changes = workload.changes_per_request > 0;
    workload.one_size = traits.has_sizes ? std::nullopt : std::optional<Bytes>(1);
    workload.mean_size = static_cast<double>(bytes_of(sample)) / static_cast<double>(sample.size());
    workload.trace_records = std::round(count / std::max(stream.progress(), 1e-9));
    const std::string_view noun = traits.has_operations ? "request" : "record";
    return fmt::format("{}; {}", traits.description,
                       stream.at_end()
                           ? counted(facts.records, noun)
                           : fmt::format("about {:.2g} {}s", workload.trace_records, noun));
}

}  // namespace cachenet
