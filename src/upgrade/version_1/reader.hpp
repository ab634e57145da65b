#pragma once

#include "core/archive.hpp"
#include "core/message.hpp"

/// Version 1 of the checkpoints is a dump of that release's tables, as they lay in the memory of a
/// 64-bit little-endian machine. This folder has their layouts, and nothing else includes it.
namespace cachenet::version_1 {

using U32 = std::uint32_t;
using U64 = std::uint64_t;

/// The present version of something, to be written when its turn comes.
class Draft {
public:
    Draft() = default;
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;

    Archive& out() { return packer_; }
    void write_to(Archive& archive) { archive.raw(bytes_.view()); }

private:
    ByteBuffer bytes_;
    Packer packer_{bytes_};
};

template <class... Values>
void write(Archive& out, const Values&... values) {
    std::tuple<Values...> copies{values...};
    std::apply(out, copies);
}

struct OldUsage {
    U64 used, peak, insertions, evictions;
};

struct OldStream {
    U64 key, stream, position;
};

class Reader {
public:
    explicit Reader(Archive& old) : old_(old) {}

    template <class T>
    T one() {
        T value{};
        old_.raw(std::span(&value, 1));
        return value;
    }

    template <class T>
    std::vector<T> list() {
        std::vector<T> values(one<U64>());
        old_.raw(std::span(values));
        return values;
    }

    /// Without those that had been taken.
    template <class T>
    std::vector<T> backlog() {
        std::vector<T> values = list<T>();
        values.erase(values.begin(), values.begin() + one<U64>());
        return values;
    }

    /// Copies values whose bytes are the same in both versions.
    template <class... Types>
    void pass(Archive& out) {
        (write(out, old_.copy(Types{})), ...);
    }

    template <class Value>
    std::vector<std::pair<ObjectId, Value>> index() {
        constexpr unsigned slots = 60 / (sizeof(ObjectId) + sizeof(Value));
        struct alignas(64) Bucket {
            ObjectId objects[slots];
            Value values[slots];
            U32 state;
        };
        std::vector<std::pair<ObjectId, Value>> entries;
        for (U64 left = one<U64>(); left > 0; --left) {
            const auto bucket = one<Bucket>();
            for (unsigned slot = 0; slot < slots; ++slot) {
                if (bucket.state >> slot & 1)
                    entries.emplace_back(bucket.objects[slot], bucket.values[slot]);
            }
        }
        one<U64>();
        return entries;
    }

    /// In the order of its heap.
    template <class Key>
    std::vector<std::pair<ObjectId, Key>> ranked_set() {
        struct Item {
            Key key;
            ObjectId object;
            U32 handle;
        };
        std::vector<std::pair<ObjectId, Key>> items;
        for (const Item& item : list<Item>()) items.emplace_back(item.object, item.key);
        index<U32>();
        list<U32>();
        list<U32>();
        return items;
    }

    OldUsage usage(Archive& out) {
        const auto old = one<OldUsage>();
        write(out, old.used, old.peak);
        return old;
    }

private:
    Archive& old_;
};

}  // namespace cachenet::version_1
