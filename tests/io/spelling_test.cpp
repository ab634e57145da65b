#include <ctime>

#include <fmt/format.h>

#include "io/dates.hpp"
#include "io/table.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(Dates, ReadBackWhatTheCLibraryWrites) {
    const std::pair<const char*, int> spellings[] = {
        // With the hours east of UTC.
        {"%Y-%m-%dT%H:%M:%SZ", 0},        {"%Y-%m-%d %H:%M:%S+02:00", 2},
        {"%Y/%m/%d %H:%M:%S -0700", -7},  {"%Y%m%dT%H%M%S", 0},
        {"[%d/%b/%Y:%H:%M:%S +0100]", 1}, {"%a, %d %b %Y %H:%M:%S GMT", 0},
        {"%a %b %e %H:%M:%S PST %Y", -8}, {"%B %d, %Y at %I:%M:%S %p", 0},
        {"%d.%m.%Y %H:%M:%S CET", 1},     {"%d/%m/%y %H:%M:%S", 0},
        {"%d-%b-%Y %H:%M:%S UTC+3", 3}};
    Dice dice(1);
    for (int round = 0; round < 300; ++round) {
        const auto moment = static_cast<std::time_t>(dice.between(100'000, 3'000'000'000));
        for (const auto& [format, east] : spellings) {
            const std::time_t local = moment + 3600 * east;
            char text[80];
            std::strftime(text, sizeof text, format, std::gmtime(&local));
            ASSERT_EQ(parse_date(text, DateOrder::day_first), std::chrono::seconds{moment}) << text;
        }
    }
    EXPECT_EQ(parse_date("1970-01-02 00:00:01,25", DateOrder::unknown),
              std::chrono::milliseconds{86'401'250});
    EXPECT_EQ(parse_date("02/01/1970", DateOrder::month_first), std::chrono::days{31});
    for (const char* text : {"02/01/1970", "2023-02-29", "2024-01-01 25:00", "2024-01-01 10:00 IST",
                             "1.5", "soon", ""}) {
        EXPECT_EQ(parse_date(text, DateOrder::unknown), std::nullopt) << text;
    }
}

TEST(Numbers, AreReadByTheirDelimiterOrNotAtAll) {
    const std::tuple<const char*, char, const char*> examples[] = {
        {"1,5", ';', "1.5"},
        {"1,500", ';', "1.500"},
        {"1.234,5", ';', "1234.5"},
        {"1.234.567", ';', "1234567"},
        {"1.500", ';', "?"},
        {"1,500", ',', "1500"},
        {"1,234.5", ',', "1234.5"},
        {"1.500", ',', "1.500"},
        {"1,500", '\t', "?"},
        {"0,500", '\t', "0.500"},
        {"12\u00A0345,6", ';', "12345.6"},
        {"1'000", ',', "1000"}};
    for (const auto& [text, delimiter, plain] : examples)
        EXPECT_EQ(plain_number(text, delimiter).value_or("?"), plain) << text;
}

}  // namespace
}  // namespace cachenet::test
