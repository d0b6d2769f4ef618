// Sparse LU factorisation in each lane, all of the same pattern.
//
// There is no pivoting, as each lane would want its own. A small pivot spoils a step, which is then
// rejected, and a shorter step has a larger diagonal.
#pragma once

#include "ode/linearisation.hpp"
#include "simd/lanes.hpp"

namespace frontwise::FRONTWISE_ISA {

class LaneLu {
 public:
  explicit LaneLu(const LuPattern& pattern)
      : pattern_(pattern), entries_(pattern.columns.size()), position_of_(pattern.size()) {}

  Row& operator[](size_t position) { return entries_[position]; }

  void set_to_diagonal(const Row& diagonal) {
    std::fill(entries_.begin(), entries_.end(), Row());
    for (const size_t position : pattern_.diagonal) entries_[position] = diagonal;
  }

  // In place. The diagonal ends up inverted.
  void factor(size_t packs) {
    const auto& [columns, row_starts, diagonal, coupled] = pattern_;
    for (size_t i = 0; i < pattern_.size(); ++i) {
      for (size_t at = row_starts[i]; at < row_starts[i + 1]; ++at) position_of_[columns[at]] = at;
      for (size_t at = row_starts[i]; i < coupled && at < diagonal[i]; ++at) {
        const size_t k = columns[at];
        multiply(entries_[at], entries_[diagonal[k]], packs);
        for (size_t from = diagonal[k] + 1; from < row_starts[k + 1]; ++from) {
          subtract(entries_[position_of_[columns[from]]], entries_[at], entries_[from], packs);
        }
      }
      Row& pivot = entries_[diagonal[i]];
      for (size_t p = 0; p < packs; ++p) pivot.set(p, 1.0 / pivot.get(p));
    }
  }

  // The right side becomes the solution.
  void solve(Row* x, size_t packs) const {
    const auto& [columns, row_starts, diagonal, coupled] = pattern_;
    const auto subtract_known = [&](size_t i, size_t first, size_t last) {
      for (size_t at = first; at < last; ++at)
        subtract(x[i], entries_[at], x[pattern_.columns[at]], packs);
    };
    for (size_t i = 0; i < coupled; ++i) subtract_known(i, row_starts[i], diagonal[i]);
    for (size_t i = coupled; i-- > 0;) {
      subtract_known(i, diagonal[i] + 1, row_starts[i + 1]);
      multiply(x[i], entries_[diagonal[i]], packs);
    }
    for (size_t i = coupled; i < pattern_.size(); ++i) {
      subtract_known(i, row_starts[i], diagonal[i]);
      multiply(x[i], entries_[diagonal[i]], packs);
    }
  }

  // The same in one pack of lanes, for a matrix without quadratures. A `Value` holds several right
  // sides.
  template <class Value>
  void solve_pack(Value* x, size_t pack) const {
    const auto& [columns, row_starts, diagonal, coupled] = pattern_;
    const auto less_known = [&](size_t i, size_t first, size_t last) {
      Value sum = x[i];
      for (size_t at = first; at < last; ++at)
        sum.add(-entries_[at].get(pack), x[pattern_.columns[at]]);
      return sum;
    };
    for (size_t i = 0; i < coupled; ++i) x[i] = less_known(i, row_starts[i], diagonal[i]);
    for (size_t i = coupled; i-- > 0;) {
      x[i] = less_known(i, diagonal[i] + 1, row_starts[i + 1]);
      x[i].scale(entries_[diagonal[i]].get(pack));
    }
  }

  template <class Value>
  void solve_transposed_pack(Value* x, size_t pack) const {
    const auto& [columns, row_starts, diagonal, coupled] = pattern_;
    const auto pass_on = [&](Value known, size_t first, size_t last) {
      for (size_t at = first; at < last; ++at)
        x[pattern_.columns[at]].add(-entries_[at].get(pack), known);
    };
    for (size_t i = 0; i < coupled; ++i) {
      x[i].scale(entries_[diagonal[i]].get(pack));
      pass_on(x[i], diagonal[i] + 1, row_starts[i + 1]);
    }
    for (size_t i = coupled; i-- > 0;) pass_on(x[i], row_starts[i], diagonal[i]);
  }

 private:
  static void multiply(Row& x, const Row& a, size_t packs) {
    for (size_t p = 0; p < packs; ++p) x.set(p, x.get(p) * a.get(p));
  }
  static void subtract(Row& x, const Row& a, const Row& b, size_t packs) {
    for (size_t p = 0; p < packs; ++p) x.set(p, xsimd::fnma(a.get(p), b.get(p), x.get(p)));
  }

  const LuPattern& pattern_;
  Rows entries_;
  Indices position_of_;  // Scratch: by column, within the row at hand.
};

}  // namespace frontwise::FRONTWISE_ISA
