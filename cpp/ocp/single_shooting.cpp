#include "ocp/single_shooting.hpp"

#include "ocp/candidates.hpp"

namespace frontwise {
namespace {

IntegratorOptions options_for_whole_span(const Ocp& ocp) {
  IntegratorOptions options = ocp.options;
  options.steps *= ocp.layout.max_intervals();
  return options;
}

}  // namespace

SingleShooting::SingleShooting(std::shared_ptr<const Ocp> ocp, const Tightening& tightening)
    : Evaluator(ocp->layout.variables),
      ocp_(std::move(ocp)),
      runner_(ocp_->system, tightening.applied_to(options_for_whole_span(*ocp_)),
              ocp_->layout.max_intervals()) {}

GridConstraintCounts SingleShooting::grid_constraint_counts() const {
  constexpr size_t kMaxGridConstraints = 3'000;  // Each costs a row of the local solver's Jacobian.
  size_t segments = 1 + ocp_->system.breakpoints.times.size();
  for (const Control& control : ocp_->layout.controls) segments += control.intervals() - 1;
  const GridConstraintCounts counts{ocp_->system.path.outputs,
                                    kGridConstraintsPerSegment * segments};
  return counts.total() <= kMaxGridConstraints ? counts : GridConstraintCounts();
}

void SingleShooting::record(const double* x, Recording& recording, Evaluations& out,
                            EvaluationContext& context) {
  const MatrixView row{x, 1, variables(), variables()};
  out.reset(1, dimensions());
  out.grid_constraints.resize(1, 0);
  context.errors.guard(row,
                       [&] { write_values(simulate(row, 0, &recording, context), 0, out, 0); });
}

void SingleShooting::fill(MatrixView x, Evaluations& out, EvaluationContext& context) {
  const size_t grid_constraints = out.grid_constraints.cols();
  if (!ocp_->system.is_native()) {
    // Alone in its block, a candidate that raises takes no other one down.
    one_by_one(x, out, context, [&](size_t row) {
      write_values(simulate(x.slice(row, 1), grid_constraints, nullptr, context), 0, out, row);
    });
    return;
  }
  const JobBatch& batch = simulate(x, grid_constraints, nullptr, context);
  for (; out.done < x.rows && batch.statuses[out.done] != JobStatus::unfinished; ++out.done) {
    context.errors.guard(x.slice(out.done, 1),
                         [&] { write_values(batch, out.done, out, out.done); });
  }
}

// A traced terminal function is applied to all jobs here, and any other in `write_values`.
const JobBatch& SingleShooting::simulate(MatrixView x, size_t grid_constraints,
                                         Recording* recording, EvaluationContext& context) {
  // An untraced model is stopped between its candidates.
  const JobRunner::Request request{x.rows, grid_constraints, recording, ocp_->system.is_native()};
  const JobBatch& batch = runner_.run(Candidates(*ocp_, x), request, context);
  const Function& terminal = ocp_->terminal;
  const Block parameters = ocp_->layout.parameters;
  terminal_inputs_.resize(x.rows, terminal.inputs);
  terminal_values_.resize(x.rows, terminal.outputs);
  for (size_t i = 0; i < x.rows; ++i) {
    double* rest = std::copy_n(batch.ends[i], 1 + ocp_->system.states, terminal_inputs_[i]);
    std::copy_n(parameters.in(x[i]), parameters.size, rest);
  }
  if (terminal.tape) kernels_.apply(terminal, terminal_inputs_.view(), terminal_values_[0]);
  return batch;
}

void SingleShooting::write_values(const JobBatch& batch, size_t job, Evaluations& out, size_t row) {
  out.grid_constraints.set_row(row, batch.grid_constraints[job]);
  const JobStatus status = batch.statuses[job];
  ++status_counts_[status];
  if (!has_finished(status)) {
    first_failures_.try_emplace(status, batch.ends[job][0], batch.culprits[job]);
    return;
  }

  double* terminal = terminal_values_[job];
  if (!ocp_->terminal.tape) ocp_->terminal.callback(terminal_inputs_[job], terminal);

  const OdeSystem& system = ocp_->system;
  const size_t objectives = ocp_->dimensions.objectives;
  const double* end = batch.ends[job];
  double* values = out.values[row];
  double* constraints = std::copy_n(terminal, objectives, values);
  for (size_t i = 0; i < system.integrals; ++i) {
    values[ocp_->integral_objectives[i]] += end[system.integrals_column() + i];
  }
  constraints = std::copy_n(end + system.maxima_column(), system.path.outputs, constraints);
  std::copy(terminal + objectives, terminal + terminal_values_.cols(), constraints);
}

}  // namespace frontwise
