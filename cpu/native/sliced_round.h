// One round of the bit-sliced search: propagation and the GUC choice, in up to kLanes branches at once.
//
// Each literal has a vector whose bit i says that it is true in lane i. A clause (a, b, c) makes a true
// wherever b and c are false, which is one AND and one OR for all lanes, with no branch to mispredict.
// Sweeps over the clauses repeat while enough lanes change. A lane that holds a literal and its
// negation has met a contradiction. One that still has a unit clause is *pending*, and goes on in a
// later round from where it got to; the order of propagation cannot change the outcome.
#pragma once

#include <algorithm>
#include <vector>

#include "bit_matrix.h"
#include "buffer.h"
#include "host_formula.h"

namespace gucsat {

enum Fate : u8 { kContradiction = 0, kPending = 1, kNode = 2, kSolution = 3 };

class SlicedRound {
 public:
  // An assignment has a bit for each literal, that of the true constant included, in this many words.
  static u32 words_for(u32 variables) { return (2 * variables + 2 + 63) / 64; }

  // The formula has no clause wider than 3, and no empty one.
  void begin(const HostFormula& formula) {
    words_ = words_for(formula.variables);
    clause_count_ = formula.clauses;
    truth_ = truth_storage_.reserve(words_);
    everywhere_ = everywhere_storage_.reserve(words_ * kSlotsPerBlock);
    clauses_ = clause_storage_.reserve(clause_count_);
    active_ = active_storage_.reserve(clause_count_);
    candidates_ = candidate_storage_.reserve(clause_count_ / 64 + 1);
    ranks_before_ = rank_storage_.reserve(clause_count_ / 64 + 2);
    for (u32 j = 0; j < clause_count_; ++j) {
      const Triple clause = formula.triple(j);
      clauses_[j] = {offset_of(clause.a), offset_of(clause.b), offset_of(clause.c)};
    }
  }

  // Word `w` of lane i's assignment is assignments[w * stride + i]. All kLanes must be readable.
  void run(const u64* assignments, std::size_t stride, const u64* keys, u32 lanes) {
    for (u32 word = 0; word < words_; ++word) transpose(assignments + word * stride, truth_[word]);
    const Vector used = first_lanes(lanes);
    drop_satisfied_clauses(used);
    classify(propagate(used, lanes), lanes);
    if (!any_alive_) return;
    for (u32 word = 0; word < words_; ++word) transpose(&truth_[word], truth_[word]);
    choose_literals(keys, lanes);
  }

  Fate fate(u32 lane) const { return static_cast<Fate>(fates_[lane]); }
  bool any_solution() const { return any_solution_; }
  // Of a lane that is a node: the literal to try first.
  u32 literal(u32 lane) const { return literals_[lane]; }
  // Word `word` of each lane's propagated assignment, unless all lanes met a contradiction.
  const u64* assignment(u32 word) const { return truth_[word].of_lane; }

 private:
  // Sweeps stop once about one lane in this many shows a change.
  static constexpr u32 kRestlessShare = 12;
  static constexpr u32 kSlotsPerBlock = sizeof(Block) / kVectorBytes;

  // Clauses name a literal by the byte offset of its vector. Its negation is at offset ^ kVectorBytes.
  static u32 offset_of(u32 literal) { return (literal / 64 * kSlotsPerBlock + literal % 64) * kVectorBytes; }
  static u32 literal_at(u32 offset) {
    const u32 slot = offset / kVectorBytes;
    return slot / kSlotsPerBlock * 64 + slot % kSlotsPerBlock;
  }
  static GUCSAT_FN Vector& is_true(Block* truth, std::size_t offset) {
    return *reinterpret_cast<Vector*>(reinterpret_cast<char*>(truth) + offset);
  }
  static GUCSAT_FN Vector& is_false(Block* truth, std::size_t offset) { return is_true(truth, offset ^ kVectorBytes); }

  // Neighbouring branches share most of their path, so many clauses are satisfied in every lane.
  void drop_satisfied_clauses(Vector used) {
    u8* const everywhere = everywhere_;
    for (u32 word = 0; word < words_; ++word)
      for (u32 bit = 0; bit < 64; ++bit)
        everywhere[word * kSlotsPerBlock + bit] = !any(used & ~truth_[word].of_bit[bit]);
    Triple* kept = active_;
    for (const Triple *clause = clauses_, *end = clause + clause_count_; clause < end; ++clause) {
      const Triple c = *kept = *clause;
      kept += !(everywhere[c.a / kVectorBytes] | everywhere[c.b / kVectorBytes] | everywhere[c.c / kVectorBytes]);
    }
    active_count_ = static_cast<u32>(kept - active_);
  }

  void sweep() {
    Block* const truth = truth_;
    for (const Triple *clause = active_, *end = clause + active_count_; clause < end; ++clause) {
      const auto [a, b, c] = *clause;
      const Vector not_a = is_false(truth, a), not_b = is_false(truth, b), not_c = is_false(truth, c);
      is_true(truth, a) |= not_b & not_c;
      is_true(truth, b) |= not_a & not_c;
      is_true(truth, c) |= not_a & not_b;
    }
  }

