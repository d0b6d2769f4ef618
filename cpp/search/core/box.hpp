// The bounds of the genes, with what the operators need of them.
#pragma once

#include "common/bounds.hpp"

namespace frontwise {

struct Box : Bounds {
  std::vector<bool> is_integer;  // Such a gene is rounded, so it has no derivative.

  // The point at `position`, from 0 to 1, among those within `fraction` of the range from `centre`.
  double around(size_t gene, double centre, double fraction, double position) const {
    const double radius = fraction * range(gene);
    const double low = std::max(lower[gene], centre - radius);
    const double high = std::min(upper[gene], centre + radius);
    return std::min(low + (high - low) * position, high);
  }
  // No longer than `fraction` of the gene's range.
  double limit_step(size_t gene, double step, double fraction) const {
    return std::clamp(step, -fraction * range(gene), fraction * range(gene));
  }
};

}  // namespace frontwise
