#include "driver/timed/pending_interests.hpp"

namespace cachenet::timed {

void PendingInterests::grow() {
    const std::size_t had = entries_.size();
    entries_.grow(std::clamp<std::size_t>(2 * had, 4, limit), had);
    fit_side_tables();
    for (std::size_t number = entries_.size(); number > had;) unused_.push_back(--number);
}

void PendingInterests::fit_side_tables() {
    headers_.resize(header_mask_ != 0 ? entries_.size() : 1);
    http_states_.resize(http_mask_ != 0 ? entries_.size() : 1);
}

void PendingInterests::serialize_http(Archive& archive) {
    const std::size_t count = archive.length(entries_.size());
    // The first checkpoints of version 3 list more states than the table has entries.
    HttpState spare_state{};
    PendingInterest spare_entry{};
    for (std::uint32_t number = 0; number < count; ++number) {
        const bool is_spare = number >= entries_.size();
        HttpState& state = is_spare ? spare_state : http(number);
        PendingInterest& entry = is_spare ? spare_entry : entries_[number];
        bool unused = false;
        archive(state.asked, state.own, state.detour, state.row, entry.seen, entry.cause, unused,
                state.revalidates, state.starts_refresh, state.refresh, state.has_row, unused);
    }
}

void PendingInterests::serialize(Archive& archive) {
    std::vector<std::uint8_t> is_used(entries_.size(), 1);
    for (const std::uint32_t number : unused_) is_used[number] = 0;
    archive(is_used);
    if (archive.is_reading()) {
        unused_.clear();
        entries_ = PageArray<PendingInterest>(is_used.size());
        fit_side_tables();
    }
    for (std::uint32_t number = 0; number < is_used.size(); ++number) {
        if (is_used[number] == 0) {
            if (archive.is_reading()) remove(number);
            continue;
        }
        archive(entries_[number]);
        if (header_mask_ != 0) archive(headers_[number]);
        if (archive.is_reading() && entries_[number].last != none)
            leaders_.insert(entries_[number].object, number);
    }
    if (entries_.size() == 0) grow();
}

}  // namespace cachenet::timed
