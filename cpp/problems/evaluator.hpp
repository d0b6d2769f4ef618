// Turns candidates into objective and constraint values. One evaluator serves one call into the
// library, so it may keep scratch space; what it shares with other calls is immutable.
#pragma once

#include <exception>
#include <optional>
#include <utility>

#include "common/matrix.hpp"
#include "common/thread_pool.hpp"
#include "common/watchdog.hpp"

namespace frontwise {

// A row of values holds the objectives F, the inequalities G and the equalities H, in that order.
struct Dimensions {
  size_t objectives = 0;  // 0 until a plain Python function has returned for the first time.
  size_t inequalities = 0;
  size_t equalities = 0;

  size_t total() const { return objectives + inequalities + equalities; }
  bool operator==(const Dimensions& other) const {
    return objectives == other.objectives && inequalities == other.inequalities &&
           equalities == other.equalities;
  }
};

// The summed violation: 0 if feasible, infinite if the evaluation failed.
inline double violation(const double* values, const Dimensions& dimensions,
                        double equality_tolerance) {
  if (dimensions.objectives == 0 || !all_finite(values, dimensions.total())) return kInfinity;
  const double* g = values + dimensions.objectives;
  const double* h = g + dimensions.inequalities;
  double sum = 0.0;
  for (size_t j = 0; j < dimensions.inequalities; ++j) sum += std::max(0.0, g[j]);
  for (size_t j = 0; j < dimensions.equalities; ++j) {
    sum += std::max(0.0, std::abs(h[j]) - equality_tolerance);
  }
  return std::min(sum, std::numeric_limits<double>::max());
}

// The first inequalities may each be the largest of some smoother pieces, which a local search
// needs. A row of pieces has those of one constraint after another, and NaN for those that do not
// exist.
struct GridConstraintCounts {
  size_t constraints = 0;
  size_t each = 0;

  size_t total() const { return constraints * each; }
};

struct Evaluations {
  Dimensions dimensions;
  Matrix values;            // NaN where there is no result.
  Matrix grid_constraints;  // Of the path constraints, if the evaluator has been asked for them.
  size_t done = 0;  // The leading rows that have been dealt with; valid after an exception too.

  void reset(size_t rows, const Dimensions& new_dimensions) {
    dimensions = new_dimensions;
    values.resize(rows, dimensions.total());
    values.fill(kNaN);
  }
};

// An exception raised by the user's function, on its way through native code.
class UserError : public std::exception {
 public:
  explicit UserError(std::exception_ptr raised) { cause = std::move(raised); }

  std::exception_ptr cause;
  Matrix candidates;  // What was being evaluated.
};

// What an evaluation may use, and how it is to behave.
class EvaluationContext {
 public:
  EvaluationContext(size_t thread_limit, std::function<void()> poll)
      : threads(thread_limit), watchdog(std::move(poll)), pool(watchdog) {}

  size_t threads;
  bool skip_errors = false;
  Clock::time_point start = Clock::now();
  std::optional<Clock::time_point> deadline;
  std::optional<Clock::time_point> yield_at;  // When the caller wants a turn, as for a checkpoint.
  std::exception_ptr last_skipped;
  Watchdog watchdog;
  ThreadPool pool;

  bool out_of_time() const { return deadline && Clock::now() >= *deadline; }
  bool is_yield_due() const { return yield_at && Clock::now() >= *yield_at; }
  double fraction_of_time_spent() const {
    if (!deadline) return 0.0;
    if (*deadline <= start) return 1.0;
    return std::chrono::duration<double>(Clock::now() - start) / (*deadline - start);
  }

  // How many threads pay for `work` tape instructions, counted per candidate.
  size_t threads_for(double work) const {
    constexpr double kWorkPerThread = 1e5;  // About 10 microseconds.
    return static_cast<size_t>(
        std::clamp(work / kWorkPerThread, 1.0, static_cast<double>(threads)));
  }

  // Calls `work(first, count)` on slices that cover the rows, on as many threads as pay.
  template <class Work>
  void in_slices(size_t rows, size_t work_per_row, Work work) {
    const size_t rows_per_check = std::clamp<size_t>(100'000'000 / (work_per_row + 1), 1, 1024);
    const size_t parts = threads_for(static_cast<double>(rows * work_per_row));
    pool.run(parts, [&](size_t part) {
      const size_t end = rows * (part + 1) / parts;
      for (size_t first = rows * part / parts; first < end; first += rows_per_check) {
        watchdog.check();
        work(first, std::min(rows_per_check, end - first));
      }
    });
  }

  // Runs `work`, which calls user code on `candidates`. False if that raised and errors are
  // skipped.
  template <class Work>
  bool guard(MatrixView candidates, Work work) {
    try {
      work();
      return true;
    } catch (UserError& error) {
      if (!skip_errors) {
        error.candidates = Matrix(candidates);
        throw;
      }
      last_skipped = error.cause;
      return false;
    }
  }

  // For slow user code: one candidate at a time, until the time is up or a recess is due.
  template <class Work>
  void one_by_one(MatrixView x, Evaluations& out, Work work) {
    for (; out.done < x.rows; ++out.done) {
      if (out.done > 0 && (out_of_time() || is_yield_due())) return;
      watchdog.check();
      guard(x.slice(out.done, 1), [&] { work(out.done); });
    }
  }
};

class Evaluator {
 public:
  explicit Evaluator(size_t variables) : variables_(variables) {}
  virtual ~Evaluator() = default;

  size_t variables() const { return variables_; }
  virtual Dimensions dimensions() const = 0;
  virtual GridConstraintCounts grid_constraint_counts() const { return {}; }

  // Values are in the user's signs. Fewer rows than x's are done if the context calls a halt.
  void evaluate(MatrixView x, Evaluations& out, EvaluationContext& context,
                bool with_grid_constraints = false) {
    out.done = 0;
    out.grid_constraints.resize(x.rows,
                                with_grid_constraints ? grid_constraint_counts().total() : 0);
    out.grid_constraints.fill(kNaN);
    out.reset(x.rows, dimensions());
    if (x.rows > 0) fill(x, out, context);
  }

 private:
  virtual void fill(MatrixView x, Evaluations& out, EvaluationContext& context) = 0;

  size_t variables_;
};

}  // namespace frontwise
