// The order of a local phase's subproblems for the structured solver. That is quick and reliable
// from a poor start, so it needs no global search before it. It solves for the anchor points and a
// coarse front, then looks for better branches by restarts while those are cheap to follow, and
// last fills the gaps.
#pragma once

#include "front/subproblem_queue.hpp"
#include "problems/model.hpp"

namespace frontwise {

// What the solves of a phase have shown so far.
struct PhaseRecord {
  size_t solved_anchors = 0;
  size_t solved_restarts = 0;
  size_t failed_restarts = 0;
  size_t improvements = 0;     // Optima that have beaten the front.
  bool is_nonconvex = false;   // A Hessian has needed regularisation.
  bool is_multimodal = false;  // Different starts have led to different optima.
};

class ContinuationPlan {
 public:
  explicit ContinuationPlan(size_t objectives = 0) : anchor_ranges_(objectives) {}

  // The anchor points have been queued.
  void begin(const RefinedArchive& front, bool has_restarts);
  // Leaves the queue empty when the phase is over. Returns whether it has queued the anchor points
  // again.
  bool enqueue_round(SubproblemQueue& queue, RefinedArchive& front, const PhaseRecord& record,
                     const Model& model, const SearchContext& context);

  void serialise(StateArchive state);

 private:
  bool are_anchors_stale(const RefinedArchive& front, const PhaseRecord& record) const;
  bool wants_restarts(const PhaseRecord& record) const;
  void add_boundary_points(SubproblemQueue& queue, const RefinedArchive& front);
  void add_guesses_in_gaps(SubproblemQueue& queue, const RefinedArchive& front,
                           const PhaseRecord& record, const Model& model,
                           const SearchContext& context);
  static void add_guess(SubproblemQueue& queue, const double* reference_point, const Model& model,
                        const SearchContext& context);
  void add_restarts(SubproblemQueue& queue, const RefinedArchive& front, size_t for_each_anchor,
                    size_t interior, const Model& model, const SearchContext& context) const;

  bool has_restarts_ = false;
  size_t rescues_ = 0;  // Rounds of restarts for anchor points that have failed.
  size_t anchor_rounds_ = 0;
  size_t restart_rounds_ = 0;
  size_t last_fruitful_round_ = 0;
  size_t certifications_ = 0;
  // When the anchor points were last solved for, and when restarts were last tried.
  std::vector<double> anchor_ranges_;
  size_t improvements_at_anchors_ = 0;
  size_t improvements_at_restarts_ = 0;
  size_t gap_rounds_ = 0;            // Of restarts into the gaps of a disconnected front,
  size_t improvements_at_gaps_ = 0;  // and one more than the improvements before the last.
  size_t boundary_rounds_ = 0;
  bool is_rescuing_ = false;
};

}  // namespace frontwise
