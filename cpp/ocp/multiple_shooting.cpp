#include "ocp/multiple_shooting.hpp"

namespace frontwise {

MultipleShooting::MultipleShooting(const ShootingProblem& problem) : problem_(problem) {
  const Kernels& kernels = *problem.kernels;
  const SmoothFunction& terminal = problem.model.terminal;
  integrator_ = kernels.make_shooting_integrator(problem.model.shooting);
  terminal_ = kernels.make_tape_runner(terminal.values);
  terminal_derivatives_ = kernels.make_tape_runner(terminal.derivatives);
  terminal_inputs_.resize(terminal.derivatives.inputs);
  terminal_outputs_.resize(std::max(terminal.outputs(), terminal.derivatives.outputs));
  values_.assign(problem.ocp.dimensions.total(), kNaN);
}

bool MultipleShooting::set_layout(std::shared_ptr<const ShootingLayout> shared) {
  if (shared == layout_) return false;
  layout_ = std::move(shared);
  const ShootingLayout& layout = *layout_;
  const ShootingModel& model = problem_.model.shooting;
  const size_t ends = problem_.model.inputs.ends;
  derivatives_ = StagedDerivatives(layout.stages);
  inputs_ = Matrix(layout.intervals(), model.inputs());
  weights_ = Matrix(layout.intervals(), model.outputs(layout.samples));
  terminal_gradients_ = Matrix(values_.size(), layout.last().stride);
  targets_.clear();
  for (size_t k = 0; k < layout.intervals(); ++k) {
    const Stage& stage = layout.stages[k];
    const StageLayout& places = layout.layouts[k];
    std::copy(layout.mesh[k].inputs.begin(), layout.mesh[k].inputs.end(), inputs_[k]);
    DerivativeTarget target{std::vector<double*>(weights_.cols()), places.columns,
                            &derivatives_.hessian[stage.first_in_hessian], stage.stride};
    size_t state = 0, row = 0;
    for (; state < layout.components; ++state) {
      target.rows[state] = derivatives_.of_dynamics(stage, state);
      if (state >= states_) target.rows[state][state] = 1.0;
    }
    for (const size_t column : places.carried)
      derivatives_.of_dynamics(stage, state++)[column] = 1.0;
    for (const auto [constraint, sample] : places.path_rows) {
      target.rows[layout.output_of({constraint, sample})] = derivatives_.of_row(stage, row++);
    }
    for (size_t side = 0; places.has_order_row && side < 2; ++side) {
      const size_t column = places.columns[ends + side];
      if (column != kNone) derivatives_.of_row(stage, row)[column] = side == 0 ? 1.0 : -1.0;
    }
    targets_.push_back(std::move(target));
  }
  double* input = &terminal_inputs_[0] + states_;
  for (const Block block : {problem_.ocp.layout.free_final_time, problem_.ocp.layout.parameters}) {
    input = std::copy_n(block.in(layout.origin.data()), block.size, input);
  }
  return true;
}

void MultipleShooting::load_inputs(AlignedVector& variables) {
  const ShootingLayout& layout = *layout_;
  const size_t running = problem_.model.running_switches.size();
  const double* widths = discretisation.widths.data();
  for (size_t k = 0; k <= layout.intervals(); ++k) {
    const bool is_last = k == layout.intervals();
    const Indices& columns = layout.layouts[k].columns;
    double* inputs = is_last ? terminal_inputs_.data() : inputs_[k];
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i] != kNone) inputs[i] = variables[layout.stages[k].first + columns[i]];
    }
    size_t copy = layout.stages[k].first + layout.stages[k].stride + layout.components;
    for (const size_t column : layout.layouts[k].carried)
      variables[copy++] = variables[layout.stages[k].first + column];
    if (is_last) {
      std::copy(widths + running, widths + discretisation.widths.size(), inputs + columns.size());
    } else if (running > 0) {
      std::copy_n(widths, running, inputs + problem_.model.inputs.widths);
    }
  }
}

