#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/message.hpp"
#include "io/dates.hpp"

namespace cachenet {

/// A column of a text trace: absent, a header's name, or a number from 1.
using Column = std::variant<std::monostate, std::string, std::size_t>;

struct TraceColumns {
    Column time{};
    Column object{};
    Column size{};
    Column node{};

    bool operator==(const TraceColumns&) const = default;
};

struct TraceOptions {
    std::filesystem::path path{};
    std::vector<std::filesystem::path> later_paths{};  ///< Of a trace in several files.
    std::string format = "auto";
    TraceColumns columns{};
    std::optional<bool> header{};     ///< Whether the first line is one; by default, as it looks.
    std::optional<Time> time_unit{};  ///< By default as the header or the numbers' size suggest.
    DateOrder date_order = DateOrder::unknown;
    /// If given, records are sorted by time, and may be this late.
    std::optional<Time> reorder_span{};

    /// The requesting nodes in node order, and their names.
    std::vector<NodeId> nodes{0};
    std::vector<std::string> node_names{};
    bool ignores_nodes = false;
};

/// Reads one layout of trace. Bad records throw InputError with their line or offset.
class TraceDecoder {
public:
    virtual ~TraceDecoder() = default;

    /// Sets the time, object, size and node of each record as the file has them, and returns how
    /// many there were: fewer than asked for only at the end. Without a node, that is `no_node`.
    virtual std::size_t read(std::span<Message> records) = 0;

    virtual bool has_times() const = 0;
    virtual bool has_sizes() const = 0;
    virtual bool has_nodes() const { return false; }
    /// Whether its sizes are those of a server's responses, which may be partial or empty.
    virtual bool is_web_log() const { return false; }
    /// Whether it may be the conversion of a trace that lacked sizes, and have 1 for those.
    virtual bool had_missing_sizes() const { return false; }
    /// If it knows without reading them.
    virtual std::optional<std::uint64_t> records() const { return std::nullopt; }
    virtual double share_read() const = 0;
    /// The file, and the line or offset that it has come to.
    virtual std::string place() const = 0;

    /// How the file was understood, for the user.
    virtual std::string description() const = 0;
};

/// "auto" and the names of the layouts.
std::vector<std::string> trace_format_names();

/// Throws InputError for whatever is wrong with the file's start, or plainly with its end.
std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options);

/// A row of the table of layouts.
struct TraceFormat {
    std::string_view name;
    /// Whether a file with this name and these first bytes is safely taken for one.
    bool (*recognises)(const TraceOptions& options, std::string_view head);
    std::unique_ptr<TraceDecoder> (*open)(const TraceOptions& options);
};

}  // namespace cachenet
