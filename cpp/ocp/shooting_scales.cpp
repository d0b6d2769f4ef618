#include "ocp/shooting_scales.hpp"

#include "common/vector_math.hpp"

namespace frontwise {
namespace {

// Of a value. With a smaller scale, its rounding errors would add up to the tolerances.
constexpr double kMinScaleOfMagnitude = 1e-4;
constexpr double kMinScaleOfObjective = 1e-9;  // The same, for one value and no sum.
constexpr double kScaleOverMagnitude = 10.0;
constexpr size_t kReachPasses = 3;  // A state may be moved only through others.
// An objective that is stationary has no first-order scale, so a move by this fraction counts too.
constexpr double kSecondOrderMove = 1e-3;
constexpr double kNearOverflow = 1e100;
constexpr double kSwitchProbe = 0.01;  // Of each scale.

struct ValueRange {
  double low = kInfinity, high = -kInfinity;

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double scale() const {
    return std::max(high - low, kMinScaleOfMagnitude * std::max(std::abs(low), std::abs(high)));
  }
};

double response(const double* gradient, const double* scales, size_t count) {
  double sum = 0.0;
  for (size_t j = 0; j < count; ++j) sum += std::abs(gradient[j]) * scales[j];
  return sum;
}

double usable(double scale) { return scale > 0.0 && scale < kInfinity ? scale : 1.0; }

// A sign for each index, in no pattern that a model is likely to have.
double irregular_sign(size_t index) {
  return (index * 0x9e3779b97f4a7c15U) >> 63U != 0 ? 1.0 : -1.0;
}

// Like the programme's, but also for the first stage's states.
AlignedVector all_scales(const MultipleShooting& shooting, const std::vector<double>& of_states) {
  AlignedVector scales;
  write_variable_scales(shooting, of_states, scales);
  std::copy(of_states.begin(), of_states.end(), scales.begin());
  return scales;
}

void add_switch_scales(const Kernels& kernels, const Function& arguments, MatrixView inputs,
                       const std::vector<double>& input_scales, std::vector<double>& scales) {
  if (!arguments.tape) return;
  Matrix values(inputs.rows, arguments.outputs), moved = values, probes(inputs);
  kernels.apply(arguments, inputs, values[0]);
  for (size_t k = 0; k < inputs.rows; ++k) {
    for (size_t i = 0; i < input_scales.size(); ++i) {
      // Unequal, so that those of two inputs do not cancel.
      probes[k][i] += kSwitchProbe * input_scales[i] * irregular_sign(i + k) *
                      (1.0 + 1.0 / static_cast<double>(i + 1));
    }
  }
  kernels.apply(arguments, probes.view(), moved[0]);
  for (size_t j = 0; j < values.cols(); ++j) {
    ValueRange range;
    for (size_t k = 0; k < inputs.rows; ++k) {
      range.add(values[k][j]);
      range.add(moved[k][j]);
    }
    scales.push_back(usable(range.high - range.low));
  }
}

}  // namespace

void write_variable_scales(const MultipleShooting& shooting,
                           const std::vector<double>& state_scales, AlignedVector& scales) {
  const ShootingLayout& layout = shooting.layout();
  scales.assign(layout.stages.variables, 0.0);
  for (size_t k = 0; k < layout.stages.size(); ++k) {
    double* entry = &scales[layout.stages[k].first];
    if (k > 0) std::copy(state_scales.begin(), state_scales.end(), entry);
    entry += layout.components;
    for (const size_t j : layout.layouts[k].variables)
      *entry++ = shooting.discretisation.decision_scales[j];
  }
}

std::vector<double> decision_scales(const ShootingProblem& problem, const std::vector<double>& x,
                                    double min_fraction) {
  std::vector<double> scales(x.size());
  for (size_t j = 0; j < x.size(); ++j) scales[j] = kScaleOverMagnitude * std::abs(x[j]);
  for (const Control& control : problem.ocp.layout.controls) {
    double* values = &scales[control.values().first];
    std::fill_n(values, control.values().size,
                *std::max_element(values, values + control.values().size));
    std::fill_n(scales.data() + control.switches().first, control.switches().size, 1.0);
  }
  for (size_t j = 0; j < x.size(); ++j) {
    const double range = problem.bounds.upper[j] - problem.bounds.lower[j];
    scales[j] = std::clamp(scales[j], min_fraction * range, range);
  }
  return scales;
}

std::vector<double> state_scales(const MultipleShooting& shooting, double reach_fraction) {
  const ShootingLayout& layout = shooting.layout();
  const StageModel& model = shooting.problem().model;
  std::vector<double> own(model.shooting.states);
  for (size_t i = 0; i < own.size(); ++i) {
    ValueRange range;
    double drift = 0.0;  // Far from a solution, the nodes may stand still while the flow does not.
    for (size_t k = 0; k < layout.intervals(); ++k) {
      const double start = shooting.inputs()[k][i], end = shooting.outputs()[k][i];
      range.add(start);
      range.add(end);
      drift += end - start;
    }
    own[i] = std::max(range.scale(), std::abs(drift));
  }
  std::vector<double> scales = own;
  for (size_t pass = 0; pass < kReachPasses; ++pass) {
    const AlignedVector known = all_scales(shooting, scales);
    for (size_t i = 0; i < own.size(); ++i) {
      double reach = 0.0;
      for (size_t k = 0; k < layout.intervals(); ++k) {
        const Stage& stage = layout.stages[k];
        const double *row = shooting.derivatives().of_dynamics(stage, i), *by = &known[stage.first];
        reach += response(row, by, i) + response(row + i + 1, by + i + 1, stage.size() - i - 1);
      }
      scales[i] = std::max(own[i], reach_fraction * reach);
    }
    if (std::count(scales.begin(), scales.end(), 0.0) == 0) break;
  }
  for (size_t i = 0; i < own.size(); ++i) {
    scales[i] = usable(scales[i]);
    // A logarithm's errors are relative ones, however far it moves.
    if (model.logarithm_signs[i] != 0.0) scales[i] = std::min(scales[i], 1.0);
  }
  return scales;
}

std::vector<double> value_scales(const MultipleShooting& shooting,
                                 const std::vector<double>& state_scales) {
  const ShootingLayout& layout = shooting.layout();
  const StagedDerivatives& derivatives = shooting.derivatives();
  const AlignedVector by = all_scales(shooting, state_scales);
  const size_t objectives = layout.dimensions.objectives, states = state_scales.size();
  const Indices& integrals = shooting.problem().ocp.integral_objectives;
  std::vector<double> scales(layout.dimensions.total());
  for (size_t value = 0; value < scales.size(); ++value) {
    if (value >= objectives && value < objectives + layout.path_constraints) continue;
    scales[value] = std::max(
        response(shooting.terminal_gradient(value), &by[layout.last().first], layout.last().states),
        value < objectives ? kMinScaleOfObjective * std::abs(shooting.values()[value]) : 0.0);
  }
  double curvature = 0.0;
  for (size_t k = 0; k < layout.stages.size(); ++k) {
    const Stage& stage = layout.stages[k];
    for (size_t j = 0; j < stage.size(); ++j) {
      const double move = kSecondOrderMove * by[stage.first + j];
      curvature += std::abs(derivatives.hessian[stage.first_in_hessian + j * (stage.stride + 1)]) *
                   move * move;
    }
    if (k == layout.intervals()) break;
    for (size_t i = 0; i < integrals.size(); ++i) {
      scales[integrals[i]] +=
          std::abs(shooting.outputs()[k][states + i]) +
          kSecondOrderMove *
              response(derivatives.of_dynamics(stage, states + i), &by[stage.first], stage.size());
    }
    size_t row = 0;
    for (const PathRow& path : layout.layouts[k].path_rows) {
      double& scale = scales[objectives + path.constraint];
      scale = std::max(scale,
                       response(derivatives.of_row(stage, row++), &by[stage.first], stage.size()));
    }
  }
  const std::vector<double>& weights = shooting.objective.weights;
  if (shooting.objective.alone != kNone) {
    scales[shooting.objective.alone] += curvature / weights[shooting.objective.alone];
  }
  for (double& scale : scales) scale = usable(scale);
  return scales;
}

std::vector<double> switch_scales(const MultipleShooting& shooting) {
  const ShootingProblem& problem = shooting.problem();
  const ShootingLayout& layout = shooting.layout();
  const AlignedVector by = all_scales(shooting, shooting.discretisation.state_scales);
  const auto of_inputs = [&](size_t k) {
    std::vector<double> scales;
    for (const size_t column : layout.layouts[k].columns) {
      scales.push_back(column == kNone ? 0.0 : by[layout.stages[k].first + column]);
    }
    return scales;
  };
  std::vector<double> scales;
  add_switch_scales(*problem.kernels, problem.model.running_switches.arguments,
                    shooting.inputs().view(), of_inputs(0), scales);
  const size_t inputs = problem.model.terminal.inputs();
  add_switch_scales(*problem.kernels, problem.model.terminal_switches.arguments,
                    {shooting.terminal_inputs().data(), 1, inputs, inputs},
                    of_inputs(layout.intervals()), scales);
  return scales;
}

void propagate(const MultipleShooting& shooting, size_t k, std::vector<double>& errors,
               std::vector<double>& scratch) {
  const Stage& stage = shooting.layout().stages[k];
  scratch.resize(errors.size());
  for (size_t i = 0; i < errors.size(); ++i) {
    scratch[i] = dot(shooting.derivatives().of_dynamics(stage, i), errors.data(), errors.size());
  }
  errors.swap(scratch);
}

// By the power method: a probe follows the dynamics, and starts afresh wherever it has decayed.
double amplification(const MultipleShooting& shooting) {
  const std::vector<double>& scales = shooting.discretisation.state_scales;
  std::vector<double> probe(scales.size()), scratch;
  double size = 0.0, largest = 1.0;
  for (size_t k = 0; k < shooting.layout().intervals(); ++k) {
    for (size_t i = 0; size < 1.0 && i < probe.size(); ++i)
      probe[i] = irregular_sign(i + k) * scales[i];
    propagate(shooting, k, probe, scratch);
    size = 0.0;
    for (size_t i = 0; i < probe.size(); ++i) size = std::max(size, std::abs(probe[i]) / scales[i]);
    largest = std::max(largest, size);
    if (largest > kNearOverflow) break;
  }
  return largest;
}

}  // namespace frontwise
