// Evaluated candidates, as the algorithms see them: every objective is minimised.
#pragma once

#include "common/matrix.hpp"
#include "common/state_archive.hpp"

namespace frontwise {

// Each member is one row: its values (objectives first), its violation, its genes. A failed
// evaluation has infinite violation and NaN values, so only feasible members are compared by value.
class Population {
 public:
  Population() = default;
  Population(size_t genes, size_t objectives, size_t values)
      : objectives_(objectives), values_(values), rows_(0, values + 1 + genes) {}

  size_t size() const { return rows_.rows(); }
  size_t gene_count() const { return rows_.cols() - values_ - 1; }
  size_t objective_count() const { return objectives_; }
  MatrixView objectives() const { return rows_.view().columns(0, objectives_); }
  MatrixView all_values() const { return rows_.view().columns(0, values_); }
  MatrixView violations() const { return rows_.view().columns(values_, 1); }
  MatrixView all_genes() const { return rows_.view().columns(values_ + 1, gene_count()); }
  const double* values(size_t i) const { return rows_[i]; }
  const double* genes(size_t i) const { return rows_[i] + values_ + 1; }
  double violation(size_t i) const { return rows_[i][values_]; }
  bool is_feasible(size_t i) const { return violation(i) == 0.0; }

  // New members are all zeros.
  void resize(size_t count) { rows_.resize(count, rows_.cols()); }
  // Returns the member's values.
  double* set(size_t i, const double* genes, const double* values, double violation) {
    double* row = rows_[i];
    for (size_t k = 0; k < values_; ++k) row[k] = values[k];
    row[values_] = violation;
    std::copy_n(genes, gene_count(), row + values_ + 1);
    return row;
  }

  // `other` is another population of the same shape.
  void append(const Population& other, size_t first, size_t count) {
    rows_.append(other.rows_[first], count);
  }
  void append(const Population& other) { append(other, 0, other.size()); }
  void replace(size_t i, const Population& other, size_t j) { rows_.set_row(i, other.rows_[j]); }
  // Makes a member count as feasible, with a penalty added to every objective.
  void penalise(size_t i, double penalty) {
    for (size_t m = 0; m < objectives_; ++m) rows_[i][m] += penalty;
    rows_[i][values_] = 0.0;
  }
  void remove_by_swap(size_t i) { rows_.remove_row_by_swap(i); }
  void clear() { resize(0); }

  // The given members, in that order; one may be named several times.
  Population select(const Indices& members) const {
    Population selected(gene_count(), objectives_, values_);
    selected.rows_ = Matrix(rows_.view(), members);
    return selected;
  }
  Population slice(size_t first, size_t count) const {
    Population part = select({});
    part.append(*this, first, count);
    return part;
  }

  void serialise(StateArchive& state, const char* name, std::optional<RowRange> rows = {}) {
    state.serialise_evaluated(name, rows_, values_, rows);
  }

 private:
  size_t objectives_ = 0;
  size_t values_ = 0;
  Matrix rows_{0, 1};
};

}  // namespace frontwise
