#include "workload/formats/stored_trace.hpp"

#include <map>
#include <queue>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "workload/distinct_count.hpp"

namespace cachenet {
namespace {

constexpr std::string_view stored_format = "cachenet-trace";
constexpr int stored_version = 1;
constexpr std::uint64_t stored_columns = 4;  // Time, object, size and number.

/// So that a block of each node's rows fits in about 64 MB.
std::uint64_t rows_per_block(std::size_t nodes) {
    return std::clamp<std::uint64_t>((1 << 21) / std::max<std::size_t>(nodes, 1), 64, 1 << 13);
}

std::string table_of(std::size_t number) {
    return fmt::format("/requests/{}", number);
}

class StoredTraceWriter final : public TraceWriter {
public:
    StoredTraceWriter(const std::filesystem::path& draft, const TraceNodes& nodes)
        : file_(hdf5::File::create(draft)),
          nodes_(nodes),
          rows_(nodes.names.size()),
          block_(rows_per_block(rows_.size())) {
        file_.set_attribute("/", "format", std::string(stored_format));
        file_.set_attribute("/", "format_version", stored_version);
        file_.set_attribute("/", "has_own_nodes", nodes.are_own ? 1 : 0);
        file_.set_attribute("/", "is_web_log", nodes.are_from_web_log ? 1 : 0);
        file_.write("/nodes", {{rows_.size()}, nodes.names});
        file_.add_group("/requests");
    }

    void write(Messages requests) override {
        if (facts_.records == 0 && !requests.empty())
            file_.set_attribute("/", "first_time", requests.front().time.count());
        distinct_.add(requests);
        for (const Message& request : requests) {
            const std::size_t table = nodes_.position_of(request.node);
            std::vector<std::uint64_t>& rows = rows_[table];
            rows.insert(rows.end(), {static_cast<std::uint64_t>(request.time.count()),
                                     number_of(request.object), request.size, facts_.records++});
            if (rows.size() == stored_columns * block_) flush(table);
        }
    }

    void close() override {
        for (std::size_t table = 0; table < rows_.size(); ++table) flush(table);
        facts_.distinct_objects = distinct_.estimate();
        facts_.resized_objects = distinct_.resized();
        for (const auto& [name, member] : TraceFacts::members()) {
            file_.set_attribute("/", std::string(name), static_cast<std::int64_t>(facts_.*member));
        }
        file_.close();
    }

private:
    void flush(std::size_t table) {
        // A table that never fills a block is written once, and needs no larger chunk.
        file_.append_rows(table_of(table), rows_[table], stored_columns,
                          std::max<std::size_t>(rows_[table].size() / stored_columns, 1));
        rows_[table].clear();
    }

    hdf5::File file_;
    const TraceNodes& nodes_;
    std::vector<std::vector<std::uint64_t>> rows_;
    std::uint64_t block_;
    TraceFacts facts_;
    DistinctCount distinct_;
};

class StoredTraceDecoder final : public TraceDecoder {
public:
    explicit StoredTraceDecoder(const TraceOptions& options) : trace_(options.path) {
        std::map<std::string, NodeId> requesters;
        for (std::size_t i = 0; i < options.node_names.size(); ++i)
            requesters.emplace(options.node_names[i], options.nodes[i]);
        has_nodes_ = trace_.has_own_nodes() && options.nodes.size() > 1 && !options.ignores_nodes;
        for (const std::string& name : trace_.node_names()) {
            const StoredTrace::Cursor& cursor = cursors_.emplace_back(trace_, cursors_.size());
            if (has_nodes_ && !cursor.at_end() && !requesters.contains(name)) {
                throw InputError(
                    fmt::format("{}: has requests of {}, which is not a requesting node",
                                trace_.name(), excerpt(name)));
            }
            nodes_.push_back(has_nodes_ && !cursor.at_end() ? requesters.at(name) : no_node);
            if (!cursor.at_end()) next_.emplace(cursor.number(), nodes_.size() - 1);
        }
    }

    std::size_t read(std::span<Message> records) override {
        std::size_t filled = 0;
        while (filled < records.size() && !next_.empty()) {
            const std::size_t table = next_.top().second;
            next_.pop();
            StoredTrace::Cursor& cursor = cursors_[table];
            do {
                records[filled++] = cursor.request(nodes_[table]);
                cursor.advance();
            } while (filled < records.size() && !cursor.at_end() && next_.empty());
            if (!cursor.at_end()) next_.emplace(cursor.number(), table);
        }
        done_ += filled;
        return filled;
    }

