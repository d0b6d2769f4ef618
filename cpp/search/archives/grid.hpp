// The adaptive grid of Coello et al. (2004): a box around an archive, cut into equal cells, from
// which members are drawn according to how full their cells are.
#pragma once

#include "common/random.hpp"
#include "search/archives/archive.hpp"
#include "search/core/settings.hpp"

namespace frontwise {

struct GridShape {
  size_t divisions;
  double inflation;  // The margin on each side, as a fraction of the archive's range.

  explicit GridShape(const Settings& settings)
      : divisions(settings.count("divisions")), inflation(settings.number("inflation")) {}
};

class Grid {
 public:
  // A cell is drawn with weight exp(pressure * its members), then one of them uniformly.
  Grid(const Population& members, const GridShape& shape, double pressure);

  size_t draw(Random& random);
  // Without replacement. Once all are taken, they are put back.
  size_t take(Random& random);
  void put_all_back();

 private:
  struct Cell {
    size_t first;  // In `members_`. Those that have been taken come last.
    size_t remaining;
  };

  Cell& draw_cell(Random& random);

  bool favours_full_;
  Indices members_;
  std::vector<Cell> cells_;
  std::vector<Cell*> taken_from_;
  std::vector<double>
      weight_by_difference_;        // Relative to the likeliest cell, so that none overflows.
  std::vector<double> cumulative_;  // Empty when outdated.
};

// Admits a batch, then removes members from the fuller cells until the rest fit.
void offer_by_grid(Archive& archive, const Population& candidates, const GridShape& shape,
                   double pressure, Random& random);

}  // namespace frontwise
