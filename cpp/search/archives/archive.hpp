// The best points seen so far: feasible, distinct and non-dominated, or, while nothing is feasible,
// the least infeasible point alone.
#pragma once

#include "pareto/ordered_front.hpp"
#include "search/operators/selection.hpp"

namespace frontwise {

// Feasible members, and the front that orders them.
void serialise_order(StateArchive state, const Population& members, OrderedFront& front);

// Takes a whole batch, and is then truncated once.
class BatchArchive {
 public:
  BatchArchive() = default;
  BatchArchive(size_t capacity, Truncation truncation, const Population& first)
      : capacity_(capacity), truncation_(truncation), members_(first.select({})) {
    offer(first);
  }

  const Population& members() const { return members_; }
  void offer(const Population& candidates);
  void serialise(StateArchive state);

 private:
  size_t capacity_ = 0;
  Truncation truncation_ = Truncation::cce;
  Population members_;
};

// Takes one candidate at a time. `offer` keeps the size by crowding distance; an algorithm with a
// rule of its own uses `admit` and `remove`.
class Archive {
 public:
  Archive() = default;
  // Empty, for members of the same shape as those of `like`.
  Archive(size_t capacity, const Population& like)
      : capacity_(capacity), members_(like.select({})), front_(like.objective_count()) {}

  const Population& members() const { return members_; }
  size_t capacity() const { return capacity_; }
  size_t surplus() const { return std::max(members_.size(), capacity_) - capacity_; }
  // Needs a feasible member.
  size_t newest() const { return front_.newest(); }

  // Refuses a candidate that a member dominates or equals. Otherwise it displaces the members that
  // it dominates and comes last, whatever the capacity.
  bool admit(const Population& candidates, size_t i);
  void admit(const Population& candidates);
  // Feasible members only. The last members take over the indices.
  void remove(Indices members);
  void truncate_by_crowding();

  // Admits each candidate in turn, and each time drops the most crowded member if there is one too
  // many.
  void offer(const Population& candidates);

  void serialise(StateArchive state);

 private:
  void remove_one(size_t member);

  size_t capacity_ = 0;
  Population members_;
  OrderedFront front_;  // Of the same members, if they are feasible.
};

}  // namespace frontwise
