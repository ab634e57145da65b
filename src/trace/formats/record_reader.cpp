#include "trace/formats/record_reader.hpp"

#include <fmt/format.h>

#include "core/hash.hpp"
#include "core/text.hpp"
#include "core/ttl.hpp"
#include "trace/formats/shapes.hpp"
#include "trace/formats/text_fields.hpp"
#include "trace/request_scan.hpp"

namespace cachenet {
namespace {

bool is_dash(std::string_view field) {
    return field.empty() || field == "-";
}

[[gnu::noinline]] std::uint64_t hash_of_host(std::string_view host) {
    host = without_port(host);
    if (host.ends_with('.')) host.remove_suffix(1);
    return scramble(hash_text(lower_case(host)));
}

}  // namespace

ObjectId part_of(ObjectId whole, std::uint64_t which) {
    return ObjectId{number_of(whole) ^ scramble(number_of(whole) ^ scramble(which + 1)) >> 32};
}

RecordReader::RecordReader(const TextLayout& layout, const TraceOptions& options)
    : layout_(layout),
      options_(options),
      known_(entry_of(layout)),
      times_(layout.delimiter, layout.time_unit.value_or(std::chrono::seconds{1}),
             layout.date_order),
      days_(times_) {
    for (std::size_t role = 0; role < columns_.size(); ++role)
        columns_[role] = layout.columns[role].value_or(~std::size_t{0});
    if (layout[Role::node] || layout.has_node_in_wrapper) nodes_.emplace(options);
    if (options.needs_urls()) urls_.emplace(options);
}

// Without `flatten`, GCC would call even the shortest functions of string_view in so large a unit.
// The long functions that this one calls are marked `noinline`.
[[gnu::flatten]] TraceRecord RecordReader::read(Fields fields, const UnwrappedLine& line) {
    fields_ = fields;
    if (has_any(layout_.skips)) return blank_record(RecordKind::no_request);
    std::string_view target = field(Role::object);
    std::string_view method = this->method();
    if (layout_.has_request_lines) {
        const RequestLine request(target);
        method = request.method;
        target = request.target;
    }
    const unsigned status = this->status();
    Operation operation = operation_of(method, target, status);
    if (operation == Operation::none) return blank_record(RecordKind::no_request);
    const CacheStatus logged = cache_status();
    if (operation == Operation::read && is_logged_pass(logged)) operation = Operation::pass;

    const bool is_request = operation == Operation::read || operation == Operation::pass;
    record_ = request_record(time(line), {object(target)}, is_request ? node(line) : no_node);
    record_.logged_status = logged;
    if (options_.wants_clients && layout_[Role::client])
        record_.client = static_cast<std::uint16_t>(hash_of_client());
    is_logged_pass_ = operation == Operation::pass;
    const UrlRule* const rule = urls_ ? urls_->rule() : nullptr;
    if (rule != nullptr) {
        record_.rule = urls_->rule_number();
        if (rule->passes && is_request) operation = Operation::pass;
    }
    if (layout_[Role::size])
        record_.size = size_in_field(field(Role::size), layout_.delimiter, layout_.size_unit);
    if (layout_[Role::key_size])
        record_.size = std::min(
            record_.size + size_in_field(field(Role::key_size), layout_.delimiter), largest_object);
    if (!is_request) {
        record_.kind = operation == Operation::purge ? RecordKind::purge : RecordKind::update;
        record_.size = operation == Operation::purge ? 0 : std::max<Bytes>(record_.size, 1);
    }
    if (operation == Operation::pass) record_.kind = RecordKind::pass;
    if (layout_[Role::ttl] &&
        (operation == Operation::read ||
         (operation == Operation::write && layout_.traits.has_ttls_on_writes))) {
        const std::optional<Time> given = ttl();
        record_.packed_ttl = given ? pack_ttl(*given) : 0;
    }
    if (rule != nullptr && rule->packed_ttl != 0 && operation == Operation::read)
        record_.packed_ttl = rule->packed_ttl;
    slices_.reset();
    sent_ = record_.size;
    is_partial_ = false;
    if (layout_[Role::count]) {
        const std::string_view count = field(Role::count);
        if (!parse_unsigned(count))
            throw BadLine(fmt::format("the count {} is not a whole number", excerpt(count)));
        if (count == "0") return blank_record(RecordKind::no_request);
        repeat(parse_unsigned(count).value_or(1));
    } else if ((layout_.is_web_log || layout_[Role::range]) && !options_.has_first_ids) {
        const unsigned range_status = status_for_range(status);
        is_partial_ = range_status == 206;
        if (operation == Operation::read) take_range(range_status);
    }
    const TraceRecord record = slices_ ? slice() : record_;
    if (options_.on_request) report(record, false);
    return record;
}

TraceRecord RecordReader::next() {
    --left_;
    if (layout_.counts_blocks) record_.object = ObjectId{number_of(record_.object) + 1};
    if (slices_) ++slices_->first;
    const TraceRecord record = slices_ ? slice() : record_;
    if (options_.on_request) report(record, slices_.has_value());
    return record;
}

[[gnu::noinline]] void RecordReader::report(const TraceRecord& record,
                                            bool is_further_slice) const {
    if (record.is_change()) return;
    const std::string_view range = is_missing(field(Role::range)) ? "-" : field(Role::range);
    options_.on_request({.record = record,
                         .url = urls_.value().url(),
                         .class_name = field(Role::object_class),
                         .is_logged_pass = is_logged_pass_,
                         .is_further_slice = is_further_slice,
                         .sent = sent_,
                         .range = is_partial_ ? range : "",
                         .least_size = is_partial_ ? least_whole_size() : sent_});
}

bool RecordReader::has_any(std::span<const ColumnShape> signs) const {
    return std::ranges::any_of(signs, [&](const ColumnShape& sign) {
        return sign.column < fields_.size() && !is_dash(fields_[sign.column]) &&
               has_shape(fields_[sign.column], sign.shape);
    });
}

std::string_view RecordReader::method() const {
    const std::string_view text = field(Role::method);
    return !layout_[Role::method] || (layout_.late.has(Role::method) && !is_method(text)) ? "GET"
                                                                                          : text;
}

unsigned RecordReader::status() const {
    const unsigned number = status_in(field(Role::status));
    return !layout_[Role::status] || (layout_.late.has(Role::status) && number == 0) ? 200 : number;
}

[[gnu::noinline]] Operation RecordReader::operation_of_store() const {
    const std::string_view word = field(Role::operation);
    if (!known_.writes.empty())
        return has_shape(word, known_.writes) ? Operation::write : Operation::read;
    if (const std::optional<Operation> operation = store_operation(word)) return *operation;
    // SYSTOR's trace has no operation where the response was lost.
    if (word.empty() && layout_.known != nullptr) return Operation::none;
    throw BadLine(
        fmt::format("the operation {} is neither a read, a write nor a delete; with "
                    "workload.operations = \"ignore\", every record is a request",
                    excerpt(word)));
}

Operation RecordReader::operation_of(std::string_view method, std::string_view target,
                                     unsigned status) const {
    if (options_.ignores_operations) return Operation::read;
    if (layout_[Role::operation]) return operation_of_store();
    if (!layout_.is_web_log) return Operation::read;
    if (is_dash(target) || method == "-" || (layout_.has_request_lines && method.empty()))
        return Operation::none;
    if (!is_method(method))
        throw BadLine(fmt::format("the method {} is not one of HTTP's", excerpt(method)));
    // A server logs 000 for a client that has left. Any other text means that the fields have
    // shifted.
    if (const std::string_view text = field(Role::status);
        status == 0 && !is_missing(text) && text != "-1" &&
        !(text.size() <= 3 && parse_unsigned(text)))
        throw BadLine(fmt::format("the status {} is not one of HTTP's", excerpt(text)));
    const Operation operation = http_operation(method, status, options_.software);
    if (operation == Operation::pass && layout_[Role::ttl] &&
        is_stored_with_max_age(method, status, options_.software) && ttl() > Time{0})
        return Operation::read;
    // Which object was asked for is not known, so it cannot be said to hit.
    const bool is_cut = known_.cuts_queries && target.ends_with('?') && !options_.ignores_query;
    return operation == Operation::read && is_cut ? Operation::pass : operation;
}

CacheStatus RecordReader::cache_status() {
    return statuses_.get(field(Role::cache_status),
                         [this](std::string_view text) { return meaning_of_cache_status(text); });
}

[[gnu::noinline]] CacheStatus RecordReader::meaning_of_cache_status(std::string_view text) const {
    if (text.ends_with(".0")) text.remove_suffix(2);  // A table of real numbers writes 1.0.
    if (text.empty()) return known_.omits_misses ? CacheStatus::miss : CacheStatus::unknown;
    CacheStatus meaning = cache_status_in(text);
    if (!known_.hits.empty() && meaning != CacheStatus::pass) {
        const std::string_view edge = trimmed(text.substr(text.rfind(',') + 1));
        const bool is_hit = has_shape(edge, known_.hits);
        if (meaning == CacheStatus::unknown || is_from_cache(meaning) != is_hit)
            meaning = is_hit ? CacheStatus::hit : CacheStatus::miss;
    }
    return meaning;
}

std::optional<Time> RecordReader::ttl() const {
    const std::string_view text = field(Role::ttl);
    const std::optional<Time> given = ttl_in_field(text, layout_.delimiter, layout_.ttl_unit);
    const bool is_forbidden = forbids_storing(text);
    if (is_forbidden && !options_.ignores_logged_passes) return Time{0};
    // A key-value store takes 0 for no limit, and a private response's 0 is meant for the browser.
    const bool is_untold = layout_.traits.has_ttls_on_writes || is_forbidden;
    return given == Time{0} && is_untold ? std::nullopt : given;
}

bool RecordReader::is_logged_pass(CacheStatus logged) const {
    if (options_.ignores_logged_passes || options_.ignores_operations ||
        !layout_.traits.has_operations)
        return false;
    const std::string_view lifetime = field(Role::ttl);
    // Neither Varnish nor nginx stores a response that must be revalidated at each use.
    const bool is_no_cache = options_.software != ServerSoftware::none &&
                             lifetime.find("no-cache") != std::string_view::npos;
    return logged == CacheStatus::pass || has_any(layout_.passes) || is_no_cache ||
           forbids_storing(field(Role::cache_control)) || forbids_storing(lifetime);
}

Time RecordReader::time(const UnwrappedLine& line) {
    if (!layout_[Role::time]) return layout_.has_time_in_wrapper ? times_.read(line.time) : Time{0};
    const Time time = times_.read(field(Role::time));
    return layout_[Role::date] ? time + days_.read(field(Role::date)) : time;
}

ObjectId RecordReader::object(std::string_view target) {
    const auto without_ignored_query = [&](std::string_view text) {
        return options_.ignores_query ? text.substr(0, text.find('?', 1)) : text;
    };
    std::string_view host = field(Role::host);
    const bool is_late = layout_.late.has(Role::host);
    if (is_late && !host.empty() && !is_host_name(host)) host = {};
    if (layout_[Role::host] && !is_late && !target.starts_with('/')) {
        if (const std::size_t scheme = target.find("://"); scheme <= 5) {
            host = target.substr(scheme + 3, target.find('/', scheme + 3) - scheme - 3);
            target.remove_prefix(scheme + 3 + host.size());
        }
        if (target.empty() && layout_.is_web_log) target = "/";
    }
    if (is_late && !target.starts_with('/')) host = {};
    target = without_ignored_query(target);
    if (const std::string_view query = field(Role::query);
        !is_dash(query) && query != "?" && target.find('?') == std::string_view::npos) {
        joined_.assign(target).append(query.starts_with('?') ? "" : "?").append(query);
        target = joined_;
    }
    std::uint64_t salt = is_dash(host) ? 0 : hashes_of_hosts_.get(host, hash_of_host);
    if (urls_) {
        // A scenario may give the host as the first of several columns that tell the object.
        const std::size_t first = layout_.qualifiers.empty() ? SIZE_MAX : layout_.qualifiers[0];
        if (is_dash(host))
            host = first < fields_.size() && is_host_name(fields_[first]) ? fields_[first] : "";
        target = urls_->read(host, target);
    }
    for (const std::size_t column : layout_.qualifiers)
        salt = scramble(
            salt ^
            hash_text(column < fields_.size() ? without_ignored_query(fields_[column]) : ""));
    const bool is_url = target.starts_with('/') || layout_.has_request_lines;
    const ObjectId object{(is_url ? hash_text(target) : number_of(object_in_field(target))) ^ salt};
    return urls_ ? urls_->classified(object, field(Role::object_class)) : object;
}

std::uint64_t RecordReader::hash_of_client() const {
    const std::string_view list = field(Role::client);
    return hash_text(without_port(list.substr(0, list.find(','))));
}

NodeId RecordReader::node(const UnwrappedLine& line) {
    if (layout_.deals_by_client)
        return options_.nodes[scale_to(hash_of_client(), options_.nodes.size())];
    if (!nodes_) return no_node;
    const std::string_view name =
        layout_.has_node_in_wrapper ? line.sender : nodes_->pop_in(field(Role::node), known_.pop);
    if (name.empty() && known_.omits_misses) return no_node;
    if (const std::optional<NodeId> found = nodes_->find(name)) return *found;
    throw BadLine(
        fmt::format(
            "{} is not a requesting node; those have names such as {}. Give a tree "
            "topology.names; or, to deal the records out, give workload.columns without a node",
            excerpt(name), excerpt(options_.node_names.front())),
        !is_dash(name));
}

unsigned RecordReader::status_for_range(unsigned status) const {
    const std::string_view range = field(Role::range);
    const bool is_told =
        layout_[Role::status] && (!layout_.late.has(Role::status) || status != 200);
    return is_told || is_missing(range) || range == "-1" ? status : 206;
}

Bytes RecordReader::least_whole_size() const {
    const std::optional<ByteRange> range = range_in(field(Role::range));
    if (!range) return sent_;
    // A request may name bytes past the end, and the size of a response may count its headers.
    const Bytes named_end = std::min(range->last.value_or(largest_object), largest_object) + 1;
    const Bytes end =
        sent_ == 0 && range->last ? named_end : std::min(named_end, range->first + sent_);
    return std::clamp(range->whole.value_or(end), sent_, largest_object);
}

void RecordReader::take_whole_object() {
    const std::string_view text = field(Role::range);
    record_.kind = is_missing(text)                             ? RecordKind::unknown_range
                   : range_in(text).value_or(ByteRange{}).whole ? RecordKind::range
                                                                : RecordKind::unsized_range;
    record_.size = least_whole_size();
    record_.unsent = record_.size - sent_;
}

void RecordReader::take_range(unsigned status) {
    if (status == 206 && options_.has_whole_objects) return take_whole_object();
    const Bytes size = record_.size;
    std::optional<ByteRange> range;
    if (status == 206) {
        const std::string_view text = field(Role::range);
        record_.kind = is_missing(text) ? RecordKind::unknown_range : RecordKind::range;
        if (is_missing(text)) return;
        range = range_in(text);
        if (range && !range->last) range->last = parse_unsigned(field(Role::range_end));
        if (!range || options_.slice == 0) {
            record_.object =
                part_of(record_.object,
                        range ? scramble(range->first + 1) ^ range->last.value_or(largest_object)
                              : hash_text(text));
            return;
        }
    } else if (status == 200 && options_.slice > 0 && size > 0) {
        range = {0, size - 1, size};
    }
    if (!range) return;
    // A transfer may have been broken off.
    const Bytes sent_to = size > 0 ? range->first + size - 1 : range->last.value_or(range->first);
    const Bytes last = std::max(std::min(range->last.value_or(sent_to), sent_to), range->first);
    range->first /= options_.slice;
    repeat(last / options_.slice - range->first + 1);
    slices_ = range;
}

void RecordReader::repeat(std::uint64_t count) {
    if (count > most_per_line) {
        throw BadLine(fmt::format("stands for {}; the limit for one line is {}",
                                  counted(count, "request"), grouped(most_per_line)));
    }
    left_ = count - 1;
}

/// A cache fetches and stores all of a slice. The first slice has the id of the object itself, as
/// does an object smaller than a slice.
TraceRecord RecordReader::slice() const {
    const ByteRange range = slices_.value_or(ByteRange{});
    const Bytes start = range.first * options_.slice;
    TraceRecord record = record_;
    record.kind = range.first == 0 ? RecordKind::request : RecordKind::range;
    record.has_more_slices = left_ > 0 && !options_.slices_are_requests;
    if (range.first > 0) record.object = part_of(record.object, range.first);
    record.size =
        range.whole > start ? std::min(options_.slice, *range.whole - start) : options_.slice;
    return record;
}

}  // namespace cachenet
