#pragma once

#include <array>
#include <bit>
#include <cstring>

#include "core/archive.hpp"
#include "core/types.hpp"

namespace cachenet {

/// The age of a copy under HTTP's rules, in twelve bytes. A cache only keeps it.
struct Stamp {
    std::array<std::uint32_t, 2> generated_bits{};  ///< When the origin sent it.
    std::uint16_t ttl = 0;                          ///< The origin's, if the request told it.
    bool is_set = false;
    bool is_being_refreshed : 1 = false;
    bool is_outdated : 1 = false;
    bool is_new : 1 = false;
    std::uint8_t spare : 5 = 0;  ///< With this, `set` writes the byte without reading it.

    /// This goes field by field, as a copy of a whole one would wait for the stores that had just
    /// made it.
    void set(Time generated, std::uint16_t own_ttl = 0) {
        std::memcpy(generated_bits.data(), &generated, sizeof generated);
        ttl = own_ttl;
        is_set = true;
        is_being_refreshed = is_outdated = is_new = false;
        spare = 0;
    }
    Time generated() const { return std::bit_cast<Time>(generated_bits); }

    /// Only a stamp that is set can be saved.
    void serialize(Archive& archive) {
        archive(generated_bits[0], generated_bits[1], ttl);
        is_being_refreshed = archive.copy(bool{is_being_refreshed});
        is_outdated = archive.copy(bool{is_outdated});
        is_new = archive.copy(bool{is_new});
        is_set = true;
    }
};

}  // namespace cachenet
