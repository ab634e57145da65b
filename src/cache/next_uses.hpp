#pragma once

#include <memory>
#include <vector>

#include "core/types.hpp"
#include "io/spool.hpp"

namespace cachenet {

/// For each request of a stream, the number of the next one for the same object. It is kept in a
/// temporary file, and found in bounded memory.
class NextUses {
public:
    static constexpr std::size_t block_size = 1024;
    static constexpr std::uint64_t none = (std::uint64_t{1} << 48) - 1;

    /// A next use, and a few bits of its object by which to see that a stream is the same.
    struct Use {
        std::uint64_t bits;

        static Use of(ObjectId object, std::uint64_t next);
        std::uint64_t next() const { return bits & none; }
        bool is_of(ObjectId object) const { return of(object, next()).bits == bits; }
    };

    explicit NextUses(std::shared_ptr<Spool> spool = std::make_shared<Spool>())
        : spool_(std::move(spool)) {}

    void add(ObjectId object) {
        latest_.push_back(object);
        if (latest_.size() == block_size) flush();
    }
    /// Finds the next uses. It must be called exactly once, after the last `add`. It reads the
    /// stream once for every `most_objects` distinct objects.
    void finish(std::size_t most_objects = most_at_once);

    /// Reads the next uses from request `block * block_size` on. There are none past the end.
    void read(std::size_t block, std::vector<Use>& uses) const;

private:
    static constexpr std::size_t most_at_once = 1 << 24;
    static constexpr std::uint64_t unwritten = ~std::uint64_t{0};

    /// Where the objects of a block of requests are in the file, and where their uses are.
    struct BlockOffsets {
        std::uint64_t objects;
        std::uint64_t uses = unwritten;
    };

    void flush();
    std::size_t size_of(std::size_t block) const;
    /// For the objects whose hashes fall in one of so many parts. False if they are too many.
    bool look_back(std::uint64_t part, std::uint64_t parts, std::size_t most_objects);

    std::shared_ptr<Spool> spool_;
    std::vector<BlockOffsets> blocks_;
    std::vector<ObjectId> latest_;
    std::uint64_t count_ = 0;
};

}  // namespace cachenet
