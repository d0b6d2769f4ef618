// A run's state as named tables of numbers. Each part of a run has one `serialise` function, which
// lists what changes as the run goes; it serves for both saving and restoring.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "common/bounds.hpp"

namespace frontwise {

using Tables = std::map<std::string, Matrix>;

// How many rows a table may have.
struct RowRange {
  size_t min;
  size_t max;
};

// Restoring overwrites an object that has been started like the saved one, so a table must have the
// shape that it finds there, unless a `RowRange` allows others. It throws std::invalid_argument if
// a table is missing or does not fit. Checkpoints hold the names: changing one takes a new state
// version.
class StateArchive {
 public:
  static StateArchive saving(Tables& tables) { return {tables, nullptr}; }
  static StateArchive restoring(Tables& tables, const Bounds& bounds) { return {tables, &bounds}; }

  bool is_restoring() const { return bounds_ != nullptr; }
  // For the tables of a component, whose names start with `name`.
  StateArchive part(const char* name) const;

  void serialise(const char* name, double& value);
  void serialise(const char* name, bool& flag);
  void serialise(const char* name, size_t& count, size_t max = kMaxCount);
  void serialise(const char* name, std::vector<double>& values, std::optional<RowRange> rows = {});
  void serialise(const char* name, Indices& counts, size_t max, std::optional<RowRange> rows = {});
  void serialise(const char* name, std::vector<Indices>& lists, size_t max);
  void serialise(const char* name, Matrix& matrix, std::optional<RowRange> rows = {});
  // Each row is a decision vector.
  void serialise_within_bounds(const char* name, Matrix& x, RowRange rows);
  // Each row is a point's values, its violation (infinite if it failed), and its decision vector.
  void serialise_evaluated(const char* name, Matrix& points, size_t value_count,
                           std::optional<RowRange> rows);

  // The candidates that have been asked for and not yet told; 0 between two batches.
  size_t batch() const { return batch_; }
  void set_batch(size_t rows) { batch_ = rows; }
  void expect_batch(size_t rows) const { require(batch_ == 0 || batch_ == rows, "batch"); }
  void require(bool fits, const char* name) const;

  static constexpr size_t kMaxCount = size_t{1} << 53U;  // A double holds it exactly.

 private:
  StateArchive(Tables& tables, const Bounds* bounds) : tables_(&tables), bounds_(bounds) {}

  Tables* tables_;
  const Bounds* bounds_;
  std::string prefix_;
  size_t batch_ = 0;
};

}  // namespace frontwise
