#pragma once

#include <bit>

#include "core/fields.hpp"
#include "core/message.hpp"

/// Typed messages. A message's body is a struct of numbers with a `static constexpr Kind
/// kind`, and has room for two fields of 64 bits and 48 bits of smaller ones, or the like.
///
/// A body that begins with an object, a size and a node has them where a request does. So it goes
/// to that object's shard, and a coordinator's order to that node.
namespace cachenet {

/// A field of fewer bits than any type has.
template <int Count>
struct Bits {
    static constexpr int count = Count;

    constexpr Bits(std::uint32_t number = 0) : value(number) {}
    constexpr operator std::uint32_t() const { return value; }

    std::uint32_t value;
};

namespace detail {

template <class T>
inline constexpr int bits_of = std::is_same_v<T, bool> ? 1 : 8 * sizeof(T);
template <int Count>
inline constexpr int bits_of<Bits<Count>> = Count;

template <class T>
inline constexpr std::uint64_t mask_of = ~std::uint64_t{0} >> (64 - bits_of<T>);

/// The words of a body. Each field goes to the first that has room for it.
struct Words {
    std::uint64_t values[3]{};
    int used[3]{};

    [[gnu::always_inline]] constexpr int word_for(int bits) const {
        if (used[0] + bits <= 48) return 0;
        return used[1] + bits <= 64 ? 1 : used[2] + bits <= 64 ? 2 : 3;
    }

    template <class T>
    [[gnu::always_inline]] constexpr void put(const T& field) {
        const int word = word_for(bits_of<T>);
        if constexpr (std::is_same_v<T, double>) {
            values[word] = std::bit_cast<std::uint64_t>(field);
        } else {
            values[word] |= (static_cast<std::uint64_t>(field) & mask_of<T>) << used[word];
        }
        used[word] += bits_of<T>;
    }

    template <class T>
    [[gnu::always_inline]] constexpr void get(T& field) {
        const int word = word_for(bits_of<T>);
        if constexpr (std::is_same_v<T, double>) {
            field = std::bit_cast<double>(values[word]);
        } else {
            field = static_cast<T>(values[word] >> used[word] & mask_of<T>);
        }
        used[word] += bits_of<T>;
    }
};

template <class Body>
[[gnu::always_inline]] constexpr Words words_of(const Body& body) {
    Words words;
    with_fields(body, [&](const auto&... fields) { (words.put(fields), ...); });
    return words;
}

}  // namespace detail

template <class Body>
[[gnu::always_inline]] inline Message pack(const Body& body, Time time = {}, bool measured = false,
                                           Kind kind = Body::kind) {
    // If this is "not a constant expression", the body is too large.
    static_assert(detail::words_of(Body{}).used[0] >= 0);
    const detail::Words words = detail::words_of(body);
    return {time,
            ObjectId{words.values[1]},
            words.values[2],
            static_cast<NodeId>(words.values[0]),
            kind,
            measured,
            static_cast<std::uint16_t>(words.values[0] >> 32)};
}

template <class Body>
[[gnu::always_inline]] inline Body unpack(const Message& message) {
    detail::Words words{{message.node | std::uint64_t{message.spare} << 32,
                         number_of(message.object), message.size}};
    Body body{};
    with_fields(body, [&](auto&... fields) { (words.get(fields), ...); });
    return body;
}

}  // namespace cachenet
