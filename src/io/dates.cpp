#include "io/dates.hpp"

#include <array>
#include <string>
#include <utility>

#include "core/text.hpp"

namespace cachenet {
namespace {

using namespace std::chrono;

/// Reads the parts as they come, and then makes sense of them.
class DateReader {
public:
    explicit DateReader(std::string_view text) : rest_(text) {}

    std::optional<Time> read(DateOrder order) {
        while (!rest_.empty()) {
            const char c = rest_.front();
            const bool is_good = is_digit(c)                        ? take_digits()
                                 : is_letter(c)                     ? take_word()
                                 : (c == '+' || c == '-') && clock_ ? take_offset()
                                                                    : take_separator();
            if (!is_good) return std::nullopt;
        }
        if (count_ == 0 && month_ == 0)
            return clock_ ? std::optional(*clock_ - offset_) : std::nullopt;
        const std::optional<year_month_day> day = date(order);
        if (!day || !day->ok() || day->year() < year{1830} || day->year() > year{2115})
            return std::nullopt;
        return sys_days(*day).time_since_epoch() + clock_.value_or(Time{0}) - offset_;
    }

private:
    struct Number {
        int value = 0;
        int digits = 0;
    };

    Number number(int most_digits = 9) {
        Number read;
        for (; read.digits < most_digits && !rest_.empty() && is_digit(rest_.front());
             ++read.digits) {
            read.value = 10 * read.value + (rest_.front() - '0');
            rest_.remove_prefix(1);
        }
        return read;
    }

    bool skip(char c) {
        if (!rest_.starts_with(c)) return false;
        rest_.remove_prefix(1);
        return true;
    }

    bool take_digits() {
        const Number first = number();
        const bool has_date = count_ + (month_ != 0 ? 1 : 0) == 3;
        if (first.digits <= 2 && skip(':')) {
            const Number minute = number(2);
            const Number second = skip(':') ? number(2) : Number{0, 2};
            return minute.digits == 2 && second.digits == 2 &&
                   take_clock(first.value, minute.value, second.value);
        }
        if (first.digits == 6 && has_date)
            return take_clock(first.value / 10000, first.value / 100 % 100, first.value % 100);
        if (first.digits == 8 && count_ == 0) {
            numbers_ = {Number{first.value / 10000, 4}, Number{first.value / 100 % 100, 2},
                        Number{first.value % 100, 2}};
            count_ = 3;
            return true;
        }
        if (has_date || count_ == 3) return false;
        numbers_[count_++] = first;
        return first.digits <= 4;
    }

    bool take_clock(int hour, int minute, int second) {
        if (clock_ || hour > 24 || minute > 59 || second > 60) return false;
        Number fraction;
        if (rest_.size() > 1 && is_digit(rest_[1]) && (skip('.') || skip(','))) fraction = number();
        while (number().digits > 0) {
        }
        for (; fraction.digits < 9; ++fraction.digits) fraction.value *= 10;
        clock_ = hours{hour} + minutes{minute} + seconds{second} + Time{fraction.value};
        return true;
    }

    bool take_offset() {
        const int sign = rest_.front() == '-' ? -1 : 1;
        rest_.remove_prefix(1);
        const Number hour = number(2);
        skip(':');
        const Number minute = number(2);
        offset_ = sign * (hours{hour.value} + minutes{minute.value});
        return hour.digits > 0 && hour.value <= 14 && minute.value < 60 &&
               !std::exchange(has_offset_, true);
    }

    bool take_word() {
        std::string word;
        for (; !rest_.empty() && is_letter(rest_.front()); rest_.remove_prefix(1))
            word += static_cast<char>(rest_.front() | 0x20);
        const auto abbreviates = [&](std::string_view name) {
            return word.size() >= 3 && name.starts_with(word);
        };
        constexpr std::string_view months[] = {"january",   "february", "march",    "april",
                                               "may",       "june",     "july",     "august",
                                               "september", "october",  "november", "december"};
        for (int i = 0; i < 12; ++i) {
            if (abbreviates(months[i])) return std::exchange(month_, i + 1) == 0;
        }
        for (const char* day :
             {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
            if (abbreviates(day)) return true;
        }
        if (word == "am" || word == "pm") {
            if (!clock_ || *clock_ >= hours{13}) return false;
            clock_ = *clock_ % hours{12} + hours{word == "pm" ? 12 : 0};
            return true;
        }
        // Those of RFC 5322, and Europe's. Other abbreviations have several meanings.
        constexpr std::pair<std::string_view, int> zones[] = {
            {"z", 0},    {"ut", 0},   {"utc", 0},  {"gmt", 0},  {"est", -5}, {"edt", -4},
            {"cst", -6}, {"cdt", -5}, {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7},
            {"cet", 1},  {"cest", 2}, {"eet", 2},  {"eest", 3}};
        for (const auto& [name, hours_east] : zones) {
            if (word == name && !has_offset_) offset_ = hours{hours_east};
            if (word == name) return clock_.has_value();
        }
        return word == "t" || word == "at" || word == "st" || word == "nd" || word == "rd" ||
               word == "th";
    }

    bool take_separator() {
        const char c = rest_.front();
        rest_.remove_prefix(1);
        has_dots_ |= c == '.' && count_ == 1;
        return std::string_view(" \t-/.,:_[]()").find(c) != std::string_view::npos;
    }

    std::optional<year_month_day> date(DateOrder order) const {
        const auto make = [](Number y, int m, int d) {
            const int century = y.digits > 2 ? 0 : y.value < 70 ? 2000 : 1900;
            return year{century + y.value} / month(std::min(m, 99)) / day(std::min(d, 99));
        };
        const auto [a, b, c] = numbers_;
        if (count_ != (month_ != 0 ? 2 : 3)) return std::nullopt;
        if (month_ != 0) return a.digits == 4 ? make(a, month_, b.value) : make(b, month_, a.value);
        if (a.digits == 4) return make(a, b.value, c.value);
        if (order == DateOrder::unknown && !has_dots_) return std::nullopt;
        return order == DateOrder::month_first ? make(c, a.value, b.value)
                                               : make(c, b.value, a.value);
    }

    std::string_view rest_;
    std::array<Number, 3> numbers_{};
    int count_ = 0;
    int month_ = 0;  // If it was named.
    bool has_dots_ = false;
    std::optional<Time> clock_;
    Time offset_{0};
    bool has_offset_ = false;
};

}  // namespace

std::optional<Time> parse_date(std::string_view text, DateOrder order) {
    return DateReader(text).read(order);
}

}  // namespace cachenet
