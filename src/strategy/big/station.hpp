#pragma once

#include "strategy/big/parts.hpp"
#include "strategy/timed/station.hpp"

namespace cachenet::big {

/// A node under timed links. The edge decides when a request arrives, and its swap goes up with the
/// request. Contents change as the swap passes; the objects that it moves take their time on the
/// links.
class Station final : public timed::Station {
public:
    /// The origin has no parts.
    Station(const RunSpec& spec, timed::District& district, EntityId entity, Parts parts);

    void report(Tally& tally) override;

    void serialize(Archive& archive) override {
        timed::Station::serialize(archive);
        archive(parts_, awaits_epoch_);
    }

private:
    std::optional<Hit> look_up(Errand& errand) override;
    void open(std::uint32_t port, Messages parcel) override;
    void hear(const Message& message) override;
    /// Applies `swap_`, and passes on what is left of it: with the request, if that goes on.
    void follow_swap();

    Parts parts_;
    MessageBuffer swap_;
    Passage passage_;
    bool awaits_epoch_ = false;
};

}  // namespace cachenet::big
