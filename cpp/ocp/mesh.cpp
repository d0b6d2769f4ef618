#include "ocp/mesh.hpp"

#include "common/sort_stably.hpp"

namespace frontwise {
namespace {

constexpr double kSameFraction = 1e-10;  // Two grids' nodes may differ by a rounding.

struct MeshNode {
  double fraction;
  size_t control;   // Whose next interval begins here; kNone for a breakpoint.
  size_t variable;  // If it is a switching time.
};

std::vector<MeshNode> sorted_nodes(const Ocp& ocp, const StageModel& model, const double* x) {
  const Layout& layout = ocp.layout;
  std::vector<MeshNode> nodes;
  for (size_t c = 0; c < layout.controls.size(); ++c) {
    const Control& control = layout.controls[c];
    for (size_t k = 0; k + 1 < control.intervals(); ++k) {
      const size_t variable = control.switches().size > 0 ? control.switches().first + k : kNone;
      nodes.push_back({variable == kNone ? control.grid()[k] : x[variable], c, variable});
    }
  }
  for (const double time : ocp.system.breakpoints.times) {
    const double fraction = time / layout.final_time(x);
    if (model.has_nodes_at_breakpoints && fraction < 1.0 - kSameFraction) {
      nodes.push_back({fraction, kNone, kNone});
    }
  }
  sort_stably(nodes, [](const MeshNode& a, const MeshNode& b) { return a.fraction < b.fraction; });
  nodes.push_back({1.0, kNone, kNone});
  return nodes;
}

// From one node to the next. `pieces` are the controls' intervals there.
MeshInterval stretch_between(const MeshNode& from, const MeshNode& to, const Indices& pieces,
                             const Ocp& ocp, const StageInputs& places, const double* x) {
  const Layout& layout = ocp.layout;
  MeshInterval interval{std::vector<double>(places.widths), Indices(places.tau, kNone), true};
  const auto bind = [&](size_t slot, size_t variable) {
    interval.variables[slot] = variable;
    if (variable != kNone) interval.inputs[slot] = x[variable];
  };
  for (size_t c = 0; c < layout.controls.size(); ++c) {
    const Control& control = layout.controls[c];
    const size_t variable = control.values().first + pieces[c];
    if (control.shape() == Shape::bang_bang) {
      interval.inputs[places.controls[c]] = control.level(x[variable]);
      continue;
    }
    bind(places.controls[c], variable);
    if (!control.is_linear()) continue;
    bind(places.controls[c] + 1, variable + 1);
    interval.inputs[places.origins[c]] = pieces[c] == 0 ? 0.0 : control.grid()[pieces[c] - 1];
  }
  if (places.final_time != kNone) bind(places.final_time, layout.free_final_time.first);
  for (size_t p = 0; p < layout.parameters.size; ++p) {
    bind(places.parameters + p, layout.parameters.first + p);
  }
  if (places.ends != kNone) {
    interval.inputs[places.ends] = from.fraction;
    interval.inputs[places.ends + 1] = to.fraction;
    bind(places.ends, from.variable);
    bind(places.ends + 1, to.variable);
  }
  return interval;
}

}  // namespace

double MeshInterval::start_for(const StageInputs& places, const double* x) const {
  if (places.ends == kNone) return inputs[places.span];
  const auto end = [&](size_t slot) {
    return variables[slot] == kNone ? inputs[slot] : x[variables[slot]];
  };
  return end(places.ends) + inputs[places.span] * (end(places.ends + 1) - end(places.ends));
}

std::vector<MeshInterval> mesh_of(const Ocp& ocp, const StageModel& model,
                                  const std::vector<bool>& is_free, const double* x) {
  const StageInputs& places = model.inputs;
  std::vector<MeshInterval> mesh;
  Indices pieces(ocp.layout.controls.size(), 0);
  MeshNode from{0.0, kNone, kNone};
  for (const MeshNode& to : sorted_nodes(ocp, model, x)) {
    const double length = to.fraction - from.fraction;
    if (length > kSameFraction || from.variable != kNone || to.variable != kNone) {
      MeshInterval interval = stretch_between(from, to, pieces, ocp, places, x);
      for (size_t& variable : interval.variables) {
        if (variable != kNone && !is_free[variable]) variable = kNone;
      }
      const double parts =
          std::max(std::ceil(length * static_cast<double>(kMinIntervals) - kSameFraction), 1.0);
      const bool is_relative = places.ends != kNone;
      for (size_t part = 0; part < static_cast<size_t>(parts); ++part) {
        const double along = static_cast<double>(part) / parts;
        interval.starts_at_node = part == 0;
        interval.inputs[places.span] = is_relative ? along : from.fraction + along * length;
        interval.inputs[places.span + 1] = (is_relative ? 1.0 : length) / parts;
        mesh.push_back(interval);
      }
      from = to;
    }
    if (to.control != kNone) ++pieces[to.control];
  }
  return mesh;
}

}  // namespace frontwise
