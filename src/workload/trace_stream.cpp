#include "workload/trace_stream.hpp"

#include <array>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "trace/decoded_traces.hpp"
#include "trace/files.hpp"
#include "trace/formats/ttls_of_writes.hpp"
#include "trace/reordering.hpp"
#include "trace/spreading.hpp"
#include "trace/url_rules.hpp"
#include "trace/whole_sizes.hpp"
#include "workload/audience.hpp"
#include "workload/chunks.hpp"
#include "workload/shot_noise.hpp"
#include "workload/trace_messages.hpp"

namespace cachenet {
namespace {

[[noreturn]] void refuse_span(const TraceOptions& trace) {
    throw InputError(fmt::format("{}: the trace spans more than 146 years", trace.path.string()));
}

/// Whether requests have only whole seconds, on a clock that began at `start`, and some share one.
bool has_whole_seconds(Messages requests, Time start) {
    const auto is_whole = [&](const Message& one) { return is_whole_second(start + one.time); };
    const auto share_second = [](const Message& one, const Message& next) {
        return next.time > one.time && next.time - one.time < std::chrono::milliseconds{1};
    };
    // The first requests of several nodes' files have the same time, and so do slices.
    return std::ranges::all_of(requests, is_whole) &&
           std::ranges::adjacent_find(requests, share_second) != requests.end();
}

}  // namespace

TraceStream::TraceStream(const Workload& workload, NodeId node)
    : workload_(workload),
      options_(*workload.trace),
      node_(node),
      decoder_(options_.is_by_node() ? open_by_node() : open_in_order(no_node)),
      limit_(workload.warmup_time
                 ? Workload::max_requests
                 : workload.warmup + workload.requests.value_or(Workload::max_requests)),
      gap_(options_.is_by_node() ? Time{node == no_node && !traits().has_slices ? 0 : 1}
           : traits().has_times  ? Time{1}
                                 : std::max(Time{1}, workload.time_of(1))),
      last_time_(-gap_) {
    if (node != no_node || options_.is_generated() || options_.spreads_seconds ||
        !options_.growth.is_none())
        first_time_ = workload.trace_start;
    if (options_.rules) facts_.by_rule.resize(options_.rules->all().size());
}

std::unique_ptr<TraceDecoder> TraceStream::open_in_order(NodeId node) {
    const Growth& growth = options_.growth;
    std::unique_ptr<TraceDecoder> decoder =
        options_.shot_noise ? open_shot_noise(*options_.shot_noise, options_.nodes, options_.seed)
        : options_.chunks   ? open_chunks(*options_.chunks, options_.nodes, options_.seed)
        : growth.audience
            ? open_for_users(*growth.audience, growth.users, node, options_.seed)
            : open_as_logged(options_, node, workload_.trace_records / growth.content.most());
    if (!growth.content.is_one())
        decoder = with_more_content(std::move(decoder), growth.content, node);
    if (!options_.reorder_span || !decoder->traits().has_times) return decoder;
    decoder = reordered(std::move(decoder), *options_.reorder_span, facts_.steps_back);
    if (!options_.spreads_seconds) return decoder;
    // Merged files have the records of a second file by file, and so may a converted trace.
    const bool is_merged = options_.files.size() > 1 || decoder->traits().had_missing_sizes;
    return spread_over_seconds(std::move(decoder), node, is_merged);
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
    std::vector<LazySource> sources;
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
    if (options_.is_generated())
        return std::min(static_cast<double>(facts_.records) / workload_.trace_records, 0.999);
    return std::max(decoder_->share_read(),
                    static_cast<double>(facts_.records) / static_cast<double>(limit_));
}

void TraceStream::read(std::size_t count, MessageBuffer& out) {
    constexpr std::size_t chunk = 512;  // The records then stay in the processor's L1 cache.
    std::array<TraceRecord, chunk> decoded;
    const auto is_request = [](const Message& one) { return one.kind == Message::request; };
    const bool is_mixed = traits().is_mixed || options_.is_by_node() || has_notes_;
    while ((count > 0 || awaits_slice_) && !at_end_) {
        count = std::max<std::size_t>(count, 1);
        const auto wanted = std::min<std::uint64_t>({count, chunk, limit_ - facts_.records});
        Message* const room = out.room(has_notes_ ? 3 * count : count);
        const TraceRecords records(decoded.data(), decoder_->read({decoded.data(), wanted}));
        const std::size_t made =
            is_mixed ? make_messages<true>(records, room) : make_messages<false>(records, room);
        const std::size_t got = workload_.keep_sample({room, made});
        if (node_ == no_node) distinct_.add(Messages(room, got), is_request);
        out.commit(got);
        count -= std::min(got, count);
        at_end_ |= records.size() < wanted || facts_.records == limit_;
        if (facts_.unreadable > 0) check_unreadable(records.size() < wanted);
    }
    if (at_end_ && node_ == no_node && (!is_warm_ || facts_.records == 0)) refuse_warmup();
}

/// Refuses a trace with too many unreadable lines. Before its end, that takes so high a count that
/// the rest of the trace could hardly bring the share down to the limit.
void TraceStream::check_unreadable(bool is_whole) const {
    const BadLines& allowed = options_.bad_lines;
    const std::uint64_t lines =
        facts_.records + facts_.updates + facts_.purges + facts_.not_requests + facts_.unreadable;
    const double expected =
        is_whole ? static_cast<double>(lines)
                 : 2 * static_cast<double>(lines + 10'000) / std::max(decoder_->share_read(), 1e-9);
    const bool is_one_per_file =
        facts_.unreadable == unreadable_.size();  // Each file may be cut off.
    if (facts_.unreadable <= allowed.count || is_one_per_file ||
        static_cast<double>(facts_.unreadable) <= allowed.share * expected)
        return;
    TraceOptions strict = options_;
    strict.bad_lines = {0, 0};
    std::string first = decoder_->place();
    try {
        TraceRecord record{};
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

void TraceStream::count_blank(const TraceRecord& record) {
    if (record.kind == RecordKind::no_request) {
        ++facts_.not_requests;
        return;
    }
    ++unreadable_[record.file];
    if (facts_.unreadable++ > 0) return;
    facts_.bad_file = record.file;
    facts_.bad_line = record.line;
}

void TraceStream::count_record(const TraceRecord& record) {
    facts_.steps_back += record.stepped_back ? 1 : 0;
    if (!record.is_change() && !record.has_more_slices && is_from_cache(record.logged_status))
        facts_.logged_hits += traits().has_logged_hits ? 1 : 0;
    if (record.rule != 0 && !record.has_more_slices) ++facts_.by_rule[record.rule - 1];
    if (record.kind == RecordKind::request) return;
    facts_.ranges += record.kind == RecordKind::range ? 1 : 0;
    facts_.unknown_ranges += record.kind == RecordKind::unknown_range ? 1 : 0;
    facts_.passed += record.kind == RecordKind::pass ? 1 : 0;
    facts_.updates += record.kind == RecordKind::update ? 1 : 0;
    facts_.purges += record.kind == RecordKind::purge ? 1 : 0;
}

Message* TraceStream::add_note(const TraceRecord& record, const Message& request,
                               Message* out) const {
    if (options_.wants_clients)
        *out++ = pack(ClientNote{request.object, record.client}, request.time, request.measured);
    CacheStatus status = workload_.needs_statuses ? record.logged_status : CacheStatus::unknown;
    // A server logs no status where its cache had no part, as for a POST.
    if (workload_.needs_statuses && status == CacheStatus::unknown && request.kind == Message::pass)
        status = CacheStatus::pass;
    if (record.unsent == 0 && status == CacheStatus::unknown) return out;
    *out = pack(RequestNote{request.object, record.unsent, request.node, status}, request.time,
                request.measured);
    return out + 1;
}

ObjectId TraceStream::id_after_purges(const TraceRecord& record) {
    constexpr std::size_t most_purged = 1 << 20;
    if (options_.has_whole_objects) return record.object;
    // A range shares the high half of its id with the whole object.
    const ObjectId high_half = common_part_of_slices(record.object);
    if (record.kind == RecordKind::range) {
        const int kept_bits = traits().has_slices ? 32 : options_.classes ? 64 - rank_bits : 0;
        if (const std::uint32_t* purges = purges_.find(high_half))
            return ObjectId{number_of(record.object) ^ scramble(*purges) >> kept_bits};
    } else if (record.kind == RecordKind::purge && facts_.ranges > 0 && node_ == no_node &&
               (purges_.size() < most_purged || purges_.find(high_half) != nullptr)) {
        ++purges_[high_half];
    }
    return record.object;
}

template <bool IsMixed>
std::size_t TraceStream::make_messages(TraceRecords records, Message* out) {
    for (auto record = records.begin(); !first_time_ && record != records.end(); ++record) {
        if (!record->is_blank()) first_time_ = record->time;
    }
    // The loop works on copies of the members, which the compiler would otherwise have to load
    // again after each message that it writes.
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
    // Before this time, neither the warm-up nor the run can end. One comparison then serves for
    // both.
    Time check_from = std::min(is_warm ? end_ : warmup_end, latest_time);
    Message* next = out;
    for (const TraceRecord *at = records.data(), *last = at + records.size(); at < last; ++at) {
        const TraceRecord& record = *at;
        if constexpr (IsMixed) {
            if (requests == limit_) break;
            if (record.is_blank()) {
                count_blank(record);
                continue;
            }
        }
        steps_back += counts_steps && record.time < std::exchange(stamp, record.time) ? 1 : 0;
        if (!IsMixed || !std::exchange(awaits_slice_, record.has_more_slices))
            time = std::max(time + gap, record.time - start);
        const bool ends_request = !IsMixed || !record.has_more_slices;
        if (time >= check_from) {
            if (time >= latest_time) refuse_span(options_);
            if (!is_warm && requests >= workload_.warmup) [[unlikely]] {
                end_warmup(requests, time);
                is_warm = true;
                check_from = std::min(end_, latest_time);
                if (!IsMixed) last = at + std::min<std::uint64_t>(last - at, limit_ - requests);
            }
            if (time >= end_) [[unlikely]] {
                at_end_ = true;
                break;
            }
        }
        const Kind kind = IsMixed ? message_kind_of(record) : Message::request;
        Message message = message_of(record, kind, time, is_warm);
        if constexpr (IsMixed) {
            count_record(record);
            message.object = id_after_purges(record);
        }
        if (kind != Message::update) {
            requests += ends_request ? 1 : 0;
            if (message.size == 0) [[unlikely]] {
                missing += kind == Message::request ? 1 : 0;
                message.size = 1;
            }
            if (message.node == no_node) {
                message.node = nodes[next_node];
                if (ends_request) next_node = next_node + 1 == nodes.size() ? 0 : next_node + 1;
            }
            if (IsMixed && has_notes_) next = add_note(record, message, next);
        }
        *next++ = message;
    }
    last_time_ = time;
    last_stamp_ = stamp;
    next_node_ = next_node;
    facts_.steps_back += steps_back;
    facts_.sizes_missing += missing;
    facts_.records = requests;
    return next - out;
}

std::unique_ptr<TraceDecoder> open_as_logged(const TraceOptions& trace, NodeId node,
                                             double records) {
    std::unique_ptr<TraceDecoder> decoder = with_ttls_of_writes(
        trace.decoded ? trace.decoded->open(trace, node, records) : open_trace(trace, node));
    return trace.whole_sizes ? trace.whole_sizes->applied_to(std::move(decoder))
                             : std::move(decoder);
}

TraceLength length_of_trace(const Workload& workload) {
    TraceStream stream(workload);
    Time end{0};
    for (MessageBuffer messages; !stream.at_end(); messages.clear()) {
        stream.read(1 << 14, messages);
        if (!messages.empty()) end = messages.view().back().time;
    }
    return {stream.facts().records, end};
}

std::uint64_t count_requests(Workload workload) {
    if (workload.trace.value().growth.is_none()) return count_records(*workload.trace);
    workload.warmup = 0;
    workload.warmup_time = workload.duration = std::nullopt;
    workload.requests.reset();
    return length_of_trace(workload).requests;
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
    workload.has_whole_seconds = traits.has_times && has_whole_seconds(sample, stream.first_time());
    workload.changes_per_request = static_cast<double>(facts.updates + facts.purges) / count;
    workload.trace_end = stream.at_end() ? std::optional(last + Time{1}) : std::nullopt;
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
