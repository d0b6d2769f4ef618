// An optimal control problem as data, which a transcription turns into something to solve:
//   minimise or maximise   m_i(T, x(T), p) + integral from 0 to T of l_i(t, x, u, p) dt,
//   subject to   dx/dt = f(t, x, u, p),  x(0) = x0,  g(t, x, u, p) <= 0 at all times,
//                c(T, x(T), p) <= 0,  h(T, x(T), p) = 0.
// The terms m are those of Mayer, and l those of Lagrange.
#pragma once

#include "ocp/layout.hpp"
#include "ode/options.hpp"
#include "ode/system.hpp"
#include "problems/dimensions.hpp"

namespace frontwise {

struct StageModel;

struct Ocp {
  Layout layout;
  std::vector<double> initial_state;
  OdeSystem system;             // f, l and g.
  Function terminal;            // From (T, x(T), p) to m, c and h.
  Indices integral_objectives;  // The objective that each integral is added to.
  Dimensions dimensions;        // The inequalities are g, and then c.
  // How a simulation is to be made. RK4's steps count in each interval of the finest control.
  IntegratorOptions options;
  Lazy<StageModel> stage_model;

  // Throws std::invalid_argument unless the parts fit together.
  void validate() const;
};

// With the controls and parameters of the layout.
OdeSystem make_system(const Layout& layout, size_t states, size_t integrals, Function rhs,
                      Function path, Breakpoints breakpoints);

}  // namespace frontwise
