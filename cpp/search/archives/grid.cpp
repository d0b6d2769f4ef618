#include "search/archives/grid.hpp"

#include "pareto/geometry.hpp"
#include "pareto/rank.hpp"

namespace frontwise {

Grid::Grid(const Population& members, const GridShape& shape, double pressure)
    : favours_full_(pressure > 0.0) {
  const auto divisions = static_cast<double>(shape.divisions);
  Matrix places = scaled_to_unit_box(members.objectives());
  for (size_t i = 0; i < places.rows(); ++i) {
    for (size_t m = 0; m < places.cols(); ++m) {
      const double share = (places[i][m] + shape.inflation) / (1.0 + 2.0 * shape.inflation);
      places[i][m] = std::min(std::floor(share * divisions), divisions - 1.0);
    }
  }
  members_ = lexicographic_order(places.view());
  size_t fullest = 0;
  for (size_t i = 0; i < members_.size(); ++i) {
    if (i == 0 || !rows_equal(places.view(), members_[i - 1], members_[i])) {
      cells_.push_back({i, 0});
    }
    fullest = std::max(fullest, ++cells_.back().remaining);
  }
  for (size_t lag = 0; lag < fullest; ++lag) {
    weight_by_lag_.push_back(std::exp(-std::abs(pressure) * static_cast<double>(lag)));
  }
}

Grid::Cell& Grid::draw_cell(Random& random) {
  if (cumulative_.empty()) {
    size_t least = kNone, most = 0;
    for (const Cell& cell : cells_) {
      least = std::min(least, cell.remaining > 0 ? cell.remaining : kNone);
      most = std::max(most, cell.remaining);
    }
    double total = 0.0;
    for (const Cell& cell : cells_) {
      if (cell.remaining > 0) {
        total += weight_by_lag_[favours_full_ ? most - cell.remaining : cell.remaining - least];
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
