#include "trace/formats/time_reader.hpp"

#include "core/text.hpp"
#include "trace/formats/text_fields.hpp"

namespace cachenet {

Time TimeReader::read(std::string_view text) {
    const std::string_view last = last_;
    if (text.size() == last.size() && !text.empty()) {
        if (minute_ == 0 && text == last) return last_time_;
        if (minute_ > 0 && text.starts_with(last.substr(0, minute_)) &&
            text.ends_with(last.substr(clock_end_))) {
            if (const std::optional<Time> since = time_in_hour(text)) return last_hour_ + *since;
        }
    }
    remember(text, time_in_field(text, delimiter_, unit_, order_));
    return last_time_;
}

std::optional<Time> TimeReader::time_in_hour(std::string_view text) const {
    const std::string_view clock = text.substr(minute_, clock_end_ - minute_);  // As in 59:07.25.
    const auto is_below_60 = [&](std::size_t at) {
        return clock[at] >= '0' && clock[at] <= '5' && is_digit(clock[at + 1]);
    };
    const auto number = [&](std::size_t at) {
        return 10 * (clock[at] - '0') + clock[at + 1] - '0';
    };
    if (!is_below_60(0) || clock[2] != ':' || !is_below_60(3)) return std::nullopt;
    Time since = std::chrono::seconds{60 * number(0) + number(3)};
    if (clock.size() == 5) return since;
    if (clock[5] != '.' && clock[5] != ',') return std::nullopt;
    Time place = std::chrono::seconds{1};
    for (const char digit : clock.substr(6)) {
        if (!is_digit(digit)) return std::nullopt;
        since += (place /= 10) * (digit - '0');
    }
    return since;
}

[[gnu::noinline]] void TimeReader::remember(std::string_view text, Time time) {
    last_ = text;
    last_time_ = time;
    // The clock is the last of the form 0:00:00, since a year may stand before it with a colon.
    minute_ = clock_end_ = 0;
    for (std::size_t at = 2; at + 5 <= text.size(); ++at) {
        if (is_digit(text[at - 2]) && text[at - 1] == ':' && text[at + 2] == ':') minute_ = at;
    }
    if (minute_ == 0) return;
    clock_end_ = minute_ + 5;
    if (clock_end_ + 1 < text.size() && (text[clock_end_] == '.' || text[clock_end_] == ',') &&
        is_digit(text[clock_end_ + 1]))
        clock_end_ = std::min(text.find_first_not_of("0123456789", clock_end_ + 1), text.size());
    // With a third colon after the seconds, or a zone before them, those digits may be anything.
    const bool is_plain = text.find(':', clock_end_) > clock_end_ + 2 &&
                          text.substr(0, minute_).find('+') == std::string_view::npos &&
                          std::ranges::count(text.substr(0, minute_), ':') <= 2;
    const std::optional<Time> since = is_plain ? time_in_hour(text) : std::nullopt;
    last_hour_ = time - since.value_or(Time{0});
    if (!since) minute_ = clock_end_ = 0;
}

}  // namespace cachenet
