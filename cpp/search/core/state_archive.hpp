// A run's state as named tables of numbers. Each part of a run has one `serialise` function, which
// lists what changes as the run goes; it serves for both saving and restoring.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "search/core/box.hpp"
#include "search/core/population.hpp"

namespace frontwise {

using Tables = std::map<std::string, Matrix>;

// How many rows a table may have.
struct RowRange {
  size_t least;
  size_t most;
};

// Restoring overwrites an object that has been started like the saved one, so a table must have the
// shape that it finds there, unless `RowRange` allow others. It throws std::invalid_argument if a
// table is missing or does not fit. Checkpoints hold the names: changing one takes a migration.
class StateArchive {
 public:
  static StateArchive saving(Tables& tables) { return {tables, nullptr}; }
  static StateArchive restoring(Tables& tables, const Box& box) { return {tables, &box}; }

  bool is_restoring() const { return box_ != nullptr; }
  // For the tables of a member, whose names start with `name`.
  StateArchive part(const char* name) const;

  void serialise(const char* name, double& value);
  void serialise(const char* name, bool& flag);
  void serialise(const char* name, size_t& count, size_t most = kMaxCount);
  void serialise(const char* name, std::vector<double>& values, std::optional<RowRange> rows = {});
  void serialise(const char* name, Indices& counts, size_t most, std::optional<RowRange> rows = {});
  void serialise(const char* name, std::vector<Indices>& lists, size_t most);
  void serialise(const char* name, Matrix& matrix, std::optional<RowRange> rows = {});
  void serialise(const char* name, Population& members, std::optional<RowRange> rows = {});
  void serialise_genes(const char* name, Matrix& genes, RowRange rows);

  // The candidates that have been asked for and not yet told; 0 between two batches.
  size_t batch() const { return batch_; }
  void set_batch(size_t rows) { batch_ = rows; }
  void expect_batch(size_t rows) const { require(batch_ == 0 || batch_ == rows, "batch"); }
  void require(bool fits, const char* name) const;

  static constexpr size_t kMaxCount = size_t{1} << 53U;  // A double holds it exactly.

 private:
  StateArchive(Tables& tables, const Box* box) : tables_(&tables), box_(box) {}

  Tables* tables_;
  const Box* box_;
  std::string prefix_;
  size_t batch_ = 0;
};

}  // namespace frontwise
