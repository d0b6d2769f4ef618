#include "ocp/minimum_principle.hpp"

#include "common/sort_stably.hpp"

namespace frontwise {
namespace {

// Of a control's range. So near its present value, a gain would be that of a finer grid.
constexpr double kOwnValley = 0.1;

// Infinite if the outputs break a path constraint that the control moves at once.
double hamiltonian(const MultipleShooting& shooting, const PrimalDual& point, size_t k,
                   const double* outputs) {
  const ShootingLayout& layout = shooting.layout();
  double sum = 0.0;
  for (size_t i = 0; i < layout.components; ++i)
    sum += point.costates[layout.stages[k + 1].first + i] * outputs[i];
  size_t row = layout.stages[k].first_row;
  for (const PathRow& path : layout.layouts[k].path_rows) {
    const size_t output = layout.output_of(path);
    const bool is_worse = outputs[output] > std::max(shooting.outputs()[k][output], 0.0);
    if (is_worse && shooting.problem().model.is_direct[path.constraint]) return kInfinity;
    sum += point.multipliers[row++] * outputs[output];
  }
  return sum;
}

}  // namespace

std::vector<HamiltonianGain> hamiltonian_gains(MultipleShooting& shooting,
                                               const PrimalDual& point) {
  const ShootingLayout& layout = shooting.layout();
  const ShootingProblem& problem = shooting.problem();
  std::vector<double> present(layout.intervals());
  for (size_t k = 0; k < present.size(); ++k)
    present[k] = hamiltonian(shooting, point, k, shooting.outputs()[k]);

  const std::vector<double> x = layout.decisions(point.variables);
  std::vector<HamiltonianGain> best(layout.origin.size(), {0, 0.0, 0.0});
  for (size_t c = 0; c < problem.ocp.layout.controls.size(); ++c) {
    const Control& control = problem.ocp.layout.controls[c];
    if (control.shape() == Shape::bang_bang || control.lower() == control.upper()) continue;
    const size_t slot = problem.model.inputs.controls[c], slots = control.is_linear() ? 2 : 1;
    const double near = kOwnValley * (control.upper() - control.lower());
    Matrix inputs = shooting.inputs();
    for (size_t level = 0; level < kHamiltonianLevels; ++level) {
      const double fraction =
          static_cast<double>(level) / static_cast<double>(kHamiltonianLevels - 1);
      const double value = control.lower() * (1.0 - fraction) + control.upper() * fraction;
      for (size_t k = 0; k < inputs.rows(); ++k) std::fill_n(inputs[k] + slot, slots, value);
      const Matrix& outputs = shooting.outputs_for(inputs.view());
      std::vector<double> gains(best.size());
      for (size_t k = 0; k < inputs.rows(); ++k) {
        const double gain = present[k] - hamiltonian(shooting, point, k, outputs[k]);
        for (size_t i = 0; i < slots; ++i)
          gains[layout.mesh[k].variables[slot + i]] += gain / static_cast<double>(slots);
      }
      for (size_t j = 0; j < best.size(); ++j) {
        if (gains[j] > best[j].gain && std::abs(value - x[j]) > near)
          best[j] = {j, value, gains[j]};
      }
    }
  }
  best.erase(std::remove_if(best.begin(), best.end(),
                            [](const HamiltonianGain& each) { return !(each.gain > 0.0); }),
             best.end());
  sort_stably(best, [](const auto& a, const auto& b) { return a.gain > b.gain; });
  return best;
}

}  // namespace frontwise
