#pragma once

#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cachenet/core/error.hpp"
#include "core/buffer.hpp"

namespace cachenet {

using ByteBuffer = Buffer<std::byte>;

class Archive;

/// A class that lists its state once for both directions: `void serialize(Archive& archive) {
/// archive(a, b); }`.
template <class T>
concept Serializes = requires(T& value, Archive& archive) {
    value.serialize(archive);
};

/// Any other must be plain bytes, without pointers.
template <class T>
concept Plain = std::is_trivially_copyable_v<T> && !Serializes<T>;

/// Writes values, or reads them back in the same order: for another rank, or for a checkpoint.
///
/// What is kept in checkpoints is their format. A change to it needs a new version in
/// engine/checkpoint.
class Archive {
public:
    explicit Archive(bool is_reading) : is_reading_(is_reading) {}
    virtual ~Archive() = default;

    bool is_reading() const { return is_reading_; }
    void operator()(auto&... values) { (serialize(values), ...); }

    /// Returns `count`, or the one that was written.
    std::size_t length(std::size_t count) {
        serialize(count);
        return count;
    }

    template <class T>
    void each(std::span<T> values) {
        if constexpr (Plain<T>) {
            if (!values.empty()) transfer(values.data(), values.size_bytes());
        } else {
            for (T& value : values) serialize(value);
        }
    }

protected:
    virtual void transfer(void* bytes, std::size_t count) = 0;

private:
    void serialize(Serializes auto& value) { value.serialize(*this); }
    void serialize(Plain auto& value) { transfer(&value, sizeof value); }

    void serialize(std::string& text) {
        text.resize(length(text.size()));
        each(std::span(text));
    }

    /// Elements that cannot be made from nothing must be there already; so must what a pointer
    /// owns.
    template <class T>
    void serialize(std::vector<T>& values) {
        const std::size_t count = length(values.size());
        if constexpr (std::is_default_constructible_v<T>) values.resize(count);
        if (count != values.size()) throw Error("the kept state has another shape");
        each(std::span(values));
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
    void serialize(std::pair<A, B>& pair) requires(!Plain<std::pair<A, B>>) {
        (*this)(pair.first, pair.second);
    }

    template <class Key, class T>
    void serialize(std::map<Key, T>& values) {
        const std::size_t count = length(values.size());
        if (is_reading_) values.clear();
        auto next = values.begin();
        for (std::size_t i = 0; i < count; ++i) {
            Key key = is_reading_ ? Key{} : next++->first;
            serialize(key);
            serialize(values[key]);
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

private:
    void transfer(void* bytes, std::size_t count) override {
        if (count > bytes_.size()) throw Error("packed data ends early");
        std::memcpy(bytes, bytes_.data(), count);
        bytes_ = bytes_.subspan(count);
    }

    std::span<const std::byte> bytes_;
};

}  // namespace cachenet
