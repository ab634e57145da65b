#include <charconv>
#include <cmath>

#include "core/hash.hpp"
#include "core/packing.hpp"
#include "core/page_array.hpp"
#include "core/portable_math.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/fields.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

struct Odd {
    static constexpr Kind kind = 9;

    bool flag;
    double real;
    Bits<22> number;
    std::int16_t negative;
    std::uint32_t spilled;
    Bits<9> last;
};

// The values are those of Random123, the library of Philox's authors, with seven rounds.
TEST(RandomStream, GivesTheBitsOfPhilox) {
    EXPECT_EQ(RandomStream({0, 0}, Purpose::requests, 0).at(0),
              (RandomStream::Block{0xb41da69fbfefc666, 0x511e9ce1a5534056}));
    EXPECT_EQ(RandomStream({12345, 3}, Purpose::eviction, 5).at(~std::uint64_t{0}),
              (RandomStream::Block{0xbd828f9296069534, 0x9bd2743c60cc7a7b}));
}

TEST(Message, GivesBackTheFieldsOfABody) {
    const Message message =
        pack(Odd{true, -0.1, (1 << 22) - 1, -5, 0xfffffffe, 257}, Time{3}, true);
    const auto body = unpack<Odd>(message);
    EXPECT_EQ(std::tuple(message.kind, message.time, message.measured),
              std::tuple(9, Time{3}, true));
    EXPECT_EQ(std::tuple(body.flag, body.real, body.number.value, body.negative, body.spilled,
                         body.last.value),
              std::tuple(true, -0.1, (1 << 22) - 1, -5, 0xfffffffe, 257));
}

TEST(Archive, WritesAStructAsItsFieldsLowByteFirst) {
    struct Padded {
        std::uint8_t small;
        std::uint32_t large;
    } value{1, 0x05040302};
    ByteBuffer bytes;
    Packer{bytes}(value);
    EXPECT_THAT(std::vector(bytes.view().begin(), bytes.view().end()),
                ElementsAre(std::byte{1}, std::byte{2}, std::byte{3}, std::byte{4}, std::byte{5}));
}

TEST(Archive, SendsOnlyTheRowsThatAreNotZero) {
    Dice dice(5);
    for (int trial = 0; trial < 300; ++trial) {
        ZeroedVector<std::uint64_t> rows(dice.between(0, 200));
        const std::uint64_t rarity = dice.pick({1, 2, 30, 1000});
        std::size_t set = 0;
        for (std::uint64_t& row : rows) {
            if (dice.one_in(rarity)) row = std::uint64_t{1} << dice.between(0, 63);
            set += row != 0 ? 1 : 0;
        }
        ByteBuffer bytes;
        Packer{bytes}.skipping_zeros()(rows);
        ASSERT_LE(bytes.size(), 16 + 24 * set);
        ZeroedVector<std::uint64_t> read(50, 7);
        Unpacker unpacker(bytes.view());
        unpacker.skipping_zeros()(read);
        ASSERT_EQ(read, rows);
        ASSERT_TRUE(unpacker.is_at_end());
    }
}

TEST(Units, TellDecimalFromBinaryAndBytesFromBits) {
    EXPECT_EQ(parse_bytes("1 TB"), 1e12);
    EXPECT_EQ(parse_bytes("128MiB"), 134'217'728);
    for (const char* text : {"128", "1 Mb", "MB", "1 2 MB", "1,5 GB", "inf GB", "10 ms"}) {
        EXPECT_EQ(parse_bytes(text), std::nullopt) << text;
    }
    EXPECT_EQ(parse_seconds("10min"), 600);
    EXPECT_EQ(parse_seconds("2"), 2);
    EXPECT_EQ(parse_seconds("5 m"), std::nullopt);
    EXPECT_EQ(time_from_seconds(*parse_seconds("4.5 ms")), Time{4'500'000});
    EXPECT_EQ(time_from_seconds(1e10), std::nullopt);
}

TEST(PortableMath, IsAsCloseToTheCLibraryAsADoubleAllows) {
    Dice dice(1);
    for (int i = 0; i < 100'000; ++i) {
        const double x = static_cast<double>(dice.between(0, 1'300'000)) / 1000 - 650;
        ASSERT_NEAR(portable::exp(x) / std::exp(x), 1, 1e-15) << x;
        ASSERT_NEAR(portable::log(std::exp(x)), std::log(std::exp(x)), 1e-15 * (1 + std::abs(x)))
            << x;
        ASSERT_NEAR(portable::one_minus_exp(std::exp(x)) / -std::expm1(-std::exp(x)), 1, 1e-12)
            << x;
    }
}

