#pragma once

#include "trace/options.hpp"
#include "trace/url_rules.hpp"

namespace cachenet {

/// Takes the URLs of a text trace apart, one at a time, and finds their rules and classes.
class UrlReader {
public:
    /// The options must outlive the reader.
    explicit UrlReader(const TraceOptions& options) : options_(options) {}

    /// Takes the next URL, whose host may be empty or stand in the target. Returns the target
    /// without the parameters that its rule drops, which is valid until the next call.
    std::string_view read(std::string_view host, std::string_view target);

    const Url& url() const { return url_; }
    /// Returns the number of the URL's rule from 1, or 0 if it has none.
    std::uint16_t rule_number() const { return rule_number_; }
    /// Returns null if the URL has no rule.
    const UrlRule* rule() const {
        return rule_number_ == 0 ? nullptr : &options_.rules->all()[rule_number_ - 1];
    }
    /// Returns the URL's id with its class, if the trace has classes.
    ObjectId classified(ObjectId object, std::string_view class_field) const;

private:
    void take_apart(std::string_view host, std::string_view target);

    const TraceOptions& options_;
    Url url_;
    std::uint16_t rule_number_ = 0;
    std::string key_;
};

}  // namespace cachenet
