#include "driver/timed/pending_interests.hpp"

namespace cachenet::timed {

void PendingInterests::serialize(Archive& archive) {
    std::vector<std::uint8_t> is_used(entries_.size(), 1);
    for (std::uint32_t number = unused_; number != none; number = entries_[number].next)
        is_used[number] = 0;
    archive(is_used);
    entries_.resize(is_used.size());
    headers_.resize(keeps_headers_ ? is_used.size() : 0);
    for (std::uint32_t number = 0; number < is_used.size(); ++number) {
        if (is_used[number] == 0) {
            if (archive.is_reading()) remove(number);
            continue;
        }
        archive(entries_[number]);
        if (keeps_headers_) archive(headers_[number]);
        if (archive.is_reading() && entries_[number].last != none)
            leaders_.insert(entries_[number].request.object, number);
    }
}

}  // namespace cachenet::timed
