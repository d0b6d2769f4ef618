// A primal-dual interior-point method for the programmes of stages.hpp, with exact Hessians.
//
// From a cold start it is that of Waechter and Biegler (2006): a monotone barrier parameter,
// inertia correction, and a filter line search with a second-order correction. Elastic rows take
// the place of their restoration phase. From a warm start it takes full steps of Mehrotra's (1992)
// predictor-corrector method for as long as they lower the KKT residual, and then falls back on the
// monotone method (Nocedal, Waechter and Waltz 2009).
#pragma once

#include <functional>
#include <optional>

#include "nlp/barrier_problem.hpp"
#include "nlp/nlp_status.hpp"

namespace frontwise {

// The tolerances are for KktResiduals.
struct IpmOptions {
  double gap;
  double stationarity;
  double infeasibility;
  double acceptable;  // For all of them, once the iterates make no more headway.
  size_t max_iterations;
};

class InteriorPoint {
 public:
  // `poll` is called in each iteration, and may throw.
  InteriorPoint(StagedNlp& nlp, KktSolver& solver, std::function<void()> poll)
      : nlp_(nlp), barrier_(nlp, solver), poll_(std::move(poll)) {}

  // From variables strictly within their bounds, and the central path at this duality gap.
  NlpStatus solve_cold(PrimalDual& point, double gap, const IpmOptions& options);
  // From a point with duals. It takes at least one step.
  NlpStatus solve_warm(PrimalDual& point, const IpmOptions& options);

  // Of the last solve. If it has converged, the last evaluation was at its solution.
  const KktResiduals& residuals() const { return residuals_; }
  const NlpValues& values() const { return values_; }
  // Since the counts were reset: the evaluations of the programme's functions, and whether a
  // Hessian has needed regularisation.
  size_t evaluations() const { return evaluations_; }
  bool has_regularised() const { return has_regularised_; }
  void reset_counts() {
    evaluations_ = 0;
    has_regularised_ = false;
  }

 private:
  void begin(PrimalDual& point, const IpmOptions& options);
  bool evaluate(AlignedVector& variables, NlpValues& values);
  bool linearise();
  bool has_converged() const;
  bool lift(double gap);
  bool take_full_step();
  NlpStatus follow_central_path();
  bool is_barrier_problem_solved() const;
  bool lower_gap();
  bool raise_penalty();
  bool adapt();
  void reset_filter();
  bool factor(double min_regularisation);
  double next_min_regularisation(double present, size_t backtracks) const;
  std::optional<size_t> line_search();
  bool try_step(const Direction& direction, double length);
  void accept(const Direction& direction, StepLengths lengths);

  StagedNlp& nlp_;
  BarrierProblem barrier_;
  std::function<void()> poll_;
  size_t evaluations_ = 0;
  bool has_regularised_ = false;

  IpmOptions options_{};
  PrimalDual* point_ = nullptr;
  NlpValues values_;
  KktResiduals residuals_{};
  size_t iterations_ = 0;
  double gap_ = 0.0;  // That of the barrier problem at hand.
  double penalty_ = 0.0;
  double regularisation_ = 0.0;  // The last one that was not 0.
  bool is_regularised_ = false;
  Filter filter_;

  Direction direction_;
  Direction other_direction_;
  AlignedVector trial_variables_;
  AlignedVector trial_slacks_;
  NlpValues trial_values_;
};

}  // namespace frontwise
