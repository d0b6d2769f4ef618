// Deb's bounded simulated binary crossover (SBX).
#pragma once

#include "search/algorithm.hpp"
#include "simd/kernels.hpp"

namespace frontwise {

// A gene that crosses needs four powers. So such genes are queued, and get theirs in vector lanes.
class Crossover {
 public:
  // Each gene crosses with probability `share`. A larger distribution `index` keeps the children
  // nearer to their parents.
  Crossover(double index, double share) : power_(index + 1.0), share_(share) {}

  // By the end of the next `finish`, the two parents have become their children, in place.
  void add(double* first, double* second, const Turn& turn);
  void finish(const Turn& turn);

 private:
  struct Crossing {
    double *first, *second;
    size_t gene;
    double middle, half_gap;
  };

  double power_;
  double share_;
  const Kernels* kernels_ = &chosen_kernels();
  std::vector<Crossing> queue_;
  std::vector<double> spreads_;  // Two for each crossing: downwards and upwards.
};

}  // namespace frontwise
