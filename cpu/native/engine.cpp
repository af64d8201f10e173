// The C interface of the native engine, called through ctypes by cpu/engine.py. It is built once for
// each vector width. Results stay in the engine until the next call, and are read with gucsat_output.
#include <new>
#include <vector>

#include "searcher.h"

#define GUCSAT_EXPORT extern "C" __attribute__((visibility("default")))

namespace gucsat {

// Where formulas come from: an ensemble, or if `offsets` is set a user's formula.
struct Source {
  u64 key;
  i64 variables, k, short_clauses, clauses, heuristic;
  const int* literals;
  const i64* offsets;
};

enum Status : i64 { kSat, kUnsat, kUnknown };
enum Ending : i64 { kAtNode, kAtConflict, kAtSolution };
enum Output {
  kFigures,
  kLengthCounts,
  kLengthSizes,
  kGaps,
  kShared,
  kDepths,
  kTurns,
  kSolutionPath,
  kLeaves,
  kSummary,
  kLiterals
};
constexpr i64 kNull = -1;

class Engine {
 public:
  explicit Engine(const Tuning& tuning) : searcher_(tuning) {}

  void set_source(const Source& source) {
    source_ = source;
    instance_ = kNull;
    if (source.offsets) formula_.copy(source.variables, source.clauses, source.literals, source.offsets);
  }

  // Appends a row for each search that it finishes. If it stops inside one, that is left in the frontier.
  void search(const i64* instances, const i64* runs, i64 count, i64 max_nodes, const Control& control) {
    figures_.clear(), length_counts_.clear(), length_sizes_.clear();
    for (i64 i = 0; i < count; ++i) {
      frontier_.reset();
      if (control.interrupted() || (i > 0 && control.overdue())) break;
      advance(instances[i], runs[i], max_nodes, control);
      if (frontier_.size() > 0 && frontier_.settled_nodes() <= max_nodes) break;
      append_row(max_nodes);
    }
  }

  void advance(i64 instance, i64 run, i64 max_nodes, const Control& control) {
    if (load(instance, control))
      searcher_.advance(formula_, heuristic(), root_key(instance, run), frontier_, max_nodes, control);
  }

  // Follows `path`. The figures are (depth, free, c2, c3, literal) for each node; the literals are the trail.
  void replay(i64 instance, i64 run, const Path& path, const Control& control) {
    figures_.clear(), literals_.clear();
    if (!load(instance, control) || !formula_.index(control)) return;
    HostLane lane;
    lane.begin(formula_, heuristic(), root_key(instance, run));
    lane.aim_at(path);
    u32 assigned = 0;
    do {
      lane.run_until([](const LaneState& state) { return state.phase == kSplit || state.conflicts > 0; });
      assigned = lane.trail_size;
      if (lane.finished()) break;
      const Residual node = lane.residual(lane.depth);
      lane.step();
      if (lane.finished()) break;
      const i64 literal = signed_literal(lane.frames[node.depth].literal);
      figures_.insert(figures_.end(), {node.depth, node.free, node.c2, node.c3, literal});
    } while (lane.nodes == 0 && !control.interrupted());
    for (u32 i = 0; i < assigned; ++i) literals_.push_back(signed_literal(lane.trail[i]));
    summary_ = {lane.phase == kSolved ? kAtSolution : lane.phase == kRefuted ? kAtConflict : kAtNode};
  }

  void generate(i64 instance, const Control& control) {
    literals_.clear();
    if (!load(instance, control)) return;
    literals_.resize(formula_.literal_count());
    std::transform(formula_.literals, formula_.literals + literals_.size(), literals_.begin(),
                   signed_literal);
  }

  Frontier& frontier() { return frontier_; }

  const void* output(Output which, i64& size) {
    const auto view = [&size](const auto& vector) -> const void* {
      return size = vector.size(), vector.data();
    };
    switch (which) {
      case kFigures: return view(figures_);
      case kLengthCounts: return view(length_counts_);
      case kLengthSizes: return view(length_sizes_);
      case kGaps: return view(frontier_.gaps);
      case kShared: return view(frontier_.shared);
      case kDepths: return view(frontier_.depths);
      case kTurns: return view(frontier_.turns);
      case kSolutionPath: return view(frontier_.solution);
      case kLeaves: return view(frontier_.branch_lengths);
      case kLiterals: return view(literals_);
      case kSummary: return view(summary_);
    }
    return nullptr;
  }

  // The frontier's scalars: its tail, whether it is solved, G and the root.
  void summarize() {
    summary_ = {frontier_.tail, frontier_.solved};
    append_residual(summary_, frontier_.g);
    append_residual(summary_, frontier_.root);
  }

