// A nonlinear programme in stages, as the interior-point method sees it. See stages.hpp.
//
// Everything is in the problem's own units. The scales enter only norms, penalties and the
// regularisation, so they can follow the iterates without a change of variables.
#pragma once

#include <cstdint>

#include "nlp/stages.hpp"

namespace frontwise {

struct BoundedVariable {
  size_t index;
  double lower;
  double upper;
};

struct RowKind {
  bool is_equality;
  double penalty_factor;  // Of its violation, relative to the other rows'.
};

struct NlpScales {
  AlignedVector variables;  // 0 for the padding and for s_0.
  AlignedVector rows;
  double objective = 1.0;
};

struct NlpValues {
  double objective = 0.0;
  AlignedVector defects;
  AlignedVector rows;
};

// Every row is elastic, c + s - e = 0 with s, e >= 0, so there is always a strict interior. The
// slacks are the distances to the lower bounds, those to the upper bounds, s, and e.
struct PrimalDual {
  AlignedVector variables;
  AlignedVector costates;
  AlignedVector multipliers;  // Of the rows.
  AlignedVector slacks;
  AlignedVector duals;  // Of the slacks.
};

enum class Adaptation : std::uint8_t {
  none,
  changed,    // The scales or the functions.
  impossible  // The functions cannot be made accurate here.
};

class StagedNlp {
 public:
  virtual ~StagedNlp() = default;

  // False unless all values are finite. It may move states to where their defects vanish.
  virtual bool evaluate(AlignedVector& variables, NlpValues& values) = 0;
  // At the last evaluation.
  virtual const StagedDerivatives& differentiate(const AlignedVector& costates,
                                                 const AlignedVector& multipliers) = 0;
  // Follows `differentiate`, now and then while the iterates are far from a solution. True if the
  // scales or the functions have changed. `gap` is the scaled duality gap at hand.
  virtual Adaptation adapt(const PrimalDual& point, const NlpValues& values, double gap) = 0;

  Stages stages;
  std::vector<BoundedVariable> bounded;
  std::vector<RowKind> row_kinds;
  NlpScales scales;
  bool is_smoothed =
      false;  // Then `adapt` sharpens its functions as the gap falls, which has to be slow.
};

}  // namespace frontwise
