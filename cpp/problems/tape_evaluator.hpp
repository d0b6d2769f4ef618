// A problem whose whole row of values is one traced function of the variables.
#pragma once

#include <memory>
#include <stdexcept>

#include "problems/evaluator.hpp"
#include "simd/kernels.hpp"

namespace frontwise {

class TapeEvaluator final : public Evaluator {
 public:
  TapeEvaluator(std::shared_ptr<const Function> function, const Sizes& sizes)
      : Evaluator(function->inputs), function_(std::move(function)), sizes_(sizes) {
    if (!function_->tape || function_->outputs != sizes.total()) {
      throw std::invalid_argument("expected a tape with one output for each value");
    }
    instructions_ = function_->tape->code.size();
  }

  Sizes sizes() const override { return sizes_; }

 private:
  void fill(MatrixView x, Evaluations& out, Context& context) override {
    constexpr size_t kRowsPerCheck = 1024;
    const size_t parts = context.threads_for(static_cast<double>(x.rows * instructions_));
    context.pool.run(parts, [&](size_t part) {
      const size_t end = x.rows * (part + 1) / parts;
      for (size_t first = x.rows * part / parts; first < end; first += kRowsPerCheck) {
        context.watchdog.check();
        const MatrixView rows = x.slice(first, std::min(kRowsPerCheck, end - first));
        kernels_.apply(*function_, rows, out.values[first]);
      }
    });
    out.done = x.rows;
  }

  std::shared_ptr<const Function> function_;
  Sizes sizes_;
  size_t instructions_ = 0;
  const Kernels& kernels_ = chosen_kernels();
};

}  // namespace frontwise
