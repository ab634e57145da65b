#include "trace/formats/log_fields.hpp"

#include "io/fields.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

std::vector<std::string_view> log_fields_of(std::string_view text, std::size_t most = 100) {
    std::vector<std::string_view> fields(most);
    fields.resize(split_log_fields(text, fields));
    return fields;
}

/// Splits a text as the header describes, one character at a time.
std::vector<std::string_view> naive_log_fields_of(std::string_view text) {
    constexpr std::size_t none = std::string_view::npos;
    std::vector<std::string_view> fields;
    for (std::size_t start = 0; (start = text.find_first_not_of(" \t", start)) != none;) {
        std::size_t end = start;
        if (text[start] == '"' || text[start] == '[') {
            end = text[start] == '"' ? closing_quote(text, start) : text.find(']', start);
            ++start;
        } else {
            for (; end < text.size(); ++end) {
                if ((text[end] == ' ' || text[end] == '\t') && text[end - 1] != ',') break;
                if (text[end] == '"' && text[end - 1] == '=') end = closing_quote(text, end);
                if (end == none) break;
            }
        }
        if (end == none) break;
        fields.push_back(text.substr(start, end - start));
        start = end + 1;
    }
    return fields;
}

TEST(LogFields, AreWordsListsAndWhatQuotesOrBracketsEnclose) {
    const std::string_view line = R"(a, b  [1 2] "say \"x\" y" k="v w" "" - "open)";
    EXPECT_THAT(log_fields_of(line),
                testing::ElementsAre("a, b", "1 2", R"(say \"x\" y)", R"(k="v w")", "", "-"));
    EXPECT_THAT(log_fields_of(line, 2), testing::ElementsAre("a, b", "1 2"));
}

TEST(LogFields, AreThoseOfANaiveSplitterOnRandomText) {
    const std::string_view pieces[] = {" ", " ",  " ", "\t", "\"", "\" ",  " \"",     "[",
                                       "]", "\\", ",", "=",  "!",  "\x01", "\xC3\xA9"};
    Dice dice(30);
    for (int round = 0; round < 20'000; ++round) {
        std::string text;
        for (auto left = dice.between(0, 40); left > 0; --left) {
            text += pieces[dice.between(0, std::size(pieces) - 1)];
            if (dice.between(0, 1) == 1) text.append(dice.between(1, round % 8 == 0 ? 90 : 9), 'x');
        }
        ASSERT_EQ(log_fields_of(text), naive_log_fields_of(text)) << text;
    }
}

}  // namespace
}  // namespace cachenet::test
