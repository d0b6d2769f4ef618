#include "ocp/ocp.hpp"

#include <stdexcept>

#include "ode/linearisation.hpp"
#include "ode/switches.hpp"

namespace frontwise {

OdeSystem make_system(const Layout& layout, size_t states, size_t integrals, Function rhs,
                      Function path, Breakpoints breakpoints) {
  OdeSystem system;
  system.states = states;
  for (const Control& control : layout.controls) {
    system.controls.push_back({control.is_linear(), control.lower(), control.upper()});
  }
  system.parameters = layout.parameters.size;
  system.integrals = integrals;
  system.breakpoints = std::move(breakpoints);
  system.rhs = std::move(rhs);
  system.path = std::move(path);
  return system;
}

void Ocp::validate() const {
  const size_t paths = system.path.outputs;
  const auto is_objective = [&](size_t index) { return index < dimensions.objectives; };
  const bool inputs_fit = system.rhs.inputs == system.inputs() &&
                          system.path.inputs == system.inputs() &&
                          terminal.inputs == 1 + system.states + system.parameters;
  const bool outputs_fit =
      system.rhs.outputs == system.states + integral_objectives.size() + paths &&
      options.tolerances.size() == system.components() && dimensions.inequalities >= paths &&
      terminal.outputs + paths == dimensions.total() &&
      std::all_of(integral_objectives.begin(), integral_objectives.end(), is_objective);
  if (!inputs_fit || !outputs_fit) {
    throw std::invalid_argument("the parts of the control problem do not fit together");
  }
  if (options.method == Method::stiff && linearisation_of(with_modes(system)) == nullptr) {
    throw std::invalid_argument(
        "The model has too many coupled states for method='stiff': the factors of its Jacobian "
        "would have over 300,000 entries. List states that affect each other side by side, or use "
        "method='rk45'.");
  }
}

}  // namespace frontwise
