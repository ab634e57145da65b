#include "core/page_array.hpp"

#include <cstdint>
#include <cstring>
#include <new>

#include <sys/mman.h>

namespace cachenet {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::align_val_t cache_line{64};

std::size_t in_whole_huge_pages(std::size_t bytes) {
    return (bytes + huge_page - 1) / huge_page * huge_page;
}

}  // namespace

void* allocate_pages(std::size_t bytes) {
    if (bytes < huge_page) return std::memset(::operator new(bytes, cache_line), 0, bytes);

    // The kernel backs only aligned ranges with huge pages: map one too many and trim both ends.
    const std::size_t length = in_whole_huge_pages(bytes);
    void* mapped = mmap(nullptr, length + huge_page, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
    const auto address = reinterpret_cast<std::uintptr_t>(mapped);
    const std::size_t lead = in_whole_huge_pages(address) - address;
    char* start = static_cast<char*>(mapped) + lead;
    if (lead > 0) munmap(mapped, lead);
    munmap(start + length, huge_page - lead);
#ifdef MADV_HUGEPAGE
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);  // Advice: failure is harmless.
#endif
    return start;
}

void release_pages(void* memory, std::size_t bytes) {
    if (bytes < huge_page) {
        ::operator delete(memory, cache_line);
    } else {
        munmap(memory, in_whole_huge_pages(bytes));
    }
}

}  // namespace cachenet