bool MultipleShooting::evaluate(AlignedVector& variables, NlpValues& values) {
  const ShootingLayout& layout = *layout_;
  load_inputs(variables);
  integrator_->evaluate(discretisation.stepping, inputs_.view(), discretisation.state_scales.data(),
                        true, outputs_);
  values.defects.assign(layout.stages.variables, 0.0);
  values.rows.resize(layout.stages.rows);
  for (size_t k = 0; k < layout.intervals(); ++k) evaluate_stage(k, variables, values);
  evaluate_terminal(variables, values);
  return std::isfinite(values.objective) && all_finite(values.rows.data(), values.rows.size()) &&
         all_finite(values.defects.data(), values.defects.size());
}

const Matrix& MultipleShooting::outputs_with(const Stepping& stepping) {
  integrator_->evaluate(stepping, inputs_.view(), discretisation.state_scales.data(), false,
                        other_outputs_);
  return other_outputs_;
}

const Matrix& MultipleShooting::outputs_for(MatrixView inputs) {
  integrator_->evaluate(discretisation.stepping, inputs, discretisation.state_scales.data(), false,
                        other_outputs_);
  return other_outputs_;
}

void MultipleShooting::evaluate_stage(size_t k, AlignedVector& variables, NlpValues& values) const {
  const ShootingLayout& layout = *layout_;
  const Stage& stage = layout.stages[k];
  const StageLayout& places = layout.layouts[k];
  const double *outputs = outputs_[k], *own = &variables[stage.first];
  const size_t next = stage.first + stage.stride;
  size_t state = 0, row = stage.first_row;
  for (; state < states_; ++state)
    values.defects[next + state] = outputs[state] - variables[next + state];
  for (; state < layout.components; ++state) variables[next + state] = own[state] + outputs[state];
  for (const PathRow& path : places.path_rows) {
    const size_t value = layout.dimensions.objectives + path.constraint;
    values.rows[row] = outputs[layout.output_of(path)] + discretisation.offsets[value] +
                       margin(value) + discretisation.back_offs[row];
    ++row;
  }
  if (places.has_order_row) {
    const double* ends = inputs_[k] + problem_.model.inputs.ends;
    values.rows[row] = ends[0] - ends[1];
  }
}

size_t MultipleShooting::value_of_output(size_t output) const {
  return output < layout_->dimensions.objectives ? output : output + layout_->path_constraints;
}

// The least deviation that counts. All rows then start active, as they end.
double MultipleShooting::first_level() const {
  std::vector<double> deviations(objective.scales.size());
  for (size_t m = 0; m < deviations.size(); ++m) {
    deviations[m] = (values_[m] - objective.reference_point[m]) / objective.scales[m];
  }
  const double highest = *std::max_element(deviations.begin(), deviations.end());
  double level = highest;
  for (const double deviation : deviations) {
    if (deviation > highest - kFreeDeviation / 2) level = std::min(level, deviation);
  }
  return level;
}

void MultipleShooting::evaluate_terminal(AlignedVector& variables, NlpValues& values) {
  const ShootingLayout& layout = *layout_;
  const size_t objectives = layout.dimensions.objectives;
  terminal_->run(terminal_inputs_.data(), terminal_outputs_.data());
  for (size_t output = 0; output < problem_.model.terminal.outputs(); ++output) {
    values_[value_of_output(output)] = terminal_outputs_[output];
  }
  const Indices& integrals = problem_.ocp.integral_objectives;
  for (size_t i = 0; i < integrals.size(); ++i) {
    values_[integrals[i]] += variables[layout.last().first + states_ + i];
  }
  const bool is_minimax = objective.alone == kNone;
  for (size_t m = 0; m < objectives; ++m) values_[m] *= problem_.signs[m];
  double& level = variables[layout.level()];
  if (std::isnan(level)) level = is_minimax ? first_level() : 0.0;
  // Without a reference point, the level and its rows are idle.
  values.objective = is_minimax ? level : 0.0;
  for (size_t m = 0; m < objectives; ++m) {
    values.objective += objective.weights[m] * values_[m];
    values.rows[layout.row_of(m)] =
        is_minimax ? (values_[m] - objective.reference_point[m]) / objective.scales[m] - level
                   : -1.0;
  }
  for (size_t value = objectives + layout.path_constraints; value < values_.size(); ++value) {
    const size_t row = layout.row_of(value);
    values.rows[row] = values_[value] + discretisation.offsets[value] + margin(value) +
                       discretisation.back_offs[row];
  }
  derivatives_.gradient[layout.level()] = is_minimax ? 1.0 : 0.0;
}

