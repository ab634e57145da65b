#include "trace/formats/stored_trace.hpp"

#include <map>
#include <queue>

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/ttl.hpp"
#include "trace/distinct_count.hpp"
#include "trace/formats/formats.hpp"
#include "trace/found_nodes.hpp"

namespace cachenet {
namespace {

constexpr std::string_view stored_format = "cachenet-trace";

// A row of version 1 has the time, object, size and number. Version 2 adds the kind and the TTL.
// Version 3 adds the kind `stored_slice`, for each slice of a request but the last.
// Version 4 adds the unsent bytes, and a word with the logged status and the client. It may have
// classes.
constexpr std::uint64_t columns_in_version[] = {0, 4, 6, 6, 8};
constexpr int latest_stored_version = 4;
enum StoredKind : std::uint64_t {
    stored_read,
    stored_pass,
    stored_update,
    stored_purge,
    stored_slice
};
constexpr std::uint64_t no_stored_ttl = ~std::uint64_t{0};

StoredKind stored_kind_of(const TraceRecord& record) {
    if (record.has_more_slices) return stored_slice;
    if (record.kind == RecordKind::update) return stored_update;
    if (record.kind == RecordKind::purge) return stored_purge;
    return record.kind == RecordKind::pass ? stored_pass : stored_read;
}

/// Returns the earliest version that holds all of a trace.
int version_for(const TraceNodes& nodes) {
    if (nodes.have_unsent_bytes || nodes.have_statuses || nodes.have_ttls_of_rules ||
        nodes.have_clients || !nodes.class_names.empty())
        return 4;
    if (nodes.have_slices) return 3;
    return nodes.have_operations || nodes.have_ttls ? 2 : 1;
}

std::vector<std::string> stored_names(const hdf5::File& file, const std::string& path,
                                      const std::string& file_name) {
    hdf5::Array names = file.read(path);
    if (!std::holds_alternative<std::vector<std::string>>(names.values))
        throw Error(fmt::format("{}: {} is not a list of names", file_name, path));
    return std::get<std::vector<std::string>>(std::move(names.values));
}

/// Returns a block size at which one block for each node takes about 64 MB in all.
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
          block_(rows_per_block(rows_.size())),
          version_(version_for(nodes)),
          columns_(columns_in_version[version_]) {
        file_.set_attribute("/", "format", std::string(stored_format));
        file_.set_attribute("/", "format_version", version_);
        if (version_ > 1) file_.set_attribute("/", "has_ttls", nodes.have_ttls ? 1 : 0);
        file_.set_attribute("/", "has_own_nodes", nodes.are_own ? 1 : 0);
        file_.set_attribute("/", "is_web_log", nodes.are_from_web_log ? 1 : 0);
        if (nodes.sizes_have_headers) file_.set_attribute("/", "sizes_have_headers", 1);
        file_.write("/nodes", {{rows_.size()}, nodes.names});
        file_.add_group("/requests");
        if (version_ < 4) return;
        file_.set_attribute("/", "has_slices", nodes.have_slices ? 1 : 0);
        file_.set_attribute("/", "has_ttls_of_rules", nodes.have_ttls_of_rules ? 1 : 0);
        file_.set_attribute("/", "has_unsent_bytes", nodes.have_unsent_bytes ? 1 : 0);
        file_.set_attribute("/", "has_statuses", nodes.have_statuses ? 1 : 0);
        if (!nodes.class_names.empty())
            file_.write("/classes", {{nodes.class_names.size()}, nodes.class_names});
    }

    void write(TraceRecords requests) override {
        if (written_ == 0 && !requests.empty())
            file_.set_attribute("/", "first_time", requests.front().time.count());
        distinct_.add(requests,
                      [](const TraceRecord& one) { return one.kind == RecordKind::request; });
        for (const TraceRecord& request : requests) {
            const std::size_t table =
                request.node == no_node ? 0 : nodes_.position_of(request.node);
            std::vector<std::uint64_t>& rows = rows_[table];
            rows.insert(rows.end(), {static_cast<std::uint64_t>(request.time.count()),
                                     number_of(request.object), request.size, written_++});
            const StoredKind kind = stored_kind_of(request);
            facts_.records += kind <= stored_pass ? 1 : 0;
            facts_.passed += kind == stored_pass ? 1 : 0;
            facts_.updates += kind == stored_update ? 1 : 0;
            facts_.purges += kind == stored_purge ? 1 : 0;
            const std::optional<Time> ttl = unpack_ttl(request.packed_ttl);
            if (version_ > 1) rows.insert(rows.end(), {kind, ttl ? ttl->count() : no_stored_ttl});
            if (version_ > 3)
                rows.insert(rows.end(),
                            {request.unsent, static_cast<std::uint64_t>(request.logged_status) |
                                                 std::uint64_t{request.client} << 8});
            facts_.logged_hits +=
                kind <= stored_pass && is_from_cache(request.logged_status) ? 1 : 0;
            if (rows.size() == columns_ * block_) flush(table);
        }
    }

