#include <algorithm>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"
#include "network/delay_names.hpp"
#include "network/formats/readers.hpp"
#include "network/formats/table_text.hpp"

namespace cachenet {
namespace {

using Cells = std::vector<std::string>;

/// The columns of a link's two nodes.
struct EndColumns {
    std::size_t source = 0;
    std::size_t target = 1;
};

/// Finds the ends by names that pass `matches(name, word)` for one of the usual words.
std::optional<EndColumns> find_ends(const Cells& names, const auto& matches) {
    const auto column_of = [&](std::initializer_list<std::string_view> words) {
        const auto found = std::ranges::find_first_of(names, words, matches);
        return static_cast<std::size_t>(found - names.begin());
    };
    const EndColumns ends{column_of({"source", "src", "from", "nodea", "sourcenode", "fromnode",
                                     "sourceid", "fromnodeid"}),
                          column_of({"target", "dst", "dest", "destination", "to", "nodeb",
                                     "targetnode", "tonode", "targetid", "tonodeid"})};
    return std::max(ends.source, ends.target) < names.size() ? std::optional(ends) : std::nullopt;
}

/// Returns where the nodes stand if the fields are a header, and nothing otherwise.
std::optional<EndColumns> ends_in_header(Cells names) {
    for (std::string& name : names) name = plain_name(name);
    if (const auto ends = find_ends(names, std::equal_to<>{})) return ends;
    // Two nodes may well be named "node1" and "node2", or "src1" and "dst1". Such names make a
    // header only beside the name of a delay.
    if (names.size() > 2 && (names[2].starts_with("delay") || names[2].starts_with("latency")))
        return EndColumns{};
    if (names.size() <= 2 || std::none_of(names.begin() + 2, names.end(), is_name_of_delay))
        return std::nullopt;
    const auto begins_with = [](const std::string& name, std::string_view word) {
        return name.starts_with(word);
    };
    if (const auto ends = find_ends(names, begins_with)) return ends;
    return is_name_of_delay(names[2]) ? std::optional(EndColumns{}) : std::nullopt;
}

/// The `{'delay': 0.005}` that NetworkX writes after a link.
Attributes attributes_in(std::string_view braces) {
    std::string text(braces);
    std::erase_if(text, [](char c) { return c == '{' || c == '}' || c == '\'' || c == '"'; });
    FieldSplitter splitter(',');
    splitter.split(text);
    Attributes attributes;
    for (const std::string_view pair : splitter.fields()) {
        const std::size_t colon = pair.find(':');
        if (colon == std::string_view::npos) continue;
        attributes[lower_case(trimmed(pair.substr(0, colon)))] = trimmed(pair.substr(colon + 1));
    }
    return attributes;
}

/// A link to a line: two nodes, then a delay and a bandwidth, or whatever a header names.
class EdgeListReader {
public:
    /// `third` is what a link's third field is, without a header.
    EdgeListReader(Graph& graph, std::optional<char> delimiter, const char* third = "delay")
        : graph_(graph), delimiter_(delimiter), columns_{"source", "target", third, "bandwidth"} {}

    void read(std::string_view text) {
        constexpr std::uint64_t most_titles = 10;
        const std::optional<char> given = delimiter_;
        std::optional<char> of_header = given;
        std::string_view links = text;
        // Whatever stands above a header is a title. A title such as "Pings from here to there"
        // looks like a header itself, so of several in a row the last one counts.
        for (std::uint64_t number = 1; number <= most_titles + 1 && !text.empty(); ++number) {
            const std::string_view line = take_line(text);
            if (is_filler(line) || has_comment_or_braces(line)) continue;
            delimiter_ = given;
            if (takes_as_header(split(line))) {
                line_ = number;
                links = text;
                of_header = delimiter_;
            } else if (line_ > 0) {
                break;
            }
        }
        delimiter_ = of_header;
        read_links(links);
    }

private:
    static bool has_comment_or_braces(std::string_view line) {
        return trimmed(line).starts_with('%') || line.find('{') != std::string_view::npos;
    }

    void read_links(std::string_view text) {
        while (!text.empty()) {
            const std::string_view whole = take_line(text);
            ++line_;
            std::string_view line =
                trimmed(whole.substr(0, std::min(whole.find(" #"), whole.find("\t#"))));
            if (is_filler(line) || line[0] == '%') continue;
            Attributes attributes;
            if (line.ends_with('}') && line.find('{') != std::string_view::npos) {
                attributes = attributes_in(line.substr(line.find('{')));
                line = trimmed(line.substr(0, line.find('{')));
            }
            take(split(line), std::move(attributes));
        }
    }

    Cells split(std::string_view line) {
        if (!delimiter_) delimiter_ = delimiter_in(line);
        FieldSplitter splitter(*delimiter_);
        if (!splitter.split(line)) return {};
        Cells fields;
        for (const std::string_view field : splitter.fields()) {
            const std::string one = "1 " + std::string(field);
            const bool is_unit = delimiter_ == FieldSplitter::blanks && fields.size() > 2 &&
                                 parse_real(fields.back()) &&
                                 (parse_seconds(one) || parse_bandwidth(one));
            if (!is_unit) fields.emplace_back();
            fields.back() += field;
        }
        while (fields.size() > 2 && fields.back().empty()) fields.pop_back();
        return fields;
    }

    bool takes_as_header(Cells names) {
        const std::optional<EndColumns> ends = ends_in_header(names);
        if (!ends) return false;
        ends_ = *ends;
        for (std::string& name : names) name = lower_case(name);
        columns_ = std::move(names);
        return true;
    }

    void take(Cells fields, Attributes attributes) {
        if (fields.empty()) graph_.fail(line_, "a quoted field is not closed where it ends");
        if (graph_.edges().empty() && takes_as_header(fields)) return;
        if (is_repeated_header(fields)) return;
        if (fields.size() <= std::max(ends_.source, ends_.target) ||
            fields.size() > columns_.size())
            refuse_width(fields.size());
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (i == ends_.source || i == ends_.target || fields[i].empty()) continue;
            attributes[columns_[i]] =
                plain_value(fields[i], *delimiter_, columns_[i], line_, graph_);
        }
        graph_.add_link(fields[ends_.source], fields[ends_.target], line_, std::move(attributes));
    }

    bool is_repeated_header(const Cells& fields) const {
        return std::ranges::equal(fields, columns_, {}, lower_case);
    }

    [[noreturn]] void refuse_width(std::size_t fields) const {
        const bool may_be_other_table = graph_.edges().empty() && fields > columns_.size();
        graph_.fail(line_, fmt::format("has {}; a link is two nodes, and then at most {} more{}",
                                       counted(fields, "field"), columns_.size() - 2,
                                       may_be_other_table
                                           ? "; a wider table needs a header with \"source\" and "
                                             "\"target\", or topology.format = \"matrix\""
                                           : ""));
    }

    Graph& graph_;
    std::optional<char> delimiter_;
    std::uint64_t line_ = 0;
    Cells columns_;
    EndColumns ends_;
};

}  // namespace

void read_edge_list(std::string_view text, Graph& graph) {
    EdgeListReader(graph, std::nullopt).read(text);
}

void read_rocketfuel(std::string_view text, Graph& graph) {
    graph.delay_unit = std::chrono::milliseconds{1};
    const std::string name = lower_case(std::filesystem::path(graph.file()).filename().string());
    const bool has_weights = name.find("weight") != std::string::npos;  // For routing.
    EdgeListReader(graph, FieldSplitter::blanks, has_weights ? "weight" : "delay").read(text);
}

}  // namespace cachenet
