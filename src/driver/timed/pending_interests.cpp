#include "driver/timed/pending_interests.hpp"

namespace cachenet::timed {

void PendingInterests::grow() {
    const std::size_t had = entries_.size();
    entries_.grow(std::clamp<std::size_t>(2 * had, 4, limit), had);
    if (keeps_headers_) headers_.resize(entries_.size());
    for (std::size_t number = entries_.size(); number > had;) unused_.push_back(--number);
}

void PendingInterests::serialize(Archive& archive) {
    std::vector<std::uint8_t> is_used(entries_.size(), 1);
    for (const std::uint32_t number : unused_) is_used[number] = 0;
    archive(is_used);
    if (archive.is_reading()) {
        unused_.clear();
        entries_ = PageArray<PendingInterest>(is_used.size());
        headers_.resize(keeps_headers_ ? is_used.size() : 0);
    }
    for (std::uint32_t number = 0; number < is_used.size(); ++number) {
        if (is_used[number] == 0) {
            if (archive.is_reading()) remove(number);
            continue;
        }
        archive(entries_[number]);
        if (keeps_headers_) archive(headers_[number]);
        if (archive.is_reading() && entries_[number].last != none)
            leaders_.insert(entries_[number].object, number);
    }
    if (entries_.size() == 0) grow();
}

}  // namespace cachenet::timed
