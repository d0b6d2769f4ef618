// One local phase, in which the structured or the dense solver works through the front's scalarised
// subproblems. Anchor points come first, then polishing and restarts, continuation and gaps.
#pragma once

#include "common/cloned.hpp"
#include "front/continuation_plan.hpp"
#include "front/local_solver.hpp"

namespace frontwise {

class StructuredSolver;

class Refinement {
 public:
  Refinement() = default;
  // `model` may be null.
  Refinement(const RefinedArchive& front, std::shared_ptr<const Model> model,
             const SearchContext& context);

  // See refinement_limits.hpp.
  bool is_possible() const { return static_cast<bool>(solver_); }
  bool is_structured() const { return is_structured_; }
  bool is_multimodal() const { return record_.is_multimodal; }
  // See Algorithm::tolerance_factor.
  double tolerance_factor() const;
  // See StructuredSolver, for these two.
  bool needs_feedback() const;
  Matrix nodes_of(const double* genes) const;
  // The structured solver takes up the solutions of an earlier run, whose simulations were too
  // rough.
  void inherit(const Refinement& earlier);
  // Between two phases, from the structured solver to the dense one, if that can take the problem.
  void fall_back();
  bool has_dense_solver() const { return static_cast<bool>(spare_); }
  bool has_fallen_back() const { return has_fallen_back_; }

  // It solves for the anchor points, polishes a few others and, with `restarts`, tries new
  // starts. If `is_thorough`, it goes on until the whole front is refined. `fallback` is where to
  // start if nothing is feasible.
  void begin(RefinedArchive& front, const double* fallback, MatrixView given, bool restarts,
             bool is_thorough, const SearchContext& context);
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

  // Returns the evaluations that it has made by itself.
  size_t ask(Matrix& genes, const SearchContext& context);
  void tell(RefinedArchive& front, const Population& candidates, const SearchContext& context);
  // The best feasible points of the solves under way.
  void add_incumbents(Population& points, bool with_multistarts = true) const;

  void serialise(StateArchive state);

 private:
  void conclude(const LocalOutcome& outcome, RefinedArchive& front);
  void enqueue_next_round(RefinedArchive& front, const SearchContext& context);
  StructuredSolver& structured_solver() const;
  void start_idle_solvers(RefinedArchive& front, const SearchContext& context);

  std::shared_ptr<const Model> model_;
  Cloned<LocalSolver> solver_;
  bool is_structured_ = false;
  Cloned<LocalSolver> spare_;  // The dense solver, while the structured one is at work.
  bool has_fallen_back_ = false;
  SubproblemQueue queue_;
  ContinuationPlan plan_;
  PhaseRecord record_;
  size_t rounds_ = 0;  // Each waits for the last, whose results decide its subproblems.
  bool has_restarts_ = false;
  bool is_thorough_ = false;
  bool is_certification_ = false;
  Matrix failed_gaps_;  // Their reference points.
  bool has_restart_differed_ = false;
  bool was_reliable_ = false;  // In the last phase.
  size_t successes_ = 0;
  size_t failures_ = 0;
};

}  // namespace frontwise
