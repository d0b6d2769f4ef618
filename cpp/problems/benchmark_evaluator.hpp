// A test problem whose formula is part of the library.
#pragma once

#include <stdexcept>
#include <string_view>

#include "problems/benchmarks/formulas.hpp"
#include "problems/evaluator.hpp"

namespace frontwise {

class BenchmarkEvaluator final : public Evaluator {
 public:
  BenchmarkEvaluator(std::string_view family, const Benchmark& problem, size_t constraints)
      : Evaluator(problem.variables),
        formula_(formula_of(family)),
        problem_(problem),
        dimensions_{problem.objectives, constraints, 0} {}

  Dimensions dimensions() const override { return dimensions_; }

 private:
  static Formula formula_of(std::string_view family) {
    if (family == "schaffer") return schaffer;
    if (family == "fonseca") return fonseca;
    if (family == "kursawe") return kursawe;
    if (family == "zdt") return zdt;
    if (family == "dtlz") return dtlz;
    if (family == "wfg") return wfg;
    if (family == "cf") return cf;
    throw std::invalid_argument("no such benchmark");
  }

  void fill(MatrixView x, Evaluations& out, EvaluationContext& context) override {
    constexpr size_t kWorkPerVariable = 10;  // That of the cheapest, a plain sum.
    context.threads.in_slices(x.rows, kWorkPerVariable * x.cols, [&](size_t first, size_t count) {
      std::vector<double> scratch;
      for (size_t i = first; i < first + count; ++i)
        formula_(problem_, x[i], out.values[i], scratch);
    });
    out.done = x.rows;
  }

  Formula formula_;
  Benchmark problem_;
  Dimensions dimensions_;
};

}  // namespace frontwise
