// The local solver for any problem: a few SQP solvers, which see the model only through its values,
// and through its Jacobian if it is a traced plain function.
#pragma once

#include "front/local_solver.hpp"
#include "nlp/sqp_solver.hpp"

namespace frontwise {

class DenseSolver final : public LocalSolver {
 public:
  // More would fill larger batches, but each would get a poorer warm start from its last solve.
  static constexpr size_t kSolvers = 4;

  // `model` may be null.
  DenseSolver(const std::shared_ptr<const Model>& model, const SearchContext& context);
  std::unique_ptr<LocalSolver> clone() const override {
    return std::make_unique<DenseSolver>(*this);
  }

  void take(SubproblemQueue& queue, const RefinedArchive& front, bool is_thorough,
            const SearchContext& context) override;
  bool is_idle() const override;
  void cancel() override;
  size_t ask(Matrix& genes, const SearchContext& context) override;
  std::vector<LocalOutcome> tell(const Population& candidates, RefinedArchive& front,
                                 const SearchContext& context) override;
  void add_incumbents(Population& points, bool with_multistarts) const override;
  void serialise(StateArchive state) override;

 private:
  std::vector<SqpSolver> solvers_;
  Indices kinds_;  // Of each solver's subproblem.
};

}  // namespace frontwise
