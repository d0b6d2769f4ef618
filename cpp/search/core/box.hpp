// The range of each gene; lower < upper throughout.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

struct Box {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<bool> is_integer;  // Such a gene is rounded, so it has no slope.

  size_t size() const { return lower.size(); }
  double range(size_t gene) const { return upper[gene] - lower[gene]; }
  // Even NaN ends up inside, which a step that has overflowed can be.
  double clip(size_t gene, double value) const {
    return std::min(std::max(lower[gene], value), upper[gene]);
  }
  bool contains(const double* genes) const {
    for (size_t j = 0; j < size(); ++j) {
      if (clip(j, genes[j]) != genes[j]) return false;
    }
    return true;
  }
  // The point at `place`, from 0 to 1, among those within `share` of the range from `centre`.
  double around(size_t gene, double centre, double share, double place) const {
    const double reach = share * range(gene);
    const double low = std::max(lower[gene], centre - reach);
    const double high = std::min(upper[gene], centre + reach);
    return std::min(low + (high - low) * place, high);
  }
  // No longer than `share` of the gene's range.
  double limit_step(size_t gene, double step, double share) const {
    return std::clamp(step, -share * range(gene), share * range(gene));
  }
};

}  // namespace frontwise
