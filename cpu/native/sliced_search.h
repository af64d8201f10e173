// The bit-sliced search: lockstep on a CPU. Each round advances the leftmost kLanes open branches of
// one GUC tree, and puts their children back in order.
#pragma once

#include <algorithm>

#include "branch_stack.h"
#include "control.h"
#include "frontier.h"
#include "host_lane.h"
#include "sliced_round.h"

namespace gucsat {

class SlicedSearch {
 public:
  // Past these sizes the vectors leave the caches, and a round costs more than its lanes would alone.
  static bool suits(const HostFormula& formula, Heuristic heuristic) {
    return heuristic == kGuc && formula.max_width <= 3 && formula.variables <= 4000 && formula.clauses <= 400000;
  }

  // The lane is at work on the same search, and has passed its root. It turns paths into assignments.
  explicit SlicedSearch(HostLane& lane) : lane_(lane) {}

  void advance(const HostFormula& formula, Frontier& frontier, i64 max_nodes, Control& control) {
    frontier_ = &frontier;
    round_.begin(formula);
    stack_.begin(formula.variables);
    queue_.take_from(frontier);
    leaves_.assign(formula.variables + 1, 0);
    unbroken_rounds_ = 0;
    bool progressed = false;
    while (true) {
      if (stack_.size() < kLanes / 2 && !queue_.empty()) refill();
      if (stack_.size() == 0 || gap_at(stack_.size() - 1) > max_nodes) break;
      if (control.interrupted() || (progressed && control.overdue())) break;
      if (unbroken_rounds_ >= kRoundsBeforeProbe && probe_leftmost(control)) break;
      progressed |= run_round(control);
    }
    hand_back();
  }

 private:
  static constexpr u32 kRoundsBeforeProbe = 8;
  static constexpr i64 kProbeConflicts = 8;
  // Past this size, rounds narrow so that the stack grows no faster than a sequential search's.
  static constexpr std::size_t kStackBytes = 64 << 20;

  i64 gap_at(std::size_t place) { return static_cast<i64>(stack_.column(BranchStack::kGap)[place]); }

  // Paths are replayed only as the lanes need them: a resumed frontier has thousands.
  void refill() {
    const std::size_t count = std::min<std::size_t>(kLanes, queue_.size());
    stack_.open_bottom(count);
    for (std::size_t place = count; place-- > 0;) {
      stack_.column(BranchStack::kGap)[place] = queue_.next_gap();
      const Path& path = queue_.pop();
      lane_.reach(path);
      stack_.column(BranchStack::kKey)[place] = lane_.key;
      stack_.column(BranchStack::kDepth)[place] = lane_.depth;
      for (u32 level = 0; level < lane_.depth; ++level) stack_.set_turn(place, level, path[level]);
      stack_.make_true(place, kFalseLiteral ^ 1);
      for (u32 i = 0; i < lane_.trail_size; ++i) stack_.make_true(place, lane_.trail[i]);
    }
  }

  // The last descent to a solution would take a round for each node. So a leftmost branch that keeps
  // surviving is tried in the lane kernel, whose work is kept only if it ends the search.
  bool probe_leftmost(Control& control) {
    const std::size_t top = stack_.size() - 1;
    unbroken_rounds_ = 0;
    stack_.read_path(top, path_);
    lane_.aim_at(path_);
    lane_.run_until([](const LaneState& lane) { return lane.conflicts >= kProbeConflicts; });
    if (lane_.phase != kSolved) return false;
    control.add_nodes(lane_.nodes);
    queue_.end_at_solution(gap_at(top) + lane_.nodes);
    frontier_->solution.assign(lane_.turns, lane_.turns + lane_.depth);
    stack_.resize(0);
    return true;
  }

  // Returns whether any branch was decided.
  bool run_round(Control& control) {
    const u32 lanes = static_cast<u32>(std::min<std::size_t>(stack_.size(), stack_.bytes() < kStackBytes ? kLanes : 8));
    const std::size_t from = stack_.size() - lanes;
    round_.run(stack_.column(stack_.assignment_column()) + from, stack_.stride(),
               stack_.column(BranchStack::kKey) + from, lanes);
    unbroken_rounds_ = round_.fate(lanes - 1) == kContradiction ? 0 : unbroken_rounds_ + 1;

    // Lanes run from right to left, so the last solution is the one that counts.
    u32 first = 0;
    std::size_t to = from;
    if (round_.any_solution()) {
      for (first = lanes; round_.fate(first - 1) != kSolution;) --first;
      queue_.end_at_solution(gap_at(from + first - 1));
      stack_.read_path(from + first - 1, frontier_->solution);
      to = 0;
    }
    const u32 nodes = replace_lanes(from, first, lanes, to);
    control.add_nodes(nodes);
    return nodes > 0 || stack_.size() < from + lanes;
  }

