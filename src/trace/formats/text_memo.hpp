#pragma once

#include <array>

#include "core/hash.hpp"

namespace cachenet {

/// Remembers a function's results for a field of a log that has few different texts. Texts are
/// told apart by their 64-bit hashes, as objects are.
template <class Result>
class TextMemo {
public:
    /// Returns `function(text)`, which must always be the same for the same text.
    Result get(std::string_view text, const auto& function) {
        const std::uint64_t hash = hash_text(text);
        Slot& slot = slots_[hash % slots_.size()];
        if (slot.hash != hash) [[unlikely]]
            slot = {hash, function(text)};
        return slot.result;
    }

private:
    struct Slot {
        std::uint64_t hash = 0;
        Result result{};
    };

    std::array<Slot, 64> slots_;
};

}  // namespace cachenet
