// Row-major matrices of doubles: one row per point.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

namespace frontwise {

using std::size_t;
using Indices = std::vector<size_t>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kPi = 3.141592653589793;
inline constexpr size_t kNone = std::numeric_limits<size_t>::max();  // No index, or no limit.

// 0, 1, ..., count - 1.
inline Indices first_indices(size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), size_t{0});
  return indices;
}

// members[position], for each position.
inline Indices pick(const Indices& members, Indices positions) {
  for (size_t& position : positions) position = members[position];
  return positions;
}
inline std::vector<double> pick_values(const std::vector<double>& values,
                                       const Indices& positions) {
  std::vector<double> picked(positions.size());
  for (size_t i = 0; i < picked.size(); ++i) picked[i] = values[positions[i]];
  return picked;
}

// The last item takes the place of the one removed.
template <class Item>
void remove_by_swap(std::vector<Item>& items, size_t index) {
  items[index] = items.back();
  items.pop_back();
}

inline bool all_finite(const double* values, size_t count) {
  double zero = 0.0;  // Without a branch for each value.
  for (size_t i = 0; i < count; ++i) zero += values[i] * 0.0;
  return zero == 0.0;
}

// Reads memory that it does not own. `stride` lets it show the leading columns of a wider matrix.
struct MatrixView {
  const double* data = nullptr;
  size_t rows = 0;
  size_t cols = 0;
  size_t stride = 0;

  const double* operator[](size_t row) const { return data + row * stride; }
  MatrixView slice(size_t first_row, size_t count) const {
    return {(*this)[first_row], count, cols, stride};
  }
  MatrixView columns(size_t first, size_t count) const {
    return {data + first, rows, count, stride};
  }
};

class Matrix {
 public:
  Matrix() = default;
  Matrix(size_t rows, size_t cols, double fill = 0.0)
      : rows_(rows), cols_(cols), values_(rows * cols, fill) {}
  explicit Matrix(MatrixView source) : Matrix(source, first_indices(source.rows)) {}
  Matrix(MatrixView source, const Indices& rows) : cols_(source.cols) {
    if (cols_ > 3) {
      reserve(rows.size());
      for (const size_t row : rows) append(source[row]);
      return;
    }
    resize(rows.size(), cols_);  // For narrow rows, a call of memmove costs more than the copy.
    double* target = values_.data();
    for (const size_t row : rows) {
      for (size_t m = 0; m < std::min<size_t>(cols_, 3); ++m) *target++ = source[row][m];
    }
  }

  size_t rows() const { return rows_; }
  size_t cols() const { return cols_; }
  double* operator[](size_t row) { return values_.data() + row * cols_; }
  const double* operator[](size_t row) const { return values_.data() + row * cols_; }
  MatrixView view() const { return {values_.data(), rows_, cols_, cols_}; }

  // Rows keep their contents as long as the number of columns stays.
  void resize(size_t rows, size_t cols) {
    rows_ = rows;
    cols_ = cols;
    values_.resize(rows * cols);
  }
  void fill(double value) { std::fill(values_.begin(), values_.end(), value); }
  void set_row(size_t row, const double* values) { std::copy_n(values, cols_, (*this)[row]); }
  void reserve(size_t rows) { values_.reserve(rows * cols_); }
  // Of rows that follow each other in memory, outside this matrix.
  void append(const double* values, size_t rows = 1) {
    values_.insert(values_.end(), values, values + rows * cols_);
    rows_ += rows;
  }
  double* add_row() {
    resize(rows_ + 1, cols_);
    return (*this)[rows_ - 1];
  }
  void remove_row_by_swap(size_t row) {
    if (row + 1 < rows_) set_row(row, (*this)[rows_ - 1]);
    resize(rows_ - 1, cols_);
  }

 private:
  size_t rows_ = 0;
  size_t cols_ = 0;
  std::vector<double> values_;
};

}  // namespace frontwise