  // Replaces lanes `first` to `lanes`, which were read at `from`, by what they became, starting at `to`.
  // Returns how many were nodes.
  u32 replace_lanes(std::size_t from, u32 first, u32 lanes, std::size_t to) {
    // A fate is also the number of places that a lane takes: none, itself, or its two children.
    u32 sources[2 * kLanes + 1], node_places[kLanes], count = 0, nodes = 0;
    u64 gaps[2 * kLanes + 2], deepest = 0;
    const u64* old_gaps = stack_.column(BranchStack::kGap) + from;
    const u64* old_depths = stack_.column(BranchStack::kDepth) + from;
    // gaps[i + 1] is for place i, and gaps[0] for the open branch to the right of the lanes.
    u64 gap = 0;
    for (u32 lane = first; lane < lanes; ++lane) {
      const u32 fate = round_.fate(lane);
      leaves_[old_depths[lane]] += fate == kContradiction;
      deepest = std::max(deepest, old_depths[lane]);
      sources[count] = sources[count + 1] = lane;
      node_places[nodes] = count;
      gaps[count] = gap;
      gaps[count + 1] = 0;
      gap = (gap & -static_cast<u64>(fate == kContradiction)) + old_gaps[lane] + (fate == kNode);
      nodes += fate == kNode;
      count += fate;
    }
    gaps[count] = gap;

    if (to > 0) stack_.column(BranchStack::kGap)[to - 1] += gaps[0];
    else queue_.next_gap() += gaps[0];
    std::copy_n(gaps + 1, count, stack_.column(BranchStack::kGap) + to);
    u64 old[kLanes];
    for (u32 index = BranchStack::kKey; index <= BranchStack::kPath + deepest / 64; ++index) {
      std::copy_n(stack_.column(index) + from, lanes, old);
      gather(old, sources, count, stack_.column(index) + to);
    }
    for (u32 index = stack_.assignment_column(); index < stack_.columns(); ++index)
      gather(round_.assignment(index - stack_.assignment_column()), sources, count, stack_.column(index) + to);
    for (u32 i = 0; i < nodes; ++i) make_children(to + node_places[i], round_.literal(sources[node_places[i]]));
    stack_.resize(to + count);
    return nodes;
  }

  static void gather(const u64* __restrict from, const u32* sources, u32 count, u64* __restrict to) {
#pragma GCC unroll 8
    for (u32 i = 0; i < count; ++i) to[i] = from[sources[i]];
  }

  // Two copies of a node, at `place` and above it, become its right and left child.
  GUCSAT_FN void make_children(std::size_t place, u32 literal) {
    u64 *keys = stack_.column(BranchStack::kKey) + place, *depths = stack_.column(BranchStack::kDepth) + place;
    const u64 key = keys[0], level = depths[0];
    for (u32 turn = 0; turn < 2; ++turn) {
      keys[1 - turn] = draw(key, 2 + turn);
      depths[1 - turn] = level + 1;
      stack_.set_turn(place + 1 - turn, level, turn);
      stack_.make_true(place + 1 - turn, literal ^ turn);
    }
  }

  void hand_back() {
    Path last;
    for (std::size_t place = stack_.size(); place-- > 0; last.swap(path_)) {
      stack_.read_path(place, path_);
      const std::size_t kept = std::mismatch(path_.begin(), path_.end(), last.begin(), last.end()).first - path_.begin();
      frontier_->append(gap_at(place), kept, path_.data() + kept, path_.size() - kept);
    }
    queue_.put_back();
    while (!leaves_.empty() && leaves_.back() == 0) leaves_.pop_back();
    frontier_->add_leaves(leaves_.data(), leaves_.size());
    if (frontier_->solved) {
      lane_.reach(frontier_->solution);
      frontier_->g = lane_.g;
    }
  }

  HostLane& lane_;
  Frontier* frontier_ = nullptr;
  SlicedRound round_;
  BranchStack stack_;
  BranchQueue queue_;
  Path path_;
  std::vector<i64> leaves_;
  u32 unbroken_rounds_ = 0;
};

}  // namespace gucsat
