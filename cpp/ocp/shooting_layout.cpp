#include "ocp/shooting_layout.hpp"

namespace frontwise {
namespace {

// With a single sample in an interval, a schedule could gain by chattering between them.
constexpr size_t kMinSamples = 80;
constexpr size_t kMaxSamples = 128;  // In one interval.
// Penalty factors: for all rows of a path constraint together, and for an interval of negative
// length.
constexpr double kPathPenalty = 10.0, kOrderPenalty = 100.0;

size_t position_in(const Indices& list, size_t item) {
  return static_cast<size_t>(std::find(list.begin(), list.end(), item) - list.begin());
}

Indices terminal_variables(const Ocp& ocp, const DecisionBounds& bounds) {
  Indices variables(ocp.system.states, kNone);
  for (const Block block : {ocp.layout.free_final_time, ocp.layout.parameters}) {
    for (size_t j = block.first; j < block.first + block.size; ++j) {
      variables.push_back(bounds.is_free[j] ? j : kNone);
    }
  }
  return variables;
}

}  // namespace

ShootingLayout::ShootingLayout(const Ocp& ocp, const StageModel& model,
                               const DecisionBounds& bounds, const double* x, size_t sample_factor)
    : dimensions(ocp.dimensions),
      path_constraints(ocp.system.path.outputs),
      components(ocp.system.states + ocp.system.integrals),
      origin(x, x + ocp.layout.variables),
      mesh(mesh_of(ocp, model, bounds.is_free, x)),
      samples(path_constraints == 0
                  ? 1
                  : std::min((kMinSamples + mesh.size() - 1) / mesh.size() * sample_factor,
                             kMaxSamples)),
      layouts(mesh.size() + 1) {
  std::vector<Stage> shapes(layouts.size(), Stage{0, 0, 0});
  place_variables(ocp, bounds, shapes);
  place_rows(model, shapes);
  stages = Stages(std::move(shapes));
  for (size_t k = 0; k < intervals(); ++k) {
    for (size_t column = stages[k].states; column < stages[k].size(); ++column) {
      const size_t j = layouts[k].variables[column - components];
      bounded.push_back({stages[k].first + column, bounds.lower[j], bounds.upper[j]});
      bounded_decisions.push_back(j);
    }
  }
}

void ShootingLayout::place_variables(const Ocp& ocp, const DecisionBounds& bounds,
                                     std::vector<Stage>& shapes) {
  const Indices at_end = terminal_variables(ocp, bounds);
  const auto slots_of = [&](size_t k) -> const Indices& {
    return k < intervals() ? mesh[k].variables : at_end;
  };
  Indices last_use(origin.size(), 0);
  for (size_t k = 0; k < layouts.size(); ++k) {
    for (const size_t j : slots_of(k)) {
      if (j != kNone) last_use[j] = k;
    }
  }
  for (size_t k = 0; k < layouts.size(); ++k) {
    StageLayout& layout = layouts[k];
    shapes[k].states = components + layout.variables.size();
    layout.columns = first_indices(ocp.system.states);
    for (size_t slot = ocp.system.states; slot < slots_of(k).size(); ++slot) {
      const size_t j = slots_of(k)[slot], position = position_in(layout.variables, j);
      if (j != kNone && position == layout.variables.size()) layout.variables.push_back(j);
      layout.columns.push_back(j == kNone ? kNone : components + position);
    }
    shapes[k].controls = components + layout.variables.size() - shapes[k].states;
    for (size_t i = 0; i < layout.variables.size(); ++i) {
      if (last_use[layout.variables[i]] == k) continue;
      layout.carried.push_back(components + i);
      layouts[k + 1].variables.push_back(layout.variables[i]);
    }
  }
  shapes.back().controls = 1;
}

void ShootingLayout::place_rows(const StageModel& model, std::vector<Stage>& shapes) {
  const double path_factor = kPathPenalty / static_cast<double>(intervals() * samples);
  const size_t ends = model.inputs.ends;
  for (size_t k = 0; k < intervals(); ++k) {
    StageLayout& layout = layouts[k];
    for (size_t sample = 0; sample <= samples; ++sample) {
      for (size_t j = 0; j < path_constraints; ++j) {
        const bool is_new =
            k == 0 ? model.is_direct[j] : mesh[k].starts_at_node && model.can_jump[j];
        if (sample > 0 || is_new) layout.path_rows.push_back({j, sample});
      }
    }
    layout.has_order_row = ends != kNone && mesh[k].starts_at_node &&
                           (layout.columns[ends] != kNone || layout.columns[ends + 1] != kNone);
    shapes[k].rows = layout.path_rows.size() + (layout.has_order_row ? 1 : 0);
    row_kinds.insert(row_kinds.end(), layout.path_rows.size(), {false, path_factor});
    if (layout.has_order_row) row_kinds.push_back({false, kOrderPenalty});
  }
  shapes.back().rows = dimensions.total() - path_constraints;
  row_kinds.insert(row_kinds.end(), dimensions.inequalities - path_constraints, {false, 1.0});
  row_kinds.insert(row_kinds.end(), dimensions.equalities, {true, 1.0});
  row_kinds.insert(row_kinds.end(), dimensions.objectives, {false, 1.0});
}

size_t ShootingLayout::row_of(size_t value) const {
  return value < dimensions.objectives
             ? stages.rows - dimensions.objectives + value
             : last().first_row + value - dimensions.objectives - path_constraints;
}

void ShootingLayout::write_decisions(const double* x, AlignedVector& variables) const {
  for (size_t k = 0; k < layouts.size(); ++k) {
    double* entry = &variables[stages[k].first + components];
    for (const size_t j : layouts[k].variables) *entry++ = x[j];
  }
}

std::vector<double> ShootingLayout::decisions(const AlignedVector& variables) const {
  std::vector<double> x = origin;
  for (size_t b = 0; b < bounded.size(); ++b) {
    const auto [index, lower, upper] = bounded[b];
    x[bounded_decisions[b]] =
        std::min(std::max(lower, variables[index]), upper);  // Even NaN ends up inside.
  }
  return x;
}

bool ShootingLayout::is_like(const ShootingLayout& other) const {
  const auto is_same = [](const MeshInterval& a, const MeshInterval& b) {
    const auto constants = static_cast<std::ptrdiff_t>(a.variables.size());
    return a.variables == b.variables &&
           std::equal(a.inputs.begin() + constants, a.inputs.end(), b.inputs.begin() + constants);
  };
  return this == &other ||
         std::equal(mesh.begin(), mesh.end(), other.mesh.begin(), other.mesh.end(), is_same);
}

}  // namespace frontwise