TEST(PageArrays, BeginAsZerosAndNeverOverlap) {
    Dice dice(3);
    std::vector<PageArray<std::uint32_t>> arrays(200);
    for (int step = 0; step < 3000; ++step) {
        const auto number = static_cast<std::uint32_t>(dice.between(1, arrays.size()));
        PageArray<std::uint32_t>& array = arrays[number - 1];
        ASSERT_EQ(std::count(array.begin(), array.end(), number), array.size());
        array = PageArray<std::uint32_t>(dice.skewed(dice.pick({2000, 600'000})));
        const std::size_t alignment = array.size() < 16 ? alignof(std::max_align_t) : 64;
        ASSERT_EQ(reinterpret_cast<std::uintptr_t>(array.begin()) % alignment, 0);
        ASSERT_EQ(std::count(array.begin(), array.end(), 0), array.size());
        std::fill(array.begin(), array.end(), number);
    }
}

TEST(PageArrays, KeepTheirValuesWhileTheOldPagesAreGivenBack) {
    using Row = std::array<std::uint64_t, 3>;  // No number of them fills a page.
    for (const std::size_t kept : {0, 43'690, 87'381, 87'382, 300'000}) {
        PageArray<Row> array(kept + 5);
        for (std::size_t i = 0; i < array.size(); ++i) array[i].fill(i + 1);
        array.grow(2 * array.size(), kept);
        for (std::size_t i = 0; i < array.size(); ++i) {
            const std::uint64_t value = i < kept ? i + 1 : 0;
            ASSERT_EQ(array[i], (Row{value, value, value})) << kept;
        }
    }
}

TEST(Text, ShowsNeitherControlCharactersNorBrokenUtf8) {
    EXPECT_EQ(printable("Zürich\x1b[2J\xff"), "Zürich?[2J?");
    EXPECT_EQ(quote("a\"b\\"), R"("a\"b\\")");
    EXPECT_EQ(grouped(1'234'567), "1,234,567");
}

TEST(Fields, ComeBackFromCsvAsTheyWentIn) {
    Dice dice(2);
    for (int trial = 0; trial < 2000; ++trial) {
        std::vector<std::string> fields(dice.between(1, 5), "x");
        std::string line;
        for (std::string& field : fields) {
            for (auto left = dice.between(0, 6); left > 0; --left)
                field += dice.pick({'a', ',', '"', ' ', ';'});
            line += (line.empty() ? "" : ",") + csv_field(field += 'y');
        }
        FieldSplitter splitter(',');
        ASSERT_TRUE(splitter.split(line)) << line;
        ASSERT_EQ(std::vector<std::string>(splitter.fields().begin(), splitter.fields().end()),
                  fields);
    }
    EXPECT_THAT(csv_field("=1+1"), HasSubstr("'=1+1"));
}

TEST(Text, HasTheSameHashWholeAsWordByWord) {
    Dice dice(5);
    for (std::string text; text.size() < 100; text += static_cast<char>(dice.bits()))
        ASSERT_EQ(hash_text(text), hash_text(scramble(text.size() + 1), text)) << text.size();
}

TEST(Text, IsAWholeNumberWhereTheStandardLibraryReadsOne) {
    std::vector<std::string> texts{"", "18446744073709551615", "18446744073709551616",
                                   "18446744073709551620", "0018446744073709551615"};
    Dice dice(6);
    while (texts.size() < 5000) {
        std::string& text = texts.emplace_back();
        for (auto left = dice.between(1, 22); left > 0; --left)
            text += dice.one_in(40) ? dice.pick({'-', '+', ' ', '.', ':', '/'})
                                    : static_cast<char>('0' + dice.between(0, 9));
    }
    for (const std::string& text : texts) {
        std::uint64_t number = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
        const bool is_whole = error == std::errc{} && end == text.data() + text.size();
        ASSERT_EQ(parse_unsigned(text), is_whole ? std::optional(number) : std::nullopt) << text;
    }
}

}  // namespace
}  // namespace cachenet::test
