#include "study/parallel_decoding.hpp"

#include <set>

#include "trace/decoded_traces.hpp"
#include "trace/files.hpp"
#include "trace/read_ahead.hpp"

namespace cachenet {
namespace {

/// Rank 0 merges the records, and cannot keep up with more ranks that decode.
constexpr int most_decoding_ranks = 16;

/// What rank 0 asks of another rank that decodes.
struct DecodingOrder {
    enum class Kind : std::uint8_t { hand_over, give_up, finish };

    Kind kind = Kind::finish;
    std::size_t file = 0;

    void serialize(Archive& archive) { archive(kind, file); }
};

/// Does some work, and swallows its failure. A rank that left by an exception would leave the
/// others waiting.
bool succeeds(const std::function<void()>& work) {
    try {
        work();
        return true;
    } catch (const std::exception&) {
        return false;
    }
}

bool holds_on_all(Communicator& ranks, bool holds) {
    std::int64_t least = holds ? 1 : 0;
    ranks.minimum({&least, 1});
    return least == 1;
}

/// Sends values to single ranks, and receives them. It keeps its buffer, since the pages of a new
/// one for each round of blocks would cost as much as copying them.
class PointToPoint {
public:
    explicit PointToPoint(Communicator& ranks) : ranks_(ranks) {}

    template <class T>
    void send(int rank, T value) {
        buffer_.rank = rank;
        buffer_.bytes.clear();
        Packer{buffer_.bytes}(value);
        ranks_.exchange({&buffer_, 1}, {});
    }

