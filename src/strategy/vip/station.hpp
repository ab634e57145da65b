#pragma once

#include "strategy/timed/tiered_station.hpp"
#include "strategy/vip/virtual_plane.hpp"

namespace cachenet::vip {

/// The series of the virtual plane are counted in these units.
inline constexpr double penalty_unit = 1e-6;
inline constexpr std::uint64_t max_slots = 10'000'000;

/// A node under VIP: the virtual plane, and the data plane that it drives.
///
/// When a slot closes, the node tells its neighbours the counts that changed. Once theirs must have
/// come, it decides and sends its flows, which arrive before the next close. So every node works
/// from one snapshot, whatever the delays.
class Station final : public timed::TieredStation {
public:
    Station(const RunSpec& spec, timed::District& district, EntityId entity);

    void serialize(Archive& archive) override {
        TieredStation::serialize(archive);
        archive(plane_, slot_, window_, flows_);
    }

private:
    /// What a closed slot added to the window of a score or, with a port, of a flow.
    struct Contribution {
        std::uint64_t slot;
        Amount amount;
        std::uint32_t port;
    };

    void arrive(const Errand& errand) override;
    std::uint64_t preference(std::uint32_t port, ObjectId object) const override;
    void open(std::uint32_t port, Messages parcel) override;
    void hear(const Message& message) override;

    bool permits(std::uint32_t port, ObjectId object) const;
    std::vector<Vips> allotments() const;
    void decide();
    void close();
    void slide_window();
    void apply(const Contribution& contribution, int sign);
    void set_timer(Time time, std::uint8_t purpose);

    VirtualPconnection plane_;
    std::uint64_t slot_ = 0;  // The number of the open one.
    Time longest_delay_{0};
    Backlog<Contribution> window_;
    std::vector<Index<Vips>> flows_;  // By port: summed over the window.
    MessageBuffer news_;
};

}  // namespace cachenet::vip
