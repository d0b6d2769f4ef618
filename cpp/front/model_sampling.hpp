// Random candidates that suit the problem's model.
#pragma once

#include "ocp/control_model.hpp"
#include "ocp/smooth_schedules.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {

// Uniform, but with smooth schedules if the model is a control problem's.
inline void sample_candidate(const Model* model, double* genes, const SearchContext& context) {
  sample_uniformly(genes, context);
  const auto* control = dynamic_cast<const ControlModel*>(model);
  if (control == nullptr) return;
  std::vector<double> x(context.space->variables());
  context.space->decode(genes, x.data());
  draw_smooth_schedules(control->ocp()->layout, context.random, x.data());
  context.space->encode(x.data(), genes);
}

}  // namespace frontwise
