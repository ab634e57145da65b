#pragma once

#include <optional>
#include <string_view>

#include "trace/options.hpp"
#include "trace/record.hpp"

/// What the fields of a log say of a request.
namespace cachenet {

enum class Operation : std::uint8_t { read, pass, write, purge, none };

/// A request line such as `GET /path HTTP/1.1`. A server logs what it was sent, even if that is
/// malformed.
struct RequestLine {
    explicit RequestLine(std::string_view text);

    std::string_view method;  ///< Empty if the request is malformed.
    std::string_view target;
};

/// Whether `word` has the form of an HTTP method.
bool is_method(std::string_view word);

/// Returns the HTTP status in a field, from 100 to 599, or 0 if it has none.
unsigned status_in(std::string_view field);

/// Whether a field is a status, or what servers log if they have sent none: 0, 000 or -1.
bool is_status_field(std::string_view field);

/// Returns what a logged request means to a cache. For a log that lacks a field, pass `GET` or 200.
Operation http_operation(std::string_view method, unsigned status, ServerSoftware software);
/// Whether the server stores a response that has a max-age, though not by its status alone.
bool is_stored_with_max_age(std::string_view method, unsigned status, ServerSoftware software);
/// Returns the operation that a key-value store or a disk means by `word`, if the word is known.
std::optional<Operation> store_operation(std::string_view word);

/// Returns what a cache says of a request by a word such as `HIT`, `TCP_MISS` or `BYPASS`.
CacheStatus cache_status_in(std::string_view field);
/// Whether a field without a name is plainly a cache status, alone or as in `cache=HIT`.
bool is_cache_status(std::string_view field);

/// Whether a field without a name is plainly a response's Cache-Control header.
bool is_cache_control(std::string_view field);
/// Whether a Cache-Control header has `no-store`, or `private` for the whole response.
bool forbids_storing(std::string_view header);

/// Whether a field without a name is plainly a Range or a Content-Range header.
inline bool is_range_header(std::string_view field) {
    return field.starts_with("bytes=") || field.starts_with("bytes ");
}

/// The byte range in a Range or a Content-Range header.
struct ByteRange {
    Bytes first = 0;
    std::optional<Bytes> last{};
    std::optional<Bytes> whole{};  ///< The size of the object.
};

/// Parses a byte range. Returns nothing for several ranges, for a suffix range, and for other text.
std::optional<ByteRange> range_in(std::string_view field);

/// Returns an address without its port, if it has one.
std::string_view without_port(std::string_view address);
bool is_ip_address(std::string_view field);
/// Whether a field is a DNS name with dots, optionally with a port.
bool is_host_name(std::string_view field);

}  // namespace cachenet
