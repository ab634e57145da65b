#include "engine/wire.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "cachenet/core/error.hpp"

namespace cachenet::wire {
namespace {

using Word = std::uint64_t;
constexpr std::size_t words = sizeof(Message) / sizeof(Word);
using Words = std::array<Word, words>;  // The first is the time.

/// It is followed by the later messages, and then by the first. So words can be loaded and stored
/// whole: what is too much of one falls on the next.
struct Head {
    std::uint32_t count = 0;
    std::array<std::uint8_t, words> widths{};

    std::size_t body_size() const {
        const std::size_t each = widths[0] + widths[1] + widths[2] + widths[3];
        return count == 0 ? 0 : (count - 1) * each + sizeof(Message);
    }
};

Word word_of(const Message& message, std::size_t number) {
    Word word = 0;
    std::memcpy(&word, reinterpret_cast<const Word*>(&message) + number, sizeof(word));
    return word;
}

Head head_of(Messages run) {
    if (run.size() > UINT32_MAX) throw Error("too many messages in a window; make it shorter");
    Head head{static_cast<std::uint32_t>(run.size())};
    if (run.size() < 2) return head;
    const auto first = std::bit_cast<Words>(run.front());
    Words differences{};
    for (std::size_t i = 1; i < run.size(); ++i) {
        differences[0] |= word_of(run[i], 0) - word_of(run[i - 1], 0);
        for (std::size_t word = 1; word < words; ++word)
            differences[word] |= word_of(run[i], word) ^ first[word];
    }
    for (std::size_t word = 0; word < words; ++word) {
        head.widths[word] = std::endian::native == std::endian::little
                                ? (std::bit_width(differences[word]) + 7) / 8
                                : sizeof(Word);
    }
    return head;
}

}  // namespace

std::size_t size_of(Messages run) {
    return sizeof(Head) + head_of(run).body_size();
}

void write(Messages run, Buffer<std::byte>& out) {
    const Head head = head_of(run);
    std::byte* next = out.room(sizeof(Head) + head.body_size());
    out.commit(sizeof(Head) + head.body_size());
    std::memcpy(next, &head, sizeof(Head));
    next += sizeof(Head);
    if (run.empty()) return;
    const auto put = [&](std::size_t word, Word value) {
        std::memcpy(next, &value, sizeof(value));
        next += head.widths[word];
    };
    Word time = word_of(run.front(), 0);
    for (const Message& message : run.subspan(1)) {
        put(0, word_of(message, 0) - std::exchange(time, word_of(message, 0)));
        for (std::size_t word = 1; word < words; ++word) put(word, word_of(message, word));
    }
    std::memcpy(next, run.data(), sizeof(Message));
}

std::span<const std::byte> read(std::span<const std::byte> bytes, MessageBuffer& out) {
    std::array<std::byte, sizeof(Head)> start{};
    std::memcpy(start.data(), bytes.data(), sizeof(Head));
    const auto head = std::bit_cast<Head>(start);
    const std::byte* next = bytes.data() + sizeof(Head);
    const std::span<const std::byte> rest = bytes.subspan(sizeof(Head) + head.body_size());
    if (head.count == 0) return rest;
    const std::span<Message> run{out.room(head.count), head.count};
    out.commit(head.count);
    std::memcpy(run.data(), rest.data() - sizeof(Message), sizeof(Message));

    Words masks{};
    Words common{};
    for (std::size_t word = 0; word < words; ++word) {
        masks[word] = head.widths[word] == 0 ? 0 : ~Word{0} >> (64 - 8 * head.widths[word]);
        common[word] = word_of(run.front(), word) & ~masks[word];
    }
    const auto get = [&](std::size_t word) {
        Word value = 0;
        std::memcpy(&value, next, sizeof(value));
        next += head.widths[word];
        return value & masks[word];
    };
    Word time = word_of(run.front(), 0);
    for (Message& message : run.subspan(1)) {
        Words whole{time += get(0)};
        for (std::size_t word = 1; word < words; ++word) whole[word] = common[word] | get(word);
        message = std::bit_cast<Message>(whole);
    }
    return rest;
}

}  // namespace cachenet::wire
