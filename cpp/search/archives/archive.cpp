#include "search/archives/archive.hpp"

namespace frontwise {
namespace {

void serialise_members(StateArchive& state, Population& members, size_t capacity) {
  members.serialise(state, "members", RowRange{1, capacity});
  for (size_t i = 0; i < members.size(); ++i) {
    state.require(members.is_feasible(i) || members.size() == 1, "members");
  }
}

}  // namespace

void serialise_order(StateArchive state, const Population& members, OrderedFront& front) {
  for (size_t i = 0; i < members.size(); ++i) state.require(members.is_feasible(i), "members");
  Indices births = front.births();
  state.serialise("births", births, StateArchive::kMaxCount,
                  RowRange{members.size(), members.size()});
  if (state.is_restoring()) front = OrderedFront(members.objectives(), std::move(births));
}

void BatchArchive::serialise(StateArchive state) { serialise_members(state, members_, capacity_); }

void Archive::serialise(StateArchive state) {
  serialise_members(state, members_, capacity_);
  serialise_order(state, members_.is_feasible(0) ? members_ : members_.select({}), front_);
}

void BatchArchive::offer(const Population& candidates) {
  members_.append(candidates);
  const Indices front = feasible_front(members_);
  members_ =
      members_.select(front.empty() ? survive(members_, 1).members
                                    : truncate_front(members_, front, capacity_, truncation_));
}

bool Archive::admit(const Population& candidates, size_t i) {
  if (members_.size() > 0 && candidates.violation(i) > members_.violation(0)) return false;
  const double* point = candidates.values(i);
  if (front_.size() == 0) {
    members_.clear();  // On a plateau the newer point wins, so the search keeps moving.
  } else {
    if (front_.covers(point)) return false;
    for (const size_t member : front_.covered_by(point)) remove_one(member);
  }
  members_.append(candidates, i, 1);
  if (candidates.is_feasible(i)) front_.add(point);
  return true;
}

void Archive::admit(const Population& candidates) {
  for (size_t i = 0; i < candidates.size(); ++i) admit(candidates, i);
}

void Archive::remove_one(size_t member) {
  front_.remove(member);
  members_.remove_by_swap(member);
}

void Archive::remove(Indices members) {
  // From the back, so that no member moves before its turn.
  std::sort(members.rbegin(), members.rend());
  for (const size_t member : members) remove_one(member);
}

void Archive::truncate_by_crowding() {
  while (surplus() > 0) remove_one(front_.most_crowded());
}

void Archive::offer(const Population& candidates) {
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (admit(candidates, i)) truncate_by_crowding();
  }
}

}  // namespace frontwise
