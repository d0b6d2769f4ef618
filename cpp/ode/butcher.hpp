// The Runge-Kutta methods of multiple shooting, as data: with the step h, stage i is
//   Y_i = y + h sum_{j <= i} a[i][j] K_j,   K_i = f(tau + c[i] h, Y_i),
// and the new state is y + h sum_i b[i] K_i.
#pragma once

#include "ode/shooting.hpp"
#include "ode/tableau.hpp"

namespace frontwise {

struct ButcherTableau {
  static constexpr size_t kMaxStages = 6;
  using Weights = std::array<double, kMaxStages>;

  size_t stages;
  double order;
  Weights c;
  std::array<Weights, kMaxStages> a;
  Weights b;
};

// Without the last stage, which serves only the error estimate and the next step.
template <class Explicit>
constexpr ButcherTableau fixed_step_form(double order) {
  ButcherTableau tableau{Explicit::kStages - 1, order, {}, {}, {}};
  for (size_t i = 0; i < tableau.stages; ++i) {
    tableau.c[i] = Explicit::c[i];
    tableau.b[i] = Explicit::a[tableau.stages][i];
    for (size_t j = 0; j < i; ++j) tableau.a[i][j] = Explicit::a[i][j];
  }
  return tableau;
}

// ESDIRK4(3)6L[2]SA of Kennedy and Carpenter (2003): diagonally implicit, L-stable, of order 4 and
// stage order 2. Unlike a Rosenbrock step, it holds no Jacobian, so its Hessian needs no third
// derivatives.
inline constexpr ButcherTableau::Weights kEsdirkWeights = {
    82889.0 / 524892, 0.0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, 0.25};
inline constexpr ButcherTableau kEsdirk = {
    6,
    4.0,
    {0.0, 1.0 / 2, 83.0 / 250, 31.0 / 50, 17.0 / 20, 1.0},
    {{{},
      {0.25, 0.25},
      {8611.0 / 62500, -1743.0 / 31250, 0.25},
      {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, 0.25},
      {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768,
       2285395.0 / 8070912, 0.25},
      kEsdirkWeights}},
    kEsdirkWeights};

inline const ButcherTableau& tableau_of(Scheme scheme) {
  static constexpr std::array<ButcherTableau, 3> kTableaux = {
      fixed_step_form<ClassicalRk4>(4.0), fixed_step_form<DormandPrince>(5.0), kEsdirk};
  return kTableaux.at(static_cast<size_t>(scheme));
}

}  // namespace frontwise
