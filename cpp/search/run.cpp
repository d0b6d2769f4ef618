#include "search/run.hpp"

#include "search/selection.hpp"

namespace frontwise {

Run::Run(Evaluator& evaluator, Algorithm& algorithm, SearchSpace space, RunSettings settings)
    : evaluator_(evaluator),
      algorithm_(algorithm),
      space_(std::move(space)),
      settings_(std::move(settings)),
      random_(settings_.seed) {}

Limit Run::advance(const Budget& budget, Context& context) {
  constexpr size_t kNoLimit = std::numeric_limits<size_t>::max();
  const size_t most_evaluations = budget.evaluations.value_or(kNoLimit);
  while (true) {
    if (evaluations_ >= most_evaluations) return Limit::evaluations;
    if (evaluations_ > 0 && context.out_of_time()) return Limit::seconds;
    if (generations_ >= budget.generations.value_or(kNoLimit)) return Limit::generations;
    context.watchdog.check();

    if (started_) {
      algorithm_.ask(genes_, random_);
    } else {
      sample_first_generation();
    }
    try {
      evaluate(std::min(genes_.rows(), most_evaluations - evaluations_), context);
    } catch (...) {
      report_generation();
      throw;
    }
    report_generation();
  }
}

// Repeated for as long as every candidate fails, since there is nothing to breed from.
void Run::sample_first_generation() {
  const Box& box = space_.box();
  const size_t given = generations_ == 0 ? settings_.initial.rows() : 0;
  genes_.resize(std::max(algorithm_.population_size(), given), box.size());
  for (size_t i = 0; i < genes_.rows(); ++i) {
    for (size_t j = 0; j < box.size(); ++j)
      genes_[i][j] = random_.uniform(box.lower[j], box.upper[j]);
    if (i < given) space_.encode(settings_.initial[i], genes_[i]);
  }
}

void Run::evaluate(size_t count, Context& context) {
  results_.done = 0;
  x_.resize(count, space_.variables());
  for (size_t i = 0; i < count; ++i) space_.decode(genes_[i], x_[i]);
  evaluator_.evaluate(x_.view(), results_, context);
}

void Run::report_generation() {
  if (results_.done == 0) return;
  const Population candidates = collect_candidates();
  ++generations_;
  if (started_) {
    algorithm_.tell(candidates, random_);
    return;
  }
  if (failures_ == evaluations_) return;
  const size_t size = algorithm_.population_size();
  if (candidates.size() > size) {
    starting_front_ = candidates.select(feasible_front(candidates));
    algorithm_.start(space_.box(), candidates.select(survive(candidates, size).members));
  } else {
    algorithm_.start(space_.box(), candidates);
  }
  started_ = true;
}

// Also keeps the run's accounts.
Population Run::collect_candidates() {
  const Sizes& sizes = results_.sizes;
  const std::vector<double> no_values(sizes.total(), kNaN);
  Population candidates(genes_.cols(), sizes.objectives, sizes.total());
  for (size_t i = 0; i < genes_.rows(); ++i) {
    const bool is_done = i < results_.done;
    const double excess =
        is_done ? violation(results_.values[i], sizes, settings_.equality_tolerance) : kInfinity;
    if (excess == kInfinity) {
      candidates.add(genes_[i], no_values.data(), excess);
      failures_ += is_done ? 1 : 0;
      continue;
    }
    flip_maximised(candidates.add(genes_[i], results_.values[i], excess));
    if (excess > 0.0 &&
        (least_infeasible_.size() == 0 || excess < least_infeasible_.violation(0))) {
      least_infeasible_ = candidates.select({i});
    }
  }
  evaluations_ += results_.done;
  return candidates;
}

void Run::flip_maximised(double* values) const {
  const size_t count = std::min(settings_.maximize.size(), results_.sizes.objectives);
  for (size_t m = 0; m < count; ++m) {
    if (settings_.maximize[m]) values[m] = -values[m];
  }
}

Points Run::front(std::optional<size_t> most_points) const {
  if (!started_) return in_user_terms({});
  Population best = algorithm_.best();
  if (starting_front_.size() > 0) best.append(starting_front_);
  const size_t size = most_points.value_or(algorithm_.population_size());
  return in_user_terms(best.select(thin_front(best, feasible_front(best), size)));
}

Points Run::in_user_terms(const Population& population) const {
  const size_t count = population.size();
  Points points{Matrix(count, space_.variables()), Matrix(count, sizes().total()), {}};
  for (size_t i = 0; i < count; ++i) {
    space_.decode(population.genes(i), points.x[i]);
    points.values.set_row(i, population.values(i));
    flip_maximised(points.values[i]);
    points.violation.push_back(population.violation(i));
  }
  return points;
}

}  // namespace frontwise
