#include "ocp/job_runner.hpp"

#include "ode/domain_guard.hpp"
#include "ode/linearisation.hpp"
#include "ode/switches.hpp"

namespace frontwise {
namespace {

// Roughly, in tape instructions: the stages' derivatives, and the sums that combine them.
double work_per_step(const Function& rhs) {
  constexpr size_t kStages = 6;
  constexpr size_t kWorkPerSum = 5;
  const size_t instructions = rhs.tape ? rhs.tape->code.size() : 0;
  return static_cast<double>(kStages * (instructions + kWorkPerSum * rhs.outputs));
}

}  // namespace

// RK4 cannot take a step again, so it looks for no events.
JobRunner::JobRunner(const OdeSystem& system, IntegratorOptions options, size_t expected_steps)
    : system_(options.method == Method::rk4 ? system : with_modes(system)),
      options_(std::move(options)),
      steps_per_job_(static_cast<double>(expected_steps)) {
  // The quadrature of the sliding weights starts with a jump from 0, and rtol alone governs it.
  constexpr double kTiny = 1e-200;
  options_.tolerances.resize(system_.components(), {kTiny});
}

const JobBatch& JobRunner::run(const JobSource& source, const Request& request,
                               EvaluationContext& context) {
  batch_.source = &source;
  batch_.pending = first_indices(request.jobs);
  batch_.ends.resize(request.jobs, system_.end_columns());
  batch_.statuses.resize(request.jobs);
  batch_.culprits.resize(request.jobs);
  batch_.sizes.resize(request.jobs, request.wants_sizes ? system_.components() : 0);
  batch_.grid_constraints.resize(request.jobs, request.grid_constraints);
  batch_.recording = request.recording;
  batch_.deadline = request.heeds_deadline ? context.timer.deadline : std::nullopt;
  batch_.needs_first = context.timer.needs_result;
  batch_.steps = 0;

  run_methods(system_, context);
  if (options_.method != Method::rk4 && select(JobStatus::not_finite)) {
    if (!guarded_) guarded_ = with_guarded_roots(system_, options_);
    if (*guarded_) run_methods(**guarded_, context);
  }
  steps_per_job_ = static_cast<double>(batch_.steps) / static_cast<double>(request.jobs);
  return batch_;
}

void JobRunner::run_methods(const OdeSystem& system, EvaluationContext& context) {
  run_pending(system, options_.method == Method::stiff ? linearisation_of(system) : nullptr,
              context);
  if (options_.method == Method::automatic && select(JobStatus::too_stiff)) {
    if (const Linearisation* linear = linearisation_of(system))
      run_pending(system, linear, context);
  }
  if (system.switches && select(JobStatus::sliding))
    run_pending(system, dense_linearisation_of(system), context);
}

bool JobRunner::select(JobStatus status) {
  batch_.pending.clear();
  for (size_t i = 0; i < batch_.statuses.size(); ++i) {
    if (batch_.statuses[i] == status) batch_.pending.push_back(i);
  }
  return !batch_.pending.empty();
}

void JobRunner::run_pending(const OdeSystem& system, const Linearisation* linear,
                            EvaluationContext& context) {
  batch_.next = 0;
  for (const size_t row : batch_.pending) {
    batch_.statuses[row] = JobStatus::unfinished;
    std::fill_n(batch_.grid_constraints[row], batch_.grid_constraints.cols(), kNaN);
    std::fill_n(batch_.sizes[row], batch_.sizes.cols(), 0.0);
  }
  if (batch_.recording != nullptr) {
    batch_.recording->rows = Matrix(0, 1 + system_.states + system_.controls.size());
  }

  const size_t jobs = batch_.pending.size();
  const size_t packs = (jobs + kernels_.width - 1) / kernels_.width;
  const double work = static_cast<double>(jobs) * steps_per_job_ * work_per_step(system_.rhs);
  const size_t threads = std::min(packs, context.threads.count_for(work));
  // A small batch is divided evenly, instead of filling the first thread's lanes.
  const size_t lanes = (packs + threads - 1) / threads * kernels_.width;
  auto& integrators = integrators_[{&system, linear}];
  while (integrators.size() < threads) {
    integrators.push_back(kernels_.make_integrator(system, options_, linear));
  }
  context.threads.pool.run(threads, [&](size_t task) {
    integrators[task]->run(batch_, lanes, context.threads.watchdog);
  });
}

}  // namespace frontwise
