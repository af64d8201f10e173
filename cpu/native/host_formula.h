// The formula under search, in host memory.
#pragma once

#include <algorithm>
#include <cstdlib>

#include "buffer.h"
#include "control.h"
#include "lane.h"
#include "lane_formula.h"
#include "vectors.h"

namespace gucsat {

template <class T>
using Plain = T*;

// Where the unassigned literal of a given rank is, in a triple that has at most one false literal.
GUCSAT_FN u32 free_place(u32 rank, u32 first_is_false, u32 second_is_false) {
  return rank + (first_is_false | (second_is_false & rank));
}

// Each builder returns false if it was interrupted, which takes seconds at the largest sizes.
class HostFormula : public Formula<Plain> {
 public:
  u32 min_width = 0;

  bool generate(u32 n, u32 k, u32 short_clauses, u32 long_clauses, u64 clauses_key, const Control& control) {
    allocate(n, short_clauses + long_clauses, k, (k - 1) * short_clauses + k * long_clauses);
    min_width = short_clauses ? k - 1 : k;
    if (k == 3) return generate_triples(short_clauses, clauses_key, control);
    return for_each(0, clauses, control, [=](Formula& formula, u32 j) {
      generate_clause(formula, clauses_key, short_clauses, j);
    });
  }

  void copy(u32 n, u32 clause_count, const int* signed_literals, const i64* offsets) {
    allocate(n, clause_count, 0, static_cast<u32>(offsets[clause_count]));
    min_width = ~0U;
    for (u32 j = 0; j < clauses; ++j) {
      clause_starts[j + 1] = static_cast<u32>(offsets[j + 1]);
      max_width = std::max(max_width, clause_starts[j + 1] - clause_starts[j]);
      min_width = std::min(min_width, clause_starts[j + 1] - clause_starts[j]);
    }
    for (u32 i = 0; i < literal_count(); ++i)
      literals[i] = 2 * std::abs(signed_literals[i]) + (signed_literals[i] < 0);
  }

  // Builds the occurrence lists, unless they are there.
  bool index(const Control& control) {
    if (indexed_) return true;
    occurrences = occurrences_.reserve(literal_count());
    occurrence_starts = occurrence_starts_.reserve(2 * variables + 3);
    std::fill_n(occurrence_starts, 2 * variables + 3, 0);
    indexed_ = for_each(0, clauses, control, [](Formula& f, u32 j) { count_occurrences(f, j); }) &&
               for_each(1, 2 * variables + 3, control, [](Formula& f, u32 l) { sum_occurrences(f, l); }) &&
               for_each(0, clauses, control, [](Formula& f, u32 j) {
                 prefetch_places(f, j);
                 place_occurrences(f, j);
               });
    return indexed_;
  }

  u32 literal_count() const { return clause_starts[clauses]; }

  // A clause of width 1 to 3, padded with kFalseLiteral.
  Triple triple(u32 j) const {
    const u32 *clause = literals + clause_starts[j], width = clause_starts[j + 1] - clause_starts[j];
    return {clause[0], width > 1 ? clause[1] : kFalseLiteral, width > 2 ? clause[2] : kFalseLiteral};
  }

 private:
  static constexpr u32 kItemsBetweenPolls = 1 << 14;

  void allocate(u32 n, u32 clause_count, u32 width, u32 total_literals) {
    variables = n, clauses = clause_count, max_width = width;
    indexed_ = false;
    clause_starts = clause_starts_.reserve(clauses + 1);
    literals = literals_.reserve(total_literals);
    clause_starts[0] = 0;
  }

  // Stores that miss the cache wait for each other, so a large formula asks for their lines ahead.
  static GUCSAT_FN void prefetch_places(const Formula& f, u32 j) {
    constexpr u32 kAhead = 8;
    if (f.clauses <= kCachedClauses || j + 2 * kAhead >= f.clauses) return;
    for (u32 i = f.clause_starts[j + kAhead]; i < f.clause_starts[j + kAhead + 1]; ++i)
      __builtin_prefetch(f.occurrences + f.occurrence_starts[f.literals[i]] - 1, 1);
    for (u32 i = f.clause_starts[j + 2 * kAhead]; i < f.clause_starts[j + 2 * kAhead + 1]; ++i)
      __builtin_prefetch(f.occurrence_starts + f.literals[i], 1);
  }

  struct Triples {
    Vector a, b, c;
  };

  // `random_triple`, element by element.
  static GUCSAT_FN Triples random_triples(Vector keys, u32 n) {
    Vector signs[3];
    SignedVector ranks[3];
    for (u32 i = 0; i < 3; ++i) {
      const Vector x = draw_each(keys, draw_step(i));
      signs[i] = x & 1;
      ranks[i] = (SignedVector)below_each(x, Vector{} + (n - i));
    }
    // A comparison gives minus one where it holds.
    auto [a, b, c] = ranks;
    b -= b >= a;
    c -= c >= (a < b ? a : b);
    c -= c >= (a < b ? b : a);
    return {2 * (Vector)a + 2 + signs[0], 2 * (Vector)b + 2 + signs[1], 2 * (Vector)c + 2 + signs[2]};
  }

  // What `generate_clause` does at width 3, a vector of clauses at a time.
  bool generate_triples(u32 short_clauses, u64 clauses_key, const Control& control) {
    Vector steps;
    for (u32 i = 0; i < kElements; ++i) steps[i] = draw_step(i)[0];
    const u32 n = variables, count = clauses;
    u32 *const all = literals, *const starts = clause_starts;
    for (u32 first = 0, size = 0; first < count; first += kElements, steps += draw_step(kElements - 1)) {
      const Vector keys = draw_each(Vector{} + clauses_key, steps);
      const auto [firsts, seconds, thirds] = random_triples(keys, n);
      for (u32 i = 0, j = first; i < kElements && j < count; ++i, ++j) {
        all[size++] = firsts[i], all[size++] = seconds[i];
        if (j >= short_clauses) all[size++] = thirds[i];
        starts[j + 1] = size;
      }
      if ((first + kElements) % kItemsBetweenPolls == 0 && control.interrupted()) return false;
    }
    return true;
  }

  template <class Action>
  bool for_each(u32 begin, u32 end, const Control& control, Action action) {
    Formula local = *this;  // a copy, which the compiler knows that no store can change
    while (begin < end) {
      for (const u32 stop = std::min(end, begin + kItemsBetweenPolls); begin < stop; ++begin)
        action(local, begin);
      if (begin < end && control.interrupted()) return false;
    }
    return true;
  }

  bool indexed_ = false;
  Buffer<u32> clause_starts_, literals_, occurrence_starts_;
  Buffer<Occurrence> occurrences_;
};

}  // namespace gucsat
