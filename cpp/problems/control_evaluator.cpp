#include "problems/control_evaluator.hpp"

#include <stdexcept>

#include "ode/linearisation.hpp"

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

void Ocp::validate() const {
  size_t variables = 0;
  bool fits = true;
  for (const Control& control : ode.controls) {
    fits = fits && control.intervals > 0 && control.offset == variables;
    variables += variables_of(control);
  }
  variables += ode.parameters + (ode.fixed_final_time ? 0 : 1);
  const size_t inputs = 1 + ode.states() + ode.controls.size() + ode.parameters;
  const auto is_objective = [&](size_t index) { return index < dimensions.objectives; };
  fits = fits && variables == ode.variables && ode.rates.inputs == inputs &&
         ode.path.inputs == inputs && final_values.inputs == ode.integrals_column() &&
         ode.rates.outputs == ode.states() + integral_objectives.size() + ode.path.outputs &&
         dimensions.inequalities >= ode.path.outputs &&
         final_values.outputs + ode.path.outputs == dimensions.total() &&
         std::all_of(integral_objectives.begin(), integral_objectives.end(), is_objective);
  if (!fits) throw std::invalid_argument("the parts of the control model do not fit together");
  if (ode.stepping.method == Method::stiff && linearisation_of(ode) == nullptr) {
    throw std::invalid_argument(
        "The model has too many coupled states for method='stiff': the factors of its Jacobian "
        "would have over 300,000 entries. List states that affect each other side by side, or use "
        "method='rk45'.");
  }
}

SingleShooting::SingleShooting(std::shared_ptr<const Ocp> model)
    : Evaluator(model->ode.variables),
      model_(std::move(model)),
      steps_per_candidate_(static_cast<double>(model_->ode.max_intervals())) {}

GridConstraintCounts SingleShooting::grid_constraint_counts() const {
  constexpr size_t kMaxGridConstraints = 3'000;  // Each costs a row of the local search's Jacobian.
  const OdeModel& ode = model_->ode;
  const GridConstraintCounts counts{ode.path.outputs,
                                    kGridConstraintsPerSegment * ode.segment_numbers()};
  return counts.total() <= kMaxGridConstraints ? counts : GridConstraintCounts();
}

void SingleShooting::record(MatrixView x, Recording& recording, Evaluations& out,
                            EvaluationContext& context) {
  batch_.recording = &recording;
  try {
    evaluate(x.slice(0, 1), out, context);
  } catch (...) {
    batch_.recording = nullptr;
    throw;
  }
  batch_.recording = nullptr;
}

void SingleShooting::fill(MatrixView x, Evaluations& out, EvaluationContext& context) {
  if (!model_->ode.is_native()) {
    // Alone in its block, a candidate that raises takes no other one down.
    context.one_by_one(x, out, [&](size_t row) {
      simulate(x, row, 1, out, context);
      write_values(0, out.values[row]);
    });
    return;
  }
  simulate(x, 0, x.rows, out, context);
  for (; out.done < x.rows; ++out.done) {
    context.guard(x.slice(out.done, 1), [&] { write_values(out.done, out.values[out.done]); });
  }
}

void SingleShooting::simulate(MatrixView x, size_t first, size_t count, Evaluations& out,
                              EvaluationContext& context) {
  const OdeModel& ode = model_->ode;
  batch_.x = x.slice(first, count);
  batch_.rows = first_indices(count);
  batch_.ends.resize(count, ode.end_columns());
  batch_.outcomes.resize(count);
  batch_.steps = 0;
  grid_constraints_.resize(count, out.grid_constraints.cols());
  batch_.grid_constraints = grid_constraints_.cols() > 0 ? &grid_constraints_ : nullptr;

  const Method method = ode.stepping.method;
  integrate(method == Method::stiff ? linearisation_of(ode) : nullptr, context);
  if (method == Method::automatic) {
    // Each starts again, so that its result does not depend on the other candidates.
    batch_.rows.clear();
    for (size_t i = 0; i < count; ++i) {
      if (batch_.outcomes[i] == JobStatus::too_stiff) batch_.rows.push_back(i);
    }
    if (!batch_.rows.empty() && linearisation_of(ode) != nullptr) {
      integrate(linearisation_of(ode), context);
    }
  }
  steps_per_candidate_ = static_cast<double>(batch_.steps) / static_cast<double>(count);
  for (size_t i = 0; i < count; ++i) out.grid_constraints.set_row(first + i, grid_constraints_[i]);
  apply_final_tape();
}

void SingleShooting::integrate(const Linearisation* linear, EvaluationContext& context) {
  const OdeModel& ode = model_->ode;
  batch_.next = 0;
  for (const size_t row : batch_.rows)
    std::fill_n(grid_constraints_[row], grid_constraints_.cols(), kNaN);
  if (batch_.recording != nullptr) {
    batch_.recording->rows = Matrix(0, 1 + ode.states() + ode.controls.size());
  }

  const auto rows = static_cast<double>(batch_.rows.size());
  const size_t packs = (batch_.rows.size() + kernels_.width - 1) / kernels_.width;
  const size_t threads =
      std::min(packs, context.threads_for(rows * steps_per_candidate_ * work_per_step(ode.rates)));
  // A small batch is shared out evenly, instead of filling the first thread's lanes.
  const size_t lanes = (packs + threads - 1) / threads * kernels_.width;
  auto& integrators = linear != nullptr ? stiff_integrators_ : explicit_integrators_;
  while (integrators.size() < threads) integrators.push_back(kernels_.make_integrator(ode, linear));
  context.pool.run(threads,
                   [&](size_t task) { integrators[task]->run(batch_, lanes, context.watchdog); });
}

void SingleShooting::apply_final_tape() {
  const Function& function = model_->final_values;
  final_values_.resize(batch_.x.rows, function.outputs);
  if (function.tape) kernels_.apply(function, batch_.ends.view(), final_values_[0]);
}

void SingleShooting::write_values(size_t simulation, double* values) {
  const JobStatus outcome = batch_.outcomes[simulation];
  ++outcomes_[outcome];
  if (!has_finished(outcome)) return;

  const OdeModel& ode = model_->ode;
  const double* end = batch_.ends[simulation];
  double* finals = final_values_[simulation];
  if (!model_->final_values.tape) model_->final_values.callback(end, finals);

  const size_t objectives = model_->dimensions.objectives;
  double* constraints = std::copy_n(finals, objectives, values);
  for (size_t i = 0; i < ode.integrals(); ++i) {
    values[model_->integral_objectives[i]] += end[ode.integrals_column() + i];
  }
  constraints = std::copy_n(end + ode.peaks_column(), ode.path.outputs, constraints);
  std::copy(finals + objectives, finals + final_values_.cols(), constraints);
}

}  // namespace frontwise
