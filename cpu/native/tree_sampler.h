// Estimates the size of a full GUC tree by growing it level by level, with a bounded population.
//
// Where a level has more nodes than the population, each is kept with a chance in proportion to its
// weight times the size that the guide expects under it, and its weight is divided by that chance.
// Weighted counts of nodes and leaves are therefore unbiased, and exact if no level is thinned.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "branch_states.h"
#include "control.h"
#include "growth_guide.h"
#include "portable_math.h"

namespace gucsat {

// Counts are base-2 logarithms, and minus infinity for none.
struct TreeEstimate {
  double nodes = 0;
  std::vector<double> branch_lengths;
  bool exhaustive = true, solution_met = false;
};

class TreeSampler {
 public:
  explicit TreeSampler(u32 population) : population_(population) {}

  // The formula is indexed, and its clauses have width 2 or 3. Returns false if it was interrupted.
  bool sample(const HostFormula& formula, u64 root_key, Control& control, TreeEstimate& estimate) {
    // Indices 0 to 3 of a key belong to the search. Each population has a sample of its own.
    const u64 thinning_key = draw(draw(root_key, 4), population_);
    const Residual root = states_.begin(formula);
    estimate = {};
    estimate.branch_lengths.push_back(log2_of(0));
    estimate.solution_met = formula.clauses == 0;
    level_.assign(formula.clauses ? 1 : 0, Node{{root, 0, 0, 0}, root_key, 1.0, 0, 0});
    scale_ = 0;
    double nodes = static_cast<double>(level_.size()), leaves;
    for (u32 depth = 0; !level_.empty(); ++depth) {
      if (!split_level(control, leaves, estimate.solution_met)) return false;
      estimate.branch_lengths.push_back(log2_of(leaves));
      for (const Node& child : children_) nodes += child.weight;
      if (children_.size() > population_) {
        estimate.exhaustive = false;
        thin(draw(thinning_key, depth));
      }
      descend();
      if (nodes > kRescaleAbove) {
        nodes /= kRescaleAbove;
        for (Node& node : level_) node.weight /= kRescaleAbove;
        scale_ += kRescaleBits;
      }
    }
    estimate.nodes = log2_of(nodes);
    std::vector<double>& lengths = estimate.branch_lengths;
    while (!lengths.empty() && std::isinf(lengths.back())) lengths.pop_back();
    return true;
  }

 private:
  // Weights are kept divided by 2^scale_, so that no tree overflows a double.
  static constexpr int kRescaleBits = 60;
  static constexpr double kRescaleAbove = 1ULL << kRescaleBits;
  // However little the guide expects of a branch, it keeps some chance.
  static constexpr double kLeastLogShare = -200;

  struct Node {
    BranchStates::Edge edge;  // that leads to it
    u64 key;
    double weight;
    u32 state;  // its parent's, until the level descends
    u32 halt_time;
  };

  double log2_of(double weight) const {
    return weight > 0 ? portable::log2(weight) + scale_ : -std::numeric_limits<double>::infinity();
  }

  // Lists the children that are nodes, from left to right, and weighs those that are contradictions.
  bool split_level(Control& control, double& leaves, bool& solution_met) {
    children_.clear();
    states_.forget_edges();
    leaves = 0;
    for (const Node& node : level_) {
      if (control.interrupted()) return false;
      const u32 literal = states_.choose(node.state, node.edge.end, node.key);
      for (u32 turn = 0; turn < 2; ++turn) {
        Node child = node;
        child.key = draw(node.key, 2 + turn);
        if (!states_.try_edge(node.state, node.edge.end, literal ^ turn, child.edge)) leaves += node.weight;
        else if (child.edge.end.c2 + child.edge.end.c3 == 0) solution_met = true;
        else children_.push_back(child);
      }
    }
    control.add_nodes(static_cast<i64>(level_.size()));
    return true;
  }

  // Systematic sampling: one random offset, so that the kept nodes are spread evenly over the tree.
  void thin(u64 random) {
    find_chances();
    double position = static_cast<double>(random >> 11) / (1ULL << 53);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < children_.size(); ++i) {
      if ((position += chances_[i]) < 1) continue;
      position -= 1;
      children_[i].weight /= chances_[i];
      children_[kept++] = children_[i];
    }
    children_.resize(kept);
  }

  // Chances are at most 1, and add up to the population.
  void find_chances() {
    chances_.clear();
    for (Node& child : children_) chances_.push_back(guide_.log_size(child.edge.end, child.halt_time));
    const double largest = *std::max_element(chances_.begin(), chances_.end());
    for (std::size_t i = 0; i < chances_.size(); ++i)
      chances_[i] = children_[i].weight * portable::exp(std::max(chances_[i] - largest, kLeastLogShare));
    double factor = 0;
    for (u32 last_certain = ~0U;;) {
      u32 certain = 0;
      double others = 0;
      for (const double share : chances_) {
        if (share * factor >= 1) ++certain;
        else others += share;
      }
      if (certain == last_certain || certain >= population_) break;
      factor = std::max(factor, (population_ - certain) / others);
      last_certain = certain;
    }
    for (double& chance : chances_) chance = std::min(chance * factor, 1.0);
  }

  // The children become the level. An only child takes over its parent's state.
  void descend() {
    auto child = children_.begin();
    for (const Node& parent : level_) {
      if (child == children_.end() || child->state != parent.state) states_.release(parent.state);
      while (child != children_.end() && child->state == parent.state) ++child;
    }
    for (std::size_t i = 0; i < children_.size(); ++i) {
      Node& node = children_[i];
      if (i + 1 < children_.size() && children_[i + 1].state == node.state)
        node.state = states_.copy(node.state);
      states_.follow(node.state, node.edge);
    }
    level_.swap(children_);
  }

  const u32 population_;
  int scale_ = 0;
  GrowthGuide guide_;
  BranchStates states_;
  std::vector<Node> level_, children_;
  std::vector<double> chances_;
};

}  // namespace gucsat
