#include "nlp/sqp_solver.hpp"

#include "pareto/geometry.hpp"

namespace frontwise {
namespace {

constexpr double kProbe = 1e-7;
constexpr double kMargin = 1e-7;
constexpr size_t kMaxSetbacks = 2;
constexpr size_t kMaxRestorations = 8;

// The shares of the planned step that are tried together, in each of the three phases.
const std::vector<double>& shares_at(size_t attempt) {
  static const std::array<std::vector<double>, 3> kShares = {
      {{1.0}, {1.0, 0.5, 0.2, 0.06}, {2e-2, 4e-3, 6e-4, 1e-4, 1e-5}}};
  return kShares.at(attempt);
}

}  // namespace

bool is_tight(const Population& members, size_t i, const ProblemInfo& problem) {
  const double* end = members.values(i) + problem.dimensions.total();
  return members.is_feasible(i) &&
         std::all_of(end - problem.dimensions.equalities, end,
                     [&](double h) { return std::abs(h) <= 0.01 * problem.equality_tolerance; });
}

// This descent's part of a batch.
struct Descent::Told {
  const Population& candidates;
  size_t first;
  size_t count;
  const SearchContext& context;

  bool has_failed(size_t i) const { return candidates.violation(first + i) == kInfinity; }
  const double* genes(size_t i) const { return candidates.genes(first + i); }
  const double* values(size_t i) const { return candidates.values(first + i); }
  Terms terms(size_t i) const { return terms_of(candidates, first + i, context); }
};

Descent::Descent(const Population& empty_population, const SearchContext& context)
    : aim_{Terms(empty_population.objective_count()),
           Terms(empty_population.objective_count(), 1.0)},
      asked_(0, context.box.size()),
      here_(empty_population),
      terms_(context.problem.dimensions.total() + context.problem.grid_constraints.total()),
      best_(empty_population),
      model_(context.box.size(), terms_.size()),
      plan_{Terms(context.box.size()), terms_},
      bend_(context.box.size()),
      weights_(context.problem.dimensions.total()),
      moved_(context.box.size()) {}

void Descent::begin(Aim aim, Matrix starts, Tolerance tolerance, bool keeps_curvature) {
  aim_ = std::move(aim);
  asked_ = std::move(starts);
  tolerance_ = tolerance.absolute;
  share_of_lag_ = tolerance.share_of_lag;
  knows_curvature_ = keeps_curvature && knows_curvature_ && has_converged();
  phase_ = starting;
  best_.clear();
  if (!knows_curvature_) std::fill(weights_.begin(), weights_.end(), 0.0);
  std::fill(moved_.begin(), moved_.end(), 0.0);
  promise_ = 1.0;
  iterations_ = small_steps_ = setbacks_ = restorations_ = 0;
}

std::vector<double> Descent::trade_off() const {
  return {plan_.multipliers.data(), plan_.multipliers.data() + aim_.units.size()};
}

// The integrator's error is a floor under what can be gained, so not every descent ends in small
// steps.
bool Descent::has_converged() const { return best_.size() > 0 && promise_ < 3e-4; }

void Descent::tell(const Population& candidates, size_t first, const SearchContext& context) {
  const Told told{candidates, first, asked_.rows(), context};
  asked_.resize(0, context.box.size());
  if (phase_ == starting) {
    choose_start(told);
  } else if (phase_ == probing) {
    take_slopes(told);
  } else if (phase_ != restoring) {
    judge_steps(told);
  } else if (!told.has_failed(0)) {
    move_to(told, 0);
    wind_up(context);
  }
}

void Descent::choose_start(const Told& told) {
  const auto merit = [&](size_t i) {
    if (told.has_failed(i)) return kInfinity;
    return aim_.cost(told.values(i)) + penalty(told.values(i), told.context.problem.dimensions);
  };
  size_t chosen = 0;
  for (size_t i = 1; i < told.count; ++i) chosen = merit(i) < merit(chosen) ? i : chosen;
  if (told.has_failed(chosen)) return;
  move_to(told, chosen);
  ask_probes(told.context);
}

// A gene that has stayed on its bound mostly goes on doing so, and is looked at less often.
bool Descent::is_probed(size_t gene, const Box& box) const {
  const double value = here_.genes(0)[gene];
  const bool rests = moved_[gene] == 0.0 && (value == box.lower[gene] || value == box.upper[gene]);
  return !box.is_integer[gene] && (!rests || is_full_probe());
}

bool Descent::is_full_probe() const {
  return iterations_ % 4 == 0 || !knows_curvature_ || (small_steps_ > 0 && iterations_ > 4);
}

void Descent::ask_probes(const SearchContext& context) {
  const Box& box = context.box;
  const double* genes = here_.genes(0);
  // After a setback they go the other way, in case a kink or a jump has spoilt them.
  const double direction = setbacks_ % 2 == 0 ? 1.0 : -1.0;
  for (size_t j = 0; j < box.size(); ++j) {
    if (!is_probed(j, box)) continue;
    const double shift = direction * std::max(kProbe * box.range(j), 1e-11 * std::abs(genes[j]));
    const bool fits = box.clip(j, genes[j] + shift) == genes[j] + shift;
    asked_.append(genes);
    asked_[asked_.rows() - 1][j] = box.clip(j, genes[j] + (fits ? shift : -shift));
  }
  phase_ = probing;
}

void Descent::take_slopes(const Told& told) {
  const Box& box = told.context.box;
  Matrix& slopes = model_.slopes();
  slopes.fill(kNaN);
  for (size_t j = 0, i = 0; j < box.size() && i < told.count; ++j) {
    if (!is_probed(j, box)) continue;
    const double per_shift = box.range(j) / (told.genes(i)[j] - here_.genes(0)[j]);
    const Terms probed = told.terms(i++);
    for (size_t term = 0; term < terms_.size(); ++term) {
      slopes[term][j] = (probed[term] - terms_[term]) * per_shift;
    }
  }
  if (knows_curvature_) {
    model_.learn(plan_, moved_);
  } else if (!model_.forget_curvature(aim_, terms_, told.context.problem)) {
    return;  // On a plateau.
  }
  knows_curvature_ = true;
  plan_step(told.context);
}

void Descent::plan_step(const SearchContext& context) {
  std::optional<Plan> plan = model_.plan(&aim_, here_.genes(0), terms_, kMargin, context);
  if (!plan) return recover(context);
  plan_ = std::move(*plan);
  std::fill(bend_.begin(), bend_.end(), 0.0);

  // A weight above the multiplier makes the optimum the least merit too (Han 1977, Powell 1978).
  std::vector<double> needed(weights_.size());
  for (size_t term = aim_.units.size(); term < terms_.size(); ++term) {
    needed[owner_of(term, context.problem)] += 1.5 * std::abs(plan_.multipliers[term]);
  }
  for (size_t k = 0; k < needed.size(); ++k) {
    weights_[k] = std::max(needed[k], (weights_[k] + needed[k]) / 2);
  }
  const double relief =
      (1.0 - plan_.violation_left) * penalty(terms_.data(), context.problem.dimensions);
  promise_ = std::clamp(relief - plan_.cost_change, 0.0, 1e300);
  if (std::isnan(promise_)) promise_ = 0.0;

  // One small step proves little: the curvature may be overrated, and only a step can correct that.
  const bool was_full = is_full_probe();
  const double enough =
      std::max(tolerance_, share_of_lag_ * std::min(aim_.lag(terms_.data()), 0.05));
  small_steps_ = promise_ < enough ? small_steps_ + 1 : 0;
  const bool is_nil = promise_ < 1e-3 * tolerance_;
  const bool is_done = (is_nil || small_steps_ >= 2) && (was_full || iterations_ <= 2);
  if (is_done || ++iterations_ > 100 + 5 * bend_.size()) return wind_up(context);
  if (!is_nil) return ask_steps(stepping, context);
  iterations_ += (4 - iterations_ % 4) % 4;  // Only a resting gene can help now.
  std::fill(moved_.begin(), moved_.end(), 0.0);
  ask_probes(context);
}

void Descent::ask_steps(Phase phase, const SearchContext& context) {
  const Box& box = context.box;
  for (const double share : phase == restoring ? shares_at(0) : shares_at(phase - stepping)) {
    double* genes = asked_.add_row();
    for (size_t j = 0; j < box.size(); ++j) {
      const double gene =
          here_.genes(0)[j] + share * (plan_.step[j] + share * bend_[j]) * box.range(j);
      const double near = 1e-12 * box.range(j);  // Rounding must not keep it off a bound.
      genes[j] = gene < box.lower[j] + near   ? box.lower[j]
                 : gene > box.upper[j] - near ? box.upper[j]
                                              : box.clip(j, gene);
    }
  }
  phase_ = phase;
}

void Descent::judge_steps(const Told& told) {
  const SearchContext& context = told.context;
  const auto merit = [&](const double* values) {
    return aim_.cost(values) + penalty(values, context.problem.dimensions);
  };
  const std::vector<double>& shares = shares_at(phase_ - stepping);
  const double before = merit(terms_.data());
  size_t chosen = kNone;
  double most = 0.0;
  for (size_t i = 0; i < std::min(told.count, shares.size()); ++i) {
    const double gain = told.has_failed(i) ? 0.0 : before - merit(told.values(i));
    if (gain > most && gain > 0.05 * shares[i] * promise_) {
      chosen = i;
      most = gain;
    }
  }
  if (chosen == kNone) {
    if (phase_ == creeping || promise_ < tolerance_) return recover(context);
    if (phase_ == stepping && !told.has_failed(0)) correct_for_curvature(told);
    return ask_steps(phase_ == stepping ? shortening : creeping, context);
  }
  for (size_t j = 0; j < moved_.size(); ++j) {
    moved_[j] = (told.genes(chosen)[j] - here_.genes(0)[j]) / context.box.range(j);
  }
  // Steps that gain next to nothing may go on for ever along a kink.
  if (most > tolerance_) setbacks_ = 0;
  if (most < tolerance_ && phase_ == creeping && ++setbacks_ > kMaxSetbacks)
    return wind_up(context);
  model_.prepare_to_learn(plan_);
  move_to(told, chosen);
  ask_probes(context);
}

// A good step can look bad, where it leaves a curved constraint or ridge by a little (the Maratos
// effect). Planning again, with the errors that the step has revealed, bends the path back.
void Descent::correct_for_curvature(const Told& told) {
  Terms shifted = told.terms(0);
  for (size_t term = 0; term < shifted.size(); ++term) {
    for (size_t j = 0; j < bend_.size(); ++j) {
      if (plan_.step[j] != 0.0) shifted[term] -= model_.slopes()[term][j] * plan_.step[j];
    }
  }
  const auto plan = model_.plan(&aim_, here_.genes(0), shifted, kMargin, told.context);
  const size_t size = bend_.size();
  if (!plan || squared_distance(plan->step.data(), plan_.step.data(), size) >
                   dot(plan_.step.data(), plan_.step.data(), size)) {
    return;
  }
  for (size_t j = 0; j < size; ++j) bend_[j] = plan->step[j] - plan_.step[j];
}

// The model has misled, so it is made anew.
void Descent::recover(const SearchContext& context) {
  if (promise_ < 10 * tolerance_ || ++setbacks_ >= kMaxSetbacks) return wind_up(context);
  knows_curvature_ = false;
  ask_probes(context);
}

// The steps approach a curved constraint from outside, so the last point may have to be moved in.
void Descent::wind_up(const SearchContext& context) {
  if (is_tight(here_, 0, context.problem) || restorations_ == kMaxRestorations) return;
  const double margin = kMargin * std::pow(3.0, static_cast<double>(restorations_++));
  std::optional<Plan> plan = model_.plan(nullptr, here_.genes(0), terms_, margin, context);
  if (!plan || plan->violation_left > 0.5) return;
  plan_.step = std::move(plan->step);
  std::fill(bend_.begin(), bend_.end(), 0.0);
  ask_steps(restoring, context);
}

void Descent::move_to(const Told& told, size_t i) {
  here_ = told.candidates.select({told.first + i});
  terms_ = told.terms(i);
  if (!here_.is_feasible(0)) return;
  // Using up the equalities' tolerance gains a little, which is not to count.
  const auto cost = [&](const Population& point) {
    return aim_.cost(point.values(0)) +
           (is_tight(point, 0, told.context.problem) ? 0.0 : kLooseness);
  };
  if (best_.size() == 0 || cost(here_) <= cost(best_)) best_ = here_;
}

double Descent::penalty(const double* values, const Dimensions& dimensions) const {
  double sum = 0.0;
  for (size_t k = dimensions.objectives; k < dimensions.total(); ++k) {
    const bool is_equality = k >= dimensions.objectives + dimensions.inequalities;
    sum += weights_[k] * (is_equality ? std::abs(values[k]) : std::max(values[k], 0.0));
  }
  return sum;
}

void Descent::serialise(StateArchive state) {
  state.serialise("target", aim_.target);
  state.serialise("units", aim_.units);
  state.serialise("tolerance", tolerance_);
  state.serialise("share_of_lag", share_of_lag_);
  state.serialise("phase", phase_, restoring);
  state.serialise_genes("asked", asked_, RowRange{0, kNone});
  state.serialise("here", here_, RowRange{is_idle() || phase_ == starting ? 0U : 1U, 1});
  state.serialise("terms", terms_);
  state.serialise("best", best_, RowRange{0, 1});
  state.require(best_.size() == 0 || best_.is_feasible(0), "best");
  model_.serialise(state.part("model"));
  state.serialise("knows_curvature", knows_curvature_);
  state.serialise("step", plan_.step);
  state.serialise("multipliers", plan_.multipliers);
  state.serialise("bend", bend_);
  state.serialise("weights", weights_);
  state.serialise("moved", moved_);
  state.serialise("promise", promise_);
  state.serialise("iterations", iterations_);
  state.serialise("small_steps", small_steps_);
  state.serialise("setbacks", setbacks_);
  state.serialise("restorations", restorations_, kMaxRestorations);
}

}  // namespace frontwise
