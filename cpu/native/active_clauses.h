// The clauses that a round has to look at. Neighbouring branches share the start of their path, and a
// clause that is satisfied there can be left out for as long as the lanes stay below it.
#pragma once

#include <algorithm>
#include <vector>

#include "host_formula.h"
#include "vectors.h"

namespace gucsat {

// An assignment has a bit for each literal, that of the true constant included, in this many words.
inline u32 assignment_words(u32 variables) { return (2 * variables + 2 + 63) / 64; }

class ActiveClauses {
 public:
  // The list is filled up to a multiple of this with satisfied clauses.
  static constexpr u32 kPadding = 8;

  // A clause names a literal by the byte offset of its negation's vector, which a sweep needs first.
  static u32 offset_of_negation(u32 literal) { return (literal ^ 1) * kVectorBytes; }

  // The formula has no clause wider than 3, and no empty one.
  void begin(const HostFormula& formula) {
    all_.resize(formula.clauses);
    for (u32 j = 0; j < formula.clauses; ++j) {
      const auto [a, b, c] = formula.triple(j);
      all_[j] = {offset_of_negation(a), offset_of_negation(b), offset_of_negation(c)};
    }
    active_.resize(formula.clauses + kPadding);
    assumed_.assign(assignment_words(formula.variables), 0);
    common_.resize(assumed_.size());
    filter_cost_ = formula.variables / 12;
    filter();
  }

  // Word `w` of lane i's assignment is assignments[w * stride + i].
  void fit(const u64* assignments, std::size_t stride, u32 lanes) {
    bool stale = false;
    for (std::size_t word = 0; word < common_.size(); ++word, assignments += stride) {
      u64 common = ~0ULL;
      for (u32 lane = 0; lane < lanes; ++lane) common &= assignments[lane];
      common_[word] = common;
      stale |= (assumed_[word] & ~common) != 0;
      missed_ += count_bits(common & ~assumed_[word]);
    }
    if (!stale && missed_ <= filter_cost_) return;
    assumed_.swap(common_);
    filter();
  }

  const Triple* data() const { return active_.data(); }
  u32 size() const { return size_; }

 private:
  void filter() {
    satisfies_.resize(64 * assumed_.size());
    u8* const satisfies = satisfies_.data();
    for (u32 literal = 0; literal < satisfies_.size(); ++literal)
      satisfies[literal ^ 1] = assumed_[literal / 64] >> (literal % 64) & 1;
    Triple* kept = active_.data();
    for (const Triple clause : all_) {
      *kept = clause;
      kept += !(satisfies[clause.a / kVectorBytes] | satisfies[clause.b / kVectorBytes] |
                satisfies[clause.c / kVectorBytes]);
    }
    const u32 truth = offset_of_negation(kFalseLiteral ^ 1);
    std::fill_n(kept, kPadding, Triple{truth, truth, truth});
    size_ = static_cast<u32>(kept - active_.data() + kPadding - 1) / kPadding * kPadding;
    missed_ = 0;
  }

  std::vector<Triple> all_, active_;
  std::vector<u64> assumed_, common_;  // the literals true in every lane: at the last filtering, and now
  std::vector<u8> satisfies_;          // by negated literal
  u32 size_ = 0;
  // Common literals that went unused, summed over rounds, and the sum that wastes one filtering's time.
  u32 missed_ = 0, filter_cost_ = 0;
};

}  // namespace gucsat
