// The LRU cache that anyone would write first, from std::list and std::unordered_map. The benchmark
// compares with it when it is given no peer. Usage: bench_baseline TRACE.oracleGeneral OBJECTS

#include <cstdint>
#include <cstring>
#include <fstream>
#include <iostream>
#include <list>
#include <string>
#include <unordered_map>

int main(int argc, char** argv) {
    if (argc != 3) return 2;
    std::ifstream trace(argv[1], std::ios::binary);
    const std::size_t capacity = std::strtoull(argv[2], nullptr, 10);
    std::list<std::uint64_t> order;
    std::unordered_map<std::uint64_t, std::list<std::uint64_t>::iterator> places(capacity);
    double requests = 0;
    double misses = 0;
    for (char record[24]; trace.read(record, sizeof record); ++requests) {
        std::uint64_t object = 0;
        std::memcpy(&object, record + 4, sizeof object);
        if (const auto place = places.find(object); place != places.end()) {
            order.splice(order.begin(), order, place->second);
            continue;
        }
        ++misses;
        order.push_front(object);
        places.emplace(object, order.begin());
        if (order.size() > capacity) {
            places.erase(order.back());
            order.pop_back();
        }
    }
    std::cout << "miss ratio " << misses / requests << '\n';
    return requests > 0 ? 0 : 1;
}
