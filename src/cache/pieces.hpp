#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "cache/divided_cache.hpp"

namespace cachenet {

/// Cuts an order into pieces, whatever its policy: piece 1 holds the longest run from the top that
/// fits in it, piece 2 the longest run after that, and so on.
///
/// It watches the order. Between two calls of `settle` the pieces are still runs, but may be too
/// long or too short; `settle` moves the cuts and reports where each entry went in the end.
class Pieces {
public:
    static constexpr bool uses_tags = true;

    /// The capacity says only what an object weighs.
    explicit Pieces(Capacity scale) : scale_(scale), pieces_(2) {}

    void resize(std::span<const std::uint64_t> sizes) {
        pieces_.resize(sizes.size() + 1);
        std::uint64_t largest = 0;
        for (std::size_t number = sizes.size(); number > 0; --number) {
            pieces_[number].size = sizes[number - 1];
            pieces_[number].largest_later = largest;
            largest = std::max(largest, sizes[number - 1]);
        }
        unsettled_ = true;
    }

    /// Moves are appended to `out`, as what `cause` did.
    void report_to(MessageBuffer& out, const Message& cause) {
        out_ = &out;
        cause_ = &cause;
    }

    void placed(auto& order, Place place, Place above) {
        const std::uint8_t number = above == nowhere ? 1 : order.tag(above).piece;
        Piece& piece = pieces_[number];
        join(piece, order, place);
        if (piece.last == above) piece.last = place;
        Tag& tag = order.tag(place);
        tag.piece = number;
        if (number != tag.was) changed_.push(place);
        // In bytes, even a move within a piece can bring a smaller object next to a cut.
        unsettled_ |= number != tag.was || scale_.in_bytes();
    }

    void lifting(auto& order, Place place) {
        Piece& piece = pieces_[order.tag(place).piece];
        piece.used -= weight(order, place);
        --piece.count;
        if (piece.last == place) piece.last = piece.count == 0 ? nowhere : order.above(place);
    }

    void erasing(auto& order, Place place) {
        lifting(order, place);
        order.tag(place).piece = Tag::outside;
        report(order, place);
        unsettled_ = true;
    }

    void shifted(Place count) {
        for (Piece& piece : pieces_) {
            if (piece.last != nowhere) piece.last -= count;
        }
    }

    void renumbered(auto& order) {
        // A queue is renumbered from 0 at the bottom, with no gaps.
        Place place = order.bottom();
        for (auto piece = pieces_.rbegin(); piece != pieces_.rend(); ++piece) {
            if (piece->count > 0) piece->last = place;
            place += piece->count;
        }
    }

    /// `evict(place)` must erase an entry for which no piece is left.
    void settle(auto& order, const auto& evict) {
        if (!unsettled_) return;
        std::size_t settled = 0;
        Place last_settled = nowhere;
        for (std::size_t number = 1; number < pieces_.size(); ++number) {
            Piece& piece = pieces_[number];
            while (piece.used > piece.size) demote_last(order, number, evict);
            if (piece.count > 0) last_settled = piece.last;
            settled += piece.count;
            for (; piece.used < piece.size && settled < order.size(); ++settled) {
                const Place next =
                    last_settled == nowhere ? order.top() : order.below(last_settled);
                if (weight(order, next) > piece.size - piece.used) break;
                transfer(order, next, number);
                last_settled = piece.last = next;
            }
        }
        for (const Place place : changed_.view()) report(order, place);
        changed_.clear();
        unsettled_ = false;
    }

    /// The size of each piece, and how many entries it has.
    void serialize(Archive& archive, auto& order) {
        std::vector<std::uint64_t> sizes;
        std::vector<std::uint64_t> counts;
        for (const Piece& piece : std::span(pieces_).subspan(1)) {
            sizes.push_back(piece.size);
            counts.push_back(piece.count);
        }
        archive(sizes, counts);
        if (!archive.is_reading()) return;
        pieces_.clear();
        resize(sizes);
        Place place = order.top();
        for (std::size_t number = 1; number < pieces_.size(); ++number) {
            for (Piece& piece = pieces_[number]; piece.count < counts[number - 1];
                 place = order.below(place)) {
                join(piece, order, piece.last = place);
                order.tag(place).piece = order.tag(place).was = number;
            }
        }
        changed_ = {};
        unsettled_ = false;
    }

private:
    struct Piece {
        std::uint64_t size = 0;
        std::uint64_t used = 0;
        std::uint64_t largest_later = 0;
        std::uint32_t count = 0;
        Place last = nowhere;
    };

    std::uint64_t weight(auto& order, Place place) const {
        return scale_.in_bytes() ? scale_.weight(order.entry(place).size) : 1;
    }

    void join(Piece& piece, auto& order, Place place) {
        piece.used += weight(order, place);
        ++piece.count;
    }

    void transfer(auto& order, Place place, std::uint8_t number) {
        lifting(order, place);
        join(pieces_[number], order, place);
        order.tag(place).piece = number;
        changed_.push(place);
    }

    void demote_last(auto& order, std::uint8_t number, const auto& evict) {
        const Place place = pieces_[number].last;
        // An object that no later piece can hold would only empty them on its way out.
        if (weight(order, place) > pieces_[number].largest_later) return evict(place);
        transfer(order, place, number + 1);
        if (pieces_[number + 1].count == 1) pieces_[number + 1].last = place;
    }

    /// Reports an entry at most once, however often it is in `changed_`.
    void report(auto& order, Place place) {
        Tag& tag = order.tag(place);
        if (tag.was == tag.piece) return;
        out_->push(move_of(order.entry(place), tag.was, tag.piece, *cause_));
        tag.was = tag.piece;
    }

    Capacity scale_;
    std::vector<Piece> pieces_;  // By number, so the first is unused.
    Buffer<Place> changed_;
    bool unsettled_ = false;
    MessageBuffer* out_ = nullptr;
    const Message* cause_ = nullptr;
};

}  // namespace cachenet
