// Distinct non-dominated points that come and go one at a time. They stay sorted by every
// objective, so that neither a test of dominance nor a crowding distance needs a new sort.
#pragma once

#include <cstdint>

#include "common/matrix.hpp"

namespace frontwise {

class OrderedFront {
 public:
  explicit OrderedFront(size_t objectives = 0) : points_(0, objectives), axes_(objectives) {}
  // As it stands after these points were added at these times.
  OrderedFront(MatrixView points, Indices births);

  size_t size() const { return points_.rows(); }

  // Whether a member weakly dominates `point`: is at least as good in every objective.
  bool covers(const double* point) const;
  // The members that `point` covers, from the back, so that they can be removed in this order.
  // No member may cover it.
  Indices covered_by(const double* point) const;

  // The point takes the next index. It may neither cover a member nor be covered.
  void add(const double* point);
  // The last member takes over the index.
  void remove(size_t member);

  // The member of least crowding distance; on a tie, the oldest.
  size_t most_crowded();
  size_t newest() const;
  const Indices& births() const { return births_; }

 private:
  struct Axis {
    std::vector<double> values;          // Ascending; equal values by age.
    std::vector<std::uint32_t> members;  // In that order.
    // By member, half the gap between its neighbours. Unscaled, so a new range outdates nothing.
    std::vector<double> gaps;

    size_t count_below(double value) const;
    size_t count_up_to(double value) const;
    size_t position(size_t member, double value) const;
    void measure_gaps_around(size_t position);
  };

  bool is_no_worse(const double* a, const double* b) const;

  Matrix points_;
  std::vector<Axis> axes_;
  Indices births_;
  size_t next_birth_ = 0;
  std::vector<double> crowding_;  // Scratch.
};

}  // namespace frontwise
