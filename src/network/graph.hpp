#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// By their names in lower case.
using Attributes = std::map<std::string, std::string>;

/// A topology as its file has it: with any parallel links, self-loops and stray nodes.
class Graph {
public:
    static constexpr std::size_t max_nodes = 2'000'000;

    struct Node {
        std::string name;
        std::uint64_t line;
        Attributes attributes;
    };

    struct Edge {
        NodeId a;
        NodeId b;
        std::uint64_t line;
        Attributes attributes;
    };

    explicit Graph(std::string file) : file_(std::move(file)) {}

    const std::string& file() const { return file_; }
    const std::vector<Node>& nodes() const { return nodes_; }
    const std::vector<Edge>& edges() const { return edges_; }

    /// Each throws InputError for a repeated or an unknown id.
    NodeId add_node(const std::string& name, std::uint64_t line, Attributes attributes = {});
    void add_edge(const std::string& a, const std::string& b, std::uint64_t line,
                  Attributes attributes);
    /// An edge, and its nodes if they are new.
    void add_link(const std::string& a, const std::string& b, std::uint64_t line,
                  Attributes attributes);

    [[noreturn]] void fail(std::uint64_t line, std::string_view cause) const;

    /// What a bare number means as a delay, if the file or its layout says so.
    std::optional<Time> delay_unit;

private:
    std::string file_;
    std::vector<Node> nodes_;
    std::vector<Edge> edges_;
    std::unordered_map<std::string, NodeId> numbers_;
};

/// "auto" and the names of the layouts.
std::vector<std::string> graph_format_names();

/// Reads a topology file, and leaves in `format` the layout that it was taken for.
Graph read_graph(const std::filesystem::path& path, std::string& format,
                 std::vector<std::string>& notes);

/// The readers of the layouts. Each throws InputError with the line.
void read_graphml(std::string_view text, Graph& graph);
void read_gml(std::string_view text, Graph& graph);
void read_edge_list(std::string_view text, Graph& graph);
void read_rocketfuel(std::string_view text, Graph& graph);
void read_inet(std::string_view text, Graph& graph);
void read_brite(std::string_view text, Graph& graph);
void read_ndnsim(std::string_view text, Graph& graph);
void read_sndlib(std::string_view text, Graph& graph);
void read_sndlib_xml(std::string_view text, Graph& graph);
void read_as_relationships(std::string_view text, Graph& graph);

/// Whether a text is safely taken for one of those.
bool looks_like_inet(std::string_view text);
bool looks_like_brite(std::string_view text);
bool looks_like_ndnsim(std::string_view text);
bool looks_like_sndlib(std::string_view text);
bool looks_like_as_relationships(std::string_view text);

}  // namespace cachenet
