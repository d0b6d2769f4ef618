// One local phase: a few SQP solvers share each batch, and work through the front's scalarised
// subproblems. Anchor points come first, then polishing and restarts, continuation and gaps.
#pragma once

#include "front/subproblem_queue.hpp"
#include "nlp/sqp_solver.hpp"

namespace frontwise {

class Refinement {
 public:
  Refinement() = default;
  // `model` may be null.
  Refinement(const RefinedArchive& front, const std::shared_ptr<const Model>& model,
             const SearchContext& context);

  // See refinement_limits.hpp.
  bool is_possible() const { return !solvers_.empty(); }

  // It solves for the anchor points, polishes a few others and, with `restarts`, tries new
  // starts. If `is_thorough`, it goes on until the whole front is refined. `fallback` is where to
  // start if nothing is feasible.
  void begin(RefinedArchive& front, const double* fallback, bool restarts, bool is_thorough,
             const SearchContext& context);
  // In place of any phase under way: it polishes the members that have not passed the optimality
  // test, and does nothing else.
  void begin_certification(RefinedArchive& front, const SearchContext& context);
  bool is_certifying() const { return is_certification_ && is_under_way(); }
  bool is_under_way() const;
  // Once a phase has ended: whether it has solved for all anchor points and filled all gaps.
  bool has_covered(const RefinedArchive& front) const;
  // Whether it is on its way to the whole front, with solves that converge.
  bool is_sweeping() const;
  // Whether this phase's restarts have all returned to the known front.
  bool restarts_agree() const { return has_restarts_ && !has_restart_differed_; }
  // Only the solves under way are finished.
  void cut_short();

  void ask(Matrix& genes) const;
  void tell(RefinedArchive& front, const Population& candidates, const SearchContext& context);
  // The best feasible points of the solves under way.
  void add_incumbents(Population& points) const;

  void serialise(StateArchive state);

 private:
  void conclude(size_t slot, RefinedArchive& front);
  void enqueue_next_round(RefinedArchive& front, const SearchContext& context);
  void start_idle_solvers(RefinedArchive& front, const SearchContext& context);

  std::vector<SqpSolver> solvers_;
  Indices kinds_;  // Of each solver's subproblem.
  SubproblemQueue queue_;
  size_t rounds_ = 0;  // Each waits for the last, whose results decide its subproblems.
  bool has_restarts_ = false;
  bool is_thorough_ = false;
  bool is_certification_ = false;
  size_t solved_anchors_ = 0;
  Matrix failed_gaps_;  // Their reference points.
  bool has_restart_differed_ = false;
  bool was_reliable_ = false;  // In the last phase.
  size_t successes_ = 0;
  size_t failures_ = 0;
};

}  // namespace frontwise
