// Usage: bench_limit BYTES READS
// The limit of any hash table: independent, prefetched reads at random in a table of that size.
// Prints their rate per second, without the time to make the table.

#include <cstdio>
#include <cstdlib>

#include "core/bursts.hpp"
#include "core/hash.hpp"
#include "core/page_array.hpp"
#include "core/stopwatch.hpp"

int main(int argc, char** argv) {
    using namespace cachenet;
    if (argc != 3) return 2;
    PageArray<std::uint64_t> table(std::strtoull(argv[1], nullptr, 10) / sizeof(std::uint64_t) + 1);
    std::fill(table.begin(), table.end(), 1);
    const std::size_t reads = std::strtoull(argv[2], nullptr, 10);
    const auto word = [&](std::size_t i) { return &table[scale_to(scramble(i), table.size())]; };
    const Stopwatch clock;
    std::uint64_t sum = 0;
    in_bursts(
        reads, [&](std::size_t i) { fetch_ahead(word(i)); },
        [&](std::size_t i) { sum += *word(i); });
    std::printf("%g\n", static_cast<double>(sum) / clock.seconds());
}
