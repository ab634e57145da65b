#pragma once

#include <cstring>
#include <map>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "cachenet/core/error.hpp"
#include "core/buffer.hpp"

namespace cachenet {

using ByteBuffer = Buffer<std::byte>;

/// Values that are packed as their bytes. Any other class lists its members once for both
/// directions: `static void fields(auto& self, auto& archive) { archive(self.a, self.b); }`.
template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

/// Appends values to a buffer, for another rank.
class Packer {
public:
    explicit Packer(ByteBuffer& bytes) : bytes_(bytes) {}

    void operator()(const auto&... values) { (pack(values), ...); }

    template <Plain T>
    void array(std::span<const T> values) {
        pack(values.size());
        bytes_.append(std::as_bytes(values));
    }

private:
    template <class T>
    void pack(const T& value) {
        if constexpr (Plain<T>) {
            bytes_.append(std::as_bytes(std::span(&value, 1)));
        } else {
            T::fields(value, *this);
        }
    }

    void pack(const std::string& text) { array(std::span(text)); }

    template <Plain T>
    void pack(const std::vector<T>& values) {
        array(std::span(values));
    }

    template <class Key, class T>
    void pack(const std::map<Key, T>& values) {
        pack(values.size());
        for (const auto& [key, value] : values) (*this)(key, value);
    }

    ByteBuffer& bytes_;
};

/// Reads back what a Packer wrote, in the same order.
class Unpacker {
public:
    explicit Unpacker(std::span<const std::byte> bytes) : bytes_(bytes) {}

    void operator()(auto&... values) { (unpack(values), ...); }

    /// Appends the next array to `values`.
    template <Plain T>
    void array(Buffer<T>& values) {
        const std::size_t count = length();
        copy(values.room(count), count * sizeof(T));
        values.commit(count);
    }

private:
    template <class T>
    void unpack(T& value) {
        if constexpr (Plain<T>) {
            copy(&value, sizeof value);
        } else {
            T::fields(value, *this);
        }
    }

    void unpack(std::string& text) {
        text.resize(length());
        copy(text.data(), text.size());
    }

    template <Plain T>
    void unpack(std::vector<T>& values) {
        values.resize(length());
        copy(values.data(), values.size() * sizeof(T));
    }

    template <class Key, class T>
    void unpack(std::map<Key, T>& values) {
        values.clear();
        for (std::size_t left = length(); left > 0; --left) {
            Key key;
            unpack(key);
            unpack(values[key]);
        }
    }

    std::size_t length() {
        std::size_t count = 0;
        unpack(count);
        return count;
    }

    void copy(void* to, std::size_t count) {
        if (count > bytes_.size()) throw Error("packed data ends early");
        if (count > 0) std::memcpy(to, bytes_.data(), count);
        bytes_ = bytes_.subspan(count);
    }

    std::span<const std::byte> bytes_;
};

}  // namespace cachenet
