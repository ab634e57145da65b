#pragma once

#include "strategy/timed/district.hpp"
#include "strategy/timed/server.hpp"

namespace cachenet::timed {

/// A node of a timed network. It forwards requests, sends each answer back the way that its request
/// came, and counts. As it stands it caches nothing: a strategy overrides the protected functions.
class Station {
public:
    Station(const RunSpec& spec, District& district, EntityId entity);
    virtual ~Station() = default;

    void handle(const Message& message);
    /// Hints, for a batch that is all for this station.
    void prefetch(Messages batch) const;
    /// Keeps the contents of a parcel until it is due.
    void store(std::uint32_t port, Time due, Messages contents);
    virtual void report(Tally& /*tally*/) {}
    virtual void serialize(Archive& archive) { archive(ports_, errands_, unused_, on_their_way_); }

protected:
    static constexpr std::uint32_t none = ~std::uint32_t{0};

    /// Who served a request. It travels in place of the object and its size.
    struct Answer {
        NodeId server = no_node;  ///< `no_node` for the origin.
        std::uint32_t hops = 0;
        std::uint32_t caches = 0;  ///< That it has passed since.
        std::uint16_t tier = 0;
        std::uint16_t is_shared = 0;  ///< Whether the server saw only an earlier request.
    };

    /// A request, from its arrival at this station until its answer leaves.
    struct Errand {
        Message request{};  ///< With the time of its arrival.
        OriginId origin = 0;
        std::uint32_t from = none;   ///< The port, or `none` for the station's own users.
        std::uint32_t there = 0;     ///< Its number at the station that it came from.
        std::uint32_t next = none;   ///< The next that waits for the same answer, or is unused.
        std::uint32_t last = none;   ///< The last that waits for this one's answer.
        bool passes_caches = false;  ///< From here on.
        bool was_looked_up = false;
        bool is_wanted = false;    ///< For the strategy to keep between its two calls.
        std::uint64_t number = 0;  ///< Likewise.
        Answer answer{};
    };

    struct Hit {
        std::size_t tier = 0;
        Time ready{0};  ///< When its read ends.
    };

    struct Port {
        Neighbour neighbour;
        Server link{};
        Time round_trip{0};  ///< Of the latest answer.
        Backlog<Message> parcels{};

        void serialize(Archive& archive) { archive(link, round_trip, parcels); }
    };

    virtual const Cache* cache() const { return nullptr; }
    /// Each request arrives, whoever is to serve it.
    virtual void arrive(const Errand& /*errand*/) {}
    /// A request for another origin's object that does not pass the caches.
    virtual std::optional<Hit> look_up(Errand& /*errand*/) { return std::nullopt; }
    /// The object of a request that was looked up leaves, or reaches its user.
    virtual void deliver(const Errand& /*errand*/) {}
    /// How much a port is favoured for an object. Response times break ties.
    virtual std::uint64_t preference(std::uint32_t /*port*/, ObjectId /*object*/) const {
        return 0;
    }
    virtual void open(std::uint32_t /*port*/, Messages /*parcel*/) {}
    /// An alarm, or a message from a process that is no station.
    virtual void hear(const Message& /*message*/) {}

    Time now() const { return district_.now(); }
    const Window& turn() const { return district_.turn(); }
    bool is_origin_of(ObjectId object) const {
        return network_.origins()[origin_of_(object)] == node_;
    }
    std::uint32_t port_towards(OriginId origin) const;
    void set_alarm(Time time, Message message, bool is_chore = false);
    void send_parcel(std::uint32_t port, Track track, Messages contents);
    /// Takes a link's time for an object, and returns when it has all left.
    Time transmit(std::uint32_t port, Bytes size, bool measured);
    /// Throws InputError if a server has more to do than a run allows; `name()` says which it is.
    void check_queue(const Server& server, const std::function<std::string()>& name) const;

    const RunSpec& spec_;
    const Network& network_;
    OriginChoice origin_of_;
    NodeId node_;
    std::vector<Port> ports_;
    TimedOptions options_;
    /// Whether a hit can be on an object that is still on its way here, and must wait for it.
    bool hits_wait_ = false;
    /// Goes with the next request that is forwarded, as a parcel.
    MessageBuffer enclosure_;

private:
    void take_request(Message request, std::uint32_t from, std::uint32_t there, bool passes_caches);
    void take_parcel(const Message& head);
    void take_answer(const Message& message);
    std::uint32_t new_errand();
    bool joins_earlier(std::uint32_t number);
    void forward(std::uint32_t number);
    std::uint32_t choose_port(const Errand& errand) const;
    void finish(std::uint32_t number);
    void count_answer(const Errand& errand);
    void send(std::uint32_t port, Track track, Message message, std::uint32_t errand, Time leaves,
              Messages contents = {});
    Time request_leaves(std::uint32_t port) const;

    District& district_;
    EntityId entity_;
    std::vector<Errand> errands_;
    std::uint32_t unused_ = none;
    Index<std::uint32_t> on_their_way_;  // From objects to the first errand for each.
};

}  // namespace cachenet::timed
