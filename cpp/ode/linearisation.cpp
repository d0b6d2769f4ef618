#include "ode/linearisation.hpp"

#include <set>
#include <utility>

namespace frontwise {
namespace {

constexpr size_t kMaxEntries = 300'000;  // Each takes up to 256 bytes for each thread.

// Eliminating a column brings in the rest of that column's own row.
std::optional<LuPattern> with_fill(std::vector<std::set<size_t>> rows) {
  LuPattern pattern;
  Indices last_row_with(rows.size(), kNone);  // By column. It spares most searches in the set.
  for (size_t i = 0; i < rows.size(); ++i) {
    std::set<size_t>& row = rows[i];
    row.insert(i);
    for (auto k = row.begin(); *k < i; ++k) {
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

std::shared_ptr<const Linearisation> linearise(const OdeModel& model) {
  const size_t states = model.states();
  Indices inputs = first_indices(1 + states);
  for (size_t c = 0; c < model.controls.size(); ++c) {
    if (model.controls[c].shape == Shape::linear) inputs.push_back(1 + states + c);
  }
  std::optional<Jacobian> jacobian;
  if (model.rates.graph) jacobian = differentiate(*model.rates.graph, inputs);

  std::vector<std::set<size_t>> rows(model.rates.outputs);
  if (jacobian) {
    for (const auto& [output, input] : jacobian->places) {
      if (input >= 1 && input <= states) rows[output].insert(input - 1);
    }
  } else {
    if (rows.size() * states > kMaxEntries) return nullptr;
    const Indices all = first_indices(states);
    std::fill(rows.begin(), rows.end(), std::set<size_t>(all.begin(), all.end()));
  }
  std::optional<LuPattern> pattern = with_fill(std::move(rows));
  if (!pattern) return nullptr;
  return std::make_shared<Linearisation>(Linearisation{std::move(jacobian), std::move(*pattern)});
}

}  // namespace

size_t LuPattern::position(size_t row, size_t column) const {
  const size_t* first = columns.data();
  return static_cast<size_t>(
      std::lower_bound(first + row_starts[row], first + row_starts[row + 1], column) - first);
}

const Linearisation* linearisation_of(const OdeModel& model) {
  OdeModel::Cache& cache = *model.cache;
  std::call_once(cache.once, [&] { cache.linearisation = linearise(model); });
  return cache.linearisation.get();
}

}  // namespace frontwise
