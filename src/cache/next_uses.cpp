#include "cache/next_uses.hpp"

#include "cache/index.hpp"

namespace cachenet {

NextUses::Use NextUses::Use::of(ObjectId object, std::uint64_t next) {
    return {(scramble(number_of(object)) & ~none) | next};
}

void NextUses::flush() {
    const auto bytes = std::as_bytes(std::span(latest_));
    blocks_.push_back({.objects = spool_->reserve(bytes.size())});
    spool_->write(blocks_.back().objects, bytes);
    count_ += latest_.size();
    latest_.clear();
}

std::size_t NextUses::size_of(std::size_t block) const {
    return block < blocks_.size() ? std::min<std::uint64_t>(block_size, count_ - block * block_size)
                                  : 0;
}

void NextUses::finish(std::size_t most_objects) {
    if (!latest_.empty()) flush();
    latest_ = {};
    // The parts that are done stay so when they are halved.
    for (std::uint64_t part = 0, parts = 1; part < parts;) {
        if (look_back(part, parts, most_objects)) {
            ++part;
        } else {
            part *= 2;
            parts *= 2;
        }
    }
}

bool NextUses::look_back(std::uint64_t part, std::uint64_t parts, std::size_t most_objects) {
    Index<std::uint64_t> later;  // One more than the number of each object's next request.
    std::vector<ObjectId> objects;
    std::vector<Use> uses;
    for (std::size_t block = blocks_.size(); block-- > 0;) {
        const std::size_t size = size_of(block);
        objects.resize(size);
        spool_->read(blocks_[block].objects, std::as_writable_bytes(std::span(objects)));
        part == 0 ? uses.resize(size) : read(block, uses);
        const auto is_due = [&](std::size_t i) {
            return scale_to(scramble(number_of(objects[i])), parts) == part;
        };
        in_bursts(
            size,
            [&](std::size_t back) {
                if (is_due(size - 1 - back)) later.prefetch(objects[size - 1 - back]);
            },
            [&](std::size_t back) {
                const std::size_t i = size - 1 - back;
                if (!is_due(i)) return;
                const std::uint64_t next =
                    std::exchange(later[objects[i]], block * block_size + i + 1);
                uses[i] = Use::of(objects[i], (next - 1) & none);
            });
        if (later.size() > most_objects) return false;
        const auto bytes = std::as_bytes(std::span(uses));
        if (blocks_[block].uses == unwritten) {
            static_assert(sizeof(Use) == sizeof(ObjectId));
            // The uses take the room of the objects, unless another pass may need those.
            const bool is_last_pass =
                parts == 1 && later.size() + block * block_size <= most_objects;
            blocks_[block].uses =
                is_last_pass ? blocks_[block].objects : spool_->reserve(bytes.size());
        }
        spool_->write(blocks_[block].uses, bytes);
    }
    return true;
}

void NextUses::read(std::size_t block, std::vector<Use>& uses) const {
    uses.resize(size_of(block));
    if (uses.empty()) return;
    spool_->read(blocks_[block].uses, std::as_writable_bytes(std::span(uses)));
}

}  // namespace cachenet
