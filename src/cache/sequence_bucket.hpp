#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "core/bursts.hpp"
#include "core/types.hpp"
#include "core/vectors.hpp"

namespace cachenet {

/// The number that an entry got when it last went to the top of its cache. Numbers begin at 1. They
/// are signed because not every processor compares vectors of unsigned numbers.
using Sequence = std::int32_t;

/// One line of the processor's cache in a SequenceTable. A slot is *live* if its sequence number is
/// at least the cache's bottom, and otherwise free.
struct alignas(64) SequenceBucket {
    static constexpr unsigned slots = 5;
    static constexpr unsigned all_slots = (1U << slots) - 1;
    static constexpr unsigned overflow_bit = 1U << slots;

    ObjectId objects[slots];
    Sequence numbers[slots];
    Sequence overflow;  ///< No entry that has had to go past this bucket has a higher number.

    /// Returns a bit for each slot that has this object, live or not.
    unsigned matching(ObjectId object, VectorsTag<Vectors::plain> /*set*/ = {}) const;
    /// Returns a bit for each live slot, and `overflow_bit` if a live entry may have gone past.
    unsigned live(Sequence bottom, VectorsTag<Vectors::plain> /*set*/ = {}) const;

    /// Returns bits of which the lowest, modulo 8, is the slot that has the object or else a free
    /// slot for it. Returns 0 if the bucket is full, or the object may have gone past.
    unsigned slots_for(ObjectId object, Sequence bottom, auto set) const {
        const unsigned live_bits = live(bottom, set);
        const unsigned free = ~live_bits & all_slots & ((live_bits >> slots) - 1);
        return (matching(object, set) & live_bits) | free << 8;
    }

    /// Returns the next bucket if a search or an insertion may go on to that, and else this one.
    /// The result is only for prefetching, as it may lie past the end of the table.
    const SequenceBucket* last_searched(Sequence bottom, auto set) const {
        return this + as_number(live(bottom, set) >= all_slots);
    }

#ifdef __x86_64__
    [[CACHENET_AVX2]] unsigned matching(ObjectId object, VectorsTag<Vectors::avx2> /*set*/) const {
        const __m256i equal =
            _mm256_cmpeq_epi64(part<__m256i>(0), _mm256_set1_epi64x(as_lane(object)));
        return _mm256_movemask_pd(_mm256_castsi256_pd(equal)) | fifth_matching(object);
    }
    [[CACHENET_AVX2]] unsigned live(Sequence bottom, VectorsTag<Vectors::avx2> /*set*/) const {
        const __m256i higher = _mm256_cmpgt_epi32(part<__m256i>(1), _mm256_set1_epi32(bottom - 1));
        return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(higher))) >> 2;
    }

    [[CACHENET_AVX512]] unsigned matching(ObjectId object,
                                          VectorsTag<Vectors::avx512> /*set*/) const {
        return _mm512_mask_cmpeq_epi64_mask(all_slots, part<__m512i>(0),
                                            _mm512_set1_epi64(as_lane(object)));
    }
    [[CACHENET_AVX512]] unsigned live(Sequence bottom, VectorsTag<Vectors::avx512> /*set*/) const {
        return live(bottom, VectorsTag<Vectors::avx2>{});
    }

private:
    template <class Vector>
    const Vector& part(int index) const {
        return reinterpret_cast<const Vector*>(this)[index];
    }
    static std::int64_t as_lane(ObjectId object) {
        return static_cast<std::int64_t>(object);
    }
    unsigned fifth_matching(ObjectId object) const {
        return (objects[4] == object ? 1U : 0U) << 4;
    }
#endif
};
static_assert(sizeof(SequenceBucket) == 64);

#ifdef __x86_64__

// Every x86-64 has SSE2. It compares 32 bits at a time, so both halves of an id must be equal.
inline unsigned SequenceBucket::matching(ObjectId object,
                                         VectorsTag<Vectors::plain> /*set*/) const {
    const __m128i wanted = _mm_set1_epi64x(as_lane(object));
    const __m128i halves = _mm_packs_epi32(_mm_cmpeq_epi32(part<__m128i>(0), wanted),
                                           _mm_cmpeq_epi32(part<__m128i>(1), wanted));
    const __m128i equal = _mm_cmpeq_epi32(halves, _mm_set1_epi32(-1));
    return _mm_movemask_ps(_mm_castsi128_ps(equal)) | fifth_matching(object);
}

inline unsigned SequenceBucket::live(Sequence bottom, VectorsTag<Vectors::plain> /*set*/) const {
    const auto bits_of = [=, this](int quarter) -> unsigned {
        const __m128i higher = _mm_cmpgt_epi32(part<__m128i>(quarter), _mm_set1_epi32(bottom - 1));
        return _mm_movemask_ps(_mm_castsi128_ps(higher));
    };
    return bits_of(2) >> 2 | bits_of(3) << 2;
}

#else

inline unsigned SequenceBucket::matching(ObjectId object,
                                         VectorsTag<Vectors::plain> /*set*/) const {
    unsigned bits = 0;
    for (unsigned slot = 0; slot < slots; ++slot)
        bits |= (objects[slot] == object ? 1U : 0U) << slot;
    return bits;
}

inline unsigned SequenceBucket::live(Sequence bottom, VectorsTag<Vectors::plain> /*set*/) const {
    unsigned bits = overflow >= bottom ? overflow_bit : 0;
    for (unsigned slot = 0; slot < slots; ++slot)
        bits |= (numbers[slot] >= bottom ? 1U : 0U) << slot;
    return bits;
}

#endif

}  // namespace cachenet
