// Turns candidates into objective and constraint values. One evaluator serves one call into the
// library, so it may keep scratch space; what it shares with other calls is immutable.
#pragma once

#include "problems/context.hpp"
#include "problems/dimensions.hpp"

namespace frontwise {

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

// For slow user code: calls `work(row)` for one candidate at a time, until the timer calls a halt.
template <class Work>
void one_by_one(MatrixView x, Evaluations& out, EvaluationContext& context, Work work) {
  for (; out.done < x.rows; ++out.done) {
    if (out.done > 0 && (context.timer.is_out_of_time() || context.timer.is_yield_due())) return;
    context.threads.watchdog.check();
    context.errors.guard(x.slice(out.done, 1), [&] { work(out.done); });
  }
}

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
