#include "trace/files.hpp"

#include <mutex>
#include <queue>
#include <set>

#include <fmt/format.h>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "trace/decoded_traces.hpp"
#include "trace/read_ahead.hpp"

namespace cachenet {
namespace {

/// The base of the decoders that join several sources, in sequence or by time.
class JoinedDecoder : public TraceDecoder {
public:
    JoinedDecoder(std::vector<LazySource> sources, TraceTraits traits,
                  std::shared_ptr<ReadAhead> ahead)
        : sources_(std::move(sources)), ahead_(std::move(ahead)) {
        traits_ = std::move(traits);
        for (const LazySource& source : sources_) all_bytes_ += source.bytes;
    }

    bool decode_ahead() final { return ahead_ && ahead_->decode_ahead(); }

protected:
    std::vector<LazySource> sources_;
    std::shared_ptr<ReadAhead> ahead_;  // It decodes the sources that are text files, if any.
    double all_bytes_ = 1e-9;
    double bytes_done_ = 0;
};

class SequenceDecoder final : public JoinedDecoder {
public:
    using JoinedDecoder::JoinedDecoder;

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = current_ ? current_->read(records) : 0;
        while (filled < records.size() && opened_ < sources_.size()) {
            if (current_) bytes_done_ += sources_[opened_ - 1].bytes;
            current_ = sources_[opened_++].open();
            filled += current_->read(records.subspan(filled));
        }
        return filled;
    }

    double share_read() const override {
        if (!current_) return 0;
        return (bytes_done_ + current_->share_read() * sources_[opened_ - 1].bytes) / all_bytes_;
    }
    std::string place() const override { return current_ ? current_->place() : ""; }

private:
    std::unique_ptr<TraceDecoder> current_;
    std::size_t opened_ = 0;
};

class MergingDecoder final : public JoinedDecoder {
public:
    MergingDecoder(std::vector<LazySource> sources, TraceTraits traits,
                   std::shared_ptr<ReadAhead> ahead)
        : JoinedDecoder(std::move(sources), std::move(traits), std::move(ahead)),
          readers_(sources_.size()) {
        std::ranges::stable_sort(sources_, {}, &LazySource::first_time);
        line_up(0);
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size() && !next_.empty()) {
            latest_ = next_.top().second;
            next_.pop();
            Reader& reader = readers_[latest_];
            if (!reader.decoder) {
                reader.decoder = sources_[latest_].open();
                line_up(latest_ + 1);
            }
            const Next runner_up = next_.empty() ? Next{never, 0} : next_.top();
            while (has_more(reader)) {
                const TraceRecord& record = reader.ahead.view()[reader.taken];
                if (filled == records.size() || Next{record.time, latest_} > runner_up) {
                    next_.emplace(record.time, latest_);
                    break;
                }
                records[filled++] = record;
                ++reader.taken;
            }
        }
        return filled;
    }

    double share_read() const override { return bytes_done_ / all_bytes_; }
    std::string place() const override {
        return readers_[latest_].decoder ? readers_[latest_].decoder->place() : last_place_;
    }

private:
    using Next = std::pair<Time, std::size_t>;

    struct Reader {
        std::unique_ptr<TraceDecoder> decoder;
        Buffer<TraceRecord> ahead;
        std::size_t taken = 0;
        double share = 0;
    };

    /// A source joins the heap only when the one before it is opened, which keeps the heap small.
    void line_up(std::size_t source) {
        if (source < sources_.size()) next_.emplace(sources_[source].first_time, source);
    }

    /// Refills the reader's buffer if it is empty, and closes a reader that has no more records.
    bool has_more(Reader& reader) {
        constexpr std::size_t batch = 64;
        if (reader.taken < reader.ahead.size()) return true;
        reader.taken = 0;
        reader.ahead.clear();
        reader.ahead.commit(reader.decoder->read({reader.ahead.room(batch), batch}));
        const double share = reader.decoder->share_read();
        bytes_done_ += (share - std::exchange(reader.share, share)) * sources_[latest_].bytes;
        if (!reader.ahead.empty()) return true;
        last_place_ = reader.decoder->place();
        reader = {};
        return false;
    }

    std::vector<Reader> readers_;
    std::priority_queue<Next, std::vector<Next>, std::greater<>> next_;
    std::size_t latest_ = 0;
    std::string last_place_;
};

/// What the start of one file says.
struct FileStart {
    std::optional<TraceSurvey::File> file{};  // An empty file has none.
    TraceTraits traits{};
    std::exception_ptr failure{};
};

double bytes_of_file(const TraceOptions& options, std::size_t number) {
    const bool is_known = !options.files.empty() && options.files[number].extent;
    return static_cast<double>(is_known ? options.files[number].extent.value_or(FileExtent{}).size
                                        : InputFile(options.path_of(number)).size());
}

