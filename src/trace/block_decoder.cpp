#include "trace/block_decoder.hpp"

#include <cmath>

#include "core/archive.hpp"

namespace cachenet {
namespace {

constexpr std::size_t most_lines_in_block = 2048;
constexpr std::size_t most_records_in_block = 32 * most_lines_in_block;

/// Parses a block's text into its records. Returns false if the block fails without an error.
bool parse_block(TraceDecoder& parser, LineBlock text, DecodedBlock& block) {
    LineReader& lines = *parser.lines();
    lines = LineReader(std::move(text));
    block.records.room(block.lines + 1);
    // Records are read one at a time, to learn their lines.
    while (block.records.size() < most_records_in_block) {
        TraceRecord& record = *block.records.room(1);
        if (parser.read({&record, 1}) == 0) {
            lines = LineReader(LineBlock{});  // That frees the text.
            return !parser.has_context();
        }
        record.line = std::min<std::uint64_t>(lines.line_number(), UINT32_MAX);
        block.records.commit(1);
    }
    return false;
}

}  // namespace

double DecodedBlock::share_at(std::uint64_t line) const {
    if (line >= lines_before + lines) return share_after;
    return std::lerp(share_before, share_after,
                     static_cast<double>(line - lines_before) / static_cast<double>(lines));
}

void DecodedBlock::serialize(Archive& archive) {
    archive(file, number, has_failed, lines_before, lines, share_before, share_after);
    const std::size_t count = archive.length(records.size());
    if (archive.is_reading()) {
        records.room(count);
        records.commit(count);
    }
    archive.raw(records.view());
}

BlockDecoder::BlockDecoder(const TraceOptions& options, std::size_t file,
                           std::unique_ptr<TraceDecoder> opened)
    : options_(options), file_(file) {
    if (opened) idle_parsers_.push_back(std::move(opened));
}

std::unique_ptr<TraceDecoder> BlockDecoder::lend_parser() {
    if (idle_parsers_.empty()) idle_parsers_.push_back(open_trace_file(options_, file_));
    std::unique_ptr<TraceDecoder> parser = std::move(idle_parsers_.back());
    idle_parsers_.pop_back();
    // The first parser gives up its reader, which stands behind the file's header.
    if (!lines_) lines_ = std::exchange(*parser->lines(), LineReader(LineBlock{}));
    return parser;
}

LineBlock BlockDecoder::cut_block(DecodedBlock& block) {
    const ByteStream& file = lines_->file();
    block.lines_before = lines_->line_number();
    block.share_before = file.share_read();
    LineBlock text = lines_->next_block(most_lines_in_block);
    block.lines = lines_->line_number() - block.lines_before;
    block.share_after = file.share_read();
    // A compressed file is read on by whole blocks, and not line by line.
    if (!file.coding().empty()) block.share_before = block.share_after;
    block.seems_next_to_last = block.share_after >= 1 && file.unread().empty();
    return text;
}

std::optional<DecodedBlock> BlockDecoder::decode_block(
    const std::function<bool(std::size_t)>& is_wanted) {
    std::unique_lock lock(mutex_);
    if (is_closed_) return std::nullopt;
    const std::size_t first = next_number_;
    while (!is_wanted(next_number_)) ++next_number_;
    DecodedBlock block{.file = file_, .number = next_number_++};
    std::unique_ptr<TraceDecoder> parser;
    try {
        parser = lend_parser();
        for (std::size_t passed = first; passed < block.number; ++passed) cut_block(block);
        LineBlock text = cut_block(block);
        is_closed_ = block.lines == 0;
        lock.unlock();
        block.has_failed = !parse_block(*parser, std::move(text), block);
    } catch (const std::exception&) {
        block.has_failed = true;
    }
    if (block.has_failed) block.records = {};

    if (!lock) lock.lock();
    if (is_closed_ || block.has_failed) {
        close_locked();
    } else {
        idle_parsers_.push_back(std::move(parser));
    }
    return block;
}

void BlockDecoder::close() {
    const std::lock_guard lock(mutex_);
    close_locked();
}

void BlockDecoder::close_locked() {
    is_closed_ = true;
    lines_.reset();
    idle_parsers_.clear();
}

}  // namespace cachenet
