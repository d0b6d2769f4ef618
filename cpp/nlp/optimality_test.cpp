// The constants are heuristic. Lengths are in the variables' own units, and L in the solver's.
#include "nlp/optimality_test.hpp"

#include <array>

namespace frontwise {
namespace {

// These three are fractions of a variable's scale. A probe is a thousand difference steps long, so
// that curvature shows, and short enough for third derivatives not to.
constexpr double kProbeLength = 1e-4;
// Near a bound a function may be singular, like a square root, so the line of probes keeps away.
constexpr double kBoundLayer = 1e-3;
constexpr double kLineLengthAtVertex = 1e-6;
constexpr double kPlateauProbeLength = 0.3;  // Of the range.
// Where the line is probed. With only two probes, a kink at one place would fit a parabola.
constexpr std::array<double, 3> kLineFractions{0.25, 0.6, 1.0};
// The error in a slope that is still smooth, as a fraction of the changes along the line.
constexpr double kMaxSlopeError = 0.1;
// A term that is this part of the tolerance is not worth a probe.
constexpr double kNegligibleResidual = 0.01 * kOptimalityTolerance;
// Of S. A kink that hides in so much noise can block a slope of no more than 1e-4.
constexpr double kHarmlessNoise = 1e-8;
// Of the curvature that the variables show one by one, the line must show this part.
constexpr double kMinCurvatureOfLine = 0.01;
constexpr double kLeniencyAtEnds = 30.0;  // The tolerance's factor for an objective without weight.
constexpr double kRoundingError = 4 * std::numeric_limits<double>::epsilon();

// Without a range, these fractions of an objective serve for S, and for the solver's scale. The
// first asks for ten digits, so that a constant offset hardly matters.
constexpr double kScaleOfValue = 1e-5;
constexpr double kWorkingScaleOfValue = 1e-2;
constexpr double kMinGainOverRounding = 100.0;  // Where an objective's terms cancel.
constexpr double kResolution = 1e-7;  // Of a variable: a few times the root of the rounding error.
constexpr double kZero = 1e-9;        // Of its range. A variable at 0 offers no other measure.

// A variable's scale is this many times the length over which L's terms change by the objective's.
constexpr double kScaleOfLength = 3.0;
constexpr double kMinScale = 1e-2;  // Of its magnitude, or rounding would spoil its differences.
// Rounding errors inside a function may only show at a finer scale, so that is approached in steps.
constexpr double kMinScaleStep = 1e-6;
constexpr double kMaxChangeOverScale = 1e4;  // Of the scaled objective, for the QP's sake.

}  // namespace

OptimalityTest::OptimalityTest(const NlpProblem& problem, const SqpModel& model, const double* x,
                               const std::vector<double>& functions, const SqpStep& step,
                               const std::vector<double>& ranges)
    : problem_(problem),
      model_(model),
      x_(x),
      functions_(functions),
      step_(step),
      probes_(0, problem.bounds.size()) {
  for (size_t k = 0; k < functions.size(); ++k) {
    if (step.multipliers[k] == 0.0) continue;
    active_.push_back(k);
    rounding_ += kRoundingError * std::abs(step.multipliers[k] * functions[k]);
  }
  double heaviest = 0.0;
  for (size_t m = 0; m < problem.objectives; ++m) {
    const double weight = step.multipliers[m], size = std::abs(functions[m]);
    const double part = weight * (ranges[m] > 0.0 ? ranges[m] : kWorkingScaleOfValue * size);
    parts_of_scale_.push_back(weight * (ranges[m] > 0.0 ? ranges[m] : kScaleOfValue * size));
    scale_ += parts_of_scale_.back();
    working_scale_ += part;
    if (part > heaviest) has_range_ = ranges[m] > 0.0;
    heaviest = std::max(heaviest, part);
  }
  for (size_t j = 0; j < problem.bounds.size(); ++j) {
    if (!problem.is_frozen[j]) add_variable(j);
  }
  add_line_probes();
  if (has_range_) return;
  scale_ = std::max(scale_, kMinGainOverRounding * rounding_ / kOptimalityTolerance);
  working_scale_ = std::max(working_scale_, scale_ * kWorkingScaleOfValue / kScaleOfValue);
}

void OptimalityTest::add_variable(size_t j) {
  Variable variable{j, 0.0, 0.0};
  const double scale = model_.scales()[j];
  for (const size_t k : active_) {
    const double term = step_.multipliers[k] * model_.jacobian()[k][j] / scale;
    variable.slope += term;
    variable.terms += std::abs(term);
  }
  const double downhill = variable.slope > 0.0 ? -1.0 : 1.0;
  const double inward = room(j, 1.0) > room(j, -1.0) ? 1.0 : -1.0;
  const size_t first_probe = probes_.rows();
  variable.scale = scale_for(variable);
  variable.rests = std::isnan(variable.slope) || (variable.terms > 0.0 && room(j, downhill) == 0.0);
  if (std::isnan(variable.slope)) {
    variable.shift = add_probe(j, inward * model_.difference_step(j, x_[j]));
  } else if (variable.terms == 0.0) {
    variable.is_flat = true;
    variable.shift = add_probe(j, inward * kProbeLength * scale);
    add_probe(j, -variable.shift);
    for (const double side : {-1.0, 1.0})
      add_probe(j, side * kPlateauProbeLength * problem_.bounds.range(j));
  } else {
    rounding_ += kRoundingError * variable.terms * std::abs(x_[j]);
    // A slope that a difference's truncation error has cancelled is small in vain.
    const bool is_interior = room(j, -inward) > kBoundLayer * scale;
    const bool cancels = std::abs(variable.slope) <= kNegligibleResidual * variable.terms;
    const bool is_steep =
        variable.terms * scale > kMaxScaleMismatch * kScaleOfLength * working_scale_;
    if (!cancels && (is_interior || is_steep || stationarity(variable) > kNegligibleResidual)) {
      const double length = kProbeLength * scale;
      variable.shift = add_probe(j, (room(j, downhill) >= length ? downhill : inward) * length);
    }
  }
  if (variable.shift != 0.0) variable.first_probe = first_probe;
  variables_.push_back(variable);
}

// At an end of the front, an objective has next to no weight. A variable that acts on no other must
// be optimal for that one, or the point would be only weakly non-dominated.
double OptimalityTest::scale_for(const Variable& variable) const {
  const size_t j = variable.index;
  double scale = 0.0;
  for (const size_t k : active_) {
    const double term = step_.multipliers[k] * model_.jacobian()[k][j] / model_.scales()[j];
    if (!(std::abs(term) > kNegligibleResidual * variable.terms)) continue;
    if (k >= problem_.objectives) return scale_;
    scale += parts_of_scale_[k];
  }
  return scale > 0.0 ? std::min(kLeniencyAtEnds * scale, scale_) : scale_;
}

// Returns the shift that the bounds and rounding leave.
double OptimalityTest::add_probe(size_t j, double shift) {
  probes_.append(x_);
  double& value = probes_[probes_.rows() - 1][j];
  value = problem_.bounds.clip(j, value + shift);
  return value - x_[j];
}

// The line is the sum of the variables' probes, so it crosses a kink that they all cross.
void OptimalityTest::add_line_probes() {
  std::vector<double> line(problem_.bounds.size());
  for (const bool is_vertex : {false, true}) {
    for (const Variable& variable : variables_) {
      const size_t j = variable.index;
      if (std::isnan(variable.slope)) continue;
      const double scale = model_.scales()[j], inward = room(j, 1.0) > room(j, -1.0) ? 1.0 : -1.0;
      if (variable.shift != 0.0 && !variable.rests) {
        line[j] = variable.shift;
      } else if (is_vertex || room(j, -inward) > kBoundLayer * scale) {
        line[j] = inward * scale * (is_vertex ? kLineLengthAtVertex : kProbeLength);
      }
    }
    if (std::any_of(line.begin(), line.end(), [](double shift) { return shift != 0.0; })) break;
  }
  for (const double fraction : kLineFractions) {
    double* probe = probes_.add_row();
    for (size_t j = 0; j < line.size(); ++j) {
      probe[j] = problem_.bounds.clip(j, x_[j] + fraction * line[j]);
    }
  }
}

OptimalityVerdict OptimalityTest::verdict(const BatchSlice& batch,
                                          double predicted_reduction) const {
  std::vector<Variable> variables = variables_;
  std::vector<double> curvatures(problem_.bounds.size(), kInfinity);
  bool is_smooth = true;
  double residual = complementarity();
  SecondOrder known;
  for (Variable& variable : variables) {
    is_smooth = measure(variable, batch) && is_smooth;
    residual += stationarity(variable);
    if (variable.rests || variable.shift == 0.0) continue;
    const double second_order = variable.curvature * variable.shift * variable.shift / 2;
    known.sum += second_order;
    known.size += std::abs(second_order);
    const double scale = model_.scales()[variable.index];
    curvatures[variable.index] =
        scale * std::max(std::abs(variable.curvature) * scale, std::abs(variable.slope));
  }
  residual += is_smooth ? error_along_line(batch, known) : kNaN;
  if (!std::isnan(residual)) residual = std::max(residual, step_residual(predicted_reduction));
  OptimalityVerdict verdict{residual, scale_, 1.0, model_.scales(), std::move(curvatures)};
  choose_scales(variables, verdict);
  return verdict;
}

// NaN if the probe has failed.
double OptimalityTest::lagrangian_change(const BatchSlice& batch, size_t probe) const {
  double change = 0.0;
  for (const size_t k : active_) {
    change += step_.multipliers[k] * (batch.function(probe, k) - functions_[k]);
  }
  return change;
}

// Completes a variable from its probes. False if they have failed, or show a plateau.
bool OptimalityTest::measure(Variable& variable, const BatchSlice& batch) const {
  if (variable.first_probe == kNone) return !std::isnan(variable.slope);
  const double change = lagrangian_change(batch, variable.first_probe), shift = variable.shift;
  if (std::isnan(variable.slope)) {
    variable.slope = change / shift;
    variable.terms = std::abs(variable.slope);
    return std::isfinite(change);
  }
  if (variable.is_flat) return measure_flat(variable, batch);
  // The parabola through x, the difference's point and the probe has no truncation error.
  const double difference = model_.differences()[variable.index];
  const double excess = change - variable.slope * shift;
  if (std::abs(excess) > rounding_) {
    variable.curvature = 2 * excess / (shift * (shift - difference));
  }
  variable.slope -= variable.curvature * difference / 2;
  return std::isfinite(change);
}

// A derivative of exactly 0 may be that of an exact optimum or of an unused variable, but also that
// of a step function. So the values alone must tell.
bool OptimalityTest::measure_flat(Variable& variable, const BatchSlice& batch) const {
  const size_t first = variable.first_probe, j = variable.index;
  const double ahead = lagrangian_change(batch, first),
               behind = lagrangian_change(batch, first + 1);
  const double back = probes_[first + 1][j] - x_[j];
  if (ahead == 0.0 || (behind == 0.0 && back != 0.0)) {
    const double distant = std::abs(lagrangian_change(batch, first + 2)) +
                           std::abs(lagrangian_change(batch, first + 3));
    return distant <= kNegligibleResidual * scale_;
  }
  const double secant = ahead / variable.shift, other_secant = back == 0.0 ? 0.0 : behind / back;
  variable.curvature = 2 * (secant - other_secant) / (variable.shift - back);
  variable.slope = secant - variable.curvature * variable.shift / 2;
  return std::isfinite(variable.curvature);
}

double OptimalityTest::stationarity(const Variable& variable) const {
  const double slope = std::abs(variable.slope);
  if (slope == 0.0) return 0.0;
  double distance = room(variable.index, -variable.slope);
  // On a concave front, L is concave in the variables that move along it.
  distance = std::min(distance, slope / std::abs(variable.curvature));
  const double residual = forgiven(slope * distance / (has_range_ ? variable.scale : scale_),
                                   distance, resolution(variable.index));
  // Only terms that cancel tell anything: a lone one is its own sum.
  return slope < variable.terms / 2 ? std::min(residual, slope / variable.terms) : residual;
}

double OptimalityTest::complementarity() const {
  double sum = 0.0;
  for (const size_t k : active_) {
    if (k < problem_.objectives) continue;
    double resolved = 0.0;
    for (const Variable& variable : variables_) {
      const size_t j = variable.index;
      const double slope = model_.jacobian()[k][j] / model_.scales()[j];
      if (!std::isnan(slope)) resolved += std::abs(slope) * resolution(j);
    }
    const double value = std::abs(functions_[k]);
    sum += forgiven(std::abs(step_.multipliers[k]) * value / scale_, value, resolved);
  }
  return sum;
}

// Along a narrow valley, the QP sees a gain that no single variable has.
double OptimalityTest::step_residual(double predicted_reduction) const {
  if (predicted_reduction == 0.0) return 0.0;
  double longest = 0.0;
  for (const Variable& variable : variables_) {
    const size_t j = variable.index;
    longest = std::max(longest, std::abs(step_.direction[j]) * model_.scales()[j] / resolution(j));
  }
  return forgiven(predicted_reduction / scale_, longest, 1.0);
}

// Fits a t + b t^2 to what the Jacobian leaves unexplained at one inner probe and the line's end.
OptimalityTest::LineFit OptimalityTest::fit_line(const BatchSlice& batch, size_t inner) const {
  const size_t first = probes_.rows() - kLineFractions.size(), last = probes_.rows() - 1;
  const double fraction = kLineFractions.at(inner);
  LineFit fit;
  for (const size_t k : active_) {
    const double multiplier = step_.multipliers[k];
    double linear = 0.0;
    for (const Variable& variable : variables_) {
      const size_t j = variable.index;
      if (probes_[last][j] == x_[j]) continue;
      const double term = model_.jacobian()[k][j] * (probes_[last][j] - x_[j]) / model_.scales()[j];
      linear += term;
      fit.linear_terms += std::abs(multiplier * term);
    }
    const double near = (batch.function(first + inner, k) - functions_[k]) / fraction - linear;
    const double far = batch.function(last, k) - functions_[k] - linear;
    const double b = (far - near) / (1.0 - fraction), a = far - b;
    fit.a += multiplier * a;
    fit.b += multiplier * b;
    fit.terms_of_a += std::abs(multiplier * a);
  }
  return fit;
}

// For smooth functions a is next to nothing, and NaN is returned if it is not. Else it returns the
// part of the residual that the truncation error of the unprobed variables' differences may hide.
double OptimalityTest::error_along_line(const BatchSlice& batch, const SecondOrder& known) const {
  const double* end = probes_[probes_.rows() - 1];
  // A difference magnifies the rounding error by the ratio of the lengths.
  double magnification = 1.0 / kLineFractions[0], ratio = 0.0;
  for (const Variable& variable : variables_) {
    const size_t j = variable.index;
    const double difference = std::abs(model_.differences()[j]);
    if (difference == 0.0 || end[j] == x_[j]) continue;
    magnification += std::abs(end[j] - x_[j]) / difference;
    ratio = std::max(ratio, difference / (kProbeLength * model_.scales()[j]));
  }
  const double noise = magnification * rounding_ + kHarmlessNoise * scale_;
  LineFit fit;
  for (size_t inner = 0; inner + 1 < kLineFractions.size(); ++inner) {
    fit = fit_line(batch, inner);
    const double allowed = kMaxSlopeError * (std::abs(fit.b) + known.size) + noise;
    const double lenience = kMaxSlopeError * (fit.linear_terms + kOptimalityTolerance * scale_);
    if (!(fit.terms_of_a <= allowed + lenience)) return kNaN;
    // A kink passes for curvature, so where that has excused a slope, L must fit closely.
    if (known.size > 0.0 && std::abs(fit.a) > allowed) return kNaN;
  }
  // The line has then passed by a kink that single probes have met.
  if (std::abs(fit.b) + noise < kMinCurvatureOfLine * known.sum) return kNaN;
  const double hidden = (std::abs(fit.b) - known.size) * ratio * ratio;
  return has_range_ && hidden > 0.0 ? hidden / scale_ : 0.0;
}

void OptimalityTest::choose_scales(const std::vector<Variable>& variables,
                                   OptimalityVerdict& verdict) const {
  double scale = std::max(working_scale_, kMinScaleStep);
  for (const Variable& variable : variables) {
    const double least = min_scale(variable.index);
    const double change = variable.terms * least + std::abs(variable.curvature) * least * least;
    if (!has_range_ && change / kMaxChangeOverScale > scale) scale = change / kMaxChangeOverScale;
  }
  if (!(scale > 0.0 && scale < kInfinity)) return;
  verdict.objective_scale = scale;
  for (const Variable& variable : variables) {
    const size_t j = variable.index;
    const double length =
        std::min(scale / variable.terms, std::sqrt(scale / std::abs(variable.curvature)));
    // Where L is concave, as at a root's singularity, a difference only understates the rise.
    const bool is_known_to_rest =
        variable.rests && (variable.curvature < 0.0 || std::isnan(model_.jacobian()[0][j]));
    if (std::isnan(length) || is_known_to_rest) continue;
    verdict.variable_scales[j] =
        std::min(std::max(kScaleOfLength * length, min_scale(j)), problem_.bounds.range(j));
  }
}

// The distance to the bound.
double OptimalityTest::room(size_t j, double direction) const {
  return direction > 0.0 ? problem_.bounds.upper[j] - x_[j] : x_[j] - problem_.bounds.lower[j];
}

double OptimalityTest::magnitude(size_t j) const {
  const double range = problem_.bounds.range(j);
  return std::clamp(std::abs(x_[j]), kZero * range, range);
}

double OptimalityTest::resolution(size_t j) const {
  const double zero = kZero * problem_.bounds.range(j);
  return std::abs(x_[j]) <= zero ? zero : kResolution * magnitude(j);
}

double OptimalityTest::min_scale(size_t j) const {
  return kMinScale * (has_range_ ? magnitude(j) : resolution(j) / kResolution);
}

// A term of the residual, which a move over `distance` would remove.
double OptimalityTest::forgiven(double residual, double distance, double resolution) const {
  if (distance == 0.0) return 0.0;
  if (has_range_) return residual;
  const auto terms = static_cast<double>(variables_.size() + active_.size());
  return std::min(residual, kOptimalityTolerance / terms * std::pow(distance / resolution, 2));
}

}  // namespace frontwise
