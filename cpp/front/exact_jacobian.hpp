// A model's Jacobian in the local solver's terms: by gene, and with every objective minimised.
#pragma once

#include "nlp/nlp_problem.hpp"
#include "problems/function_model.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {

// Empty unless the model is that of a traced plain function.
inline ExactJacobian exact_jacobian(const std::shared_ptr<const Model>& model,
                                    const SearchContext& context) {
  auto function = std::dynamic_pointer_cast<const FunctionModel>(model);
  if (!function) return {};
  std::vector<double> signs(context.problem.dimensions.total(), 1.0);
  for (size_t m = 0; m < context.problem.dimensions.objectives; ++m) signs[m] = context.sign(m);
  return [function, signs, space = *context.space](const double* genes, Matrix& jacobian) {
    std::vector<double> x(space.variables());
    space.decode(genes, x.data());
    const std::optional<Matrix> by_variable = function->jacobian_at(x);
    if (!by_variable) return false;
    for (size_t k = 0; k < signs.size(); ++k) {
      space.encode((*by_variable)[k], jacobian[k]);
      for (size_t j = 0; j < jacobian.cols(); ++j) jacobian[k][j] *= signs[k];
    }
    return true;
  };
}

}  // namespace frontwise
