#include "search/run/run.hpp"

#include <stdexcept>

#include "search/operators/selection.hpp"

namespace frontwise {

Run::Run(const Registration& algorithm, Settings algorithm_settings, SearchSpace space,
         const Dimensions& dimensions, RunSettings settings)
    : algorithm_(algorithm.make(std::move(algorithm_settings))),
      state_version_(algorithm.state_version()),
      space_(std::move(space)),
      dimensions_(dimensions),
      settings_(std::move(settings)),
      random_(settings_.seed),
      genes_(0, space_.box().size()),
      x_(0, space_.variables()),
      values_(0, dimensions.total()),
      grid_constraints_(
          0, algorithm_->wants_grid_constraints() ? settings_.grid_constraints.total() : 0) {
  if (const auto weight = algorithm_->settings().number_if_set("penalty")) {
    penalty_.emplace(*weight, algorithm_->archive_size());
  }
}

Stop Run::advance(const Budget& budget, Evaluator* evaluator, EvaluationContext& context) {
  const auto finish_batch = [&] {
    Population candidates = close_batch();
    measure_progress(budget, context);
    tell(std::move(candidates));
  };
  for (bool has_worked = false;; has_worked = true) {
    if (done() > 0 && waiting().rows == 0) finish_batch();
    if (const auto stop = reason_to_stop(budget, context)) return *stop;
    if (has_worked && context.timer.is_yield_due()) return Stop::yielded;
    context.threads.watchdog.check();

    if (genes_.rows() == 0) {
      measure_progress(budget, context);
      try {
        open_batch(context);
      } catch (const OutOfTime&) {
        return Stop::seconds;
      }
    }
    if (owed_ > 0) {
      const size_t paid = std::min(owed_, budget.evaluations.value_or(kNone) - evaluations());
      evaluations_ += paid;
      owed_ -= paid;
      if (const auto stop = reason_to_stop(budget, context); stop == Stop::evaluations)
        return *stop;
    }
    if (genes_.rows() == 0) {
      if (!is_within_generation()) return Stop::exhausted;
      finish_batch();
    } else if (evaluator == nullptr) {
      return Stop::waiting;
    } else {
      const size_t left = budget.evaluations.value_or(kNone) - evaluations();
      evaluate(*evaluator, std::min(waiting().rows, left), context);
    }
  }
}

std::optional<Stop> Run::reason_to_stop(const Budget& budget,
                                        const EvaluationContext& context) const {
  if (evaluations() >= budget.evaluations.value_or(kNone)) return Stop::evaluations;
  if (evaluations() > 0 && context.timer.is_out_of_time()) return Stop::seconds;
  if (started_ && algorithm_->tolerance_factor() < budget.tolerance_factor) return Stop::inaccurate;
  if (is_within_generation()) return std::nullopt;
  if (budget.may_stall && started_ && algorithm_->has_stalled()) {
    return has_converged() ? Stop::converged : Stop::stalled;
  }
  if (generations_ >= budget.generations.value_or(kNone)) return Stop::generations;
  if (genes_.rows() == 0 && evaluations_ >= budget.pause_at.value_or(kNone)) return Stop::pause;
  return std::nullopt;
}

// The clock counts only if it is the sole limit, as it would keep a seed from repeating its run.
void Run::measure_progress(const Budget& budget, const EvaluationContext& context) {
  const auto fraction_of = [](size_t spent, std::optional<size_t> limit) {
    return limit ? static_cast<double>(spent) / static_cast<double>(*limit) : 0.0;
  };
  double spent = std::max(fraction_of(evaluations_, budget.evaluations),
                          fraction_of(generations_, budget.generations));
  if (!budget.evaluations && !budget.generations) {
    spent = context.timer.deadline ? context.timer.fraction_spent()
                                   : fraction_of(evaluations_, budget.horizon);
  }
  progress_ = std::min(spent, 1.0);
}

void Run::open_batch(EvaluationContext& execution) {
  try {
    if (started_) {
      SearchContext context = search_context();
      context.execution = &execution;
      algorithm_->ask(genes_, context);
      owed_ = algorithm_->own_evaluations();
    } else {
      sample_first_generation();
    }
  } catch (...) {
    genes_.resize(0, space_.box().size());
    throw;
  }
  clear_grid_constraints();
  decode_batch();
}

// Repeated for as long as every candidate fails, since there is nothing to breed from.
void Run::sample_first_generation() {
  const Box& box = space_.box();
  const size_t given = generations_ == 0 ? settings_.initial.rows() : 0;
  const double unsampled_fraction =
      generations_ == 0 ? 1.0 - algorithm_->first_sample_fraction() : 0.0;
  genes_.resize(std::max(algorithm_->first_sample_size(), given), box.size());
  for (size_t i = 0; i < genes_.rows(); ++i) {
    const bool is_sampled = algorithm_->sample(i - std::min(i, given), genes_[i], search_context());
    for (size_t j = 0; j < box.size() && !is_sampled; ++j) {
      genes_[i][j] =
          random_.uniform(box.lower[j], box.upper[j] - unsampled_fraction * box.range(j));
    }
    if (i < given) space_.encode(settings_.initial[i], genes_[i]);
  }
}

void Run::clear_grid_constraints() {
  grid_constraints_.resize(genes_.rows(), grid_constraints_.cols());
  grid_constraints_.fill(kNaN);
}

void Run::decode_batch() {
  x_.resize(genes_.rows(), space_.variables());
  for (size_t i = 0; i < x_.rows(); ++i) space_.decode(genes_[i], x_[i]);
}

void Run::evaluate(Evaluator& evaluator, size_t count, EvaluationContext& context) {
  const auto take_values = [&] {
    receive(fresh_.values.view().slice(0, fresh_.done), fresh_.dimensions,
            fresh_.grid_constraints.view());
  };
  context.timer.needs_result = evaluations() == 0;
  try {
    evaluator.evaluate(waiting().slice(0, count), fresh_, context, wants_grid_constraints());
  } catch (...) {
    take_values();
    throw;
  }
  take_values();
}

void Run::receive(MatrixView values, const Dimensions& dimensions, MatrixView grid_constraints) {
  const bool has_values = dimensions.objectives > 0;
  if (values.rows > waiting().rows || values.cols != dimensions.total() ||
      (has_values && dimensions_.objectives > 0 && !(dimensions == dimensions_))) {
    throw std::invalid_argument("the values do not fit the candidates");
  }
  if (has_values && dimensions_.objectives == 0) {
    dimensions_ = dimensions;
    values_ = Matrix(done(), dimensions.total(), kNaN);
  }
  const size_t first = done();
  values_.resize(first + values.rows, dimensions_.total());
  const bool has_grid_constraints =
      grid_constraints.cols == grid_constraints_.cols() && grid_constraints.rows >= values.rows;
  for (size_t i = 0; i < values.rows; ++i) {
    if (has_grid_constraints) grid_constraints_.set_row(first + i, grid_constraints[i]);
    if (has_values) {
      values_.set_row(first + i, values[i]);
    } else {
      std::fill_n(values_[first + i], values_.cols(), kNaN);
    }
  }
}

// Also updates the counters and the least infeasible point.
Population Run::close_batch() {
  const std::vector<double> no_values(dimensions_.total(), kNaN);
  Population candidates = empty_population();
  candidates.resize(genes_.rows());
  for (size_t i = 0; i < genes_.rows(); ++i) {
    const bool is_done = i < done();
    const double total_violation =
        is_done ? violation(values_[i], dimensions_, settings_.equality_tolerance) : kInfinity;
    if (total_violation == kInfinity) {
      candidates.set(i, genes_[i], no_values.data(), total_violation);
      failures_ += is_done ? 1 : 0;
      failures_in_a_row_ += is_done ? 1 : 0;
      continue;
    }
    failures_in_a_row_ = 0;
    flip_maximised(candidates.set(i, genes_[i], values_[i], total_violation));
    if (total_violation > 0.0 &&
        (least_infeasible_.size() == 0 || total_violation < least_infeasible_.violation(0))) {
      least_infeasible_ = candidates.select({i});
    }
  }
  evaluations_ += done();
  if (!is_within_generation()) ++generations_;
  for (Matrix* rows : {&genes_, &x_, &values_}) rows->resize(0, rows->cols());
  return candidates;
}

void Run::tell(Population candidates) {
  if (!started_ && failures_ == evaluations_) {
    const bool is_first_sample = generations_ == 1 && evaluations_ == candidates.size();
    if (!is_first_sample || !algorithm_->can_start_blind(search_context())) return;
    const std::vector<double> zeros(dimensions_.total());
    const Matrix genes(candidates.all_genes());
    for (size_t i = 0; i < genes.rows(); ++i)
      candidates.set(i, genes[i], zeros.data(), kBlindViolation);
  }
  if (!started_) return start_algorithm(std::move(candidates));
  if (penalty_) penalty_->apply(candidates);
  algorithm_->tell(candidates, search_context());
}

void Run::start_algorithm(Population candidates) {
  if (starting_points_.size() > 0) candidates.append(starting_points_);
  const size_t size = algorithm_->population_size();
  const bool has_surplus = candidates.size() > size;
  if (has_surplus) starting_points_ = candidates.select(feasible_front(candidates));
  if (penalty_) penalty_->apply(candidates);
  if (has_surplus) candidates = candidates.select(survive(candidates, size).members);
  constexpr size_t kMaxGiven = 4;  // Each may cost a local solve for every objective.
  const size_t rows = generations_ == 1 ? settings_.initial.rows() : 0;
  Matrix given(std::min(rows, kMaxGiven), space_.box().size());
  for (size_t i = 0; i < given.rows(); ++i)
    space_.encode(settings_.initial[i * rows / given.rows()], given[i]);
  SearchContext context = search_context();
  context.given = given.view();
  algorithm_->start(candidates, context);
  started_ = true;
}

Run Run::flushed() const {
  Run copy = *this;
  if (!is_flushed()) copy.tell(copy.close_batch());
  return copy;
}

void Run::flip_maximised(double* values) const {
  const size_t count = std::min(settings_.maximize.size(), dimensions_.objectives);
  for (size_t m = 0; m < count; ++m) {
    if (settings_.maximize[m]) values[m] = -values[m];
  }
}

Points Run::front(std::optional<size_t> max_points) const {
  if (!started_ && starting_points_.size() == 0) return in_user_terms({});
  Population best = started_ ? algorithm_->best() : empty_population();
  if (penalty_) {
    best = penalty_->feasible_instead_of(best, dimensions_, settings_.equality_tolerance);
  }
  if (starting_points_.size() > 0 && !has_converged()) best.append(starting_points_);
  std::vector<double> optimality;
  if (started_ && !penalty_) optimality = algorithm_->optimality();
  optimality.resize(best.size(), kNaN);
  const size_t size = max_points.value_or(algorithm_->population_size());
  const Indices chosen = truncate_front(best, feasible_front(best), size);
  Points points = in_user_terms(best.select(chosen));
  points.optimality = pick_values(optimality, chosen);
  return points;
}

Matrix Run::nodes_of(const double* x) const {
  std::vector<double> genes = space_.box().lower;
  space_.encode(x, genes.data());
  return needs_feedback() ? algorithm_->nodes_of(genes.data()) : Matrix();
}

Points Run::members() const {
  // Under a penalty, the members' values are not the problem's.
  return started_ && !penalty_ ? in_user_terms(algorithm_->best()) : front(kNone);
}

Points Run::in_user_terms(const Population& population) const {
  const size_t count = population.size();
  Points points{Matrix(count, space_.variables()), Matrix(count, dimensions_.total()), {}, {}};
  for (size_t i = 0; i < count; ++i) {
    space_.decode(population.genes(i), points.x[i]);
    points.values.set_row(i, population.values(i));
    flip_maximised(points.values[i]);
    points.violation.push_back(population.violation(i));
  }
  return points;
}

}  // namespace frontwise