    bool has_times() const override { return true; }
    bool has_sizes() const override { return true; }
    bool has_nodes() const override { return has_nodes_; }
    bool is_web_log() const override { return trace_.is_web_log(); }
    bool had_missing_sizes() const override { return true; }
    std::optional<std::uint64_t> records() const override { return trace_.facts().records; }
    double share_read() const override {
        return std::min(
            1.0, static_cast<double>(done_ + 1) / static_cast<double>(trace_.facts().records + 1));
    }
    std::string place() const override {
        return fmt::format("{}: record {}", trace_.name(), done_);
    }
    std::string description() const override {
        return fmt::format("hdf5, with tables for {}", counted(cursors_.size(), "node"));
    }

private:
    using Next = std::pair<std::uint64_t, std::size_t>;

    StoredTrace trace_;
    bool has_nodes_ = false;
    std::vector<StoredTrace::Cursor> cursors_;
    std::vector<NodeId> nodes_;
    std::priority_queue<Next, std::vector<Next>, std::greater<>> next_;
    std::uint64_t done_ = 0;
};

}  // namespace

StoredTrace::StoredTrace(const std::filesystem::path& path)
    : name_(path.string()), file_(as_input([&] { return hdf5::File::open(path); })) {
    as_input([&] {
        file_.check_format(stored_format, "traces", stored_version);
        hdf5::Array names = file_.read("/nodes");
        if (!std::holds_alternative<std::vector<std::string>>(names.values))
            throw Error(name_ + ": /nodes is not a list of names");
        node_names_ = std::get<std::vector<std::string>>(std::move(names.values));
        has_own_nodes_ = file_.attribute_or_zero<std::int64_t>("/", "has_own_nodes") != 0;
        is_web_log_ = file_.attribute_or_zero<std::int64_t>("/", "is_web_log") != 0;
        first_time_ = Time{file_.attribute_or_zero<std::int64_t>("/", "first_time")};
        for (const auto& [name, member] : TraceFacts::members())
            facts_.*member = file_.attribute_or_zero<std::int64_t>("/", std::string(name));
    });
}

StoredTrace::Cursor::Cursor(const StoredTrace& trace, std::size_t table)
    : trace_(&trace),
      path_(table_of(table)),
      last_time_(std::max<std::int64_t>(trace.first_time_.count(), 0)) {
    load();
}

Message StoredTrace::Cursor::request(NodeId node) const {
    const auto& [time, object, size, number] = block_.front();
    return make_request(Time{time}, {ObjectId{object}, size}, node, true);
}

void StoredTrace::Cursor::advance() {
    block_.pop();
    if (block_.size() == low_water_) load();
}

void StoredTrace::Cursor::load() {
    std::vector<std::uint64_t> values(stored_columns * rows_per_block(trace_->node_names_.size()));
    const std::size_t count =
        as_input([&] { return trace_->file_.read_rows(path_, loaded_, stored_columns, values); });
    for (const std::uint64_t* row = values.data(); row < values.data() + stored_columns * count;
         row += stored_columns, ++loaded_) {
        if (row[0] < std::exchange(last_time_, row[0] + 1) ||
            row[0] >= static_cast<std::uint64_t>(latest_time.count()) ||
            row[2] - 1 >= largest_object) {
            throw InputError(
                fmt::format("{}: row {} of {} has a time that does not rise, or no size",
                            trace_->name_, loaded_, path_));
        }
        block_.push({row[0], row[1], row[2], row[3]});
    }
    // Loading early keeps the horizon well ahead, so that no node makes the windows short.
    low_water_ = count == 0 ? ~std::size_t{0} : count / 2;
}

bool looks_like_hdf5(const TraceOptions& /*options*/, std::string_view head) {
    return head.starts_with("\x89HDF");
}

std::unique_ptr<TraceDecoder> open_stored_trace(const TraceOptions& options) {
    return std::make_unique<StoredTraceDecoder>(options);
}

std::unique_ptr<TraceWriter> make_stored_trace(const std::filesystem::path& draft,
                                               const TraceNodes& nodes) {
    return std::make_unique<StoredTraceWriter>(draft, nodes);
}

}  // namespace cachenet
