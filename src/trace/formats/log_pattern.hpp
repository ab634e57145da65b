#pragma once

#include "trace/formats/record_reader.hpp"

namespace cachenet {

/// A layout of log as nginx's `log_format` or Apache's `LogFormat` gives it, with or without the
/// directive around it.
class LogPattern {
public:
    static constexpr std::size_t longest = 10'000;

    /// Throws InputError, without a place, for one that cannot be read.
    explicit LogPattern(std::string_view text);

    /// Of its variables, as nginx has them.
    std::vector<std::string> names() const;
    /// Throws BadLine. The fields are valid until the next call.
    Fields split(std::string_view line);

private:
    struct Variable {
        std::string name;
        std::size_t words = 1;  // More if it holds blanks.
        std::string after{};    // The text up to the next. Empty before a path, and at the end.
        bool is_quoted = false;
    };

    void read_nginx(std::string_view format);
    void read_apache(std::string_view format);
    void add_text(std::string_view text);
    void add_variable(const std::string& name, std::size_t words = 1);
    static std::size_t end_of(const Variable& variable, std::string_view rest);

    std::string start_;
    std::vector<Variable> variables_;
    std::vector<std::string_view> fields_;
};

}  // namespace cachenet
