#pragma once

#include "core/backlog.hpp"
#include "io/hdf5.hpp"
#include "trace/decoder.hpp"
#include "trace/facts.hpp"
#include "trace/writer.hpp"

namespace cachenet {

/// cachenet's own trace in HDF5. It has a table for each node, so a rank can read just those of its
/// own.
class StoredTrace {
public:
    /// Throws InputError for another file, or a later version.
    explicit StoredTrace(const std::filesystem::path& path);

    const std::string& name() const { return name_; }
    const std::vector<std::string>& node_names() const { return node_names_; }
    /// Whether the nodes come from the demand, and were not assigned in turn.
    bool has_own_nodes() const { return has_own_nodes_; }
    bool is_web_log() const { return is_web_log_; }
    bool sizes_have_headers() const { return sizes_have_headers_; }
    /// Whether its rows have a kind and a TTL.
    bool has_kinds() const { return columns_ > 4; }
    bool has_ttls() const { return has_ttls_; }
    bool has_ttls_of_rules() const { return has_ttls_of_rules_; }
    bool has_slices() const { return has_slices_; }
    bool has_unsent_bytes() const { return has_unsent_bytes_; }
    bool has_statuses() const { return has_statuses_; }
    const std::vector<std::string>& class_names() const { return class_names_; }
    const TraceFacts& facts() const { return facts_; }
    Time first_time() const { return first_time_; }

    /// A cursor reads one node's table, a block at a time. The trace must outlive it.
    class Cursor {
    public:
        Cursor(const StoredTrace& trace, std::size_t table);

        bool at_end() const { return block_.empty(); }
        /// Returns the current record. `number` gives its position in the whole trace.
        TraceRecord record(NodeId node) const;
        std::uint64_t number() const { return block_.front()[3]; }
        /// Returns a time before which the table has at least one more record, and at most a few
        /// blocks.
        Time horizon() const { return Time{block_.view().back()[0] + 1}; }
        void advance();
        void serialize(Archive& archive);

    private:
        using Row = std::array<std::uint64_t, 8>;

        void load();

        const StoredTrace* trace_;
        std::string path_;
        std::uint64_t loaded_ = 0;
        std::uint64_t last_time_ = 0;
        std::uint64_t low_water_ = 0;
        Backlog<Row> block_;
    };

private:
    std::string name_;
    hdf5::File file_;
    std::vector<std::string> node_names_;
    bool has_own_nodes_ = false;
    bool is_web_log_ = false;
    bool sizes_have_headers_ = false;
    bool has_ttls_ = false;
    bool has_ttls_of_rules_ = false;
    bool has_slices_ = false;
    bool has_unsent_bytes_ = false;
    bool has_statuses_ = false;
    std::vector<std::string> class_names_;
    std::uint64_t columns_ = 4;
    TraceFacts facts_;
    Time first_time_{0};
};

std::unique_ptr<TraceWriter> make_stored_trace(const std::filesystem::path& draft,
                                               const TraceNodes& nodes);

}  // namespace cachenet