StagedDerivatives& MultipleShooting::differentiate(const AlignedVector& costates,
                                                   const AlignedVector& multipliers) {
  const ShootingLayout& layout = *layout_;
  for (size_t k = 0; k < layout.intervals(); ++k) {
    const Stage& stage = layout.stages[k];
    double* weights = weights_[k];
    for (size_t i = 0; i < layout.components; ++i)
      weights[i] = costates[stage.first + stage.stride + i];
    size_t row = stage.first_row;
    for (const PathRow& path : layout.layouts[k].path_rows) {
      weights[layout.output_of(path)] = multipliers[row++];
    }
  }
  integrator_->differentiate(weights_.view(), targets_);
  differentiate_terminal(multipliers);
  return derivatives_;
}

void MultipleShooting::differentiate_terminal(const AlignedVector& multipliers) {
  const ShootingLayout& layout = *layout_;
  const SmoothFunction& terminal = problem_.model.terminal;
  const Stage& stage = layout.last();
  const Indices& columns = layout.layouts.back().columns;
  const size_t objectives = layout.dimensions.objectives;
  const bool is_minimax = objective.alone == kNone;
  const auto row_factor = [&](size_t value) {
    if (value >= objectives) return 1.0;
    return is_minimax ? 1.0 / objective.scales[value] : 0.0;
  };
  const auto sign = [&](size_t value) { return value < objectives ? problem_.signs[value] : 1.0; };
  for (size_t output = 0; output < terminal.outputs(); ++output) {
    const size_t value = value_of_output(output);
    terminal_inputs_[terminal.inputs() + output] =
        sign(value) * (multipliers[layout.row_of(value)] * row_factor(value) +
                       (value < objectives ? objective.weights[value] : 0.0));
  }
  terminal_derivatives_->run(terminal_inputs_.data(), terminal_outputs_.data());

  const double* entry = terminal_outputs_.data();
  for (const auto& [output, input] : terminal.jacobian) {
    const size_t value = value_of_output(output);
    if (columns[input] != kNone) terminal_gradients_[value][columns[input]] = sign(value) * *entry;
    ++entry;
  }
  const Indices& integrals = problem_.ocp.integral_objectives;
  for (size_t i = 0; i < integrals.size(); ++i) {
    terminal_gradients_[integrals[i]][states_ + i] = problem_.signs[integrals[i]];
  }
  double* hessian = &derivatives_.hessian[stage.first_in_hessian];
  for (const auto& [row, column] : terminal.hessian) {
    const size_t a = columns[row], b = columns[column];
    if (a != kNone && b != kNone)
      hessian[a * stage.stride + b] = hessian[b * stage.stride + a] = *entry;
    ++entry;
  }
  hessian[stage.states * (stage.stride + 1)] = is_minimax ? 0.0 : 1.0;

  double* gradient = &derivatives_.gradient[stage.first];
  std::fill_n(gradient, stage.states, 0.0);
  for (size_t output = 0; output < terminal.outputs(); ++output) {
    const size_t value = value_of_output(output);
    double* row = derivatives_.of_row(stage, layout.row_of(value) - stage.first_row);
    const double factor = row_factor(value);
    for (size_t j = 0; j < stage.states; ++j) row[j] = factor * terminal_gradients_[value][j];
    if (value >= objectives) continue;
    row[stage.states] = is_minimax ? -1.0 : 0.0;
    for (size_t j = 0; j < stage.states; ++j) {
      gradient[j] += objective.weights[value] * terminal_gradients_[value][j];
    }
  }
}

}  // namespace frontwise
