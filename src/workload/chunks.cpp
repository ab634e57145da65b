#include "workload/chunks.hpp"

#include <queue>

#include "core/portable_math.hpp"
#include "workload/request_stream.hpp"

namespace cachenet {
namespace {

class ChunkDecoder final : public TraceDecoder {
public:
    ChunkDecoder(const Chunks& model, std::span<const NodeId> nodes, Seed seed)
        : model_(model), downloads_(model.downloads), leaving_(seed, Purpose::chunks, no_node) {
        traits_ = {
            .description = "chunks", .has_times = true, .has_sizes = true, .has_nodes = true};
        if (downloads_.resamples_sizes) downloads_.resample_sizes(seed);
        for (const NodeId node : nodes) {
            if (downloads_.demands[node].rate > 0) starts_.emplace_back(downloads_, node, seed);
        }
    }

    std::size_t read(std::span<TraceRecord> records) override {
        for (TraceRecord& record : records) {
            while (coming_.empty() || coming_.top().time >= drawn_until_) draw_starts();
            Download download = coming_.top();
            coming_.pop();
            record = request_record(download.time, download.chunk, download.node);
            if (--download.left == 0 || unit_interval(leaving_.next()[0]) < model_.leave) continue;
            download.time += model_.gap;
            download.chunk.object = ObjectId{number_of(download.chunk.object) + 1};
            coming_.push(download);
        }
        return records.size();
    }

    double share_read() const override { return 0; }
    std::string place() const override { return "workload.chunks"; }

private:
    /// The next request of a download.
    struct Download {
        Time time;
        NodeId node;
        Entry chunk;
        std::uint64_t left;  // This counts that request too.

        bool operator>(const Download& other) const {
            return std::tie(time, node, chunk.object) >
                   std::tie(other.time, other.node, other.chunk.object);
        }
    };

    void draw_starts() {
        if (drawn_until_ >= latest_time)
            throw InputError("simulated time has passed 146 years; raise workload.rate");
        drawn_until_ += std::min(downloads_.time_of(1024.0 + static_cast<double>(starts_.size())),
                                 latest_time / 64) +
                        Time{1};
        MessageBuffer starts;
        for (RequestStream& stream : starts_) stream.emit(drawn_until_, starts);
        for (const Message& start : starts.view()) {
            const ObjectId first =
                object_in(class_of(start.object), (rank_of(start.object) - 1) * model_.count + 1);
            coming_.push(
                {start.time, start.node, {first, model_.size_of_chunk(start.size)}, model_.count});
        }
    }

    const Chunks& model_;
    Workload downloads_;
    RandomStream leaving_;
    std::vector<RequestStream> starts_;
    Time drawn_until_{0};
    std::priority_queue<Download, std::vector<Download>, std::greater<>> coming_;
};

}  // namespace

double Chunks::mean_length() const {
    const auto all = static_cast<double>(count);
    if (leave < 1e-12 || leave == 1) return leave == 1 ? 1 : all;
    return portable::one_minus_exp(-all * portable::log(1 - leave)) / leave;
}

std::unique_ptr<TraceDecoder> open_chunks(const Chunks& model, std::span<const NodeId> nodes,
                                          Seed seed) {
    return std::make_unique<ChunkDecoder>(model, nodes, seed);
}

}  // namespace cachenet
