// Vectors of bit lanes, and the transposition between "a word for each lane" and "a vector for each bit".
#pragma once

#include <cstring>

#include "lane.h"

namespace gucsat {

#if defined(__AVX512F__)
constexpr u32 kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr u32 kVectorBytes = 32;
#else
constexpr u32 kVectorBytes = 16;
#endif
constexpr u32 kElements = kVectorBytes / 8, kLanes = 8 * kVectorBytes;

// Lane i is bit i / kElements of element i % kElements.
typedef u64 Vector __attribute__((vector_size(kVectorBytes)));

// 64 bits of every lane, one way round or the other.
union alignas(kVectorBytes) Block {
  // Spare vectors keep one lane of neighbouring blocks out of one cache set; two keep pairs aligned.
  Vector of_bit[64 + 2];
  u64 of_lane[kLanes];
};

GUCSAT_FN bool any(Vector vector) {
  u64 bits = 0;
  for (u32 element = 0; element < kElements; ++element) bits |= vector[element];
  return bits != 0;
}

GUCSAT_FN u32 count_lanes(Vector vector) {
  u32 count = 0;
  for (u32 element = 0; element < kElements; ++element) count += count_bits(vector[element]);
  return count;
}

inline Vector first_lanes(u32 count) {
  Vector lanes;
  for (u32 element = 0; element < kElements; ++element) {
    const u32 bits = (count + kElements - 1 - element) / kElements;
    lanes[element] = bits == 64 ? ~0ULL : (1ULL << bits) - 1;
  }
  return lanes;
}

namespace detail {

// Swaps the off-diagonal quarters of the squares of side 2 * kSide, in rows that lie `kApart` apart.
template <u32 kSide, u32 kApart>
GUCSAT_FN void swap_quarters(Vector (&rows)[8]) {
  constexpr u64 low = ~0ULL / ((1ULL << kSide) + 1);
#pragma GCC unroll 8
  for (u32 i = 0; i < 8; ++i) {
    if (i & kApart) continue;
    const Vector upper = rows[i], lower = rows[i + kApart];
#ifdef __AVX512F__
    // Each selection is one ternary-logic instruction.
    rows[i] = (upper & low) | ((lower << kSide) & ~low);
    rows[i + kApart] = ((upper >> kSide) & low) | (lower & ~low);
#else
    const Vector difference = ((upper >> kSide) ^ lower) & low;
    rows[i] = upper ^ (difference << kSide);
    rows[i + kApart] = lower ^ difference;
#endif
  }
}

// Three of the six stages, on eight rows at a time so that they stay in registers.
template <u32 kStride>
GUCSAT_FN void transpose_pass(const void* from, Vector* to) {
  for (u32 batch = 0; batch < 8; ++batch) {
    const u32 first = batch * (8 / kStride);
    Vector rows[8];
#pragma GCC unroll 8
    for (u32 i = 0; i < 8; ++i)
      std::memcpy(&rows[i], static_cast<const char*>(from) + (first + i * kStride) * kVectorBytes, kVectorBytes);
    swap_quarters<4 * kStride, 4>(rows);
    swap_quarters<2 * kStride, 2>(rows);
    swap_quarters<kStride, 1>(rows);
#pragma GCC unroll 8
    for (u32 i = 0; i < 8; ++i) to[first + i * kStride] = rows[i];
  }
}

}  // namespace detail

// Turns kLanes words into 64 vectors, or back. `from` need not be aligned, and may be `to`.
inline void transpose(const void* from, Block& to) {
  detail::transpose_pass<1>(from, to.of_bit);
  detail::transpose_pass<8>(to.of_bit, to.of_bit);
}

}  // namespace gucsat
