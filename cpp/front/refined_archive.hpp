// An archive that knows which of its members are local optima, and prefers those.
#pragma once

#include <cstdint>

#include "search/core/algorithm.hpp"

namespace frontwise {

enum Grade : std::uint8_t {
  rough,      // As a search has found it.
  tried,      // The same, but a descent from it has been made.
  refined,    // A local optimum.
  promising,  // The same, and perhaps of a better kind than its neighbours, which are to try it.
};

class GradedFront {
 public:
  GradedFront() = default;
  GradedFront(size_t capacity, const Population& first);

  // Feasible, distinct and, but for a hair, non-dominated.
  const Population& members() const { return members_; }
  size_t size() const { return members_.size(); }
  size_t capacity() const { return capacity_; }
  Grade grade(size_t member) const { return static_cast<Grade>(grades_[member]); }
  void regrade(size_t member, Grade grade) { grades_[member] = grade; }
  Indices refined_members() const;
  // Those, and the rough ones that lie level with them.
  Indices level_members(const ProblemInfo& problem) const;

  // Each objective's range on the front; or its spread in the first sample, where that range is
  // nil.
  std::vector<double> units(double least_share_of_spread = 0.0) const;
  size_t best_in(size_t objective) const;

  // A local optimum comes with the normal of the front there.
  void add(const Population& candidates, Grade grade, const std::vector<double>& normal = {});
  // Must follow `add`, before anything else.
  void tidy(const ProblemInfo& problem);

  void serialise(StateArchive state);

 private:
  Matrix with_hairs(const ProblemInfo& problem) const;
  void retain(const Indices& members);

  size_t capacity_ = 0;
  Population members_;
  Indices grades_;
  Matrix normals_;
  std::vector<double> spreads_;
};

Matrix in_units(MatrixView objectives, const std::vector<double>& units);

}  // namespace frontwise
