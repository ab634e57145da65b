#pragma once

#include "workload/request_stream.hpp"
#include "workload/shuffle.hpp"

namespace cachenet {

/// The updates of a run, in order of time. They last as long as its requests do, on average if
/// those are synthetic, and are measured from the end of the warm-up.
class UpdateStream {
public:
    /// The workload must have updates. If it replays a trace, that is read once to learn its times.
    UpdateStream(const Workload& workload, Seed seed);
    UpdateStream(const UpdateStream&) = delete;
    UpdateStream& operator=(const UpdateStream&) = delete;

    /// Appends about `count` updates, and none only at the end.
    void read(std::size_t count, MessageBuffer& out);

private:
    void draw(std::size_t count, MessageBuffer& out);
    void replay(std::size_t count, MessageBuffer& out);

    Time measured_from_{0};
    Time end_{0};

    Workload drawn_;  // The updates, modelled as the requests of one node.
    std::optional<RequestStream> stream_;
    std::vector<Shuffle> shuffles_;  // By class.

    std::unique_ptr<TraceDecoder> decoder_;
    std::vector<TraceRecord> records_;
    Time zero_{0};  // The time on the trace's clock that is time 0 of the run.
    Time last_time_{0};
    Bytes usual_size_ = 1;
    std::optional<ObjectChoice> like_requests_;
};

}  // namespace cachenet
