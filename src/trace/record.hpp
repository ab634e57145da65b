#pragma once

#include <span>
#include <type_traits>

#include "core/types.hpp"

namespace cachenet {

/// What a record of a trace stands for.
enum class RecordKind : std::uint8_t {
    request,        ///< A request for a whole object.
    range,          ///< A request for a byte range or a slice. See `part_of` for its id.
    unknown_range,  ///< A request for a byte range that the log does not give.
    unsized_range,  ///< A range of an object that is cached whole, and whose size the log lacks.
    pass,           ///< A request that no cache may answer or store.
    update,         ///< A new version of the object at its origin.
    purge,          ///< The removal of the object from all caches.
    no_request,     ///< A readable line that asks for nothing, such as a malformed HTTP request.
    unreadable,     ///< A line that could not be parsed.
};

/// What a cache has done with a request, as a server's log says it.
enum class CacheStatus : std::uint8_t { unknown, hit, stale, expired, miss, pass, revalidated };

/// Whether the body came from the cache. Servers count such a request as a hit.
constexpr bool is_from_cache(CacheStatus status) {
    return status == CacheStatus::hit || status == CacheStatus::stale ||
           status == CacheStatus::revalidated;
}

/// One record of a trace, as its file has it. A TraceStream turns records into a run's requests.
///
/// Lines that ask for nothing are records too. The stream counts them when it reaches them, so that
/// its counts do not depend on how far a decoder has read ahead.
///
/// The members have no defaults, so that a buffer of records costs nothing to create. Start from
/// `request_record` or `blank_record`.
struct TraceRecord {
    Time time;  ///< On the file's own clock, or 0 if the file has no times.
    ObjectId object;
    Bytes size;                ///< 0 if the file gives none, and for a purge.
    NodeId node;               ///< The requesting node, or `no_node` if the file names none.
    std::uint16_t packed_ttl;  ///< The object's TTL from `pack_ttl`, or 0 if the file gives none.
    std::uint16_t rule;        ///< The number from 1 of the UrlRule that it matches, or 0.
    RecordKind kind;
    CacheStatus logged_status;
    bool stepped_back;  ///< Whether it was earlier than its predecessor, and `paced` moved it.
    /// Whether the next record is another slice of the same user's request. The slices of a request
    /// have one time and one node.
    bool has_more_slices;

    // Only an unreadable record says where it stands.
    std::uint32_t file;  ///< An index into `TraceOptions::files`.
    std::uint32_t line;  ///< Lines count from 1, and stop at the highest number that fits.

    std::uint16_t client;  ///< A hash of who has asked, if the trace is read for that. Else 0.

    Bytes
        unsent;  ///< The part of `size` that the user did not get, where objects are cached whole.

    Entry entry() const { return {object, size}; }
    /// Whether the record is an update or a purge.
    bool is_change() const { return kind == RecordKind::update || kind == RecordKind::purge; }
    /// Whether the record names no object. Its time is then earlier than all others.
    bool is_blank() const {
        return kind == RecordKind::no_request || kind == RecordKind::unreadable;
    }
};
static_assert(sizeof(TraceRecord) == 56 && std::is_trivial_v<TraceRecord>);

using TraceRecords = std::span<const TraceRecord>;

/// Returns a request for a whole object, without a TTL or a logged status.
inline TraceRecord request_record(Time time, Entry entry, NodeId node = no_node) {
    return {.time = time,
            .object = entry.object,
            .size = entry.size,
            .node = node,
            .packed_ttl = 0,
            .rule = 0,
            .kind = RecordKind::request,
            .logged_status = CacheStatus::unknown,
            .stepped_back = false,
            .has_more_slices = false,
            .file = 0,
            .line = 0,
            .client = 0,
            .unsent = 0};
}

/// Returns what all slices of an object have in common: the high half of their ids.
inline ObjectId common_part_of_slices(ObjectId slice) {
    return ObjectId{number_of(slice) >> 32};
}

/// Returns a record of the kind `no_request` or `unreadable`.
inline TraceRecord blank_record(RecordKind kind) {
    TraceRecord record = request_record(-latest_time, {ObjectId{}, 0});
    record.kind = kind;
    return record;
}

}  // namespace cachenet
