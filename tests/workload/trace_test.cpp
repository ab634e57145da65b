#include "support/support.hpp"
#include "workload/distinct_count.hpp"
#include "workload/favourites.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet::test {
namespace {

using namespace std::string_literals;

Workload trace_of(const Folder& folder, std::string_view bytes, TraceColumns columns = {}) {
    Workload workload;
    workload.rate = 1000;
    workload.trace = {.path = folder.write("trace", bytes),
                      .columns = std::move(columns),
                      .nodes = {0, 1},
                      .node_names = {"a", "b"}};
    return workload;
}

std::vector<Message> read_all(std::string_view bytes, const TraceColumns& columns = {}) {
    const Folder folder;
    const Workload workload = trace_of(folder, bytes, columns);
    MessageBuffer out;
    for (TraceStream stream(workload); !stream.at_end();) stream.read(100, out);
    return {out.view().begin(), out.view().end()};
}

Message request(int second, std::uint64_t object, Bytes size, NodeId node) {
    return make_request(std::chrono::seconds{second}, {ObjectId{object}, size}, node, true);
}

TEST(Trace, ReadsOracleGeneralByteByByte) {
    const std::string first =
        "\x05\0\0\0"
        "\x01\x02\0\0\0\0\0\x80"
        "\0\x01\0\0"
        "\xff\xff\xff\xff\xff\xff\xff\xff"s;
    const std::string second =
        "\x07\0\0\0"
        "\x09\0\0\0\0\0\0\0"
        "\xff\xff\xff\xff"
        "\x03\0\0\0\0\0\0\0"s;
    EXPECT_THAT(read_all(first + second),
                ElementsAre(request(0, 0x8000000000000201, 256, 0), request(2, 9, 0xffffffff, 1)));
    EXPECT_THAT(refusal_of([&] { read_all(first + second.substr(0, 9)); }),
                HasSubstr("the record at byte 24 has 9 of its 24 bytes"));
}

TEST(Trace, ReadsATableHoweverItIsSpelt) {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        Dice dice(seed);
        const std::string gap = dice.pick({",", ";", "\t", " ", ", "});
        const std::string end = dice.pick({"\n", "\r\n"});
        const bool header = dice.one_in(2);
        std::string text = dice.pick({"", "\xEF\xBB\xBF", "# a comment\n"});
        if (header) text += fmt::format("Size{0}time{0}node{0}object{1}", gap, end);
        std::vector<Message> expected;
        for (int second = 0, count = dice.between(2, 300); second < count; ++second) {
            const Message& one = expected.emplace_back(
                request(second, dice.bits(), dice.between(1, 1e12), dice.between(0, 1)));
            text += fmt::format("{2}{0}{3}{0}{4}{0}{5}{1}{6}", gap, end, one.size,
                                second + 1'700'000'000, one.node == 0 ? "a" : "\"b\"",
                                number_of(one.object), dice.one_in(20) ? end : "");
        }
        while (seed % 2 == 0 && std::isspace(text.back())) text.pop_back();
        const TraceColumns numbered{std::size_t{2}, std::size_t{4}, std::size_t{1}, std::size_t{3}};
        ASSERT_EQ(read_all(text, header && dice.one_in(2) ? TraceColumns{} : numbered), expected)
            << "seed " << seed;
    }
}

TEST(Trace, KeepsTheOrderOfTheRecordsAndDealsThemInTurn) {
    const std::vector<Message> requests = read_all("time,object\n9,1\n3,2\n3,3\n");
    for (std::size_t i = 0; i < 3; ++i) {
        EXPECT_EQ(requests.at(i).object, ObjectId{i + 1});
        EXPECT_EQ(requests.at(i).time, Time{i});
        EXPECT_EQ(requests.at(i).node, i % 2);
    }
}

TEST(Trace, TellsTextIdsApart) {
    const std::vector<Message> requests = read_all("/a\n007\n7\n/a\n");
    EXPECT_EQ(requests.at(0).object, requests.at(3).object);
    EXPECT_NE(requests.at(1).object, requests.at(2).object);
}

TEST(Trace, NamesTheLineOfWhatItCannotRead) {
    const std::pair<const char*, const char*> examples[] = {
        {"", "is empty"},
        {"title\ntime,object\n1,2\n2,3\n", "trace:2: 2 fields"},
        {"time,object\n1,2\n#N/A,3\n", "trace:3: the time"},
        {"time,object\n", "no records"},
        {"1,2,3,4,5\n1,2,3,4,5\n", "columns = {"},
        {"time,object,size\n1,2,3\n2,3", "trace:3: cut off"},
        {"time,object,size\n1,2,3\n2,3\n3,4,5\n", "trace:3: 2 fields"},
        {"time,object,size\n1,2,3\nsoon,3,4\n", "trace:3: the time \"soon\""},
        {"time,object,size\n1,2,-3\n", "trace:2: the size \"-3\""},
        {"object,node\n1,a\n2,c\n", "trace:3: \"c\" is not a requesting node"}};
    for (const auto& example : examples) {
        EXPECT_THAT(refusal_of([&] { read_all(example.first); }), HasSubstr(example.second));
    }
}

TEST(Favourites, OfATraceAreTheSameInManyPassesAsInOne) {
    Dice dice(3);
    std::string text;
    std::map<std::uint64_t, int> counts;
    for (int i = 0; i < 20'000; ++i) {
        const std::uint64_t object = dice.skewed(3000);
        text += fmt::format("{}\n", object);
        counts[object] -= i % 2;
    }
    std::vector<std::pair<int, std::uint64_t>> expected;
    expected.reserve(counts.size());
    for (const auto& [object, count] : counts) expected.emplace_back(count, object);
    std::sort(expected.begin(), expected.end());

    const Folder folder;
    const NodeId second[] = {1};
    for (const std::size_t most_counted : {100, 10'000}) {
        const Favourites favourites =
            favourites_of(trace_of(folder, text), second, {}, {500}, {}, most_counted);
        for (std::size_t rank = 0; rank < 500; ++rank)
            ASSERT_EQ(favourites(rank), Entry{ObjectId{expected[rank].second}});
    }
}

TEST(DistinctCount, IsExactForFewAndCloseForMany) {
    DistinctCount distinct;
    for (std::uint64_t object = 0; object < 1'000'000; ++object) {
        const Message twice[] = {request(0, object, 1, 0), request(0, object / 2, 1, 0)};
        distinct.add(twice);
        if (object == 59'999) {
            EXPECT_EQ(distinct.estimate(), 60'000);
        }
    }
    EXPECT_NEAR(distinct.estimate(), 1e6, 2e4);
}

}  // namespace
}  // namespace cachenet::test
