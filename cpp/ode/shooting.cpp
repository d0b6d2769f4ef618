#include "ode/shooting.hpp"

namespace frontwise {

const ImplicitModel* implicit_model_of(const ShootingModel& model) {
  return model.implicit.get([&]() -> std::shared_ptr<const ImplicitModel> {
    std::vector<std::set<size_t>> rows(model.states);
    for (const auto& [row, column] : model.rhs.jacobian) {
      if (row < model.states && column < model.states) rows[row].insert(column);
    }
    std::optional<LuPattern> pattern = lu_pattern(std::move(rows), model.states);
    if (!pattern) return nullptr;
    // The graph is smaller than that of the Hessian, which has been built.
    return std::make_shared<ImplicitModel>(
        ImplicitModel{with_jacobian(model.rhs), std::move(*pattern)});
  });
}

}  // namespace frontwise
