// The model of a problem whose whole row of values is one traced function of the variables.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "graph/derivative.hpp"
#include "kernels/kernels.hpp"
#include "problems/model.hpp"

namespace frontwise {

class FunctionModel final : public Model {
 public:
  explicit FunctionModel(std::shared_ptr<const Function> function)
      : function_(std::move(function)) {
    if (!function_->tape) throw std::invalid_argument("expected a tape");
  }

  // Exact, with a row for each value, in the user's signs, and a column for each variable. None if
  // its graph would be too large. The first call compiles it.
  std::optional<Matrix> jacobian_at(const std::vector<double>& x) const {
    std::call_once(compilation_, [this] { compile_jacobian(); });
    if (!entries_) return std::nullopt;
    std::vector<double> entries(sparsity_.size());
    if (!entries.empty()) {
      chosen_kernels().apply(*entries_, {x.data(), 1, x.size(), x.size()}, entries.data());
    }
    Matrix dense(function_->outputs, function_->inputs);
    for (size_t i = 0; i < entries.size(); ++i) {
      dense[sparsity_[i].row][sparsity_[i].column] = entries[i];
    }
    return dense;
  }

 private:
  static SparseJacobian by_reverse_mode(Graph& graph, const NodeIds& outputs) {
    SparseJacobian found;
    for (size_t row = 0; row < outputs.size(); ++row) {
      const NodeIds gradient =
          reverse(graph, {outputs[row]}, graph.inputs(), {graph.constant(1.0)});
      for (size_t column = 0; column < gradient.size(); ++column) {
        if (graph.constant_value(gradient[column]) == 0.0) continue;
        found.sparsity.push_back({row, column});
        found.entries.push_back(gradient[column]);
      }
    }
    return found;
  }

  void compile_jacobian() const {
    const auto& tape = function_->tape;
    if (!tape) return;
    try {
      Graph graph = tape->graph->extensible();
      const NodeIds& outputs = tape->nodes;
      // A reverse sweep costs a few times the function, and forward mode up to once per variable.
      constexpr size_t kCostOfReverse = 3;
      SparseJacobian found = kCostOfReverse * outputs.size() < function_->inputs
                                 ? by_reverse_mode(graph, outputs)
                                 : jacobian(graph, outputs, graph.inputs());
      sparsity_ = std::move(found.sparsity);
      entries_ = compile(std::move(graph), found.entries);
    } catch (const GraphTooLarge&) {
      entries_.reset();
    }
  }

  std::shared_ptr<const Function> function_;
  mutable std::once_flag compilation_;
  mutable std::vector<Nonzero> sparsity_;
  mutable std::optional<Function> entries_;
};

}  // namespace frontwise
