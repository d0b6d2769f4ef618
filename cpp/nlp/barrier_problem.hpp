// The barrier problem of a staged programme, whose rows are relaxed by an exact l1 penalty (Gould,
// Orban and Toint 2003), and Newton's equations for its optimality conditions:
//   minimise  f + sum_i (high_i e_i - low_i s_i) - mu sum log(slack)   subject to  c + s - e = 0.
// A row's multiplier lies between low, which is 0 for an inequality and else -high, and high. With
// z for the slacks' duals, eliminating them all leaves the quadratic programme of stages.hpp with
//   D = z / slack for each bound,   1 / W = s / z_s + e / z_e + a small proximal term.
#pragma once

#include "nlp/filter.hpp"
#include "nlp/staged_nlp.hpp"

namespace frontwise {

// Each is a sum over all stages, and so does not depend on their number. With the scales, each also
// bounds what it may cost, as a fraction of the objective's scale.
struct KktResiduals {
  double stationarity;
  double infeasibility;  // Of the barrier problem,
  double violation;      // and of the rows without their elastic variables.
  double gap;            // The sum of slack times dual.

  double worst() const { return std::max({stationarity, infeasibility, violation, gap}); }
};

struct Direction : KktSolution {
  AlignedVector multipliers;
  AlignedVector slacks;
  AlignedVector duals;
};

struct StepLengths {
  double primal;
  double dual;
};

class BarrierProblem {
 public:
  BarrierProblem(const StagedNlp& nlp, KktSolver& solver) : nlp_(nlp), solver_(solver) {}

  size_t pairs() const { return 2 * (nlp_.bounded.size() + nlp_.stages.rows); }
  double mu_for(double gap) const {
    return gap * nlp_.scales.objective / static_cast<double>(std::max<size_t>(pairs(), 1));
  }

  // Must follow any change of the problem's shape or scales. `penalty` is in scaled terms. No row's
  // ends up too small for its multiplier.
  void set_penalty(double penalty, PrimalDual& point);
  // Gives a point slacks and duals whose products are `mu`. It keeps the multipliers that it can.
  void centre(double penalty, double mu, const NlpValues& values, PrimalDual& point);
  // Raises each product of a slack and its dual to `mu`, by the one of the two that is nearer to 0.
  void lift(double mu, PrimalDual& point) const;
  // Takes an inequality's slack from its value, where that does no harm.
  void reset_slacks(const NlpValues& values, double max_growth, AlignedVector& slacks) const;
  // Whether the penalty keeps a row's multiplier from growing.
  bool is_saturated(const PrimalDual& point) const;

  KktResiduals linearise(const PrimalDual& point, const NlpValues& values,
                         const StagedDerivatives& derivatives);
  double centrality(const PrimalDual& point, double mu) const;
  // With the multipliers after a step of this length.
  Merit merit(const AlignedVector& slacks, const NlpValues& values, double mu,
              const Direction& direction, double length) const;
  double infeasibility(const AlignedVector& slacks, const NlpValues& values) const;

  // These take the point that has been linearised.
  bool factor(double regularisation);
  // With `predictor`, Mehrotra's (1992) corrector for it.
  void solve(double mu, const Direction* predictor, Direction& direction);
  // The next solves also make up for the residuals at the end of a step of this length, which is a
  // second-order correction.
  void correct(double length, const AlignedVector& slacks, const NlpValues& values);
  StepLengths max_lengths(const Direction& direction, double fraction_to_boundary) const;
  double gap_after(const Direction& direction, StepLengths lengths) const;
  double slope(const Direction& direction, double mu) const;

 private:
  size_t first_s() const { return 2 * nlp_.bounded.size(); }
  size_t first_e() const { return first_s() + nlp_.stages.rows; }
  double row_residual(size_t row, const AlignedVector& slacks, const NlpValues& values) const {
    return values.rows[row] + slacks[first_s() + row] - slacks[first_e() + row];
  }

  const StagedNlp& nlp_;
  KktSolver& solver_;
  AlignedVector costs_;  // Of each slack.
  AlignedVector inverse_scales_;
  AlignedVector inverse_row_scales_;

  const PrimalDual* point_ = nullptr;
  const StagedDerivatives* derivatives_ = nullptr;
  AlignedVector residual_;  // Of stationarity.
  AlignedVector defects_;
  AlignedVector row_residuals_;
  AlignedVector inverse_slacks_;
  AlignedVector inverse_duals_;
  AlignedVector diagonal_;
  AlignedVector row_weights_;
  AlignedVector shortfalls_;  // Of each product of a slack and its dual, from its target.
  AlignedVector gradient_;
  AlignedVector row_terms_;
};

}  // namespace frontwise