FileStart start_of_file(const TraceOptions& options, std::size_t number) {
    try {
        const std::unique_ptr<TraceDecoder> decoder = open_trace_file(options, number);
        TraceRecord first{};
        if (decoder->read({&first, 1}) == 0) return {};
        while (first.is_blank() && decoder->read({&first, 1}) == 1) {
        }
        return {TraceSurvey::File{.number = number,
                                  .first_time = first.is_blank() ? -latest_time : first.time,
                                  .bytes = bytes_of_file(options, number),
                                  .is_text = decoder->lines() != nullptr},
                decoder->traits()};
    } catch (const EmptyTrace&) {
        return {};
    } catch (const Error&) {
        return {.failure = std::current_exception()};
    }
}

/// Calls `visit` with the start of each file that has records, in their order, until one fails.
void for_each_start(
    const TraceOptions& options,
    const std::function<void(const TraceSurvey::File&, const TraceTraits&)>& visit) {
    constexpr std::size_t most_at_once = 512;
    for (std::size_t first = 0; first < options.files.size(); first += most_at_once) {
        std::vector<FileStart> starts(std::min(most_at_once, options.files.size() - first));
        for_each_in_parallel(starts.size(), free_threads(), [&](std::size_t i, int /*worker*/) {
            starts[i] = start_of_file(options, first + i);
        });
        for (const FileStart& start : starts) {
            if (start.failure) std::rethrow_exception(start.failure);
            if (start.file) visit(*start.file, start.traits);
        }
    }
}

bool is_one_file(const TraceOptions& options) {
    return options.files.size() <= 1 && !options.is_by_node();
}

bool goes_by_time(const TraceOptions& options, const TraceSurvey& survey) {
    return survey.is_by_time && options.is_merged != false;
}

/// Returns a node's files, or all, in the order in which they are first needed.
std::vector<TraceSurvey::File> files_in_order(const TraceOptions& options,
                                              const TraceSurvey& survey, NodeId node) {
    std::vector<TraceSurvey::File> files;
    std::ranges::copy_if(survey.files, std::back_inserter(files), [&](const auto& file) {
        return node == no_node || options.files[file.number].node == node;
    });
    if (goes_by_time(options, survey))
        std::ranges::stable_sort(files, {}, &TraceSurvey::File::first_time);
    return files;
}

std::shared_ptr<ReadAhead> read_ahead_in_files(const TraceOptions& options,
                                               const TraceSurvey& survey, NodeId node,
                                               const ReadingRanks& ranks) {
    auto ahead =
        std::make_shared<ReadAhead>(options, ranks, node == no_node ? 1 : options.nodes.size());
    for (const TraceSurvey::File& file : files_in_order(options, survey, node)) {
        if (file.is_text)
            ahead->add(file.number, goes_by_time(options, survey) ? file.first_time : never,
                       file.bytes);
    }
    return ahead;
}

std::shared_ptr<ReadAhead> read_ahead_in_one_file(const TraceOptions& options,
                                                  std::unique_ptr<TraceDecoder> opened,
                                                  const ReadingRanks& ranks) {
    auto ahead = std::make_shared<ReadAhead>(options, ranks, 1);
    if (opened->lines() != nullptr)
        ahead->add(0, never, bytes_of_file(options, 0), std::move(opened));
    return ahead;
}

std::uint64_t requests_among(TraceRecords records) {
    return std::ranges::count_if(records, [](const TraceRecord& one) {
        return !one.is_change() && !one.is_blank() && !one.has_more_slices;
    });
}

/// Opens a node's files, or all, so that the runs of a study need not decode them again.
std::unique_ptr<TraceDecoder> open_for_reuse(const TraceOptions& options, NodeId node) {
    std::unique_ptr<TraceDecoder> decoder = open_trace(options, node);
    if (!options.decoded || decoder->traits().records) return decoder;
    std::vector<TraceRecord> first(4096);
    const auto count = static_cast<double>(decoder->read(first));
    return options.decoded->open(options, node, count / std::max(decoder->share_read(), 1e-9));
}

void include(TraceTraits& all, const TraceTraits& one, const TraceOptions& options,
             const std::string& name) {
    if (const std::string& unknown = one.has_nodes ? all.unknown_node : one.unknown_node;
        one.has_nodes != all.has_nodes && !unknown.empty()) {
        throw InputError(fmt::format("{}: the trace names {}, which is not a requesting node", name,
                                     excerpt(unknown)));
    }
    if (one.has_times != all.has_times || one.has_sizes != all.has_sizes ||
        (one.has_nodes != all.has_nodes && !options.is_by_node())) {
        throw InputError(fmt::format("{}: is {}, but the trace's first file is {}", name,
                                     one.description, all.description));
    }
    if (one.class_names != all.class_names)
        throw InputError(name + ": has other classes than the trace's first file");
    if (one.is_binary != all.is_binary && options.needs_urls())
        throw InputError(name + ": rules and classes need all files of the trace to be text");
    for (const auto any :
         {&TraceTraits::has_ttls, &TraceTraits::has_ranges, &TraceTraits::has_slices,
          &TraceTraits::is_web_log, &TraceTraits::had_missing_sizes, &TraceTraits::is_mixed,
          &TraceTraits::has_operations, &TraceTraits::has_changes, &TraceTraits::sizes_have_headers,
          &TraceTraits::has_ttls_on_writes, &TraceTraits::has_ttls_of_rules,
          &TraceTraits::has_unsent_bytes})
        all.*any |= one.*any;
    all.has_logged_hits &= one.has_logged_hits;
    all.times_are_dates &= one.times_are_dates;
}

}  // namespace

