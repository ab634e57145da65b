#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/by_node.hpp"
#include "core/message.hpp"
#include "core/random.hpp"
#include "trace/decoder.hpp"
#include "workload/cycle.hpp"
#include "workload/growth.hpp"
#include "workload/mix.hpp"

namespace cachenet {

class StoredTrace;
struct Chunks;
struct ShotNoise;

/// What the users of one node ask for, under a synthetic workload.
struct Demand {
    double rate = 0;  ///< Requests per second.
    std::shared_ptr<const Mix> mix{};

    double shuffled = 0;  ///< The share of the ranks that are shuffled at this node.

    /// This node's part of the requests. With a duration, `measured` is only an upper bound.
    std::uint64_t warmup = 0;
    std::uint64_t measured = 0;

    bool has_own_ranking() const { return shuffled > 0; }
    bool operator==(const Demand&) const = default;
};

/// From `start` until `end`, these objects together take a share of every node's requests.
struct FlashCrowd {
    Time start{};
    Time end = never;
    std::vector<ObjectId> objects{};
    double share = 0;
};

/// Changes to objects at their origins: a Poisson stream, or a trace.
struct Updates {
    double rate = 0;  ///< Updates per second, of all objects together.
    std::shared_ptr<const Mix> mix{};
    bool are_shuffled = true;  ///< Whether their order of popularity differs from the requests'.
    std::optional<TraceOptions> trace{};
};

/// The trace that a run replays: the files that the TraceOptions name, or a generated one.
struct ReplayOptions : TraceOptions {
    std::shared_ptr<const ShotNoise> shot_noise{};
    std::shared_ptr<const Chunks> chunks{};
    Seed seed{};                   ///< The seed of a generated trace, and of added users.
    bool spreads_seconds = false;  ///< See trace/spreading.hpp.
    Growth growth{};

    /// Whether there are no files, and the records are generated as they are read.
    bool is_generated() const { return shot_noise || chunks; }
};

/// The requests of a run: a trace, or a Poisson stream at each requesting node.
struct Workload {
    static constexpr std::uint64_t max_requests = 1'000'000'000'000'000;

    std::uint64_t warmup = 0;
    /// The length of the warm-up, if it is given as a time. `warmup` then follows from it, but is 0
    /// for a trace.
    std::optional<Time> warmup_time;
    /// Whether a run chooses the warm-up. `warmup` is 0 until it has.
    bool has_automatic_warmup = false;
    std::optional<double> warmup_percent;  ///< The warm-up, if it is given as a share of a trace.
    std::optional<std::uint64_t> requests;
    std::optional<Time> duration;

    /// Whether all nodes end their warm-up at one time, and their requests too. Otherwise each node
    /// does so when it has made its part of them, and the load fades in and out.
    bool is_in_step = false;

    std::optional<ReplayOptions> trace;
    double trace_records = 0;  ///< About how many records will be replayed.
    /// The traits of the trace. If it is short enough to be probed whole, `has_changes` is exact.
    TraceTraits traits;
    /// The ratio of updates and purges to requests in the first records.
    double changes_per_request = 0;
    bool may_lack_sizes = false;    ///< False only for a short trace that has all its sizes.
    bool sizes_seem_alike = false;  ///< Whether the first records all have one size.
    /// Whether the first records all have times in whole seconds, and some share their second.
    bool has_whole_seconds = false;
    Time trace_start{0};            ///< The time on the file's clock that is time 0 of the run.
    std::optional<Time> trace_end;  ///< The end of the trace, known beforehand only if it is short.
    // Each of the next two gives the requests of a trace a RequestNote.
    bool has_unsent_bytes = false;  ///< Whether users may get only a range of what is cached.
    bool needs_statuses = false;    ///< Whether the run looks at the statuses that the log has.
    /// The trace, if each node can read its own table of it.
    std::shared_ptr<const StoredTrace> stored;
    bool has_own_readers = false;  ///< Whether each node's files are read apart.
    ByNode<Demand> demands;        ///< With a trace, only their rates have a meaning.
    std::uint64_t objects = 0;     ///< The size of a synthetic catalogue, or of its largest class.
    std::vector<std::string> class_names;  ///< Empty unless the demand has classes.
    std::optional<Bytes> one_size;         ///< The size of every object, if there is only one.
    double mean_size = 1;
    bool has_size_laws = false;
    bool resamples_sizes = false;  ///< Whether each replication draws the objects' sizes anew.
    double sample = 1;  ///< The share of the objects whose requests are made, for an estimate.
    std::shared_ptr<const Cycle> cycle;
    double burstiness = 1;  ///< See BurstyGaps. With 1, the requests are a Poisson stream.

    std::vector<FlashCrowd> flash_crowds;
    std::optional<Time> reshuffle;  ///< How often the objects trade their ranks.

    std::optional<Updates> updates;

    /// The requests per second of all nodes together. For a trace, its first records give the rate.
    double rate = 0;

    /// Sets `rate`, and splits `warmup` and `requests` among the demands by their rates.
    void split_by_rate();

    /// Whether a law gives the objects of any class different sizes, also under shot noise.
    bool draws_sizes() const;
    /// Gives all laws of sizes the draw of this seed. Copies of the workload keep their own draw.
    void resample_sizes(Seed seed);

    bool is_sampled(ObjectId object) const {
        if (traits.has_slices) object = common_part_of_slices(object);
        return unit_interval(scramble(scramble(number_of(object)))) < sample;
    }
    /// Moves the messages of sampled objects to the front, and returns their number.
    std::size_t keep_sample(std::span<Message> records) const {
        if (sample == 1) return records.size();
        const auto is_out = [&](const Message& record) { return !is_sampled(record.object); };
        return std::remove_if(records.begin(), records.end(), is_out) - records.begin();
    }

    /// Whether more requests are drawn than are made.
    bool is_thinned() const { return cycle || burstiness > 1; }
    bool has_notes() const { return has_unsent_bytes || needs_statuses; }
    /// Whether any object may be updated or purged.
    bool has_changes() const { return updates || traits.has_changes; }

    /// Returns the number of objects in all classes.
    double catalogue() const;
    /// Returns about how many requests the run has, warm-up included.
    double all_requests() const {
        return trace ? trace_records : in_seconds(expected_end()) * rate;
    }
    /// Returns the time in which the network makes `count` requests, on average.
    Time time_of(double count) const;

    /// Returns the largest size of an object that a node may request.
    Bytes largest_size(NodeId node) const;

    /// Returns when a synthetic workload's warm-up ends, on average.
    Time warmup_end() const { return warmup_time.value_or(time_of(static_cast<double>(warmup))); }
    /// Returns how long a synthetic workload's measured requests last, on average.
    Time measured_time() const {
        return duration.value_or(time_of(static_cast<double>(requests.value_or(0))));
    }
    /// Returns when a synthetic workload's last request is due, on average.
    Time expected_end() const;
};

}  // namespace cachenet
