// The best points seen so far, thinned by CCE once per batch.
#pragma once

#include "search/selection.hpp"

namespace frontwise {

class CceArchive {
 public:
  CceArchive() = default;
  CceArchive(size_t capacity, const Population& first)
      : capacity_(capacity), members_(first.select({})) {
    offer(first);
  }

  // Feasible, distinct and non-dominated; while nothing is feasible, the least violating point.
  const Population& members() const { return members_; }

  void offer(const Population& candidates) {
    members_.append(candidates);
    const Indices front = feasible_front(members_);
    members_ = members_.select(front.empty() ? survive(members_, 1).members
                                             : thin_front(members_, front, capacity_));
  }

 private:
  size_t capacity_ = 0;
  Population members_;
};

}  // namespace frontwise
