#include <algorithm>

#include <fmt/format.h>

#include "core/text.hpp"
#include "network/formats/readers.hpp"

namespace cachenet {
namespace {

/// Splits the text of a DOT file into tokens, and leaves out its comments.
class DotScanner {
public:
    struct Token {
        enum Kind : std::uint8_t { word, string, symbol, unclosed, end };

        Kind kind = end;
        std::string text{};
        std::uint64_t line = 1;

        bool is_id() const { return kind == word || kind == string; }
        /// Whether the token is this symbol, or this keyword in any case.
        bool is(std::string_view wanted) const {
            return (kind == word || kind == symbol) && lower_case(text) == wanted;
        }
    };

    explicit DotScanner(std::string_view text) : rest_(text), next_(scan()) {}

    const Token& peek() const { return next_; }
    Token take() { return std::exchange(next_, scan()); }
    bool take_if(std::string_view wanted) {
        const bool is_next = next_.is(wanted);
        if (is_next) take();
        return is_next;
    }

    /// Takes all up to the brace that opens the graph, and returns whether it was there.
    bool take_heading() {
        take_if("strict");
        if (!take_if("graph") && !take_if("digraph")) return false;
        if (next_.is_id()) take();
        return take_if("{");
    }

private:
    Token scan() {
        skip_blanks_and_comments();
        const std::uint64_t line = line_;
        if (rest_.empty()) return {Token::end, "", line};
        if (rest_.starts_with('"')) return scan_quoted();
        if (rest_.starts_with('<')) return scan_html();
        if (rest_.starts_with("--") || rest_.starts_with("->"))
            return {Token::symbol, std::string(consume(2)), line};
        const auto is_in_word = [](char c) {
            return is_letter(c) || is_digit(c) || c == '_' || c == '.' || (c & 0x80) != 0;
        };
        if (!is_in_word(rest_.front()) && rest_.front() != '-')
            return {Token::symbol, std::string(consume(1)), line};
        const auto* const end = std::find_if_not(rest_.begin() + 1, rest_.end(), is_in_word);
        return {Token::word, std::string(consume(end - rest_.begin())), line};
    }

    Token scan_quoted() {
        Token token{Token::string, "", line_};
        for (consume(1); !rest_.starts_with('"');) {
            if (rest_.empty()) return {Token::unclosed, "", token.line};
            const std::string_view piece = consume(rest_.starts_with('\\') ? 2 : 1);
            if (piece != "\\\n") token.text += piece == "\\\"" ? "\"" : piece;
        }
        consume(1);
        return token;
    }

    Token scan_html() {
        const std::uint64_t line = line_;
        for (std::size_t at = 0, open = 0; at < rest_.size(); ++at) {
            if (rest_[at] == '<') ++open;
            if (rest_[at] == '>' && --open == 0)
                return {Token::string, std::string(consume(at + 1).substr(1, at - 1)), line};
        }
        return {Token::unclosed, "", line};
    }

    void skip_blanks_and_comments() {
        while (true) {
            consume(rest_.find_first_not_of(" \t\n"));
            if (rest_.starts_with("//") || rest_.starts_with('#')) {
                consume(rest_.find('\n'));
            } else if (rest_.starts_with("/*")) {
                consume(rest_.find("*/", 2));
                consume(2);
            } else {
                return;
            }
        }
    }

    std::string_view consume(std::size_t count) {
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(taken.size());
        line_ += std::ranges::count(taken, '\n');
        return taken;
    }

    std::string_view rest_;
    std::uint64_t line_ = 1;
    Token next_;
};

/// Graphviz's DOT. Subgraphs only group nodes and set defaults, and ports are ignored.
class DotReader {
public:
    DotReader(std::string_view text, Graph& graph) : tokens_(text), graph_(graph) {}

    void read() {
        if (!tokens_.take_heading()) expected("\"graph {\" or \"digraph {\"");
        read_block({});
        if (tokens_.peek().kind != Token::end) expected("nothing after the graph");
    }

private:
    using Token = DotScanner::Token;
    using Names = std::vector<std::string>;

    /// The defaults that `node [...]` and `edge [...]` have set, until the end of a block.
    struct BlockDefaults {
        Attributes of_nodes{};
        Attributes of_edges{};
        int depth = 0;
    };

