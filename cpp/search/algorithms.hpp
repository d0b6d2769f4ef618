// The algorithms and their settings, whose meanings and ranges the Python classes document.
#pragma once

#include <memory>
#include <optional>

#include "search/algorithm.hpp"

namespace frontwise {

struct DehcSettings {
  size_t population;
  size_t archive;
  double differential_weight;
  double crossover_rate;
  size_t neighbours;
  size_t replacements;
  bool polynomial_mutation;
  bool scale_objectives;
};
std::unique_ptr<Algorithm> make_dehc(const DehcSettings& settings);

struct Nsga2Settings {
  size_t population;
  double crossover_probability;
  double crossover_index;
  std::optional<double> mutation_probability;
  double mutation_index;
};
std::unique_ptr<Algorithm> make_nsga2(const Nsga2Settings& settings);

}  // namespace frontwise
