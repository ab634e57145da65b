#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace cachenet::plugin {
namespace detail {

/// The elements of a map have a constant key, which cannot be read into.
template <class T>
struct Assignable {
    using Type = T;
};
template <class Key, class Value>
struct Assignable<std::pair<const Key, Value>> {
    using Type = std::pair<Key, Value>;
};

}  // namespace detail

/// Writes values as bytes, or reads them back in the same order. One function does both:
///
///     void serialize(Archive& archive) { archive(counts_, clock_); }
///
/// It takes numbers, plain structs, pairs, the standard containers, and classes that have such a
/// function. An unordered container may come back in another order.
class Archive {
public:
    /// Makes an archive that writes.
    Archive() = default;
    /// Makes an archive that reads these bytes.
    explicit Archive(std::string bytes) : bytes_(std::move(bytes)), is_reading_(true) {}

    bool is_reading() const { return is_reading_; }
    const std::string& bytes() const { return bytes_; }

    template <class... Values>
    void operator()(Values&... values) {
        (transfer(values), ...);
    }

private:
    template <class T>
    void transfer(T& value) {
        static_assert(!std::is_pointer_v<T>, "a pointer means nothing in another process");
        if constexpr (requires { value.serialize(*this); }) {
            value.serialize(*this);
        } else if constexpr (requires { value.first, value.second; }) {
            (*this)(value.first, value.second);
        } else if constexpr (std::is_trivially_copyable_v<T>) {
            if constexpr (!std::is_empty_v<T>) transfer_bytes(&value, sizeof value);
        } else {
            transfer_elements(value);
        }
    }

    template <class Container>
    void transfer_elements(Container& container) {
        using Element = typename detail::Assignable<typename Container::value_type>::Type;
        std::uint64_t count = container.size();
        transfer(count);
        if (!is_reading_) {
            for (auto next = container.begin(); next != container.end(); ++next) {
                Element element = *next;
                transfer(element);
            }
            return;
        }
        container.clear();
        for (; count > 0; --count) {
            Element element{};
            transfer(element);
            container.insert(container.end(), std::move(element));
        }
    }

    void transfer_bytes(void* data, std::size_t size) {
        if (!is_reading_) {
            bytes_.append(static_cast<const char*>(data), size);
            return;
        }
        if (size > bytes_.size() - position_)
            throw std::invalid_argument("serialize must not read more than it has written");
        std::memcpy(data, bytes_.data() + position_, size);
        position_ += size;
    }

    std::string bytes_;
    std::size_t position_ = 0;
    bool is_reading_ = false;
};

}  // namespace cachenet::plugin
