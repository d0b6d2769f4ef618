// The shape of a nonlinear programme in stages k = 0, ..., N, and its linear algebra's interface:
//   minimise f(w)   subject to   s_{k+1} = F_k(w_k),   c_k(w_k) <= 0 or = 0,   bounds on controls,
// where w_k = (s_k, u_k) holds a stage's states and then its controls, and s_0 is fixed.
#pragma once

#include <new>

#include "common/matrix.hpp"

namespace frontwise {

// Every stage's vector, and every row of its matrices, is padded with zeros to a multiple of this.
// It is the widest vector register's size on all processors, so that checkpoints fit each of them.
inline constexpr size_t kPadding = 8;

template <class Item>
struct AlignedAllocator {
  using value_type = Item;
  static constexpr std::align_val_t kAlignment{kPadding * sizeof(double)};

  AlignedAllocator() = default;
  template <class Other>
  explicit AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}
  Item* allocate(size_t count) {
    return static_cast<Item*>(::operator new(count * sizeof(Item), kAlignment));
  }
  void deallocate(Item* items, size_t /*count*/) { ::operator delete(items, kAlignment); }
  bool operator==(const AlignedAllocator& /*other*/) const { return true; }
  bool operator!=(const AlignedAllocator& /*other*/) const { return false; }
};
using AlignedVector = std::vector<double, AlignedAllocator<double>>;

struct Stage {
  size_t states;
  size_t controls;
  size_t rows;  // Of c_k.
  size_t next_states = 0;
  size_t stride = 0;
  // Where it begins among the variables, the rows, and the entries of each kind of matrix.
  size_t first = 0;
  size_t first_row = 0;
  size_t first_in_jacobian = 0;
  size_t first_in_hessian = 0;

  size_t size() const { return states + controls; }
};

struct Stages {
  Stages() = default;
  // Only the first three members of each are read.
  explicit Stages(std::vector<Stage> shapes) : list(std::move(shapes)) {
    for (size_t k = 0; k < list.size(); ++k) {
      Stage& stage = list[k];
      stage.next_states = k + 1 < list.size() ? list[k + 1].states : 0;
      stage.stride = (stage.size() + kPadding - 1) / kPadding * kPadding;
      stage.first = variables;
      stage.first_row = rows;
      stage.first_in_jacobian = jacobian_entries;
      stage.first_in_hessian = hessian_entries;
      variables += stage.stride;
      rows += stage.rows;
      jacobian_entries += (stage.next_states + stage.rows) * stage.stride;
      hessian_entries += stage.stride * stage.stride;
    }
  }

  size_t size() const { return list.size(); }
  const Stage& operator[](size_t k) const { return list[k]; }

  std::vector<Stage> list;
  size_t variables = 0;  // With the padding.
  size_t rows = 0;
  size_t jacobian_entries = 0;
  size_t hessian_entries = 0;
};

// Of the Lagrangian  f + sum_k lambda_{k+1} . (F_k - s_{k+1}) + nu . c.  The costates lambda, and
// the defects F_k - s_{k+1}, are laid out like the variables, in the places of s_{k+1}.
struct StagedDerivatives {
  StagedDerivatives() = default;
  explicit StagedDerivatives(const Stages& stages)
      : gradient(stages.variables),
        jacobian(stages.jacobian_entries),
        hessian(stages.hessian_entries) {}

  double* of_dynamics(const Stage& stage, size_t state) {
    return &jacobian[stage.first_in_jacobian + state * stage.stride];
  }
  double* of_row(const Stage& stage, size_t row) {
    return of_dynamics(stage, stage.next_states + row);
  }
  const double* of_dynamics(const Stage& stage, size_t state) const {
    return &jacobian[stage.first_in_jacobian + state * stage.stride];
  }
  const double* of_row(const Stage& stage, size_t row) const {
    return of_dynamics(stage, stage.next_states + row);
  }

  AlignedVector gradient;  // Of f.
  AlignedVector jacobian;  // For each stage, G_k of F_k and then J_k of c_k.
  AlignedVector hessian;
};

struct KktSolution {
  AlignedVector step;
  AlignedVector costates;
  AlignedVector row_changes;  // J step.
};

// For the quadratic programme, with the diagonal matrices D and W:
//   minimise  d' (H + D + J' W J) d / 2 + (g + J' r)' d   subject to   d's dynamics with defects.
class KktSolver {
 public:
  virtual ~KktSolver() = default;
  // False unless the reduced Hessian is positive definite. The derivatives must stay in place.
  virtual bool factor(const Stages& stages, const StagedDerivatives& derivatives,
                      const AlignedVector& diagonal, const AlignedVector& row_weights) = 0;
  virtual void solve(const AlignedVector& gradient, const AlignedVector& row_terms,
                     const AlignedVector& defects, KktSolution& solution) = 0;
  // Without the terms of the bounds.
  virtual void lagrangian_gradient(const Stages& stages, const StagedDerivatives& derivatives,
                                   const AlignedVector& costates, const AlignedVector& multipliers,
                                   AlignedVector& gradient) const = 0;
};

}  // namespace frontwise
