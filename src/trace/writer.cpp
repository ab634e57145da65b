#include "trace/writer.hpp"

#include <fstream>

#include <fmt/format.h>

#include "cache/next_uses.hpp"
#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "core/ttl.hpp"
#include "io/fields.hpp"
#include "io/system_error.hpp"
#include "trace/formats/oracle_general.hpp"
#include "trace/formats/stored_trace.hpp"

namespace cachenet {
namespace {

std::string_view operation_name(RecordKind kind) {
    if (kind == RecordKind::pass) return "pass";
    if (kind == RecordKind::update) return "update";
    return kind == RecordKind::purge ? "purge" : "get";
}

std::string_view status_name(CacheStatus status) {
    constexpr std::string_view names[] = {"-",    "HIT",    "STALE",      "EXPIRED",
                                          "MISS", "BYPASS", "REVALIDATED"};
    return names[static_cast<std::size_t>(status)];
}

/// The writer of a format in which each record is encoded by itself.
class RecordWriter : public TraceWriter {
public:
    using Encoder = std::function<void(const TraceRecord&, std::string&)>;

    RecordWriter(std::string name, const std::filesystem::path& draft, std::string header,
                 Encoder encode)
        : name_(std::move(name)),
          file_(draft, std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc),
          has_header_(!header.empty()),
          bytes_(std::move(header)),
          encode_(std::move(encode)) {}

    void write(TraceRecords requests) override {
        for (const TraceRecord& request : requests) encode_(request, bytes_);
        file_ << bytes_;
        bytes_.clear();
        check();
    }

    bool keeps_operations() const override { return has_header_; }

    void close() override {
        file_.close();
        check();
    }

protected:
    void check() const {
        if (!file_)
            throw Error(fmt::format("{}: cannot write the output: {}", name_, last_error()));
    }

    std::string name_;
    std::fstream file_;
    bool has_header_;
    std::string bytes_;
    Encoder encode_;
};

/// The writer of oracleGeneral, which fills in the next access of each record when it is closed.
class OracleWriter final : public RecordWriter {
public:
    using RecordWriter::RecordWriter;

    void write(TraceRecords requests) override {
        RecordWriter::write(requests);
        for (const TraceRecord& request : requests) {
            if (request.kind == RecordKind::request) next_uses_.add(request.object);
        }
    }

    void close() override {
        next_uses_.finish();
        std::vector<NextUses::Use> uses;
        std::streamoff offset = 0;
        for (std::size_t block = 0; next_uses_.read(block, uses), !uses.empty(); ++block) {
            bytes_.resize(uses.size() * oracle_record_size);
            const auto size = static_cast<std::streamsize>(bytes_.size());
            file_.seekg(offset).read(bytes_.data(), size);
            for (std::size_t i = 0; i < uses.size(); ++i) {
                if (uses[i].next() != NextUses::none) set_next_access(bytes_, i, uses[i].next());
            }
            file_.seekp(std::exchange(offset, offset + size)) << bytes_;
        }
        RecordWriter::close();
    }

private:
    NextUses next_uses_;
};

}  // namespace

std::unique_ptr<TraceWriter> open_trace_writer(const std::filesystem::path& target,
                                               const std::filesystem::path& draft,
                                               const TraceNodes& nodes) {
    const std::string name = target.string();
    const std::string suffix = lower_case(target.extension().string());
    if (suffix == ".csv") {
        const auto encode = [&nodes](const TraceRecord& request, std::string& text) {
            constexpr std::int64_t second = 1'000'000'000;
            fmt::format_to(std::back_inserter(text), "{}.{:09},{},{}",
                           request.time.count() / second, request.time.count() % second,
                           number_of(request.object), request.size);
            const std::size_t node = request.node == no_node ? 0 : nodes.position_of(request.node);
            if (nodes.are_own) (text += ',') += csv_field(nodes.names[node]);
            if (nodes.have_operations) (text += ',') += operation_name(request.kind);
            const std::optional<Time> ttl = unpack_ttl(request.packed_ttl);
            if (nodes.have_ttls) text += ttl ? fmt::format(",{}", in_seconds(*ttl)) : ",";
            if (!nodes.class_names.empty())
                (text += ',') += csv_field(nodes.class_names[class_of(request.object)]);
            if (nodes.have_clients) {
                fmt::format_to(std::back_inserter(text), ",{}", request.client);
                if (nodes.have_statuses) (text += ',') += status_name(request.logged_status);
            }
            text += '\n';
        };
        const std::string header = fmt::format(
            "time,object,size{}{}{}{}{}{}\n", nodes.are_own ? ",node" : "",
            nodes.have_operations ? ",operation" : "", nodes.have_ttls ? ",ttl" : "",
            nodes.class_names.empty() ? "" : ",class", nodes.have_clients ? ",client" : "",
            nodes.have_clients && nodes.have_statuses ? ",cache_status" : "");
        return std::make_unique<RecordWriter>(name, draft, header, encode);
    }
    if (suffix == ".h5" || suffix == ".hdf5") return make_stored_trace(draft, nodes);
    if (suffix == ".oraclegeneral") {
        const auto encode = [=](const TraceRecord& request, std::string& bytes) {
            if (request.kind != RecordKind::request || append_oracle_general(request, bytes))
                return;
            throw InputError(
                name + ": oracleGeneral holds sizes below 4 GiB and times below 136 years only");
        };
        return std::make_unique<OracleWriter>(name, draft, "", encode);
    }
    throw InputError(name + ": the suffix must name the layout: .csv, .oracleGeneral or .h5");
}

}  // namespace cachenet
