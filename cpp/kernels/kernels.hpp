// The vectorised code, chosen at run time for the processor at hand.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "nlp/stages.hpp"
#include "ode/integrator.hpp"
#include "ode/options.hpp"
#include "ode/shooting.hpp"
#include "ode/system.hpp"
#include "tape/tape.hpp"

namespace frontwise {

struct Kernels {
  std::string_view name;
  size_t width;  // Lanes in one vector register.
  // The system and the options have to outlive the integrator. With `linear`, that of the stiff
  // method.
  std::unique_ptr<Integrator> (*make_integrator)(const OdeSystem& system,
                                                 const IntegratorOptions& options,
                                                 const Linearisation* linear);
  // Row i of `outputs` becomes the function of row i of `inputs`.
  void (*apply)(const Function& function, MatrixView inputs, double* outputs);
  // Powers, in place, of values that are not negative. Zero counts as 1e-308 and infinity as 1e308;
  // a result below 1e-304 is rounded up to that, and none may exceed 1e304.
  void (*raise_all)(std::vector<double>& values, double exponent);
  // The argument of each has to outlive its result.
  std::unique_ptr<TapeRunner> (*make_tape_runner)(const Function& function);
  std::unique_ptr<ShootingIntegrator> (*make_shooting_integrator)(const ShootingModel& model);
  std::unique_ptr<KktSolver> (*make_kkt_solver)();
};

// Those that this processor can run, fastest first.
std::vector<const Kernels*> available_kernels();

// The fastest, or those that the environment variable FRONTWISE_SIMD names.
const Kernels& chosen_kernels();

}  // namespace frontwise
