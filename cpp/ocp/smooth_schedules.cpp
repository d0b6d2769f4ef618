#include "ocp/smooth_schedules.hpp"

namespace frontwise {

void draw_smooth_schedules(const Layout& layout, Random& random, double* x) {
  constexpr size_t kMaxKnots = 6;
  std::array<double, kMaxKnots + 1> knots{};
  for (const Control& control : layout.controls) {
    if (control.shape() == Shape::bang_bang) continue;
    const size_t pieces = random.below(kMaxKnots + 1), count = control.values().size;
    random.fill_uniform(knots.data(), pieces + 1);
    for (size_t k = 0; k < count; ++k) {
      const double at =
          (static_cast<double>(k) + 0.5) / static_cast<double>(count) * static_cast<double>(pieces);
      const auto piece = static_cast<size_t>(at);
      const double fraction = pieces == 0
                                  ? knots[0]
                                  : knots.at(piece) + (at - static_cast<double>(piece)) *
                                                          (knots.at(piece + 1) - knots.at(piece));
      x[control.values().first + k] = std::min(
          control.lower() + fraction * (control.upper() - control.lower()), control.upper());
    }
  }
}

void copy_neighbour(const Layout& layout, Random& random, double* x) {
  if (layout.controls.empty()) return;
  const Control& control = layout.controls[random.below(layout.controls.size())];
  const size_t count = control.values().size;
  double* values = x + control.values().first;
  const size_t source = random.below(count),
               length = 1 + random.below(std::max<size_t>(count / 8, 1));
  if (random.chance(0.5)) {
    std::fill(values + source, values + std::min(source + 1 + length, count), values[source]);
  } else {
    std::fill(values + source - std::min(source, length), values + source, values[source]);
  }
}

}  // namespace frontwise
