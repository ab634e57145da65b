#pragma once

#include <span>

#include "cachenet/core/error.hpp"
#include "io/table.hpp"
#include "trace/options.hpp"
#include "trace/record.hpp"

namespace cachenet {

/// What is known of a trace from its start.
struct TraceTraits {
    std::string description{};  ///< How it was understood, for the user.
    bool has_times = false;
    bool has_sizes = false;
    bool has_nodes = false;
    bool has_ttls = false;
    bool has_ranges = false;
    /// Whether its sizes are those of a server's responses, which may be partial or empty.
    bool is_web_log = false;
    /// Whether it may be the conversion of a trace that lacked sizes, and have 1 for those.
    bool had_missing_sizes = false;
    bool is_mixed = false;         ///< Whether a record may be anything but a plain request.
    bool has_operations = false;   ///< Whether it may be a pass,
    bool has_changes = false;      ///< or an update or a purge.
    bool has_logged_hits = false;  ///< Whether its records have a logged outcome.
    bool times_are_dates = false;
    std::string only_node{};     ///< If all its first records name this one.
    std::string unknown_node{};  ///< One that it names, if none of those is a requesting node.
    std::optional<std::uint64_t> records{};
};

/// Reads one layout of trace. Bad records throw InputError with their line or offset.
class TraceDecoder {
public:
    virtual ~TraceDecoder() = default;

    /// Sets the kind, time, object, size and node of each record as the file has them, and returns
    /// how many there were: fewer than asked for only at the end. Without a node, that is
    /// `no_node`.
    virtual std::size_t read(std::span<TraceRecord> records) = 0;

    const TraceTraits& traits() const { return traits_; }
    virtual double share_read() const = 0;
    /// The file, and the line or offset that it has come to.
    virtual std::string place() const = 0;

protected:
    TraceTraits traits_;
};

/// One file of a trace, while it is being opened.
class TraceInput {
public:
    TraceInput(const TraceOptions& given, std::size_t number_of_file);

    /// Its first bytes, unpacked.
    std::string_view head() const { return start_->unread(); }
    const TextSample& sample() const;

    const TraceOptions& options;
    const std::size_t number;
    const std::filesystem::path path;

private:
    std::unique_ptr<ByteStream> start_;
    mutable std::optional<TextSample> sample_;
};

/// What is thrown for a file that is sound, but has no records.
class EmptyTrace : public InputError {
public:
    using InputError::InputError;
};

/// "auto" and the names of the layouts.
std::vector<std::string> trace_format_names();

/// Throws InputError for whatever is wrong with the file's start, or plainly with its end. The
/// options must outlive the decoder.
std::unique_ptr<TraceDecoder> open_trace_file(const TraceOptions& options, std::size_t number);

}  // namespace cachenet
