#include "trace/read_ahead.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"

namespace cachenet {
namespace {

/// This many records keep a thread busy for some 10 ms, which dwarfs the wait for a round's last
/// block.
constexpr std::size_t records_for_a_thread = 1 << 15;
/// Unlike threads, ranks cannot take over each other's files. Longer rounds even out their work.
constexpr std::size_t longer_rounds_on_ranks = 3;
/// One thread merges the records, and cannot keep up with more threads that decode.
constexpr std::size_t most_useful_threads = 32;

/// A second thread that parses a file has to detect its layout again. That pays only in a long
/// file.
constexpr std::size_t blocks_before_sharing = 12;
/// Each rank decompresses all of a file of this many bytes, and parses only its own blocks.
constexpr double large_file = 2e6;

}  // namespace

class ReadAhead::FileReader final : public TraceDecoder {
public:
    FileReader(std::shared_ptr<ReadAhead> ahead, std::size_t file, TraceTraits traits)
        : ahead_(std::move(ahead)), file_(file) {
        traits_ = std::move(traits);
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size() && (!unread_.empty() || refill())) {
            const std::size_t count = std::min(unread_.size(), records.size() - filled);
            std::ranges::copy(unread_.first(count), &records[filled]);
            line_ = unread_[count - 1].line;
            unread_ = unread_.subspan(count);
            filled += count;
        }
        return rest_ ? filled + rest_->read(records.subspan(filled)) : filled;
    }

    bool decode_ahead() override { return ahead_->decode_ahead(); }
    double share_read() const override {
        return rest_ ? rest_->share_read() : block_.share_at(line_);
    }
    std::string place() const override {
        return rest_ ? rest_->place()
                     : fmt::format("{}:{}", ahead_->options_.path_of(file_).string(), line_);
    }

private:
    /// Goes on to the next block that has records. Returns false if there is none.
    bool refill() {
        while (unread_.empty()) {
            if (blocks_taken_ > 0 && block_.is_last()) return false;
            line_ = block_.lines_before + block_.lines;
            block_ = ahead_->take({file_, blocks_taken_++});
            unread_ = block_.records.view();
            if (block_.has_failed) open_rest();
        }
        return true;
    }

    void open_rest() {
        ahead_->give_up(file_);
        if (ahead_->ranks_.give_up) ahead_->ranks_.give_up(file_);
        rest_ = open_trace_file(ahead_->options_, file_);
        for (LineReader& lines = *rest_->lines(); lines.line_number() < line_ && lines.next();) {
        }
    }

    std::shared_ptr<ReadAhead> ahead_;
    std::size_t file_;
    std::size_t blocks_taken_ = 0;
    DecodedBlock block_;
    TraceRecords unread_;
    std::uint64_t line_ = 0;              // The last line that has been read from a block.
    std::unique_ptr<TraceDecoder> rest_;  // It reads the file from a failed block on.
};

ReadAhead::ReadAhead(const TraceOptions& options, ReadingRanks ranks, std::size_t readers)
    : options_(options), ranks_(std::move(ranks)) {
    const std::size_t threads =
        std::min(static_cast<std::size_t>(all_threads()) * ranks_.count, most_useful_threads);
    most_waiting_ = threads == 1 ? 0 : records_for_a_thread * threads / ranks_.count / readers;
    // On one rank the rounds begin small, as many readers want only the first records.
    if (ranks_.count > 1) allowed_ = most_waiting_ *= longer_rounds_on_ranks;
}

void ReadAhead::add(std::size_t file, Time first_time, double bytes,
                    std::unique_ptr<TraceDecoder> opened) {
    File& added = files_.try_emplace(file, options_, file, std::move(opened)).first->second;
    added.position = files_.size() - 1;
    added.is_large = bytes >= large_file;
    added.reached = first_time;
    if (added.is_large || rank_for(added, 0) == ranks_.own)
        due_.insert({added.reached, added.position, &added});
}

std::unique_ptr<TraceDecoder> ReadAhead::open(std::size_t file, TraceTraits traits) {
    return std::make_unique<FileReader>(shared_from_this(), file, std::move(traits));
}

