#include "search/archives/grid.hpp"

#include "pareto/geometry.hpp"
#include "pareto/rank.hpp"

namespace frontwise {

Grid::Grid(const Population& members, const GridShape& shape, double pressure)
    : favours_full_(pressure > 0.0) {
  const auto divisions = static_cast<double>(shape.divisions);
  Matrix coordinates = scaled_to_unit_box(members.objectives());
  for (size_t i = 0; i < coordinates.rows(); ++i) {
    for (size_t m = 0; m < coordinates.cols(); ++m) {
      const double fraction = (coordinates[i][m] + shape.inflation) / (1.0 + 2.0 * shape.inflation);
      coordinates[i][m] = std::min(std::floor(fraction * divisions), divisions - 1.0);
    }
  }
  members_ = lexicographic_order(coordinates.view());
  size_t fullest = 0;
  for (size_t i = 0; i < members_.size(); ++i) {
    if (i == 0 || !rows_equal(coordinates.view(), members_[i - 1], members_[i])) {
      cells_.push_back({i, 0});
    }
    fullest = std::max(fullest, ++cells_.back().remaining);
  }
  for (size_t difference = 0; difference < fullest; ++difference) {
    weight_by_difference_.push_back(
        std::exp(-std::abs(pressure) * static_cast<double>(difference)));
  }
}

Grid::Cell& Grid::draw_cell(Random& random) {
  if (cumulative_.empty()) {
    size_t min_count = kNone, max_count = 0;
    for (const Cell& cell : cells_) {
      min_count = std::min(min_count, cell.remaining > 0 ? cell.remaining : kNone);
      max_count = std::max(max_count, cell.remaining);
    }
    double total = 0.0;
    for (const Cell& cell : cells_) {
      if (cell.remaining > 0) {
        total += weight_by_difference_[favours_full_ ? max_count - cell.remaining
                                                     : cell.remaining - min_count];
      }
      cumulative_.push_back(total);
    }
  }
  const double mark = (1.0 - random.uniform()) * cumulative_.back();  // Positive.
  return cells_[static_cast<size_t>(std::lower_bound(cumulative_.begin(), cumulative_.end(), mark) -
                                    cumulative_.begin())];
}

size_t Grid::draw(Random& random) {
  const Cell& cell = draw_cell(random);
  return members_[cell.first + random.below(cell.remaining)];
}

size_t Grid::take(Random& random) {
  if (taken_from_.size() == members_.size()) put_all_back();
  Cell& cell = draw_cell(random);
  const size_t drawn = cell.first + random.below(cell.remaining);
  const size_t last = cell.first + --cell.remaining;
  std::swap(members_[drawn], members_[last]);
  taken_from_.push_back(&cell);
  cumulative_.clear();
  return members_[last];
}

void Grid::put_all_back() {
  for (Cell* cell : taken_from_) ++cell->remaining;
  taken_from_.clear();
  cumulative_.clear();
}

void offer_by_grid(Archive& archive, const Population& candidates, const GridShape& shape,
                   double pressure, Random& random) {
  archive.admit(candidates);
  Indices losers(archive.surplus());
  if (losers.empty()) return;
  Grid grid(archive.members(), shape, pressure);
  for (size_t& loser : losers) loser = grid.take(random);
  archive.remove(losers);
}

}  // namespace frontwise
