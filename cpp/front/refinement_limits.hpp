// Which problems local refinement can take.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "problems/evaluator.hpp"
#include "problems/model.hpp"
#include "search/core/box.hpp"

namespace frontwise {

enum class RefusalReason : std::uint8_t {
  no_continuous_variable,
  variables,  // Too many, like the rest. Fixed variables do not count.
  points,
  objectives,
  values,  // Objectives and constraints together.
};

struct RefinementRefusal {
  RefusalReason reason;
  size_t found;
  size_t limit;
};

// The local solver's matrices are dense, and gaps are sought among all pairs of points.
inline constexpr std::array<std::pair<RefusalReason, size_t>, 4> kRefinementLimits{{
    {RefusalReason::variables, 500},
    {RefusalReason::points, 2'000},
    {RefusalReason::objectives, 10},
    {RefusalReason::values, 3'000},
}};

// The first reason that applies, if any.
inline std::optional<RefinementRefusal> refinement_refusal(const Box& box, size_t points,
                                                           const Dimensions& dimensions,
                                                           const Model* model) {
  if (std::count(box.is_integer.begin(), box.is_integer.end(), false) == 0) {
    return RefinementRefusal{RefusalReason::no_continuous_variable, 0, 1};
  }
  const std::array<size_t, kRefinementLimits.size()> found{
      box.size(), points, dimensions.objectives, dimensions.total()};
  for (size_t i = 0; i < found.size(); ++i) {
    const auto [reason, limit] = kRefinementLimits[i];
    const bool is_dense_limit =
        reason == RefusalReason::variables || reason == RefusalReason::values;
    if (found[i] > limit &&
        !(is_dense_limit && model != nullptr && model->fits_structured_solver()))
      return RefinementRefusal{reason, found[i], limit};
  }
  return std::nullopt;
}

}  // namespace frontwise