 private:
  static int signed_literal(u32 literal) {
    return literal & 1 ? -static_cast<int>(literal >> 1) : literal >> 1;
  }

  static void append_residual(std::vector<i64>& to, Residual node) {
    if (node.depth == kNoDepth) to.insert(to.end(), 4, kNull);
    else to.insert(to.end(), {node.depth, node.free, node.c2, node.c3});
  }

  Heuristic heuristic() const { return static_cast<Heuristic>(source_.heuristic); }

  u64 root_key(i64 instance, i64 run) const {
    return source_.offsets ? draw(source_.key, run) : root_key_of(source_.key, instance, run);
  }

  bool load(i64 instance, const Control& control) {
    if (source_.offsets || instance == instance_) return true;
    instance_ = kNull;
    if (!formula_.generate(source_.variables, source_.k, source_.short_clauses,
                           source_.clauses - source_.short_clauses, clauses_key_of(source_.key, instance),
                           control))
      return false;
    instance_ = instance;
    return true;
  }

  void append_row(i64 max_nodes) {
    const Frontier& done = frontier_;
    const Residual none{kNoDepth, 0, 0, 0};
    const std::size_t counts_before = length_counts_.size();
    if (done.settled_nodes() > max_nodes) {
      figures_.insert(figures_.end(), {kUnknown, max_nodes, kNull});
      append_residual(figures_, none);
    } else if (done.solved) {
      const i64 first_turns = std::count(done.solution.begin(), done.solution.end(), 0);
      figures_.insert(figures_.end(), {kSat, done.tail, done.tail - first_turns});
      append_residual(figures_, done.g);
    } else {
      figures_.insert(figures_.end(), {kUnsat, done.tail, done.tail + 1});
      append_residual(figures_, done.root);
      length_counts_.insert(length_counts_.end(), done.branch_lengths.begin(), done.branch_lengths.end());
    }
    length_sizes_.push_back(length_counts_.size() - counts_before);
  }

  Source source_{};
  i64 instance_ = kNull;
  HostFormula formula_;
  Searcher searcher_;
  Frontier frontier_;
  std::vector<i64> figures_, length_counts_, length_sizes_, summary_;
  std::vector<int> literals_;
};

// Returns 0, or 1 if memory ran out.
template <class Action>
int guarded(Action action) {
  try {
    action();
    return 0;
  } catch (const std::bad_alloc&) {
    return 1;
  }
}

// The widest build that this processor runs: 2 for AVX-512, 1 for AVX2, 0 for portable.
// The features are those that setup.py compiles each build for.
GUCSAT_EXPORT int gucsat_widest_build() {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
        __builtin_cpu_supports("popcnt")))
    return 0;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                 __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")
             ? 2
             : 1;
#else
  return 0;
#endif
}

GUCSAT_EXPORT void* gucsat_open(const Tuning* tuning) { return new (std::nothrow) Engine(*tuning); }

GUCSAT_EXPORT void gucsat_close(Engine* engine) { delete engine; }

GUCSAT_EXPORT int gucsat_set_source(Engine* engine, const Source* source) {
  return guarded([&] { engine->set_source(*source); });
}

GUCSAT_EXPORT int gucsat_search(Engine* engine, const i64* instances, const i64* runs, i64 count,
                                i64 max_nodes, i64* cells, double seconds) {
  return guarded([&] {
    engine->search(instances, runs, count, max_nodes, Control(cells, seconds));
    engine->summarize();
  });
}

GUCSAT_EXPORT int gucsat_advance(Engine* engine, i64 instance, i64 run, i64 max_nodes, const i64* gaps,
                                 const i64* shared, const i64* depths, const u8* turns, i64 branches,
                                 i64* cells, double seconds) {
  return guarded([&] {
    Frontier& frontier = engine->frontier();
    frontier.reset();
    frontier.clear_branches();
    for (i64 i = 0; i < branches; turns += depths[i] - shared[i], ++i)
      frontier.append(gaps[i], shared[i], turns, depths[i] - shared[i]);
    engine->advance(instance, run, max_nodes, Control(cells, seconds));
    engine->summarize();
  });
}

GUCSAT_EXPORT int gucsat_replay(Engine* engine, i64 instance, i64 run, const u8* turns, i64 depth, i64* cells,
                                double seconds) {
  return guarded([&] { engine->replay(instance, run, Path(turns, turns + depth), Control(cells, seconds)); });
}

GUCSAT_EXPORT int gucsat_generate(Engine* engine, i64 instance, i64* cells, double seconds) {
  return guarded([&] { engine->generate(instance, Control(cells, seconds)); });
}

GUCSAT_EXPORT const void* gucsat_output(Engine* engine, i64 which, i64* size) {
  return engine->output(static_cast<Output>(which), *size);
}

}  // namespace gucsat
