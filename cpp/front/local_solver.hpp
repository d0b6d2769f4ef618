// Solves the scalarised subproblems of a front, several at a time. Like an algorithm, it asks for
// candidates and is told their values, so its work can share a batch, and be stored midway.
#pragma once

#include "front/subproblem_queue.hpp"

namespace frontwise {

// Of the front's ranges: a point with this lead over all members lies where the front has none.
inline constexpr double kMinLeadOfNewRegion = 0.03;

struct LocalOutcome {
  SubproblemKind kind;
  Scalarisation objective;
  bool has_converged;  // It has passed the optimality test,
  bool has_settled;    // or at least no further gain is in sight.
  Population point;    // The best feasible one, if there is any.
  LocalEvidence evidence;
  // The genes of a member of which this is a more exact version, if there is one.
  std::vector<double> replaced;
  // Objectives that differ by less cannot be told apart. It may be empty.
  std::vector<double> resolution;
  bool is_rough = false;  // It was cut short, as it was not going to beat the front.
  bool is_nonconvex = false;
  bool has_escaped = false;  // From a worse local optimum.
};

class LocalSolver {
 public:
  virtual ~LocalSolver() = default;
  virtual std::unique_ptr<LocalSolver> clone() const = 0;

  // Takes as many subproblems as it has room for.
  virtual void take(SubproblemQueue& queue, const RefinedArchive& front, bool is_thorough,
                    const SearchContext& context) = 0;
  virtual bool is_idle() const = 0;
  virtual void cancel() = 0;

  // At least one candidate unless it is idle. Returns the evaluations that it has made by itself.
  virtual size_t ask(Matrix& genes, const SearchContext& context) = 0;
  // The solves that have ended.
  virtual std::vector<LocalOutcome> tell(const Population& candidates, RefinedArchive& front,
                                         const SearchContext& context) = 0;
  // The best feasible points of the solves under way.
  virtual void add_incumbents(Population& /*points*/, bool /*with_multistarts*/) const {}

  virtual void serialise(StateArchive state) = 0;
};

}  // namespace frontwise
