// An algorithm's settings by name. The Python classes document them and check their ranges.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "common/matrix.hpp"
#include "problems/model.hpp"

namespace frontwise {

using Interval = std::pair<double, double>;

inline double interpolate(const Interval& interval, double fraction) {
  return interval.first + fraction * (interval.second - interval.first);
}

// Crossover and mutation of the user's own. `apply` takes the genes of some matings' parents,
// mating by mating, and gives those of their children likewise, inside the box.
struct UserVariation {
  size_t parents;
  size_t children;
  std::function<Matrix(MatrixView)> apply;
};

class Settings {
 public:
  // Flags and counts are numbers too. The first alternative stands for None.
  using Value = std::variant<std::monostate, double, std::string, Interval, Matrix, UserVariation,
                             std::shared_ptr<const Model>>;

  void set(std::string name, Value value) { values_[std::move(name)] = std::move(value); }

  double number(const char* name) const { return std::get<double>(find(name)); }
  size_t count(const char* name) const { return static_cast<size_t>(number(name)); }
  bool flag(const char* name) const { return number(name) != 0.0; }
  const std::string& text(const char* name) const { return std::get<std::string>(find(name)); }
  Interval interval(const char* name) const { return std::get<Interval>(find(name)); }

  // Such a setting may also be absent.
  template <class Kind>
  std::optional<Kind> if_set(const char* name) const {
    const auto found = values_.find(name);
    if (found == values_.end() || found->second.index() == 0) return std::nullopt;
    return std::get<Kind>(found->second);
  }
  std::optional<double> number_if_set(const char* name) const { return if_set<double>(name); }
  // Null if the problem is not traced, or its values are told from elsewhere.
  std::shared_ptr<const Model> model() const {
    return if_set<std::shared_ptr<const Model>>("model").value_or(nullptr);
  }
  size_t count_or(const char* name, size_t otherwise) const {
    return number_if_set(name) ? count(name) : otherwise;
  }

 private:
  const Value& find(const char* name) const;

  std::map<std::string, Value, std::less<>> values_;
};

}  // namespace frontwise
