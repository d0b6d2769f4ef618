#include "ocp/smooth_schedules.hpp"

namespace frontwise {

void draw_smooth_schedules(const Layout& layout, Random& random, double* x) {
  constexpr size_t kMaxPieces = 6;
  constexpr double kChanceOfShrinking = 0.3, kDecades = 4.0;
  const double shrinkage =
      random.chance(kChanceOfShrinking) ? std::pow(0.1, kDecades * random.uniform()) : 1.0;
  std::vector<double> knots;
  for (const Control& control : layout.controls) {
    if (control.shape() == Shape::bang_bang) continue;
    const size_t pieces = random.below(kMaxPieces + 1), count = control.values().size;
    const double centre = std::clamp(0.0, control.lower(), control.upper());
    knots.resize(pieces + 1);
    for (double& knot : knots)
      knot = centre + shrinkage * (random.uniform(control.lower(), control.upper()) - centre);
    knots.push_back(knots.back());
    for (size_t k = 0; k < count; ++k) {
      const double at =
          (static_cast<double>(k) + 0.5) / static_cast<double>(count) * static_cast<double>(pieces);
      const auto piece = static_cast<size_t>(at);
      const double value = knots[piece] + (at - std::floor(at)) * (knots[piece + 1] - knots[piece]);
      x[control.values().first + k] = std::clamp(value, control.lower(), control.upper());
    }
  }
}

}  // namespace frontwise
