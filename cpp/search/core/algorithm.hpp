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

  // What the model's objective is multiplied by to give the one that is minimised.
  double sign(size_t objective) const {
    return objective < maximize->size() && (*maximize)[objective] ? -1.0 : 1.0;
  }
};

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
  // `members` are from first_sample_size() to population_size() many, and not all of them have
  // failed.
  virtual void start(const Population& members, const SearchContext& context) = 0;
  // Writes the genes of the next candidates, a row each, inside the box.
  virtual void ask(Matrix& genes, const SearchContext& context) = 0;
  // All of the candidates asked for, in order. Those that the budget cut off arrive as failed.
  virtual void tell(const Population& candidates, const SearchContext& context) = 0;
  // Whether the next batch belongs to the generation of the last one. An empty batch that
  // does not ends the run.
  virtual bool is_within_generation() const { return false; }
  virtual bool wants_grid_constraints() const { return false; }
  // Whether the front has stopped improving. It may be asked to go on all the same.
  virtual bool has_stalled() const { return false; }
  // Whether it has stalled with all of `best` optimal, the anchor points solved and the gaps
  // filled.
  virtual bool has_converged() const { return false; }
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
