// Chooses the reference points and the starts of a front's scalarised subproblems.
#pragma once

#include "front/refined_archive.hpp"
#include "front/scalarisation.hpp"

namespace frontwise {

// Checkpoints hold the numbers.
enum class SubproblemKind : std::uint8_t {
  anchor,        // From the best member in one objective, to that objective's minimum.
  restart,       // From a random point, in the hope of a better local optimum.
  polish,        // From an unrefined member straight onto the front.
  continuation,  // From an improved member, with its neighbour as the reference point.
  boundary,      // From a member of a surface to its boundary.
  gap_fill,      // From two neighbours into the gap between them.
};

struct Subproblem {
  SubproblemKind kind;
  std::vector<double> reference_point;
  std::vector<double> start;
  std::vector<double> other_start;
  double fraction;  // Of the way from one start to the other, where the solution is expected.
  bool starts_at_rest = false;  // See ColdStart.

  std::vector<double> blended_start() const;
};

// Whether it tries to beat a member that is already there, from another start.
inline bool is_multistart(SubproblemKind kind) {
  return kind == SubproblemKind::restart || kind == SubproblemKind::continuation;
}

// With the best value on the front.
std::vector<double> anchor_reference_of(const RefinedArchive& front, size_t objective);

class SubproblemQueue {
 public:
  SubproblemQueue() = default;
  SubproblemQueue(size_t objectives, size_t genes)
      : entries_(0, kReferenceColumn + objectives + 2 * genes), visited_(0, objectives) {}

  bool is_empty() const { return entries_.rows() == 0; }
  // The one whose reference point is nearest to that of `previous`, for a good warm start.
  Subproblem take_nearest(const Scalarisation& previous);
  Subproblem take_first() { return take(0); }
  void clear();

  // `fallback` serves while nothing is feasible.
  void add_anchors(const RefinedArchive& front, const double* fallback);
  void add_anchors_from(const RefinedArchive& front, const double* start);
  void add_restarts(const RefinedArchive& front, const SearchContext& context);
  void add_restart(const double* reference_point, const double* start, bool starts_at_rest);
  // The unrefined members that are furthest from the local optima.
  void add_polishing(RefinedArchive& front, size_t max_count);
  // The members that have not passed the optimality test.
  void add_certifications(RefinedArchive& front);
  void add_continuations(RefinedArchive& front);
  void add_gap_fills(const RefinedArchive& front, const ProblemInfo& problem);
  // From so many well-spread optima, each with one objective at a time allowed to get worse by
  // `leeway`.
  void add_boundary_points(const RefinedArchive& front, size_t count, double leeway);
  // Of a curve: the nadir of the two sides of each gap that has been tried, and has stayed open.
  Matrix corners_of_open_gaps(const RefinedArchive& front) const;

  void serialise(StateArchive state);

 private:
  struct Gap {
    double width;
    size_t a, b;
  };

  // An entry is a row: its kind, how far from one start to the other a third one lies, its
  // reference point, and the two starts.
  static constexpr size_t kKindColumn = 0, kFractionColumn = 1, kReferenceColumn = 2;
  static constexpr double kAtRest = -1.0;  // In place of the fraction.

  static std::vector<Gap> gaps_widest_first(MatrixView points);

  void add(SubproblemKind kind, const double* reference_point, const double* start,
           const double* other_start = nullptr, double fraction = 0.0);
  Subproblem take(size_t entry);
  void add_polishing_of(RefinedArchive& front, size_t member);
  void add_edges(const Population& sides);
  size_t objectives() const { return visited_.cols(); }
  size_t genes() const { return (entries_.cols() - kReferenceColumn - objectives()) / 2; }

  Matrix entries_;
  Matrix visited_;  // The reference points in gaps so far. If a gap stays open, the front is
                    // disconnected.
  size_t max_on_front_ = 0;  // The most members that have been near a tangent plane at once.
};

}  // namespace frontwise
