// Simulated binary crossover (SBX; Deb and Agrawal 1995), in its bounded form:
//   child = (a + b) / 2 +- beta * |a - b| / 2,
// where the spread beta has a density proportional to beta^index up to 1, and beta^-(index + 2)
// beyond.
#pragma once

#include "kernels/kernels.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {

// A gene that crosses needs two powers. So such genes are queued, and get theirs in vector lanes.
class Crossover {
 public:
  // Each gene crosses with probability `gene_probability`. A larger distribution `index` keeps the
  // children nearer to their parents.
  Crossover(double index, double gene_probability)
      : power_(index + 1.0), gene_probability_(gene_probability) {}

  // By the end of the next `finish`, the two parents have become their children, in place.
  void add_pair(double* first, double* second, const SearchContext& context);
  // The same for the first alone.
  void add_one(double* first, const double* mate, const SearchContext& context);
  void finish(const Box& box);

 private:
  struct Crossing {
    double* child;
    size_t gene;
    double middle;
    double half_gap;  // Its sign is the child's side of the middle.
    double uniform;   // From 0 to 1. Siblings share it.
  };

  template <class Cross>
  void for_crossings(const double* first, const double* second, const SearchContext& context,
                     Cross cross);

  double power_;
  double gene_probability_;
  const Kernels* kernels_ = &chosen_kernels();
  std::vector<Crossing> queue_;
  std::vector<double> spreads_;
};

}  // namespace frontwise
