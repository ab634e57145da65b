#include "core/page_array.hpp"

#include <cstdint>
#include <cstring>
#include <map>
#include <mutex>
#include <new>
#include <set>

#include <sys/mman.h>

namespace cachenet {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t cache_line = 64;
#ifdef CACHENET_SANITIZE
constexpr std::size_t least_pooled =
    huge_page;  // The sanitizer sees the ends of the heap's blocks.
#else
constexpr std::size_t least_pooled = 4096;
#endif

std::size_t rounded_up(std::size_t bytes, std::size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/// An aligned block leaves a gap before it in the heap, which a million tiny caches would feel.
std::align_val_t alignment_of(std::size_t bytes) {
    return std::align_val_t{bytes < cache_line ? alignof(std::max_align_t) : cache_line};
}

char* map_pages(std::size_t bytes) {
    // The kernel backs only aligned ranges with huge pages: map one too many and trim both ends.
    const std::size_t length = rounded_up(bytes, huge_page);
    void* mapped = mmap(nullptr, length + huge_page, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
    const auto address = reinterpret_cast<std::uintptr_t>(mapped);
    const std::size_t lead = rounded_up(address, huge_page) - address;
    char* start = static_cast<char*>(mapped) + lead;
    if (lead > 0) munmap(mapped, lead);
    munmap(start + length, huge_page - lead);
#ifdef MADV_HUGEPAGE
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);  // Advice: failure is harmless.
#endif
    return start;
}

/// Lets tables that are smaller than a huge page share one. It takes the smallest gap that fits,
/// and joins neighbouring gaps, so the room that growing tables leave is used again.
class PagePool {
public:
    char* take(std::size_t bytes) {
        const std::lock_guard lock(mutex_);
        auto fit = by_size_.lower_bound({bytes, nullptr});
        if (fit == by_size_.end()) {
            // The last line is never lent, so that gaps of neighbouring slabs do not join.
            add_gap(map_pages(slab), slab - cache_line);
            fit = by_size_.lower_bound({bytes, nullptr});
        }
        const auto [size, start] = *fit;
        remove_gap(start);
        if (size > bytes) add_gap(start + bytes, size - bytes);
        return start;
    }

    void give_back(char* start, std::size_t bytes) {
        const std::lock_guard lock(mutex_);
        if (gaps_.contains(start + bytes)) bytes += remove_gap(start + bytes);
        if (auto before = gaps_.lower_bound(start);
            before != gaps_.begin() && (--before, before->first + before->second == start)) {
            start = before->first;
            bytes += remove_gap(start);
        }
        bytes == slab - cache_line ? void(munmap(start, slab)) : add_gap(start, bytes);
    }

private:
    static constexpr std::size_t slab = 16 * huge_page;

    void add_gap(char* start, std::size_t bytes) {
        gaps_.emplace(start, bytes);
        by_size_.emplace(bytes, start);
    }

    std::size_t remove_gap(char* start) {
        const std::size_t bytes = gaps_.extract(start).mapped();
        by_size_.erase({bytes, start});
        return bytes;
    }

    std::mutex mutex_;
    std::map<char*, std::size_t> gaps_;
    std::set<std::pair<std::size_t, char*>> by_size_;
};

PagePool& page_pool() {
    static auto* const pool = new PagePool;  // Never destroyed, as static tables may outlive it.
    return *pool;
}

}  // namespace

void* allocate_pages(std::size_t bytes) {
    if (bytes >= huge_page) return map_pages(bytes);
    void* memory = bytes < least_pooled ? ::operator new(bytes, alignment_of(bytes))
                                        : page_pool().take(rounded_up(bytes, cache_line));
    return std::memset(memory, 0, bytes);
}

void discard_pages(void* memory, std::size_t from, std::size_t to) {
    // Memory that has a whole huge page begins at one.
    const std::size_t first = from / huge_page * huge_page;
    const std::size_t end = to / huge_page * huge_page;
    if (first < end) madvise(static_cast<char*>(memory) + first, end - first, MADV_DONTNEED);
}

void release_pages(void* memory, std::size_t bytes) {
    if (bytes >= huge_page) {
        munmap(memory, rounded_up(bytes, huge_page));
    } else if (bytes >= least_pooled) {
        page_pool().give_back(static_cast<char*>(memory), rounded_up(bytes, cache_line));
    } else {
        ::operator delete(memory, alignment_of(bytes));
    }
}

}  // namespace cachenet