    void close() override {
        for (std::size_t table = 0; table < rows_.size(); ++table) flush(table);
        facts_.distinct_objects = distinct_.estimate();
        facts_.resized_objects = distinct_.resized();
        for (const auto& [name, member] : TraceFacts::members(version_ > 1)) {
            file_.set_attribute("/", std::string(name), static_cast<std::int64_t>(facts_.*member));
        }
        file_.close();
    }

    bool keeps_users_requests() const override { return true; }

private:
    void flush(std::size_t table) {
        // A table that never fills a block is written once, and needs no larger chunk.
        file_.append_rows(table_of(table), rows_[table], columns_,
                          std::max<std::size_t>(rows_[table].size() / columns_, 1));
        rows_[table].clear();
    }

    hdf5::File file_;
    const TraceNodes& nodes_;
    std::vector<std::vector<std::uint64_t>> rows_;
    std::uint64_t block_;
    int version_;
    std::uint64_t columns_;
    std::uint64_t written_ = 0;
    TraceFacts facts_;
    DistinctCount distinct_;
};

class StoredTraceDecoder final : public TraceDecoder {
public:
    explicit StoredTraceDecoder(const TraceInput& input)
        : options_(input.options), trace_(input.path) {
        const TraceOptions& options = input.options;
        std::map<std::string, NodeId> requesters;
        for (std::size_t i = 0; i < options.node_names.size(); ++i)
            requesters.emplace(options.node_names[i], options.nodes[i]);
        for (const std::string& name : trace_.node_names()) {
            if (options.found_nodes && trace_.has_own_nodes())
                requesters[name] = options.found_nodes->number_of(name);
        }
        has_nodes_ = trace_.has_own_nodes() && (options.nodes.size() > 1 || options.found_nodes) &&
                     !options.ignores_nodes && !options.is_by_node();
        if (options.wants_ttls && !trace_.has_ttls())
            throw InputError(trace_.name() + ": has no TTLs");
        const TraceFacts& facts = trace_.facts();
        const bool has_kinds = trace_.has_kinds() && !options.ignores_operations;
        traits_ = {.description = fmt::format("hdf5, with tables for {}",
                                              counted(trace_.node_names().size(), "node")),
                   .has_times = true,
                   .has_sizes = true,
                   .has_nodes = has_nodes_,
                   .has_ttls = options.wants_ttls || trace_.has_ttls_of_rules(),
                   .has_ttls_of_rules = trace_.has_ttls_of_rules(),
                   .has_unsent_bytes = trace_.has_unsent_bytes(),
                   .has_slices = trace_.has_slices(),
                   .is_web_log = trace_.is_web_log(),
                   .sizes_have_headers = trace_.sizes_have_headers(),
                   .is_binary = true,
                   .had_missing_sizes = true,
                   .is_mixed = has_kinds || trace_.has_slices() || trace_.has_unsent_bytes() ||
                               trace_.has_statuses(),
                   .has_operations = has_kinds,
                   .has_changes = has_kinds && facts.updates + facts.purges > 0,
                   .has_logged_hits = trace_.has_statuses(),
                   .records = facts.records + (has_kinds ? 0 : facts.updates + facts.purges),
                   .class_names = trace_.class_names()};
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

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size() && !next_.empty()) {
            const std::size_t table = next_.top().second;
            next_.pop();
            StoredTrace::Cursor& cursor = cursors_[table];
            do {
                TraceRecord& record = records[filled++] = cursor.record(nodes_[table]);
                if (!traits_.has_ttls) record.packed_ttl = 0;
                if (options_.ignores_operations) record.kind = RecordKind::request;
                cursor.advance();
            } while (filled < records.size() && !cursor.at_end() && next_.empty());
            if (!cursor.at_end()) next_.emplace(cursor.number(), table);
        }
        done_ += filled;
        return filled;
    }

    double share_read() const override {
        return std::min(
            1.0, static_cast<double>(done_ + 1) / static_cast<double>(trace_.facts().records + 1));
    }
    std::string place() const override {
        return fmt::format("{}: record {}", trace_.name(), done_);
    }

private:
    using Next = std::pair<std::uint64_t, std::size_t>;

