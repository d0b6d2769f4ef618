#include "problems/control_evaluator.hpp"

#include <stdexcept>

namespace frontwise {
namespace {

size_t variables_of(const Control& control) {
  if (control.shape == Shape::bang_bang) return 2 * control.intervals - 1;
  return control.intervals + (control.shape == Shape::linear ? 1 : 0);
}

// Roughly, in tape instructions: six derivatives, and the sums that combine them.
double work_per_step(const Function& rates) {
  const size_t instructions = rates.tape ? rates.tape->code.size() : 0;
  return 6.0 * static_cast<double>(instructions + 5 * rates.outputs);
}

}  // namespace

void ControlModel::validate() const {
  size_t variables = 0;
  bool fits = true;
  for (const Control& control : ode.controls) {
    fits = fits && control.intervals > 0 && control.offset == variables;
    variables += variables_of(control);
  }
  variables += ode.parameters + (ode.fixed_final_time ? 0 : 1);
  const size_t inputs = 1 + ode.states() + ode.controls.size() + ode.parameters;
  const auto is_objective = [&](size_t index) { return index < sizes.objectives; };
  fits = fits && variables == ode.variables && ode.rates.inputs == inputs &&
         ode.path.inputs == inputs && final_values.inputs == ode.integrals_column() &&
         ode.rates.outputs == ode.states() + integral_objectives.size() + ode.path.outputs &&
         sizes.inequalities >= ode.path.outputs &&
         final_values.outputs + ode.path.outputs == sizes.total() &&
         std::all_of(integral_objectives.begin(), integral_objectives.end(), is_objective);
  if (!fits) throw std::invalid_argument("the parts of the control model do not fit together");
}

ControlEvaluator::ControlEvaluator(std::shared_ptr<const ControlModel> model)
    : Evaluator(model->ode.variables),
      model_(std::move(model)),
      steps_per_candidate_(static_cast<double>(model_->ode.most_intervals())) {}

void ControlEvaluator::record(MatrixView x, Recording& recording, Evaluations& out,
                              Context& context) {
  recording.rows = Matrix(0, 1 + model_->ode.states() + model_->ode.controls.size());
  batch_.recording = &recording;
  try {
    evaluate(x.slice(0, 1), out, context);
  } catch (...) {
    batch_.recording = nullptr;
    throw;
  }
  batch_.recording = nullptr;
}

void ControlEvaluator::fill(MatrixView x, Evaluations& out, Context& context) {
  if (!model_->ode.is_native()) {
    // Alone in its block, a candidate that raises takes no other one down.
    context.one_by_one(x, out, [&](size_t row) {
      integrate(x.slice(row, 1), context);
      write_values(0, out.values[row]);
    });
    return;
  }
  integrate(x, context);
  for (; out.done < x.rows; ++out.done) {
    context.guard(x.slice(out.done, 1), [&] { write_values(out.done, out.values[out.done]); });
  }
}

void ControlEvaluator::integrate(MatrixView x, Context& context) {
  const OdeModel& ode = model_->ode;
  batch_.x = x;
  batch_.ends.resize(x.rows, ode.end_columns());
  batch_.outcomes.resize(x.rows);
  batch_.next = 0;
  batch_.steps = 0;

  const auto rows = static_cast<double>(x.rows);
  const size_t packs = (x.rows + kernels_.width - 1) / kernels_.width;
  const size_t threads =
      std::min(packs, context.threads_for(rows * steps_per_candidate_ * work_per_step(ode.rates)));
  // A small batch is shared out evenly, instead of filling the first thread's lanes.
  const size_t lanes = (packs + threads - 1) / threads * kernels_.width;
  while (integrators_.size() < threads) integrators_.push_back(kernels_.make_integrator(ode));
  context.pool.run(threads,
                   [&](size_t task) { integrators_[task]->run(batch_, lanes, context.watchdog); });
  steps_per_candidate_ = static_cast<double>(batch_.steps) / rows;
  apply_final_tape();
}

void ControlEvaluator::apply_final_tape() {
  const Function& function = model_->final_values;
  final_values_.resize(batch_.x.rows, function.outputs);
  if (function.tape) kernels_.apply(function, batch_.ends.view(), final_values_[0]);
}

void ControlEvaluator::write_values(size_t simulation, double* values) {
  const Outcome outcome = batch_.outcomes[simulation];
  ++outcomes_[outcome];
  if (!has_finished(outcome)) return;

  const OdeModel& ode = model_->ode;
  const double* end = batch_.ends[simulation];
  double* finals = final_values_[simulation];
  if (!model_->final_values.tape) model_->final_values.callback(end, finals);

  const size_t objectives = model_->sizes.objectives;
  double* constraints = std::copy_n(finals, objectives, values);
  for (size_t i = 0; i < ode.integrals(); ++i) {
    values[model_->integral_objectives[i]] += end[ode.integrals_column() + i];
  }
  constraints = std::copy_n(end + ode.peaks_column(), ode.path.outputs, constraints);
  std::copy(finals + objectives, finals + final_values_.cols(), constraints);
}

}  // namespace frontwise
