// Operators that make new genes from old ones. All of them stay inside the box.
#pragma once

#include "search/algorithm.hpp"

namespace frontwise {

// Deb's bounded simulated binary crossover, in place. Each gene crosses with probability 1/2.
// A larger distribution `index` keeps the children nearer to their parents.
void simulated_binary_crossover(double* first, double* second, const Box& box, double index,
                                Random& random);

// Deb's bounded polynomial mutation, in place, of each gene with the given probability.
void polynomial_mutation(double* genes, const Box& box, double probability, double index,
                         Random& random);

// The mutant of differential evolution: base + weight * (plus - minus).
struct Mutant {
  const double* base;
  const double* plus;
  const double* minus;
  double weight;
};

// Replaces one random gene, and each other with probability `rate`, by the mutant's, clipped.
void binomial_crossover(double* genes, const Mutant& mutant, const Box& box, double rate,
                        Random& random);

}  // namespace frontwise