    template <class T>
    T receive(int rank) {
        buffer_.rank = rank;
        ranks_.exchange({}, {&buffer_, 1});
        T value{};
        Unpacker{buffer_.bytes.view()}(value);
        return value;
    }

private:
    Communicator& ranks_;
    ExchangeBuffer buffer_;
};

/// Decodes this rank's blocks, a round ahead of rank 0. An answer without blocks says that it
/// failed.
void supply_blocks(ReadAhead& ahead, Communicator& ranks) {
    for (PointToPoint others(ranks);;) {
        const bool has_decoded = succeeds([&] { ahead.decode_round(); });
        const auto order = others.receive<DecodingOrder>(0);
        if (order.kind == DecodingOrder::Kind::finish) return;
        if (order.kind == DecodingOrder::Kind::give_up) {
            succeeds([&] { ahead.give_up(order.file); });
            continue;
        }
        std::vector<DecodedBlock> blocks;
        if (has_decoded) succeeds([&] { blocks = ahead.hand_over(order.file); });
        others.send(0, std::move(blocks));
    }
}

/// Merges the blocks of all ranks on rank 0, and keeps the records there.
void gather_blocks(const TraceOptions& options, NodeId node, Communicator& ranks,
                   ReadingRanks reading, const std::function<void(double)>& progress) {
    using enum DecodingOrder::Kind;
    PointToPoint others(ranks);
    const auto tell_all = [&](DecodingOrder order) {
        for (int rank = 1; rank < reading.count; ++rank) others.send(rank, order);
    };
    reading.give_up = [&](std::size_t file) { tell_all({give_up, file}); };
    reading.fetch = [&](int rank, std::size_t file) {
        others.send(rank, DecodingOrder{hand_over, file});
        auto blocks = others.receive<std::vector<DecodedBlock>>(rank);
        if (blocks.empty()) throw Error("another rank could not decode its blocks");
        return blocks;
    };
    succeeds([&] {
        const auto trace = std::make_shared<DecodedTrace>(options, node);
        const std::unique_ptr<TraceDecoder> decoder = open_trace(options, node, reading);
        for (DecodedChunk chunk{}; !trace->is_whole(); progress(chunk.share_read)) {
            chunk.read_from(*decoder);
            trace->append(chunk);
        }
        options.decoded->keep(options, node, trace);
    });
    tell_all({finish});
}

/// Decodes a node's files, or all, unless rank 0 has them or they are not text.
void decode_for_first_rank(const TraceOptions& options, NodeId node, Communicator& ranks,
                           const std::function<void(double)>& progress) {
    const ReadingRanks reading{ranks.rank(), std::min(ranks.size(), most_decoding_ranks)};
    const bool decodes = reading.own < reading.count;
    std::shared_ptr<ReadAhead> ahead;
    if (decodes) succeeds([&] { ahead = read_ahead_in(options, node, reading); });
    const bool is_done = reading.own == 0 && options.decoded->find_whole(options, node);
    if (!holds_on_all(ranks, !decodes || (ahead && ahead->has_files() && !is_done))) return;
    if (reading.own == 0) {
        gather_blocks(options, node, ranks, reading, progress);
    } else if (decodes) {
        supply_blocks(*ahead, ranks);
    }
}

/// Gives each rank that lacks it a copy of the trace that rank 0 has decoded.
void copy_to_other_ranks(const TraceOptions& options, NodeId node, Communicator& ranks) {
    constexpr std::size_t chunks_at_once = 32;
    const bool leads = ranks.rank() == 0;
    const std::shared_ptr<DecodedTrace> whole = options.decoded->find_whole(options, node);
    if (holds_on_all(ranks, whole != nullptr) || !holds_on_all(ranks, whole || !leads)) return;
    std::shared_ptr<DecodedTrace> copy;
    if (!whole) succeeds([&] { copy = std::make_shared<DecodedTrace>(options, node); });
    std::vector<DecodedChunk> chunks;
    for (std::size_t next = 0; next == 0 || !(chunks.empty() || chunks.back().is_last());
         next += chunks_at_once) {
        chunks.clear();
        const auto load = [&] {
            while (chunks.size() < chunks_at_once && (chunks.empty() || !chunks.back().is_last())) {
                const std::size_t number = next + chunks.size();
                whole->load(number, chunks.emplace_back());
            }
        };
        const auto store = [&] {
            for (const DecodedChunk& chunk : chunks) copy->append(chunk);
        };
        if (leads && !succeeds(load)) chunks.clear();
        broadcast(ranks, chunks);
        if (copy && !succeeds(store)) copy.reset();
    }
    if (copy && copy->is_whole()) options.decoded->keep(options, node, copy);
}

}  // namespace

bool is_worth_decoding_on_all_ranks(const Workload& workload, ReplayingRanks replaying) {
    constexpr double fewest_records = 100'000;
    // The players of single nodes' files are spread over the ranks already.
    if (workload.has_own_readers && replaying == ReplayingRanks::first) return false;
    return workload.trace && !workload.trace->is_generated() && !workload.trace->growth.audience &&
           !workload.requests && !workload.duration && workload.trace_records >= fewest_records;
}

void decode_on_all_ranks(Variant& variant, Communicator& ranks, ReplayingRanks replaying,
                         const std::function<void(double)>& progress) {
    const Workload& workload = variant.spec().workload;
    if (ranks.size() == 1 || !workload.trace) return;
    const TraceOptions& options = *workload.trace;
    std::set<NodeId> nodes;
    for (const TraceFile& file : options.files) nodes.insert(file.node);
    // A log that grows may look different to each rank.
    std::string identity = options.identity;
    broadcast(ranks, identity);
    const bool replays = replaying == ReplayingRanks::all || ranks.rank() == 0;
    const bool can_take_part = identity == options.identity &&
                               is_worth_decoding_on_all_ranks(workload, replaying) &&
                               nodes.size() <= DecodedTraces::most_traces &&
                               (!replays || DecodedTraces::has_room_for(workload.trace_records));
    if (!holds_on_all(ranks, can_take_part)) return;

    // A single run has no cache of decoded traces, and gets one only if its trace is in it.
    TraceOptions shared = options;
    if (!shared.decoded) shared.decoded = std::make_shared<DecodedTraces>();
    double nodes_done = 0;
    for (const NodeId node : nodes) {
        decode_for_first_rank(shared, node, ranks, [&](double share) {
            progress((nodes_done + share) / static_cast<double>(nodes.size()));
        });
        if (replaying == ReplayingRanks::all) copy_to_other_ranks(shared, node, ranks);
        if (shared.decoded->find_whole(shared, node)) variant.share_decoding(shared.decoded);
        ++nodes_done;
    }
}

}  // namespace cachenet
