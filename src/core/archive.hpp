#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cachenet/core/error.hpp"
#include "core/buffer.hpp"
#include "core/fields.hpp"
#include "core/types.hpp"
#include "core/zeroed_vector.hpp"

namespace cachenet {

using ByteBuffer = Buffer<std::byte>;

class Archive;

using Serializer = std::function<void(Archive&)>;

/// A class that lists its state once, for writing and for reading:
///
///     void serialize(Archive& archive) { archive(a, b); }
template <class T>
concept Serializes = requires(T& value, Archive& archive) {
    value.serialize(archive);
};

template <class T>
concept Number = std::is_arithmetic_v<T> || std::is_enum_v<T> || std::is_same_v<T, Wide> ||
    std::is_same_v<T, Time>;

/// Writes values, or reads them back in the same order: for another rank, or for a checkpoint.
///
/// Numbers are little-endian on any machine, and a plain struct is its fields without padding. What
/// is serialized in checkpoints is their format: a change needs a new version in engine/checkpoint.
class Archive {
public:
    explicit Archive(bool is_reading) : is_reading_(is_reading) {}
    virtual ~Archive() = default;

    bool is_reading() const { return is_reading_; }
    /// Whether it is a checkpoint of an earlier version, which lacks what this one has added.
    bool is_before(std::uint64_t version) const { return version_ < version; }
    void set_version(std::uint64_t version) { version_ = version; }
    /// From now on, a ZeroedVector is only its rows that are not zero. That is no stored format.
    Archive& skipping_zeros() {
        skips_zeros_ = true;
        return *this;
    }
    void operator()(auto&... values) { (serialize(values), ...); }

    /// Returns `value`, or the one that was written.
    template <class T>
    T copy(T value) {
        serialize(value);
        return value;
    }
    std::uint64_t length(std::uint64_t count) { return copy(count); }

    template <class T>
    void each(std::span<T> values) {
        if constexpr (Number<T> && std::endian::native == std::endian::little) {
            raw(values);
        } else {
            for (T& value : values) serialize(value);
        }
    }

    /// As they lie in memory, which only another rank of the same job can read.
    template <class T>
    void raw(std::span<T> values) {
        if (!values.empty()) transfer(values.data(), values.size_bytes());
    }

protected:
    virtual void transfer(void* bytes, std::size_t count) = 0;

private:
    template <class T>
    void serialize(T& value) {
        if constexpr (Serializes<T>) {
            value.serialize(*this);
        } else if constexpr (!Number<T>) {
            static_assert(std::is_aggregate_v<T>, "a class needs a function `serialize`");
            with_fields(value, [this](auto&... fields) { (*this)(fields...); });
        } else if constexpr (std::endian::native == std::endian::little) {
            transfer(&value, sizeof value);
        } else {
            auto bytes = std::bit_cast<std::array<std::byte, sizeof value>>(value);
            std::reverse(bytes.begin(), bytes.end());
            transfer(bytes.data(), bytes.size());
            std::reverse(bytes.begin(), bytes.end());
            value = std::bit_cast<T>(bytes);
        }
    }

    void serialize(std::string& text) {
        text.resize(length(text.size()));
        each(std::span(text));
    }

    template <class T, std::size_t Count>
    void serialize(std::array<T, Count>& values) {
        each(std::span<T>(values));
    }

    /// Elements that cannot be made from nothing must be there already; so must what a pointer
    /// owns.
    template <class T, class Allocator>
    void serialize(std::vector<T, Allocator>& values) {
        const std::size_t count = length(values.size());
        if constexpr (std::is_same_v<Allocator, ZeroedAllocator<T>>) {
            if (skips_zeros_) return serialize_rows(values, count);
        }
        if constexpr (std::is_default_constructible_v<T>) values.resize(count);
        if (count != values.size()) throw Error("the saved state has another shape");
        each(std::span(values));
    }

    /// As stretches of rows, each after its start and its end. One that starts at `count` is last.
    template <class T>
    void serialize_rows(ZeroedVector<T>& rows, std::size_t count) {
        if (is_reading_) rows = ZeroedVector<T>(count);
        const auto past = [&](std::size_t row, bool zeros) {
            while (!is_reading_ && row < count && is_zero(rows[row]) == zeros) ++row;
            return length(row);
        };
        for (std::size_t first = 0, end = 0; (first = past(end, true)) < count;) {
            end = past(first, false);
            raw(std::span(rows).subspan(first, end - first));
        }
    }

    template <class T>
    void serialize(std::unique_ptr<T>& owned) {
        if (owned) serialize(*owned);
    }

    template <class T>
    void serialize(Buffer<T>& values) {
        const std::size_t count = length(values.size());
        values.clear();
        each(std::span(values.room(count), count));
        values.commit(count);
    }

    template <class A, class B>
    void serialize(std::pair<A, B>& pair) {
        (*this)(pair.first, pair.second);
    }

    template <class Key, class T>
    void serialize(std::map<Key, T>& values) {
        const std::size_t count = length(values.size());
        if (is_reading_) values.clear();
        auto next = values.begin();
        for (std::size_t i = 0; i < count; ++i) {
            serialize(values[copy(is_reading_ ? Key{} : next++->first)]);
        }
    }

    template <class... Types>
    void serialize(std::variant<Types...>& value) {
        const std::size_t index = length(value.index());
        std::size_t i = 0;
        ((i++ == index && index != value.index() ? void(value.template emplace<Types>()) : void()),
         ...);
        std::visit([this](auto& held) { this->serialize(held); }, value);
    }

    bool is_reading_;
    bool skips_zeros_ = false;
    std::uint64_t version_ = ~std::uint64_t{0};
};

class Packer final : public Archive {
public:
    explicit Packer(ByteBuffer& bytes) : Archive(false), bytes_(bytes) {}

private:
    void transfer(void* bytes, std::size_t count) override {
        bytes_.append({static_cast<const std::byte*>(bytes), count});
    }

    ByteBuffer& bytes_;
};

class Unpacker final : public Archive {
public:
    explicit Unpacker(std::span<const std::byte> bytes) : Archive(true), bytes_(bytes) {}

    bool is_at_end() const { return bytes_.empty(); }

private:
    void transfer(void* bytes, std::size_t count) override {
        if (count > bytes_.size()) throw Error("packed data ends early");
        std::memcpy(bytes, bytes_.data(), count);
        bytes_ = bytes_.subspan(count);
    }

    std::span<const std::byte> bytes_;
};

}  // namespace cachenet
