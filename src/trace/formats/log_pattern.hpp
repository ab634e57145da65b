#pragma once

#include "trace/formats/record_reader.hpp"

namespace cachenet {

/// A log format as nginx's `log_format` or Apache's `LogFormat` gives it, with or without the
/// directive around it.
class LogPattern {
public:
    static constexpr std::size_t longest = 10'000;

    /// Throws InputError, without a place, for a format that cannot be parsed.
    explicit LogPattern(std::string_view text);

    /// Returns the names of the format's variables, as nginx spells them.
    std::vector<std::string> names() const;
    /// Replaces `fields` by those of a line. Returns false if the line does not fit.
    bool split(std::string_view line, std::vector<std::string_view>& fields) const;

private:
    struct Variable {
        std::string name;
        std::size_t words = 1;  // More than 1 if the value holds blanks.
        // The text up to the next variable. It is empty before a path, and at the end.
        std::string after{};
        bool is_quoted = false;
    };

    void read_nginx(std::string_view format);
    void read_apache(std::string_view format);
    /// Adds Apache's `%{format}t`. `before` is the format of the time before it, if any.
    void add_time(std::string_view format, std::string_view before);
    void add_text(std::string_view text);
    void add_variable(const std::string& name, std::size_t words = 1);
    static std::size_t end_of(const Variable& variable, std::string_view rest);

    std::string start_;
    std::vector<Variable> variables_;
};

}  // namespace cachenet
