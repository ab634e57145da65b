#include "cache/selective_pieces.hpp"

#include "cache/index.hpp"

namespace cachenet {
namespace {

class SelectivePieces final : public DividedCache {
public:
    SelectivePieces(std::span<const ClassSet> admitted, const OrderMaker& make) {
        for (std::size_t piece = 0; piece < admitted.size(); ++piece) {
            if (piece == 0 || admitted[piece] != admitted[piece - 1]) {
                const auto is_taken = [this, piece](ObjectId object) {
                    const std::size_t holder = locate(object).piece;
                    return holder != Tag::outside && holder <= piece;
                };
                orders_.push_back({admitted[piece], piece, 0, make(admitted[piece], is_taken)});
            }
            ++orders_.back().pieces;
        }
    }

    void serve(Messages requests, MessageBuffer& out) override {
        for (const Message& request : requests) {
            const Location was = locate(request.object);
            out.push(lookup_of(request, was.piece));
            Message asked = request;
            if (was.piece != Tag::outside) asked.size = was.size;
            for (std::size_t i = 0; i < orders_.size(); ++i) {
                if (!orders_[i].admits(request.object)) continue;
                orders_[i].cache->serve({&asked, 1}, changes_);
                follow(i, request);
                if (orders_[i].cache->locate(request.object).piece != Tag::outside) break;
            }
            finish(request, out);
        }
    }

    void resize(std::span<const std::uint64_t> pieces, const Message& cause,
                MessageBuffer& out) override {
        Message stamp = cause;
        stamp.kind = Move::kind;
        for (std::size_t i = 0; i < orders_.size(); ++i) {
            orders_[i].cache->resize(pieces.subspan(orders_[i].before, orders_[i].pieces), stamp,
                                     changes_);
            follow(i, stamp);
        }
        finish(stamp, out);
    }

    void erase(ObjectId object, const Message& cause, MessageBuffer& out) override {
        for (std::size_t i = 0; i < orders_.size(); ++i) {
            if (orders_[i].cache->locate(object).piece == Tag::outside) continue;
            orders_[i].cache->erase(object, cause, changes_);
            follow(i, cause);
        }
        std::erase_if(victims_, [=](const auto& victim) { return victim.first.object == object; });
        finish(cause, out);
    }

    Location locate(ObjectId object) override {
        for (const Order& order : orders_) {
            const Location found = order.admits(object) ? order.cache->locate(object) : Location{};
            if (found.piece != Tag::outside) return {order.number(found.piece), found.size};
        }
        return {};
    }

    void for_each(const std::function<void(Entry, std::size_t)>& visit) override {
        for (const Order& order : orders_) {
            order.cache->for_each(
                [&](Entry entry, std::size_t piece) { visit(entry, order.before + piece); });
        }
    }

    /// The objects of a class have one size.
    Outgrown outgrown() const override { return {}; }

    void serialize(Archive& archive) override {
        for (Order& order : orders_) archive(order.cache);
    }

private:
    struct Order {
        ClassSet admitted;
        std::size_t before;  // How many pieces come earlier.
        std::size_t pieces;
        std::unique_ptr<OneOrder> cache;

        bool admits(ObjectId object) const { return admitted.has(class_of(object)); }
        std::uint8_t number(std::uint8_t piece) const {
            return piece == Tag::outside ? piece : before + piece;
        }
    };

    /// Takes in the changes of one order. What has entered it leaves the later ones.
    void follow(std::size_t i, const Message& cause) {
        for (const Message& change : changes_.view()) {
            if (change.kind == Lookup::kind) continue;
            const auto move = unpack<Move>(change);
            if (move.to == Tag::outside) victims_.emplace_back(change.entry(), i);
            for (std::size_t later = i + 1; move.from == Tag::outside && later < orders_.size();
                 ++later) {
                OneOrder& cache = *orders_[later].cache;
                if (cache.locate(move.object).piece == Tag::outside) continue;
                cache.erase(move.object, cause, refills_);
                for (const Message& refill : refills_.view()) note(later, unpack<Move>(refill));
                refills_.clear();
            }
            note(i, move);
        }
        changes_.clear();
    }

    /// Only an object's first move says where it was before.
    void note(std::size_t i, const Move& move) {
        if (is_noted_.find(move.object) != nullptr) return;
        is_noted_.insert(move.object, 1);
        moved_.emplace_back(Entry{move.object, move.size}, orders_[i].number(move.from));
    }

    /// Moves the victims on, and reports where each object went in the end.
    void finish(const Message& cause, MessageBuffer& out) {
        for (std::size_t done = 0; done < victims_.size();) {
            const auto [entry, left] = victims_[done++];
            for (std::size_t i = left + 1;
                 i < orders_.size() && locate(entry.object).piece == Tag::outside; ++i) {
                if (!orders_[i].admits(entry.object)) continue;
                orders_[i].cache->offer(entry, cause, changes_);
                follow(i, cause);
            }
        }
        victims_.clear();
        for (const auto& [entry, from] : moved_) {
            const std::uint8_t to = locate(entry.object).piece;
            if (to != from) out.push(move_of(entry, from, to, cause));
            is_noted_.erase(entry.object);
        }
        moved_.clear();
    }

    std::vector<Order> orders_;
    // Of the present request.
    MessageBuffer changes_;
    MessageBuffer refills_;
    std::vector<std::pair<Entry, std::size_t>> victims_;  // With the order that they left.
    std::vector<std::pair<Entry, std::uint8_t>> moved_;   // With the piece that they were in.
    Index<std::uint32_t> is_noted_;
};

}  // namespace

std::unique_ptr<DividedCache> make_selective_pieces(std::span<const ClassSet> admitted,
                                                    const OrderMaker& make) {
    const auto admits_all = [](ClassSet classes) { return classes == ClassSet{}; };
    if (std::all_of(admitted.begin(), admitted.end(), admits_all)) return make({}, {});
    return std::make_unique<SelectivePieces>(admitted, make);
}

}  // namespace cachenet
