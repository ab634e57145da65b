#include "trace/formats/oracle_general.hpp"

#include <bit>
#include <cstring>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "trace/formats/formats.hpp"

namespace cachenet {
namespace {

struct [[gnu::packed]] Record {
    std::uint32_t seconds;
    std::uint64_t object;
    std::uint32_t size;
    std::int64_t next_access;  // The number of the object's next record from 1, or -1.
};
static_assert(sizeof(Record) == oracle_record_size && std::endian::native == std::endian::little);

/// Reads a record field by field, since a copy of the whole would go by way of the stack.
Record record_at(std::string_view bytes, std::size_t index) {
    const auto field = [at = bytes.data() + index * sizeof(Record)](auto value,
                                                                    std::size_t offset) {
        std::memcpy(&value, at + offset, sizeof value);
        return value;
    };
    return {field(std::uint32_t{}, offsetof(Record, seconds)),
            field(std::uint64_t{}, offsetof(Record, object)),
            field(std::uint32_t{}, offsetof(Record, size)),
            field(std::int64_t{}, offsetof(Record, next_access))};
}

/// Text and compressed data have next accesses of 2^56 or so, which no trace is long enough for.
bool has_plausible_records(std::string_view head) {
    const std::size_t count = std::min<std::size_t>(head.size() / sizeof(Record), 1000);
    for (std::size_t i = 0; i < count; ++i) {
        const std::int64_t next = record_at(head, i).next_access;
        if ((next < -2 || next >> 44 > 0) && next != INT64_MAX) return false;
    }
    return count > 0;
}

/// Whether the times mostly rise. That identifies the files of tools that leave the next access
/// unset.
bool has_steady_times(std::string_view head) {
    const std::size_t count = std::min<std::size_t>(head.size() / sizeof(Record), 1000);
    std::size_t steady = 0;
    for (std::size_t i = 1; i < count; ++i)
        steady += record_at(head, i).seconds - record_at(head, i - 1).seconds < 86'400 ? 1 : 0;
    return count > 2 && 10 * steady >= 9 * (count - 1);
}

class OracleGeneralDecoder final : public TraceDecoder {
public:
    explicit OracleGeneralDecoder(const TraceInput& input) : file_(input.open()) {
        const std::string_view head = file_->unread();
        if (!has_plausible_records(head) && head.find('\0') == std::string_view::npos)
            throw InputError(fmt::format("{}: is text, not oracleGeneral", file_->name()));
        if (head.size() >= sizeof(Record) && !has_plausible_records(head) &&
            !has_steady_times(head)) {
            throw InputError(fmt::format(
                "{}: is not oracleGeneral: neither its times nor its next accesses make sense",
                file_->name()));
        }
        traits_ = {.description = with_coding("oracleGeneral", *file_),
                   .has_times = true,
                   .has_sizes = true,
                   .is_binary = true};
        // Times from 1989 on, in seconds since 1970, are taken for dates.
        traits_.times_are_dates =
            head.size() >= sizeof(Record) && record_at(head, 0).seconds >= 600'000'000;
        if (const auto* plain = dynamic_cast<const InputFile*>(file_.get()))
            refuse_partial_record(plain->size());
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size()) {
            if (file_->unread().size() < sizeof(Record) && !file_->load_more()) {
                refuse_partial_record(file_->offset() + file_->unread().size());
                break;
            }
            const std::string_view bytes = file_->unread();
            const std::size_t count =
                std::min(bytes.size() / sizeof(Record), records.size() - filled);
            for (std::size_t i = 0; i < count; ++i) {
                const Record record = record_at(bytes, i);
                TraceRecord& request = records[filled + i] = plain_request_;
                request.time = std::chrono::seconds{record.seconds};
                request.object = ObjectId{record.object};
                request.size = record.size;
            }
            file_->consume(count * sizeof(Record));
            filled += count;
        }
        return filled;
    }

    double share_read() const override { return file_->share_read(); }
    std::string place() const override {
        return fmt::format("{}: byte {}", file_->name(), file_->offset());
    }

private:
    void refuse_partial_record(std::uint64_t length) const {
        const std::uint64_t extra = length % sizeof(Record);
        if (extra == 0 || file_->is_growing()) return;
        throw InputError(fmt::format("{}: cut off: the record at byte {} has {} of its 24 bytes",
                                     file_->name(), length - extra, extra));
    }

    std::unique_ptr<ByteStream> file_;
    // To copy a record takes three stores, where to make one takes a store for each member.
    TraceRecord plain_request_ = request_record({}, {});
};

}  // namespace

bool looks_like_oracle_general(const TraceInput& input) {
    const std::string_view head = input.head();
    std::filesystem::path name = lower_case(input.path.filename().string());
    const bool named = name.string().find("oraclegeneral") != std::string::npos;
    while (is_among(" .gz .zst .xz .bz2 .bin ", name.extension().string())) name = name.stem();
    if (name.extension() == ".oraclegeneral") return true;
    const bool is_utf32 =
        head.starts_with({"\xFF\xFE\0\0", 4}) || head.starts_with({"\0\0\xFE\xFF", 4});
    return (has_plausible_records(head) && !is_utf32) ||
           (named && head.find('\0') != std::string_view::npos);
}

bool append_oracle_general(const TraceRecord& request, std::string& bytes) {
    const std::int64_t seconds = request.time / std::chrono::seconds{1};
    const Record record{static_cast<std::uint32_t>(seconds), number_of(request.object),
                        static_cast<std::uint32_t>(request.size), -1};
    bytes.append(reinterpret_cast<const char*>(&record), sizeof record);
    return record.seconds == seconds && record.size == request.size;
}

void set_next_access(std::string& bytes, std::size_t record, std::uint64_t next) {
    const std::uint64_t from_one = next + 1;
    std::memcpy(&bytes[record * sizeof(Record) + offsetof(Record, next_access)], &from_one, 8);
}

std::unique_ptr<TraceDecoder> open_oracle_general(const TraceInput& input) {
    return std::make_unique<OracleGeneralDecoder>(input);
}

}  // namespace cachenet
