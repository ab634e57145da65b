#pragma once

#include <vector>

#include "core/packing.hpp"
#include "trace/record.hpp"

/// Conversions between the records of a trace and the messages of a run.
namespace cachenet {

/// What a trace says of a request beyond what its message has room for. The note goes to the
/// requesting node right before the request, at the same time. A request may have none.
struct RequestNote {
    static constexpr Kind kind = 40;

    ObjectId object;
    Bytes unsent;  ///< See TraceRecord.
    NodeId node;
    CacheStatus logged_status;
};

/// Who has made the next request. Only a conversion asks for these notes.
struct ClientNote {
    static constexpr Kind kind = 41;

    ObjectId object;
    std::uint16_t client;
};

/// Returns the kind of message that a record becomes. A request for a range is a plain request,
/// for itself or for its whole object. The record must not be blank.
inline Kind message_kind_of(const TraceRecord& record) {
    if (record.is_change()) return Message::update;
    return record.kind == RecordKind::pass ? Message::pass : Message::request;
}

/// Returns the message for a record, at a time on the run's clock.
inline Message message_of(const TraceRecord& record, Kind kind, Time time, bool measured) {
    return {.time = time,
            .object = record.object,
            .size = record.size,
            .node = record.node,
            .kind = kind,
            .measured = measured,
            .spare = record.packed_ttl};
}

/// Whether the message at `position` is followed by another slice of the same user's request. In a
/// trace with slices, only the slices of one request have the same time.
inline bool has_more_slices(Messages messages, std::size_t position) {
    return position + 1 < messages.size() && messages[position + 1].time == messages[position].time;
}

/// Replaces `records` by those that a trace of these requests, notes, updates and purges has.
inline void to_records(Messages messages, bool has_slices, std::vector<TraceRecord>& records) {
    records.clear();
    RequestNote note{};
    std::uint16_t client = 0;
    for (std::size_t i = 0; i < messages.size(); ++i) {
        const Message& message = messages[i];
        if (message.kind == RequestNote::kind) note = unpack<RequestNote>(message);
        if (message.kind == ClientNote::kind) client = unpack<ClientNote>(message).client;
        if (message.kind == RequestNote::kind || message.kind == ClientNote::kind) continue;
        TraceRecord& record =
            records.emplace_back(request_record(message.time, message.entry(), message.node));
        record.packed_ttl = message.spare;
        record.has_more_slices = has_slices && has_more_slices(messages, i);
        record.client = std::exchange(client, 0);
        record.unsent = note.unsent;
        record.logged_status = std::exchange(note, {}).logged_status;
        if (message.kind == Message::pass) record.kind = RecordKind::pass;
        if (message.kind == Message::update)
            record.kind = message.is_purge() ? RecordKind::purge : RecordKind::update;
    }
}

}  // namespace cachenet