TraceSurvey::TraceSurvey(const TraceOptions& options) {
    std::set<std::string> nodes;
    for_each_start(options, [&](const File& file, const TraceTraits& own) {
        if (files.empty()) traits = own;
        include(traits, own, options, options.path_of(file.number).string());
        if (!own.only_node.empty()) nodes.insert(own.only_node);
        files.push_back(file);
        if (file.first_time != -latest_time) first_time = std::min(first_time, file.first_time);
    });
    if (files.empty())
        throw InputError(options.path.string() + ": none of the trace's files has records");
    is_by_time = options.is_merged.value_or(traits.times_are_dates || nodes.size() > 1);
    if (is_by_time && !traits.has_times && options.is_merged)
        throw InputError(options.path.string() +
                         ": has no times, by which workload.merge could go");
    is_by_time &= traits.has_times;
    traits.records.reset();
    if (files.size() > 1) {
        traits.description += fmt::format("; the first of {} files, {}", grouped(files.size()),
                                          options.is_by_node() ? "given by node"
                                          : is_by_time         ? "merged by time"
                                                               : "one after the other");
    }
    if (const std::size_t empty = options.files.size() - files.size(); empty > 0)
        traits.description += fmt::format("; {} skipped", counted(empty, "empty file"));
}

std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options, NodeId node) {
    return open_trace(options, node, {});
}

std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options, NodeId node,
                                         const ReadingRanks& ranks) {
    if (is_one_file(options)) {
        std::unique_ptr<TraceDecoder> decoder = open_trace_file(options, 0);
        if (decoder->lines() == nullptr) return decoder;
        TraceTraits traits = decoder->traits();
        return read_ahead_in_one_file(options, std::move(decoder), ranks)
            ->open(0, std::move(traits));
    }
    const auto survey = options.survey ? options.survey : std::make_shared<TraceSurvey>(options);
    const std::shared_ptr<ReadAhead> ahead = read_ahead_in_files(options, *survey, node, ranks);
    std::vector<LazySource> sources;
    for (const TraceSurvey::File& file : files_in_order(options, *survey, node)) {
        const auto open = [&options, ahead, file] {
            return file.is_text ? ahead->open(file.number) : open_trace_file(options, file.number);
        };
        sources.push_back({file.first_time, file.bytes, open});
    }
    if (goes_by_time(options, *survey) && sources.size() > 1)
        return std::make_unique<MergingDecoder>(std::move(sources), survey->traits, ahead);
    return std::make_unique<SequenceDecoder>(std::move(sources), survey->traits, ahead);
}

std::shared_ptr<ReadAhead> read_ahead_in(const TraceOptions& options, NodeId node,
                                         const ReadingRanks& ranks) {
    if (is_one_file(options))
        return read_ahead_in_one_file(options, open_trace_file(options, 0), ranks);
    return read_ahead_in_files(options, *options.survey, node, ranks);
}

std::unique_ptr<TraceDecoder> merged_by_time(std::vector<LazySource> sources, TraceTraits traits) {
    return std::make_unique<MergingDecoder>(std::move(sources), std::move(traits), nullptr);
}

void for_all_records(const TraceOptions& trace, const std::function<void(TraceRecords)>& visit) {
    std::set<NodeId> nodes;
    for (const TraceFile& file : trace.files) nodes.insert(file.node);
    if (nodes.empty()) nodes.insert(no_node);
    std::vector<TraceRecord> records(4096);
    for (const NodeId node : nodes) {
        const std::unique_ptr<TraceDecoder> decoder = open_for_reuse(trace, node);
        for (std::size_t got = records.size(); got == records.size();) {
            got = decoder->read(records);
            visit(std::span(records).first(got));
        }
    }
}

std::uint64_t count_records(const TraceOptions& trace) {
    // The counts are remembered, since each run of a sweep asks for them more than once.
    static std::mutex mutex;
    static std::map<std::string, std::uint64_t> known;
    const std::lock_guard lock(mutex);
    if (known.contains(trace.identity)) return known[trace.identity];
    if (trace.files.size() <= 1) {
        if (const auto stated = open_trace_file(trace, 0)->traits().records) return *stated;
    }
    std::uint64_t count = 0;
    for_all_records(trace, [&](TraceRecords records) { count += requests_among(records); });
    if (!trace.identity.empty()) known[trace.identity] = count;
    return count;
}

}  // namespace cachenet
