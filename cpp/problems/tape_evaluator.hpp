// A problem whose whole row of values is one traced function of the variables.
#pragma once

#include <memory>
#include <stdexcept>

#include "kernels/kernels.hpp"
#include "problems/evaluator.hpp"

namespace frontwise {

class TapeEvaluator final : public Evaluator {
 public:
  TapeEvaluator(std::shared_ptr<const Function> function, const Dimensions& dimensions)
      : Evaluator(function->inputs), function_(std::move(function)), dimensions_(dimensions) {
    if (!function_->tape || function_->outputs != dimensions.total()) {
      throw std::invalid_argument("expected a tape with one output for each value");
    }
    instructions_ = function_->tape->code.size();
  }

  Dimensions dimensions() const override { return dimensions_; }

 private:
  void fill(MatrixView x, Evaluations& out, EvaluationContext& context) override {
    context.threads.in_slices(x.rows, instructions_, [&](size_t first, size_t count) {
      kernels_.apply(*function_, x.slice(first, count), out.values[first]);
    });
    out.done = x.rows;
  }

  std::shared_ptr<const Function> function_;
  Dimensions dimensions_;
  size_t instructions_ = 0;
  const Kernels& kernels_ = chosen_kernels();
};

}  // namespace frontwise
