// The one run loop, which every algorithm and every kind of problem goes through.
#pragma once

#include <cstdint>
#include <optional>

#include "front/refinement_limits.hpp"
#include "problems/evaluator.hpp"
#include "search/core/algorithm.hpp"
#include "search/run/penalty.hpp"

namespace frontwise {

struct RunSettings {
  std::vector<bool> maximize;  // Objectives beyond its end are minimised.
  double equality_tolerance;
  GridConstraintCounts grid_constraints;
  std::uint64_t seed;
  Matrix initial;  // Points to start from, inside the bounds.
};

struct Budget {
  std::optional<size_t> evaluations;
  std::optional<size_t> generations;  // The first sample counts as one.
  // Return between two generations once this many evaluations are done. It changes no result.
  std::optional<size_t> pause_at;
  // The evaluations that parameter decay assumes if there is no limit at all.
  std::optional<size_t> horizon;
  bool may_stall;                 // Whether the run ends when its front stops improving.
  double tolerance_factor = 0.0;  // That of the simulations, if it can be made smaller.
};

// Why `advance` has returned.
enum class Stop : std::uint8_t {
  evaluations,
  generations,
  seconds,
  converged,   // See Algorithm::has_converged.
  stalled,     // The front has stopped improving, which is no test of optimality.
  exhausted,   // The algorithm has nothing new to propose.
  inaccurate,  // The simulations need a smaller `tolerance_factor`.
  pause,       // For Budget::pause_at.
  yielded,     // For Timer::yield_at, perhaps within a batch.
  waiting,     // For `receive`, as there is no evaluator.
};

// Points in the user's variables and signs.
struct Points {
  Matrix x;
  Matrix values;
  std::vector<double> violation;
  std::vector<double> optimality;  // Of a front only.
};

// The algorithm is told of whole batches only. A batch that a limit or an exception cuts short
// stays open, so wherever a run stops, it can go on as if it never had.
class Run {
 public:
  // `dimensions` are zeros if they are not known yet.
  Run(const Registration& algorithm, Settings algorithm_settings, SearchSpace space,
      const Dimensions& dimensions, RunSettings settings);

  // After an exception, all finished evaluations still count.
  Stop advance(const Budget& budget, Evaluator* evaluator, EvaluationContext& context);

  // The candidates of the open batch that have no values yet.
  MatrixView waiting() const { return x_.view().slice(done(), x_.rows() - done()); }
  // The values of the first of them, in the user's signs. Zero `dimensions` stand for failed ones.
  // `grid_constraints` may have no columns.
  void receive(MatrixView values, const Dimensions& dimensions, MatrixView grid_constraints);
  bool wants_grid_constraints() const {
    return grid_constraints_.cols() > 0 && algorithm_->reads_grid_constraints();
  }
  // See Algorithm, for these three.
  bool needs_feedback() const { return started_ && algorithm_->needs_feedback(); }
  Matrix nodes_of(const double* x) const;
  bool has_fallen_back() const { return started_ && algorithm_->has_fallen_back(); }

  // A copy in which the open batch is closed, with those that are still waiting left out.
  // The functions below it see closed batches only, apart from `evaluations`.
  Run flushed() const;
  bool is_flushed() const { return done() == 0; }

  // Feasible, distinct and non-dominated, best first in the first objective.
  Points front(std::optional<size_t> max_points) const;
  // Those that the front is taken from.
  Points members() const;
  // One row, or none if nothing was infeasible without failing.
  Points least_infeasible() const { return in_user_terms(least_infeasible_); }

  Dimensions dimensions() const { return dimensions_; }
  size_t evaluations() const { return evaluations_ + done(); }
  size_t failures() const { return failures_; }
  // Of the latest evaluations, since the run was made or restored.
  size_t failures_in_a_row() const { return failures_in_a_row_; }
  size_t generations() const { return generations_; }
  bool is_within_generation() const { return started_ && algorithm_->is_within_generation(); }

  // Why local refinement cannot take this problem, whatever the algorithm.
  std::optional<RefinementRefusal> refinement_refusal() const {
    return frontwise::refinement_refusal(space_.box(), algorithm_->archive_size(), dimensions_,
                                         algorithm_->settings().model().get());
  }

  double tolerance_factor() const { return started_ ? algorithm_->tolerance_factor() : 1.0; }
  StateVersion state_version() const { return state_version_; }
  Tables save();
  // Into a new run with the same settings. After an exception, that one is of no further use.
  void restore(Tables tables);
  // Likewise, for tables of an older version: the algorithm starts anew from the front of the run
  // that was saved. `x`, `values` and `generations` are what that run reported when flushed.
  void migrate(Tables tables, MatrixView x, MatrixView values, size_t generations);
  // Into a new run with the same settings, whose evaluator differs from that of `earlier`, which is
  // flushed. The counters and the random generator go on, and the algorithm starts anew from the
  // points `x`. Their `values` are the new evaluator's, and not all of them have failed.
  void take_over(const Run& earlier, MatrixView x, MatrixView values);

 private:
  std::optional<Stop> reason_to_stop(const Budget& budget, const EvaluationContext& context) const;
  void measure_progress(const Budget& budget, const EvaluationContext& context);
  SearchContext search_context() {
    return {space_.box(),
            random_,
            progress_,
            {dimensions_, settings_.grid_constraints, settings_.equality_tolerance},
            grid_constraints_.view(),
            &space_,
            &settings_.maximize};
  }
  // Under a penalty, the algorithm's optima are not the problem's.
  bool has_converged() const { return started_ && !penalty_ && algorithm_->has_converged(); }
  size_t done() const { return values_.rows(); }
  void open_batch(EvaluationContext& execution);
  void sample_first_generation();
  void clear_grid_constraints();
  void decode_batch();
  void evaluate(Evaluator& evaluator, size_t count, EvaluationContext& context);
  Population close_batch();
  void tell(Population candidates);
  void start_algorithm(Population candidates);
  void serialise(StateArchive state);
  void serialise_own_tables(StateArchive& state);
  void start_on_placeholders();
  Population evaluated_points(MatrixView x, MatrixView values) const;
  Population stored_front(MatrixView x, MatrixView values) const;
  void restart_with(Matrix waiting_genes);
  Population empty_population() const {
    return {space_.box().size(), dimensions_.objectives, dimensions_.total()};
  }
  void flip_maximised(double* values) const;
  Points in_user_terms(const Population& population) const;

  HeldAlgorithm algorithm_;
  StateVersion state_version_;
  SearchSpace space_;
  Dimensions dimensions_;
  RunSettings settings_;
  Random random_;
  bool started_ = false;
  size_t evaluations_ = 0;
  size_t owed_ = 0;  // The algorithm's own evaluations, as far as the budget has not covered them.
  size_t failures_ = 0;
  size_t failures_in_a_row_ = 0;
  size_t generations_ = 0;
  double progress_ = 0.0;
  Population least_infeasible_;
  std::optional<Penalty> penalty_;
  // Part of the result until it converges: the front of a first sample that exceeds the population
  // size, or the points that a migration or a take-over has brought. Those wait here until the
  // algorithm starts.
  Population starting_points_;
  // The open batch, which has no rows if there is none, and the values of its first rows.
  Matrix genes_;
  Matrix x_;
  Matrix values_;
  Matrix grid_constraints_;  // For every row; NaN until they are known.
  Evaluations fresh_;        // Scratch.
};

}  // namespace frontwise
