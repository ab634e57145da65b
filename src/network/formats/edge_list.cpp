#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/units.hpp"
#include "io/table.hpp"
#include "network/graph.hpp"

namespace cachenet {
namespace {

using Fields = std::vector<std::string>;

std::optional<std::size_t> column_of(const Fields& header,
                                     std::initializer_list<std::string_view> names) {
    const auto found = std::find_first_of(header.begin(), header.end(), names.begin(), names.end());
    return found == header.end() ? std::nullopt : std::optional(found - header.begin());
}

bool is_measure(const std::string& column) {
    return std::ranges::any_of(
        std::array{"delay", "latency", "bandwidth", "bw", "capacity", "speed"},
        [&](const char* start) { return column.starts_with(start); });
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
        const std::string_view all = text;
        // Whatever stands above a header is a title.
        for (std::uint64_t titles = 0; titles <= most_titles && !text.empty(); ++titles) {
            const std::string_view line = text.substr(0, text.find('\n'));
            text.remove_prefix(std::min(text.size(), line.size() + 1));
            const std::optional<char> given = delimiter_;
            if (!is_filler(line) && line.find_first_of("%{") == std::string_view::npos &&
                takes_as_header(split(line))) {
                line_ = titles + 1;
                return read_links(text);
            }
            delimiter_ = given;
        }
        read_links(all);
    }

private:
    void read_links(std::string_view text) {
        while (!text.empty()) {
            const std::string_view whole = text.substr(0, text.find('\n'));
            text.remove_prefix(std::min(text.size(), whole.size() + 1));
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

    Fields split(std::string_view line) {
        for (const char delimiter : {';', ',', '\t'}) {
            if (!delimiter_ && line.find(delimiter) != std::string_view::npos)
                delimiter_ = delimiter;
        }
        if (!delimiter_) delimiter_ = FieldSplitter::blanks;
        FieldSplitter splitter(*delimiter_);
        if (!splitter.split(line)) return {};
        Fields fields;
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

    bool takes_as_header(Fields names) {
        for (std::string& name : names) name = plain_name(name);
        const auto a = column_of(names, {"source", "src", "from", "nodea", "sourcenode", "fromnode",
                                         "sourceid", "fromnodeid"});
        const auto b = column_of(names, {"target", "dst", "dest", "destination", "to", "nodeb",
                                         "targetnode", "tonode", "targetid", "tonodeid"});
        // Two nodes may well be named "node1" and "node2", so those make no header by themselves.
        if (!(a && b) && !(names.size() > 2 &&
                           (names[2].starts_with("delay") || names[2].starts_with("latency"))))
            return false;
        a_ = a && b ? *a : 0;
        b_ = a && b ? *b : 1;
        columns_ = std::move(names);
        return true;
    }

    void take(Fields fields, Attributes attributes) {
        if (fields.empty()) graph_.fail(line_, "a quoted field is not closed where it ends");
        if (graph_.edges().empty() && takes_as_header(fields)) return;
        if (fields.size() <= std::max(a_, b_) || fields.size() > columns_.size()) {
            graph_.fail(line_, fmt::format("has {}; a link is two nodes, and then at most {} more",
                                           counted(fields.size(), "field"), columns_.size() - 2));
        }
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (i == a_ || i == b_ || fields[i].empty()) continue;
            const std::optional<std::string> number =
                plain_number(fields[i], delimiter_.value_or(','));
            if (!number && is_measure(columns_[i])) {
                graph_.fail(
                    line_,
                    fmt::format("the mark in {} may part thousands or decimals; write the number "
                                "without thousands, or with other than three decimals",
                                excerpt(fields[i])));
            }
            attributes[columns_[i]] = number.value_or(fields[i]);
        }
        graph_.add_link(fields[a_], fields[b_], line_, std::move(attributes));
    }

    Graph& graph_;
    std::optional<char> delimiter_;
    std::uint64_t line_ = 0;
    Fields columns_;
    std::size_t a_ = 0;
    std::size_t b_ = 1;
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
