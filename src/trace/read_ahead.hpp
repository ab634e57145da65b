#pragma once

#include <condition_variable>
#include <set>

#include "trace/block_decoder.hpp"

namespace cachenet {

/// The ranks that decode a trace together. Only rank 0 reads the records.
struct ReadingRanks {
    int own = 0;
    int count = 1;
    /// On rank 0: returns what `ReadAhead::hand_over(file)` gives on another rank.
    std::function<std::vector<DecodedBlock>(int rank, std::size_t file)> fetch{};
    /// On rank 0: has all other ranks call `ReadAhead::give_up(file)`.
    std::function<void(std::size_t file)> give_up{};
};

/// A ReadAhead decodes the text files of a trace before their records are asked for. When its
/// reader needs a block that is not there, all idle threads decode a round of blocks. They choose
/// the file whose decoded records end earliest, since a merge by time will run out of that file
/// first.
///
/// From a block that has failed, the reader goes on alone to the end of that file, with an ordinary
/// decoder. So it meets errors and new headers just as if there were no blocks.
///
/// Several ranks take turns: by whole files where those are small, and by blocks in a large file.
///
/// Threads and ranks change only when a block is decoded, never what it holds.
class ReadAhead : public std::enable_shared_from_this<ReadAhead> {
public:
    /// `readers` is the number of objects like this one that share the memory for records. The
    /// options must outlive this object.
    ReadAhead(const TraceOptions& options, ReadingRanks ranks, std::size_t readers);

    /// Adds the text file `options.files[file]`. Files are added in the order in which they are
    /// first needed, and before any is read. `first_time` is `never` unless they are merged by
    /// time. `opened` may be a new decoder for the file.
    void add(std::size_t file, Time first_time, double bytes,
             std::unique_ptr<TraceDecoder> opened = nullptr);
    bool has_files() const { return !files_.empty(); }
    /// Returns the decoder that reads one of the files, and keeps this object alive.
    std::unique_ptr<TraceDecoder> open(std::size_t file, TraceTraits traits = {});

    /// Decodes one more block, unless enough records are waiting or no file is free. Any thread may
    /// call this at any time.
    bool decode_ahead();
    /// Decodes on all idle threads until enough records are waiting.
    void decode_round();
    /// On a rank other than 0: gives up decoded blocks, among them this rank's next one of a file.
    std::vector<DecodedBlock> hand_over(std::size_t file);
    /// Forgets the blocks of a file, and decodes no more of them.
    void give_up(std::size_t file);

private:
    class FileReader;

    struct File {
        File(const TraceOptions& options, std::size_t file, std::unique_ptr<TraceDecoder> opened)
            : decoder(options, file, std::move(opened)) {}

        BlockDecoder decoder;
        std::size_t position = 0;  // How many files were added before it.
        bool is_large = false;
        bool is_given_up = false;
        Time reached{0};         // The latest time that has been decoded.
        std::size_t blocks = 0;  // The number of blocks that have been decoded here.
        int threads = 0;         // The number of threads that are decoding in it.
    };

    /// A file that has more blocks for this rank. The least is needed first.
    struct DueFile {
        Time reached;
        std::size_t position;
        File* file;

        bool operator<(const DueFile& other) const {
            return std::pair(reached, position) < std::pair(other.reached, other.position);
        }
    };

    using Lock = std::unique_lock<std::mutex>;
    using BlockId = std::pair<std::size_t, std::size_t>;  // The file, and the block's number.

    int rank_for(const File& file, std::size_t block) const;
    /// Decodes this rank's next block of a file, and releases the lock meanwhile.
    void decode_in(File& file, Lock& lock);
    DecodedBlock take(BlockId id);

    const TraceOptions& options_;
    ReadingRanks ranks_;
    std::size_t most_waiting_;

    std::mutex mutex_;  // Guards the members below, except for the files' decoders.
    std::condition_variable has_decoded_;
    std::map<std::size_t, File> files_;
    std::set<DueFile> due_;
    std::map<BlockId, DecodedBlock> ready_;
    std::size_t waiting_ = 0;  // The weight of this rank's blocks in `ready_`.
    std::size_t allowed_ = 0;  // The present limit of `waiting_`.
};

}  // namespace cachenet
