#pragma once

#include <optional>
#include <string_view>

#include "core/types.hpp"

/// What the fields of a log say of a request.
namespace cachenet {

enum class Operation : std::uint8_t { read, pass, write, purge, none };

/// `GET /path HTTP/1.1`. A server logs what it was sent, even if that was no request.
struct RequestLine {
    explicit RequestLine(std::string_view text);

    std::string_view method;  ///< Empty if it is no request.
    std::string_view target;
};

/// Whether it is a word, as HTTP's methods are.
bool is_method(std::string_view word);

/// From 100 to 599, or 0.
unsigned status_in(std::string_view field);

/// A log without one of these fields has `GET`, or 200.
Operation http_operation(std::string_view method, unsigned status);
/// Nothing for a word that no key-value store or disk is known to use.
std::optional<Operation> store_operation(std::string_view word);

/// Whether the cache served the request, by a word such as `HIT`, `TCP_MISS` or `RefreshHit`.
std::optional<bool> logged_hit(std::string_view field);

/// From a Range or a Content-Range header.
struct ByteRange {
    Bytes first = 0;
    std::optional<Bytes> last{};
    std::optional<Bytes> whole{};  ///< The size of the object.
};

/// Nothing for several ranges, for one from the end, and for other text.
std::optional<ByteRange> range_in(std::string_view field);

/// Without its port, if it has one.
std::string_view without_port(std::string_view address);
bool is_ip_address(std::string_view field);
/// Whether it is a name with dots, as the DNS has them. It may have a port.
bool is_host_name(std::string_view field);

}  // namespace cachenet