  // Returns the lanes without a contradiction.
  Vector propagate(Vector alive, u32 lanes) {
    // The parity of a lane's true literals shows about half of all changes, and costs almost nothing.
    Vector last_parity{};
    sweep();
    for (bool first = true;; first = false) {
      sweep();
      Vector clash{}, parity{};
      for (u32 word = 0; word < words_; ++word) {
        const Vector* literal = truth_[word].of_bit;
#pragma GCC unroll 4
        for (u32 bit = 0; bit < 64; bit += 2) {
          clash |= literal[bit] & literal[bit + 1];
          parity ^= literal[bit] ^ literal[bit + 1];
        }
      }
      alive &= ~clash;
      const u32 restless = count_lanes(first ? alive : alive & (parity ^ last_parity));
      if (restless * kRestlessShare <= lanes) return alive;
      last_parity = parity;
    }
  }

  // Finds each lane's fate, and for the nodes their live clauses of least width.
  void classify(Vector alive, u32 lanes) {
    Vector has_unit{}, has_two{}, has_live = ~Vector{};
    mark_candidates([&](Vector live, Vector not_a, Vector not_b, Vector not_c) {
      const Vector shortened = live & (not_a | not_b | not_c);
      has_unit |= live & ((not_a & not_b) | (not_c & (not_a | not_b)));
      has_two |= shortened;
      return shortened;
    });
    if (any(alive & ~has_two)) {
      has_live = Vector{};
      mark_candidates([&](Vector live, Vector not_a, Vector not_b, Vector not_c) {
        has_live |= live;
        return live & (not_a | not_b | not_c | ~has_two);
      });
    }
    const Vector odd = alive & (has_unit | ~has_live), settled = alive & ~has_unit;
    for (u32 row = 0; row * kElements < lanes; ++row) {
      const Vector fates = ((odd >> row) & 1) | ((settled >> row) & 1) << 1;
      std::memcpy(fates_ + row * kElements, &fates, kVectorBytes);
    }
    any_alive_ = any(alive);
    any_solution_ = any(alive & ~has_live);
  }

  // Fills `candidates_` with a bit for each active clause in each lane, and `ranks_before_` with counts.
  template <class Rule>
  GUCSAT_FN void mark_candidates(Rule rule) {
    Block* const truth = truth_;
    std::fill_n(ranks_before_[0].of_lane, kLanes, 0);
    for (u32 word = 0; word * 64 < active_count_; ++word) {
      Block& block = candidates_[word];
      const Triple* clauses = active_ + word * 64;
      const u32 count = std::min(64U, active_count_ - word * 64);
      for (u32 bit = 0; bit < count; ++bit) {
        const auto [a, b, c] = clauses[bit];
        const Vector live = ~(is_true(truth, a) | is_true(truth, b) | is_true(truth, c));
        block.of_bit[bit] = rule(live, is_false(truth, a), is_false(truth, b), is_false(truth, c));
      }
      std::fill(block.of_bit + count, block.of_bit + 64, Vector{});
      transpose(&block, block);
      add_counts(block.of_lane, ranks_before_[word].of_lane, ranks_before_[word + 1].of_lane);
    }
  }

  static void add_counts(const u64* __restrict words, const u32* __restrict before, u32* __restrict after) {
    for (u32 lane = 0; lane < kLanes; ++lane) after[lane] = before[lane] + count_bits(words[lane]);
  }

  void choose_literals(const u64* keys, u32 lanes) {
    const u32 words = (active_count_ + 63) / 64;
    u32 nodes[kLanes], node_count = 0, ranks[kLanes] = {}, word_of[kLanes] = {};
    for (u32 lane = 0; lane < lanes; ++lane) {
      nodes[node_count] = lane;
      node_count += fates_[lane] == kNode;
    }
    for (u32 i = 0; i < node_count; ++i)
      ranks[nodes[i]] = below(draw(keys[nodes[i]], 0), ranks_before_[words].of_lane[nodes[i]]);
    for (u32 word = 1; word < words; ++word)
      for (u32 lane = 0; lane < kLanes; ++lane) word_of[lane] += ranks_before_[word].of_lane[lane] <= ranks[lane];
    for (u32 i = 0; i < node_count; ++i) {
      const u32 lane = nodes[i], word = word_of[lane];
      const u32 bit = select_bit(candidates_[word].of_lane[lane], ranks[lane] - ranks_before_[word].of_lane[lane]);
      literals_[lane] = free_literal(active_[word * 64 + bit], lane, draw(keys[lane], 1));
    }
  }

  u32 free_literal(Triple clause, u32 lane, u64 random) const {
    const u32 literals[3] = {literal_at(clause.a), literal_at(clause.b), literal_at(clause.c)};
    u32 free = 0;
    for (u32 i = 0; i < 3; ++i)
      free |= static_cast<u32>(~truth_[literals[i] / 64].of_lane[lane] >> ((literals[i] ^ 1) % 64) & 1) << i;
    return literals[select_bit(free, below(random, count_bits(free)))];
  }

  struct alignas(kVectorBytes) Counts {
    u32 of_lane[kLanes + 16];  // padded, as Block is
  };

  u32 words_ = 0, clause_count_ = 0, active_count_ = 0;
  bool any_alive_ = false, any_solution_ = false;
  Block *truth_ = nullptr, *candidates_ = nullptr;
  Counts* ranks_before_ = nullptr;  // for each word of candidates, how many the lane has before it
  Triple *clauses_ = nullptr, *active_ = nullptr;
  u8* everywhere_ = nullptr;
  u64 fates_[kLanes];
  u32 literals_[kLanes];

  Buffer<Block> truth_storage_, candidate_storage_;
  Buffer<Counts> rank_storage_;
  Buffer<Triple> clause_storage_, active_storage_;
  Buffer<u8> everywhere_storage_;
};

}  // namespace gucsat
