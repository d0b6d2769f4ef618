#include "ode/linearisation.hpp"

#include <utility>

namespace frontwise {
namespace {

constexpr size_t kMaxEntries = 300'000;  // Each takes up to 256 bytes for each thread.

// Nothing if there is no tape, or if that of the Jacobian would be too long.
std::optional<CompiledJacobian> exact_jacobian(const OdeSystem& system) {
  if (!system.rhs.tape) return std::nullopt;
  Graph graph = system.rhs.tape->graph->extensible();
  const Indices inputs = system.moving_inputs();
  NodeIds variables;
  for (const size_t input : inputs) variables.push_back(graph.inputs()[input]);
  try {
    auto [sparsity, entries] = jacobian(graph, system.rhs.tape->nodes, variables);
    for (Nonzero& entry : sparsity) entry.column = inputs[entry.column];
    return CompiledJacobian{std::move(sparsity),
                            compile(std::move(graph), entries, entries.size())};
  } catch (const GraphTooLarge&) {
    return std::nullopt;
  }
}

std::shared_ptr<const Linearisation> linearise(const OdeSystem& system,
                                               std::optional<CompiledJacobian> jacobian) {
  const size_t states = system.states;
  std::vector<std::set<size_t>> rows(system.rhs.outputs);
  if (jacobian) {
    for (const auto& [output, input] : jacobian->sparsity) {
      if (system.is_state(input)) rows[output].insert(input - 1);
    }
  } else {
    if (rows.size() * states > kMaxEntries) return nullptr;
    const Indices all = first_indices(states);
    std::fill(rows.begin(), rows.end(), std::set<size_t>(all.begin(), all.end()));
  }
  std::optional<LuPattern> pattern = lu_pattern(std::move(rows), states);
  if (!pattern) return nullptr;
  return std::make_shared<Linearisation>(Linearisation{std::move(jacobian), std::move(*pattern)});
}

}  // namespace

// Eliminating a column brings in the rest of that column's own row.
std::optional<LuPattern> lu_pattern(std::vector<std::set<size_t>> rows, size_t coupled) {
  LuPattern pattern;
  pattern.coupled = coupled;
  Indices last_row_with(rows.size(), kNone);  // By column. It spares most searches in the set.
  for (size_t i = 0; i < rows.size(); ++i) {
    std::set<size_t>& row = rows[i];
    row.insert(i);
    for (auto k = row.begin(); i < coupled && *k < i; ++k) {
      for (size_t at = pattern.diagonal[*k]; at < pattern.row_starts[*k + 1]; ++at) {
        const size_t column = pattern.columns[at];
        if (std::exchange(last_row_with[column], i) != i) row.insert(column);
      }
    }
    pattern.columns.insert(pattern.columns.end(), row.begin(), row.end());
    pattern.row_starts.push_back(pattern.columns.size());
    pattern.diagonal.push_back(pattern.position(i, i));
    if (pattern.columns.size() > kMaxEntries) return std::nullopt;
  }
  return pattern;
}

size_t LuPattern::position(size_t row, size_t column) const {
  const size_t* first = columns.data();
  return static_cast<size_t>(
      std::lower_bound(first + row_starts[row], first + row_starts[row + 1], column) - first);
}

const Linearisation* linearisation_of(const OdeSystem& system) {
  return system.linearisation.get([&] { return linearise(system, exact_jacobian(system)); });
}

const Linearisation* dense_linearisation_of(const OdeSystem& system) {
  return system.dense_linearisation.get([&] { return linearise(system, std::nullopt); });
}

}  // namespace frontwise