    const TraceOptions& options_;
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
        file_.check_format(stored_format, "traces", latest_stored_version);
        const auto version = file_.attribute_or_zero<std::int64_t>("/", "format_version");
        columns_ = columns_in_version[std::clamp<std::int64_t>(version, 1, latest_stored_version)];
        const auto flag = [&](const std::string& name) {
            return file_.attribute_or_zero<std::int64_t>("/", name) != 0;
        };
        has_slices_ = version == 3 || flag("has_slices");
        has_ttls_ = flag("has_ttls");
        has_ttls_of_rules_ = flag("has_ttls_of_rules");
        has_unsent_bytes_ = flag("has_unsent_bytes");
        has_statuses_ = flag("has_statuses");
        has_own_nodes_ = flag("has_own_nodes");
        is_web_log_ = flag("is_web_log");
        sizes_have_headers_ = flag("sizes_have_headers");
        node_names_ = stored_names(file_, "/nodes", name_);
        if (file_.has("/classes")) class_names_ = stored_names(file_, "/classes", name_);
        if (class_names_.size() > max_classes) throw Error(name_ + ": has too many classes");
        first_time_ = Time{file_.attribute_or_zero<std::int64_t>("/", "first_time")};
        for (const auto& [name, member] : TraceFacts::members(true))
            facts_.*member = file_.attribute_or_zero<std::int64_t>("/", std::string(name));
    });
}

StoredTrace::Cursor::Cursor(const StoredTrace& trace, std::size_t table)
    : trace_(&trace),
      path_(table_of(table)),
      last_time_(std::max<std::int64_t>(trace.first_time_.count(), 0)) {
    load();
}

TraceRecord StoredTrace::Cursor::record(NodeId node) const {
    const auto& [time, object, size, number, kind, ttl, unsent, status] = block_.front();
    TraceRecord record = request_record(Time{time}, {ObjectId{object}, size}, node);
    record.has_more_slices = kind == stored_slice;
    record.unsent = unsent;
    record.logged_status = static_cast<CacheStatus>(status & 255);
    record.client = static_cast<std::uint16_t>(status >> 8);
    if (kind == stored_pass) {
        record.kind = RecordKind::pass;
    } else if (kind == stored_update) {
        record.kind = RecordKind::update;
    } else if (kind == stored_purge) {
        record.kind = RecordKind::purge;
        record.size = 0;
    }
    if (ttl != no_stored_ttl)
        record.packed_ttl = pack_ttl(Time{std::min<std::uint64_t>(ttl, latest_time.count())});
    return record;
}

void StoredTrace::Cursor::serialize(Archive& archive) {
    archive(loaded_, last_time_, low_water_);
    std::vector rows(block_.view().begin(), block_.view().end());
    rows.resize(archive.length(rows.size()), {0, 0, 0, 0, stored_read, no_stored_ttl, 0, 0});
    block_ = {};
    for (auto& row : rows) {
        archive.each(std::span<std::uint64_t>(row).first(trace_->columns_));
        block_.push(row);
    }
}

void StoredTrace::Cursor::advance() {
    block_.pop();
    if (block_.size() == low_water_) load();
}

void StoredTrace::Cursor::load() {
    const std::uint64_t stored_columns = trace_->columns_;
    std::vector<std::uint64_t> values(stored_columns * rows_per_block(trace_->node_names_.size()));
    const std::size_t count =
        as_input([&] { return trace_->file_.read_rows(path_, loaded_, stored_columns, values); });
    for (const std::uint64_t* row = values.data(); row < values.data() + stored_columns * count;
         row += stored_columns, ++loaded_) {
        const std::uint64_t kind = trace_->has_kinds() ? row[4] : stored_read;
        if (kind > (trace_->has_slices_ ? stored_slice : stored_purge) ||
            row[0] < std::exchange(last_time_, row[0] + (kind == stored_slice ? 0 : 1)) ||
            row[0] >= static_cast<std::uint64_t>(latest_time.count()) ||
            (row[2] - 1 >= largest_object && kind != stored_purge)) {
            throw InputError(
                fmt::format("{}: row {} of {} has a time that does not rise, no size or no kind",
                            trace_->name_, loaded_, path_));
        }
        Row whole{0, 0, 0, 0, stored_read, no_stored_ttl, 0, 0};
        std::copy_n(row, stored_columns, whole.begin());
        const std::size_t classes = trace_->class_names_.size();
        if (whole[6] > whole[2] || (whole[7] & 255) > static_cast<int>(CacheStatus::revalidated) ||
            (classes > 0 && class_of(ObjectId{whole[1]}) >= classes)) {
            throw InputError(
                fmt::format("{}: row {} of {} has no class, no status or too many unsent bytes",
                            trace_->name_, loaded_, path_));
        }
        block_.push(whole);
    }
    // Loading early keeps the horizon well ahead, so that no node makes the windows short.
    low_water_ = count == 0 ? ~std::size_t{0} : count / 2;
}

bool looks_like_hdf5(const TraceInput& input) {
    return input.head().starts_with("\x89HDF");
}

std::unique_ptr<TraceDecoder> open_stored_trace(const TraceInput& input) {
    return std::make_unique<StoredTraceDecoder>(input);
}

std::unique_ptr<TraceWriter> make_stored_trace(const std::filesystem::path& draft,
                                               const TraceNodes& nodes) {
    return std::make_unique<StoredTraceWriter>(draft, nodes);
}

}  // namespace cachenet