/// Rank 0 also merges, so it has four turns for every five of another rank.
int ReadAhead::rank_for(const File& file, std::size_t block) const {
    const std::size_t turn = file.position + (file.is_large ? block : 0);
    return static_cast<int>((turn % (5 * ranks_.count - 1) + 1) % ranks_.count);
}

bool ReadAhead::decode_ahead() {
    Lock lock(mutex_);
    if (due_.empty() || waiting_ >= allowed_) return false;
    File& file = *due_.begin()->file;
    if (file.blocks < blocks_before_sharing) due_.erase(due_.begin());
    decode_in(file, lock);
    return true;
}

void ReadAhead::decode_round() {
    if (most_waiting_ == 0) return;
    call_on_idle_threads([this] {
        while (decode_ahead()) {
        }
    });
}

void ReadAhead::decode_in(File& file, Lock& lock) {
    const auto is_own = [&](std::size_t block) { return rank_for(file, block) == ranks_.own; };
    // A file is closed as soon as it can be, since thousands of short ones may overlap in time.
    for (bool goes_on = true; goes_on;) {
        ++file.threads;
        lock.unlock();
        std::optional<DecodedBlock> block = file.decoder.decode_block(is_own);
        Time latest = -latest_time;
        for (const TraceRecord& record : block ? block->records.view() : std::span<TraceRecord>())
            latest = std::max(latest, record.time);
        lock.lock();
        --file.threads;
        has_decoded_.notify_all();

        due_.erase({file.reached, file.position, &file});
        if (!block || file.is_given_up) return;
        file.reached = std::max(file.reached, latest);
        ++file.blocks;
        if (!block->is_last()) due_.insert({file.reached, file.position, &file});
        goes_on = block->seems_next_to_last && !block->is_last();
        waiting_ += block->weight();
        const BlockId id{block->file, block->number};
        ready_.emplace(id, std::move(*block));
    }
}

DecodedBlock ReadAhead::take(BlockId id) {
    Lock lock(mutex_);
    if (!ready_.contains(id)) {
        lock.unlock();
        decode_round();
        lock.lock();
    }
    File& file = files_.at(id.first);
    const int rank = rank_for(file, id.second);
    while (!ready_.contains(id)) {
        if (rank != ranks_.own) {
            for (DecodedBlock& block : ranks_.fetch(rank, id.first)) {
                const BlockId fetched{block.file, block.number};
                ready_.emplace(fetched, std::move(block));
            }
        } else if (file.threads > 0) {
            has_decoded_.wait(lock);
        } else {
            decode_in(file, lock);
        }
    }
    DecodedBlock block = std::move(ready_.extract(id).mapped());
    if (rank == ranks_.own) waiting_ -= block.weight();
    allowed_ = std::min(allowed_ + block.weight() / 4, most_waiting_);
    return block;
}

std::vector<DecodedBlock> ReadAhead::hand_over(std::size_t file) {
    Lock lock(mutex_);
    auto first = ready_.begin();
    auto last = ready_.end();
    // Blocks that were decoded too early stay here, or rank 0 might gather any number of them.
    if (ready_.lower_bound({file, 0}) == ready_.lower_bound({file + 1, 0})) {
        decode_in(files_.at(file), lock);
        first = ready_.lower_bound({file, 0});
        last = ready_.lower_bound({file + 1, 0});
    }
    std::vector<DecodedBlock> blocks;
    for (; first != last; first = ready_.erase(first)) {
        waiting_ -= first->second.weight();
        blocks.push_back(std::move(first->second));
    }
    return blocks;
}

void ReadAhead::give_up(std::size_t file) {
    const Lock lock(mutex_);
    File& given_up = files_.at(file);
    given_up.is_given_up = true;
    given_up.decoder.close();
    due_.erase({given_up.reached, given_up.position, &given_up});
    for (auto at = ready_.lower_bound({file, 0}); at != ready_.end() && at->second.file == file;
         at = ready_.erase(at)) {
        if (rank_for(given_up, at->second.number) == ranks_.own) waiting_ -= at->second.weight();
    }
}

}  // namespace cachenet
