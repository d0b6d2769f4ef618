// A first-order (KKT) test that depends on no units and on no bounds that do not bind. With the
// Lagrangian L = sum_k lambda_k c_k over objectives and constraints, its residual is
//   sum_j |L_j| min(|L_j| / L_jj, distance to the bound downhill) / S  +  sum_k |lambda_k c_k| / S,
// where the second sum is over the constraints. The first is stationarity, in the affine scaling
// of Coleman and Li (1996) and by the curvature; the second is feasibility and complementarity.
// S is the weighted sum of the objectives' ranges. So each term is a gain as a fraction of those.
//
// A variable counts for no more than |L_j| / sum_k |lambda_k dc_k/dx_j|, by which its terms fail to
// cancel. Without ranges, S is a small part of the objectives themselves. As that may be 0, a term
// is then also forgiven if the step that would remove it is below the variables' resolution.
//
// L_jj is measured, because a quasi-Newton matrix can overstate it and so hide a gain. Further
// probes check the derivatives against the values, which exposes noise, kinks and plateaus.
#pragma once

#include "nlp/nlp_status.hpp"
#include "nlp/sqp_model.hpp"

namespace frontwise {

// A scale that is off by less than this factor is left as it is, since BFGS copes with that.
inline constexpr double kMaxScaleMismatch = 30.0;

struct OptimalityVerdict {
  double residual;  // NaN if the derivatives have proved meaningless.
  double scale;     // S.
  // What the solver should divide its objective by, and its variables' scales, to suit this point.
  double objective_scale;
  std::vector<double> variable_scales;
  // In the model's scales, the diagonal of a Hessian that would not hide the gain; or infinity.
  std::vector<double> curvatures;

  bool has_passed() const { return residual <= kOptimalityTolerance; }
};

// It holds no state of its own: the same arguments give the same probes.
class OptimalityTest {
 public:
  // The `model` has the Jacobian at x, with a column of NaN for a variable that was not
  // differenced. A range is 0 if it is not known.
  OptimalityTest(const NlpProblem& problem, const SqpModel& model, const double* x,
                 const std::vector<double>& functions, const SqpStep& step,
                 const std::vector<double>& ranges);

  const Matrix& probes() const { return probes_; }
  // `batch` begins with the probes. `predicted_reduction` is that of the step, or 0 if a line
  // search has refuted it.
  OptimalityVerdict verdict(const BatchSlice& batch, double predicted_reduction) const;

 private:
  struct Variable {
    size_t index;
    double slope;        // L_j,
    double terms;        // and the sum of the sizes of its terms.
    double shift = 0.0;  // To its probe, if it has one.
    size_t first_probe = kNone;
    bool is_flat = false;  // Then one on the other side and two distant ones follow.
    double curvature = 0.0;
    double scale = 0.0;  // The part of S that it can act on.
    bool rests = false;  // On a bound, with L rising inward.
  };

  // Of L, and the sums of the sizes of its terms.
  struct LineFit {
    double a = 0.0;
    double b = 0.0;
    double terms_of_a = 0.0;
    double linear_terms = 0.0;
  };

  // What the variables' own probes have shown of b: the sum, and the sum of sizes.
  struct SecondOrder {
    double sum = 0.0;
    double size = 0.0;
  };

  void add_variable(size_t j);
  double scale_for(const Variable& variable) const;
  double add_probe(size_t j, double shift);
  void add_line_probes();

  double lagrangian_change(const BatchSlice& batch, size_t probe) const;
  bool measure(Variable& variable, const BatchSlice& batch) const;
  bool measure_flat(Variable& variable, const BatchSlice& batch) const;
  double stationarity(const Variable& variable) const;
  double complementarity() const;
  double step_residual(double predicted_reduction) const;
  LineFit fit_line(const BatchSlice& batch, size_t inner) const;
  double error_along_line(const BatchSlice& batch, const SecondOrder& known) const;
  void choose_scales(const std::vector<Variable>& variables, OptimalityVerdict& verdict) const;

  double room(size_t j, double direction) const;
  double magnitude(size_t j) const;
  double resolution(size_t j) const;
  double min_scale(size_t j) const;
  double forgiven(double residual, double distance, double resolution) const;

  const NlpProblem& problem_;
  const SqpModel& model_;
  const double* x_;
  const std::vector<double>& functions_;
  const SqpStep& step_;
  std::vector<double> parts_of_scale_;  // By objective.
  Indices active_;                      // The functions with a multiplier.
  double scale_ = 0.0;
  double working_scale_ = 0.0;
  bool has_range_ = false;           // For the objective that weighs most.
  double rounding_ = 0.0;            // Of L.
  std::vector<Variable> variables_;  // Those that are not frozen.
  Matrix probes_;                    // The last few lie on a line from x.
};

}  // namespace frontwise
