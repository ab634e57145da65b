#include <algorithm>

#include <fmt/format.h>
#include <simdjson.h>

#include "core/text.hpp"
#include "network/formats/readers.hpp"

namespace cachenet {
namespace {

namespace json = simdjson::ondemand;

/// The node-link JSON of NetworkX, TopoHub and D3: an object with a list of "nodes", and one of
/// "links" or "edges". A bare list of links, as pandas writes the rows of a table, is read too.
class NodeLinkReader {
public:
    NodeLinkReader(std::string_view text, Graph& graph)
        : text_(text), counted_to_(text_.data()), graph_(graph) {}

    void read() {
        try {
            read_document();
        } catch (const simdjson::simdjson_error& error) {
            graph_.fail(line_, fmt::format("is not node-link JSON from here on: {}", error.what()));
        }
        if (!has_links_) graph_.fail(1, R"(is JSON, but has no list of "links" or "edges")");
        for (std::size_t position = 0; position < nodes_.size(); ++position) add_node(position);
        add_links();
    }

private:
    struct Element {
        std::uint64_t line;
        Attributes attributes;
    };

    void read_document() {
        json::parser parser;
        json::document document = parser.iterate(text_);
        if (document.type() == json::json_type::array) {
            links_ = read_elements(document.get_array());
            has_links_ = true;
        } else {
            for (json::field member : document.get_object()) read_member(member);
        }
        if (document.current_location().error() != simdjson::OUT_OF_BOUNDS)
            graph_.fail(line_, "there is more after the JSON; it must be one object or one list");
    }

    void read_member(json::field& member) {
        const std::string key = lower_case(member.unescaped_key().value());
        json::value value = member.value();
        advance_to(value);
        if (key == "nodes") {
            nodes_ = read_elements(value.get_array());
        } else if (key == "links" || key == "edges") {
            if (std::exchange(has_links_, true)) graph_.fail(line_, "has a second list of links");
            links_ = read_elements(value.get_array());
        } else if (key == "graph") {
            Attributes attributes;
            flatten(value, "", 0, attributes);
            graph_.take_delay_unit_from(attributes);
        }
    }

    /// An element that is no object, such as `"a"` or `["a", "b"]`, has one attribute with no name.
    std::vector<Element> read_elements(json::array list) {
        std::vector<Element> elements;
        for (json::value value : list) {
            advance_to(value);
            Element& element = elements.emplace_back(Element{line_, {}});
            flatten(value, "", 0, element.attributes);
        }
        return elements;
    }

    /// Adds the plain values within `value` as attributes. A nested key is named as in "load.peak",
    /// and the items of a list are joined by commas, which suits the ids of NetworkX's grids.
    void flatten(json::value value, const std::string& name, int depth, Attributes& attributes) {
        constexpr int deepest = 8;
        if (depth > deepest) return;
        advance_to(value);
        // Python writes these words for a value that is missing, although JSON does not have them.
        if (is_among(" NaN Infinity -Infinity ", token_of(value))) return;
        const json::json_type type = value.type();
        // For any other bare word, simdjson 4 gives the type 0, where earlier versions fail.
        if (type == json::json_type{}) throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
        if (type == json::json_type::object) {
            for (json::field member : value.get_object()) {
                const std::string key = lower_case(member.unescaped_key().value());
                flatten(member.value(), name.empty() ? key : fmt::format("{}.{}", name, key),
                        depth + 1, attributes);
            }
        } else if (type == json::json_type::array) {
            for (json::value item : value.get_array()) flatten(item, name, depth + 1, attributes);
        } else if (type != json::json_type::null) {
            std::string& text = attributes[name];
            if (!text.empty()) text += ',';
            text += type == json::json_type::string ? value.get_string().value() : token_of(value);
        }
    }

    /// Returns a number as it is written, since a double would lose digits of an id.
    static std::string_view token_of(json::value& value) {
        const std::string_view token = value.raw_json_token();
        return token.substr(0, token.find_first_of(" \t\r\n"));
    }

    void advance_to(json::value& value) {
        const char* start = std::max<const char*>(value.raw_json_token().data(), counted_to_);
        line_ += std::count(std::exchange(counted_to_, start), start, '\n');
    }

    /// Removes the first of these attributes that the element has, and returns its value.
    static std::string take(Element& element, std::initializer_list<const char*> names) {
        for (const char* name : names) {
            if (auto found = element.attributes.extract(name)) return std::move(found.mapped());
        }
        return "";
    }

    void add_node(std::size_t position) {
        auto& [line, attributes] = nodes_[position];
        if (attributes.contains("name")) attributes.try_emplace("label", attributes["name"]);
        std::string id = std::to_string(position);
        for (const char* key : {"", "name", "id"}) {
            if (attributes.contains(key)) id = attributes[key];
        }
        graph_.add_node(id, line, attributes);
    }

    void add_links() {
        std::vector<std::pair<std::string, std::string>> ends;
        ends.reserve(links_.size());
        for (Element& link : links_) {
            ends.emplace_back(take(link, {"source", "src", "from"}),
                              take(link, {"target", "dst", "dest", "destination", "to"}));
            if (ends.back().first.empty() || ends.back().second.empty())
                graph_.fail(link.line,
                            R"(a link must be an object with a "source" and a "target")");
        }
        // D3 and early versions of NetworkX name a link's nodes by their positions in the list.
        const auto all_ends = [&](const auto& holds) {
            return std::ranges::all_of(
                ends, [&](const auto& pair) { return holds(pair.first) && holds(pair.second); });
        };
        const bool by_position = !all_ends([&](const std::string& end) {
            return graph_.has_node(end);
        }) && all_ends([&](const std::string& end) {
            return parse_unsigned(end).value_or(nodes_.size()) < nodes_.size();
        });
        const auto name_of = [&](const std::string& end) {
            return by_position ? graph_.nodes()[parse_unsigned(end).value_or(0)].name : end;
        };
        for (std::size_t i = 0; i < links_.size(); ++i) {
            auto& [line, attributes] = links_[i];
            const auto add = nodes_.empty() ? &Graph::add_link : &Graph::add_edge;
            (graph_.*add)(name_of(ends[i].first), name_of(ends[i].second), line,
                          std::move(attributes));
        }
    }

    simdjson::padded_string text_;
    const char* counted_to_;  // The lines are counted up to here.
    Graph& graph_;
    std::uint64_t line_ = 1;
    std::vector<Element> nodes_;
    std::vector<Element> links_;
    bool has_links_ = false;
};

}  // namespace

bool looks_like_json_graph(std::string_view text) {
    std::string start(text.substr(0, 1000));
    std::erase_if(start, [](char c) { return c == ' ' || c == '\t' || c == '\n'; });
    return start.starts_with("{\"") || start.starts_with("{'") || start.starts_with("[{");
}

void read_node_link_json(std::string_view text, Graph& graph) {
    NodeLinkReader(text, graph).read();
}

}  // namespace cachenet
