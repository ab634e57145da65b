#include "workload/trace_format.hpp"

#include <fmt/format.h>

#include "core/table.hpp"
#include "io/input_file.hpp"
#include "workload/formats/delimited.hpp"
#include "workload/formats/oracle_general.hpp"
#include "workload/formats/stored_trace.hpp"
#include "workload/formats/web_logs.hpp"

namespace cachenet {
namespace {

// "auto" takes the first that recognises the file.
constexpr TraceFormat formats[] = {
    {"hdf5", looks_like_hdf5, open_stored_trace},
    {"oracleGeneral", looks_like_oracle_general, open_oracle_general},
    {"clf", looks_like_common_log, open_common_log},
    {"squid", looks_like_squid_log, open_squid_log},
    {"csv", looks_like_table, open_table},
    {"text", [](const TraceOptions&, std::string_view) { return true; }, open_id_list},
};

std::unique_ptr<TraceDecoder> open_one_file(const TraceOptions& options) {
    const std::unique_ptr<ByteStream> file = open_input(options.path);
    if (file->unread().empty())
        throw InputError(fmt::format("{}: the trace is empty", file->name()));
    const auto is_it = [&](const TraceFormat& format) {
        return options.format == "auto" ? format.recognises(options, file->unread())
                                        : options.format == format.name;
    };
    return std::find_if(std::begin(formats), std::end(formats), is_it)->open(options);
}

/// Files one after the other. Each is understood by itself, and only one is open at a time.
class FileSequence final : public TraceDecoder {
public:
    explicit FileSequence(TraceOptions options)
        : options_(std::move(options)),
          current_(open_one_file(options_)),
          description_(current_->description()) {
        for (std::size_t later = 0; later < options_.later_paths.size(); ++later) {
            const auto other = open_later(later);
            if (other->has_times() == has_times() && other->has_sizes() == has_sizes() &&
                other->has_nodes() == has_nodes())
                continue;
            throw InputError(fmt::format("{}: is {}, but the trace's first file is {}",
                                         options_.later_paths[later].string(), other->description(),
                                         description_));
        }
    }

    std::size_t read(std::span<Message> records) override {
        std::size_t filled = current_->read(records);
        while (filled < records.size() && done_ < options_.later_paths.size()) {
            current_ = open_later(done_++);
            filled += current_->read(records.subspan(filled));
        }
        return filled;
    }

    bool has_times() const override { return current_->has_times(); }
    bool has_sizes() const override { return current_->has_sizes(); }
    bool has_nodes() const override { return current_->has_nodes(); }
    bool is_web_log() const override { return current_->is_web_log(); }
    bool had_missing_sizes() const override { return current_->had_missing_sizes(); }
    double share_read() const override {
        return (static_cast<double>(done_) + current_->share_read()) / files();
    }
    std::string place() const override { return current_->place(); }
    std::string description() const override {
        return fmt::format("{}; the first of {} files", description_, files());
    }

private:
    double files() const { return static_cast<double>(options_.later_paths.size() + 1); }

    std::unique_ptr<TraceDecoder> open_later(std::size_t number) {
        options_.path = options_.later_paths[number];
        return open_one_file(options_);
    }

    TraceOptions options_;
    std::unique_ptr<TraceDecoder> current_;
    std::string description_;
    std::size_t done_ = 0;
};

}  // namespace

std::vector<std::string> trace_format_names() {
    std::vector<std::string> names = names_in(formats);
    names.insert(names.begin(), "auto");
    return names;
}

std::unique_ptr<TraceDecoder> open_trace(const TraceOptions& options) {
    return options.later_paths.empty() ? open_one_file(options)
                                       : std::make_unique<FileSequence>(options);
}

}  // namespace cachenet
