#include "common/state_archive.hpp"

#include <stdexcept>

namespace frontwise {

StateArchive StateArchive::part(const char* name) const {
  StateArchive inner = *this;
  inner.prefix_ += std::string(name) + ".";
  return inner;
}

void StateArchive::require(bool fits, const char* name) const {
  if (fits || !is_restoring()) return;
  throw std::invalid_argument("the table '" + prefix_ + name + "' is missing or does not fit");
}

void StateArchive::serialise(const char* name, Matrix& matrix, std::optional<RowRange> rows) {
  if (!is_restoring()) {
    (*tables_)[prefix_ + name] = matrix;
    return;
  }
  const auto found = tables_->find(prefix_ + name);
  require(found != tables_->end(), name);
  const Matrix& table = found->second;
  const auto [min, max] = rows.value_or(RowRange{matrix.rows(), matrix.rows()});
  require(min <= table.rows() && table.rows() <= max, name);
  require(table.rows() == 0 || table.cols() == matrix.cols(), name);
  matrix = table.rows() == 0 ? Matrix(0, matrix.cols()) : table;
}

void StateArchive::serialise(const char* name, std::vector<double>& values,
                             std::optional<RowRange> rows) {
  Matrix column(MatrixView{values.data(), values.size(), 1, 1});
  serialise(name, column, rows);
  values.assign(column[0], column[column.rows()]);
}

void StateArchive::serialise(const char* name, Indices& counts, size_t max,
                             std::optional<RowRange> rows) {
  std::vector<double> values(counts.begin(), counts.end());
  serialise(name, values, rows);
  counts.clear();
  for (const double value : values) {
    require(value >= 0 && value <= static_cast<double>(max) && value == std::floor(value), name);
    counts.push_back(static_cast<size_t>(value));
  }
}

void StateArchive::serialise(const char* name, std::vector<Indices>& lists, size_t max) {
  Indices joined;
  for (const Indices& list : lists) joined.insert(joined.end(), list.begin(), list.end());
  serialise(name, joined, max);
  const size_t* next = joined.data();
  for (Indices& list : lists) {
    for (size_t& item : list) item = *next++;
  }
}

void StateArchive::serialise(const char* name, double& value) {
  std::vector<double> values{value};
  serialise(name, values);
  value = values[0];
  require(std::isfinite(value), name);
}

void StateArchive::serialise(const char* name, size_t& count, size_t max) {
  Indices counts{count};
  serialise(name, counts, max);
  count = counts[0];
}

void StateArchive::serialise(const char* name, bool& flag) {
  size_t count = flag ? 1 : 0;
  serialise(name, count, 1);
  flag = count == 1;
}

void StateArchive::serialise_within_bounds(const char* name, Matrix& x, RowRange rows) {
  serialise(name, x, rows);
  for (size_t i = 0; is_restoring() && i < x.rows(); ++i) require(bounds_->contains(x[i]), name);
}

void StateArchive::serialise_evaluated(const char* name, Matrix& points, size_t value_count,
                                       std::optional<RowRange> rows) {
  serialise(name, points, rows);
  for (size_t i = 0; is_restoring() && i < points.rows(); ++i) {
    const double violation = points[i][value_count];
    require(violation >= 0 && bounds_->contains(points[i] + value_count + 1), name);
    require(violation == kInfinity || all_finite(points[i], value_count), name);
  }
}

}  // namespace frontwise
