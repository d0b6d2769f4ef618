// An algorithm only asks and is told. Budget, threads, signs, integers, fixed variables, penalties,
// failed evaluations and interrupts belong to the run loop.
#pragma once

#include <memory>
#include <string_view>

#include "common/random.hpp"
#include "problems/evaluator.hpp"
#include "search/core/box.hpp"
#include "search/core/population.hpp"
#include "search/core/search_space.hpp"
#include "search/core/settings.hpp"

namespace frontwise {

// What a candidate's values stand for. Only a local search needs to know.
struct ProblemInfo {
  Dimensions dimensions;
  GridConstraintCounts grid_constraints;
  double equality_tolerance;
};

// What the run loop passes to each call.
struct SearchContext {
  const Box& box;
  Random& random;
  double progress;  // The fraction of the budget that is spent, from 0 to 1.
  ProblemInfo problem{};
  // In `tell`, a row for each candidate, if the algorithm wants them.
  MatrixView grid_constraints{};
  // A solver that sees the model needs these two. They last only as long as the call.
  const SearchSpace* space = nullptr;
  const std::vector<bool>* maximize = nullptr;

  MatrixView given{};  // In `start`: the genes of a few of the user's starting points.
  // In `ask`: the threads and the time for an algorithm's own work.
  EvaluationContext* execution = nullptr;

  std::vector<double> signs() const {
    std::vector<double> all(problem.dimensions.objectives);
    for (size_t m = 0; m < all.size(); ++m) all[m] = sign(m);
    return all;
  }
  // What the model's objective is multiplied by to give the one that is minimised.
  double sign(size_t objective) const {
    return objective < maximize->size() && (*maximize)[objective] ? -1.0 : 1.0;
  }
};

inline constexpr double kBlindViolation = std::numeric_limits<double>::max();

class Algorithm {
 public:
  explicit Algorithm(Settings settings) : settings_(std::move(settings)) {}
  virtual ~Algorithm() = default;

  const Settings& settings() const { return settings_; }
  size_t population_size() const { return population_size_; }
  // The population size, or the points that the user wants if those are more.
  size_t archive_size() const { return settings_.count("archive"); }

  virtual size_t first_sample_size() const { return population_size_; }
  // The fraction of each gene's range, from its lower bound, that the first sample is drawn from.
  virtual double first_sample_fraction() const { return 1.0; }
  // False if it leaves this row of the first sample to the uniform distribution.
  virtual bool sample(size_t /*row*/, double* /*genes*/, const SearchContext& /*context*/) const {
    return false;
  }
  // If all of the first sample have failed: whether it can start all the same. They then stand as
  // members with `kBlindViolation`.
  virtual bool can_start_blind(const SearchContext& /*context*/) const { return false; }
  // `members` are from first_sample_size() to population_size() many, and not all of them have
  // failed.
  virtual void start(const Population& members, const SearchContext& context) = 0;
  // Writes the genes of the next candidates, a row each, inside the box.
  virtual void ask(Matrix& genes, const SearchContext& context) = 0;
  // The evaluations that the last `ask` has made by itself, on the model. They are charged to the
  // budget before its batch.
  virtual size_t own_evaluations() const { return 0; }
  // For the simulations' tolerances, if the algorithm has found that they need one.
  virtual double tolerance_factor() const { return 1.0; }
  // All of the candidates asked for, in order. Those that the budget cut off arrive as failed.
  virtual void tell(const Population& candidates, const SearchContext& context) = 0;
  // Whether the next batch belongs to the generation of the last one. An empty batch that
  // does not ends the run.
  virtual bool is_within_generation() const { return false; }
  virtual bool wants_grid_constraints() const { return false; }
  // For the next batch, if it wants them at all.
  virtual bool reads_grid_constraints() const { return true; }
  // Whether its best local solver has failed, and a weaker method has taken over.
  virtual bool has_fallen_back() const { return false; }
  // Whether the front has stopped improving. It may be asked to go on all the same.
  virtual bool has_stalled() const { return false; }
  // Whether it has stalled with all of `best` optimal, the anchor points solved and the gaps
  // filled.
  virtual bool has_converged() const { return false; }
  // Whether its plant amplifies errors too much for a simulation from the start. A member's values
  // are then those of simulations from each of its nodes, which are rows (t, x).
  virtual bool needs_feedback() const { return false; }
  virtual Matrix nodes_of(const double* /*genes*/) const { return {}; }
  // Before `start`: an algorithm of the same kind, which has worked on a rougher simulation.
  virtual void inherit(const Algorithm& /*earlier*/) {}
  // Good points from elsewhere, between two generations.
  virtual void adopt(const Population& /*points*/) {}
  // The front is taken from these.
  virtual const Population& best() const = 0;
  // The scaled KKT residual of each of them, or NaN. It may be shorter, as if it went on with NaN.
  virtual std::vector<double> optimality() const { return {}; }
  // Lists all that has changed since `start`, at any time after it.
  virtual void serialise(StateArchive state) = 0;

 private:
  Settings settings_;
  size_t population_size_ = settings_.count("population");
};

// Counts the changes to what an algorithm's `serialise` lists, or to what that means. A checkpoint
// of an older version is migrated instead of restored.
struct StateVersion {
  size_t number;
};

// Owns an algorithm of any kind, and is copied like a value.
class HeldAlgorithm {
 public:
  template <class Kind>
  explicit HeldAlgorithm(std::unique_ptr<Kind> algorithm)
      : algorithm_(std::move(algorithm)), copy_([](const Algorithm& original) {
          return std::unique_ptr<Algorithm>(new Kind(static_cast<const Kind&>(original)));
        }) {}
  HeldAlgorithm(const HeldAlgorithm& other)
      : algorithm_(other.copy_(*other.algorithm_)), copy_(other.copy_) {}
  HeldAlgorithm(HeldAlgorithm&&) = default;

  Algorithm& operator*() const { return *algorithm_; }
  Algorithm* operator->() const { return algorithm_.get(); }

 private:
  std::unique_ptr<Algorithm> algorithm_;
  std::unique_ptr<Algorithm> (*copy_)(const Algorithm&);
};

// Each algorithm's file defines one constant of this type, which enters it under its name.
class Registration {
 public:
  using Factory = HeldAlgorithm (*)(Settings);

  Registration(std::string_view name, StateVersion version, Factory factory) noexcept;

  static const Registration& named(std::string_view name);

  HeldAlgorithm make(Settings settings) const { return factory_(std::move(settings)); }
  StateVersion state_version() const { return version_; }

 private:
  std::string_view name_;
  StateVersion version_;
  Factory factory_;
  const Registration* earlier_;
};

template <class Kind>
HeldAlgorithm construct(Settings settings) {
  return HeldAlgorithm(std::make_unique<Kind>(std::move(settings)));
}

}  // namespace frontwise
