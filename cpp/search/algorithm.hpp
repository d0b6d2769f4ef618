// An algorithm only asks and is told. Budget, threads, signs, integers, fixed variables, failed
// evaluations and interrupts belong to the run loop.
#pragma once

#include "search/population.hpp"
#include "search/random.hpp"

namespace frontwise {

// The range of each gene; lower < upper throughout.
struct Box {
  std::vector<double> lower;
  std::vector<double> upper;

  size_t size() const { return lower.size(); }
  double clip(size_t gene, double value) const {
    return std::clamp(value, lower[gene], upper[gene]);
  }
};

class Algorithm {
 public:
  virtual ~Algorithm() = default;

  virtual size_t population_size() const = 0;
  // `members` are population_size() many, and not all of them have failed.
  virtual void start(const Box& box, const Population& members) = 0;
  // Writes the genes of the next candidates, a row each, inside the box.
  virtual void ask(Matrix& genes, Random& random) = 0;
  // All of the candidates asked for, in order. Those that the budget cut off arrive as failed.
  virtual void tell(const Population& candidates, Random& random) = 0;
  // The front is taken from these.
  virtual const Population& best() const = 0;
};

}  // namespace frontwise
