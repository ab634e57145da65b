#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace cachenet {

/// Takes fields from lines that are each a JSON object. A field is named by its keys with dots
/// between them, as in `request.host`. Of a list it takes the first value.
class JsonSplitter {
public:
    static constexpr std::size_t deepest = 8;  ///< It does not look into deeper objects.
    static constexpr std::size_t most_fields = 1000;

    /// At first it takes every key that it meets as a new field, up to the limit.
    JsonSplitter();
    JsonSplitter(const JsonSplitter&) = delete;
    JsonSplitter& operator=(const JsonSplitter&) = delete;
    ~JsonSplitter();

    const std::vector<std::string>& names() const { return names_; }
    /// Adds one that no line has had yet.
    void add(const std::string& name);
    /// From now on it takes only the fields whose flag is set.
    void keep_only(const std::vector<bool>& wanted);

    /// False if the line is not one whole object.
    bool split(std::string_view line);
    /// By field: its text, or nothing for null and for a missing key. Valid until the next split.
    std::span<const std::string_view> fields() const { return fields_; }

private:
    class Parser;

    std::unique_ptr<Parser> parser_;
    std::vector<std::string> names_;
    std::vector<std::string_view> fields_;
};

}  // namespace cachenet
