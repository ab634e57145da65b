#include "trace/formats/url_reader.hpp"

#include "trace/classes.hpp"
#include "trace/formats/http_fields.hpp"

namespace cachenet {

[[gnu::noinline]] std::string_view UrlReader::read(std::string_view host, std::string_view target) {
    take_apart(host, target);
    const auto match = options_.rules ? options_.rules->first_match(url_) : std::nullopt;
    rule_number_ = match ? *match + 1 : 0;
    if (!match || !rule()->dropped.drops_any()) return target;
    key_ = target.substr(0, target.find('?'));
    rule()->dropped.append_rest(url_.query, key_);
    return key_;
}

void UrlReader::take_apart(std::string_view host, std::string_view target) {
    const std::size_t mark = std::min(target.find('?'), target.size());
    url_.query = target.substr(std::min(mark + 1, target.size()));
    std::string_view path = target.substr(0, mark);
    if (host.empty() && !path.starts_with('/')) {
        const std::size_t scheme = path.find("://");
        const std::string_view rest = scheme <= 5 ? path.substr(scheme + 3) : path;
        const std::string_view first = rest.substr(0, rest.find('/'));
        if (scheme <= 5 || (first.size() < rest.size() && is_host_name(first))) {
            host = first;
            path = rest.substr(first.size());
        }
    }
    host = without_port(host);
    if (host.ends_with('.')) host.remove_suffix(1);
    std::string& text = url_.host_and_path = host;
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
    url_.host_size = text.size();
    // The key of an object in a store has no slash before it.
    if (!host.empty() && !path.starts_with('/')) text += '/';
    text += path;
}

ObjectId UrlReader::classified(ObjectId object, std::string_view class_field) const {
    if (!options_.classes) return object;
    if (options_.class_source == ClassSource::rules && rule() != nullptr)
        return id_in_class(rule()->object_class, object);
    const std::string_view name = options_.class_source == ClassSource::host ? url_.host()
                                  : options_.class_source == ClassSource::column
                                      ? class_field
                                      : TraceClasses::other;
    return id_in_class(options_.classes->number_of(name), object);
}

}  // namespace cachenet
