// Deb's bounded simulated binary crossover (SBX).
#pragma once

#include "kernels/kernels.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {

// A gene that crosses needs two powers. So such genes are queued, and get theirs in vector lanes.
class Crossover {
 public:
  // Each gene crosses with probability `share`. A larger distribution `index` keeps the children
  // nearer to their parents.
  Crossover(double index, double share) : power_(index + 1.0), share_(share) {}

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
    double chance;    // Uniform from 0 to 1. Siblings share it.
  };

  template <class Cross>
  void for_crossings(const double* first, const double* second, const SearchContext& context,
                     Cross cross);

  double power_;
  double share_;
  const Kernels* kernels_ = &chosen_kernels();
  std::vector<Crossing> queue_;
  std::vector<double> spreads_;
};

}  // namespace frontwise
