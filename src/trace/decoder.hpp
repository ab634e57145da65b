#pragma once

#include <span>

#include "cachenet/core/error.hpp"
#include "io/table.hpp"
#include "trace/options.hpp"
#include "trace/record.hpp"

namespace cachenet {

struct Wrapping;

/// What is known of a trace from its first records.
struct TraceTraits {
    std::string description{};  ///< How the file was understood, in words for the user.
    bool has_times = false;
    bool has_sizes = false;
    bool has_nodes = false;
    bool has_ttls = false;
    bool has_ttls_of_rules = false;  ///< Whether UrlRules give its TTLs, or gave them.
    bool has_ranges = false;
    bool has_unsent_bytes = false;  ///< Whether it was converted with `TraceRecord::unsent`.
    bool has_slices = false;        ///< Whether a user's request may be several records.
    /// Whether its sizes are those of a server's responses, which may be partial or empty.
    bool is_web_log = false;
    bool sizes_have_headers = false;  ///< Whether its sizes count a response's headers too.
    bool has_ttls_on_writes = false;  ///< Whether a write gives the TTL for the reads after it.
    bool is_binary = false;
    /// Whether the trace may have been converted from one that lacked some sizes, which are now 1.
    bool had_missing_sizes = false;
    bool is_mixed = false;         ///< Whether a record may be anything but a plain request.
    bool has_operations = false;   ///< Whether a record may be a pass.
    bool has_changes = false;      ///< Whether a record may be an update or a purge.
    bool has_logged_hits = false;  ///< Whether its records have a logged status.
    bool times_are_dates = false;
    std::string only_node{};     ///< The node that all first records name, if they agree.
    std::string unknown_node{};  ///< A node that the trace names, if it names no requesting node.
    std::optional<std::uint64_t> records{};
    std::vector<std::string> class_names{};  ///< The classes that a converted trace's ids have.
};

/// A decoder reads the records of a trace in one format. It throws InputError for a bad record,
/// with its line or offset.
class TraceDecoder {
public:
    virtual ~TraceDecoder() = default;

    /// Fills `records` with the next ones, and returns how many there were. They are fewer than
    /// asked for only at the end of the trace.
    virtual std::size_t read(std::span<TraceRecord> records) = 0;

    const TraceTraits& traits() const { return traits_; }
    virtual double share_read() const = 0;
    /// Returns the file's name, and the line or offset that the decoder has reached.
    virtual std::string place() const = 0;

    /// Returns the reader from which a decoder of text takes its lines, and null for any other
    /// decoder. The caller may replace it, to have the decoder parse other lines of the same file.
    virtual LineReader* lines() { return nullptr; }
    /// Whether the lines that a decoder of text has read can change the meaning of later ones, as a
    /// new header does. Until then, a new decoder for the file would read those lines alike.
    virtual bool has_context() const { return false; }
    /// Does some of the work of later reads, and returns false if there is none to do for now.
    /// Other threads may call this while one thread reads.
    virtual bool decode_ahead() { return false; }

protected:
    TraceTraits traits_;
};

/// One file of a trace, while it is being opened.
class TraceInput {
public:
    TraceInput(const TraceOptions& given, std::size_t number_of_file);

    /// Opens the file once more, to the length that the study first saw.
    std::unique_ptr<ByteStream> open() const;
    /// Opens the file as text, or hands on the reader of the sample if that can start again.
    LineReader open_lines() const;
    /// Returns the first bytes of the file, decompressed. They are valid until the first lines are
    /// read for a sample or for the wrapping.
    std::string_view head() const;
    /// Returns the first lines without their wrappers: enough to tell the layout of a log.
    const TextSample& sample() const;
    /// Returns more of those lines, for a table. Its columns are told from fewer signs.
    const TextSample& long_sample() const;
    const Wrapping& wrapping() const;

    const TraceOptions& options;
    const std::size_t number;
    const std::filesystem::path path;

private:
    mutable std::unique_ptr<ByteStream> start_;  // The sample is read from this stream.
    mutable std::optional<LineReader> rewound_;  // The sample's reader, back at the first line.
    mutable std::optional<TextSample> sample_;
    mutable std::optional<TextSample> long_sample_;
    mutable std::shared_ptr<const Wrapping> wrapping_;
};

/// The error for a file that is valid but has no records.
class EmptyTrace : public InputError {
public:
    using InputError::InputError;
};

/// Returns "auto" and the names of the formats.
std::vector<std::string> trace_format_names();

/// Opens the file `options.files[number]`. Throws InputError if its start is invalid, or if its end
/// is visibly cut off. The options must outlive the decoder.
std::unique_ptr<TraceDecoder> open_trace_file(const TraceOptions& options, std::size_t number);

}  // namespace cachenet