    /// Reads statements up to the closing brace, and returns the nodes that they name.
    Names read_block(BlockDefaults scope) {
        if (++scope.depth > 100)
            graph_.fail(tokens_.peek().line, "subgraphs nest more than 100 deep");
        Names names;
        while (!tokens_.take_if("}")) {
            if (tokens_.take_if(";") || tokens_.take_if(",")) continue;
            if (tokens_.take_if("graph")) {
                graph_.take_delay_unit_from(read_attributes({}));
            } else if (tokens_.take_if("node")) {
                scope.of_nodes = read_attributes(scope.of_nodes);
            } else if (tokens_.take_if("edge")) {
                scope.of_edges = read_attributes(scope.of_edges);
            } else {
                read_statement(scope, names);
            }
        }
        return names;
    }

    /// Reads a node, a subgraph or a chain of edges between those, and adds its nodes to `names`.
    void read_statement(const BlockDefaults& scope, Names& names) {
        const std::uint64_t line = tokens_.peek().line;
        std::vector<Names> chain{read_operand(scope)};
        while (tokens_.take_if("--") || tokens_.take_if("->")) chain.push_back(read_operand(scope));
        const Attributes attributes =
            read_attributes(chain.size() > 1 ? scope.of_edges : Attributes{});
        for (const Names& operand : chain)
            names.insert(names.end(), operand.begin(), operand.end());
        if (chain.size() == 1 && !attributes.empty()) {
            for (const std::string& name : chain.front())
                graph_.describe_node(name, line, attributes);
        }
        for (std::size_t i = 1; i < chain.size(); ++i)
            connect(chain[i - 1], chain[i], line, attributes);
    }

    void connect(const Names& tails, const Names& heads, std::uint64_t line,
                 const Attributes& attributes) {
        // Two subgraphs make as many edges as the product of their sizes.
        constexpr std::size_t most_edges = 5'000'000;
        if (graph_.edges().size() + tails.size() * heads.size() > most_edges)
            graph_.fail(line, fmt::format("there are more than {} links", grouped(most_edges)));
        for (const std::string& tail : tails) {
            for (const std::string& head : heads) graph_.add_edge(tail, head, line, attributes);
        }
    }

    /// Returns the nodes of a subgraph, or one node. An assignment such as `rankdir = LR` has none.
    Names read_operand(const BlockDefaults& scope) {
        if (tokens_.take_if("subgraph") && tokens_.peek().is_id()) tokens_.take();
        if (tokens_.take_if("{")) return without_repeats(read_block(scope));
        const std::uint64_t line = tokens_.peek().line;
        const std::string name = read_id();
        if (tokens_.take_if("=")) {
            graph_.take_delay_unit_from({{lower_case(name), read_id()}});
            return {};
        }
        while (tokens_.take_if(":")) read_id();
        if (!graph_.has_node(name)) graph_.add_node(name, line, scope.of_nodes);
        return {name};
    }

    static Names without_repeats(Names names) {
        std::ranges::sort(names);
        names.erase(std::unique(names.begin(), names.end()), names.end());
        return names;
    }

    /// Returns `attributes` with those of any lists in brackets that come next.
    Attributes read_attributes(Attributes attributes) {
        while (tokens_.take_if("[")) {
            while (!tokens_.take_if("]")) {
                if (tokens_.take_if(",") || tokens_.take_if(";")) continue;
                const std::string name = lower_case(read_id());
                attributes[name] = tokens_.take_if("=") ? read_id() : "true";
            }
        }
        return attributes;
    }

    std::string read_id() {
        if (!tokens_.peek().is_id()) expected("a name");
        Token id = tokens_.take();
        // Graphviz would split a bare ams-1 into the nodes ams and -1, which nobody means.
        if (id.kind == Token::word && tokens_.peek().kind == Token::word &&
            tokens_.peek().line == id.line && tokens_.peek().text.starts_with('-'))
            graph_.fail(id.line, excerpt(id.text + tokens_.peek().text) + " needs quotes in DOT");
        while (tokens_.take_if("+")) {
            if (tokens_.peek().kind != Token::string) expected("a string after \"+\"");
            id.text += tokens_.take().text;
        }
        return id.text;
    }

    [[noreturn]] void expected(std::string_view what) const {
        const Token& found = tokens_.peek();
        if (found.kind == Token::unclosed)
            graph_.fail(found.line, "cut off: a string is never closed");
        if (found.kind == Token::end)
            graph_.fail(found.line, "cut off: the DOT graph is never closed");
        graph_.fail(found.line,
                    fmt::format("expected {} in DOT, found {}", what, excerpt(found.text)));
    }

    DotScanner tokens_;
    Graph& graph_;
};

}  // namespace

bool looks_like_dot(std::string_view text) {
    return DotScanner(text).take_heading();
}

void read_dot(std::string_view text, Graph& graph) {
    DotReader(text, graph).read();
}

}  // namespace cachenet
