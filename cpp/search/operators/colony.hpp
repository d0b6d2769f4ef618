// Invasive weed optimisation with non-dominated sorting (Askarirobati 2019): reproduction and
// competitive exclusion. Spatial dispersal is left to the two algorithms.
#pragma once

#include "search/core/algorithm.hpp"

namespace frontwise {

class Colony : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const final { return weeds_; }
  void serialise(StateArchive state) override;

 protected:
  const Population& weeds() const { return weeds_; }
  // The paper's fitness, of which less is better: rank + 1 / (crowding distance + 2).
  const std::vector<double>& weakness() const { return weakness_; }

  // The parent of each seed. Parents win a tournament, and the less weak have more seeds.
  Indices choose_parents(Random& random) const;
  // Adds a normal step, of the initial deviation at a `fraction` of 1 and the final one at 0, and
  // clips.
  void scatter(double* genes, double fraction, const SearchContext& context) const;

  // Keeps the least weak. Returns where they stood among the weeds followed by the seeds.
  Indices compete(const Population& seeds, Random& random);

 private:
  size_t min_seeds_ = settings().count("least_seeds");
  size_t max_seeds_ = settings().count("most_seeds");
  Interval deviations_{settings().number("final_deviation"),
                       settings().number("initial_deviation")};

  Population weeds_;
  std::vector<double> weakness_;
};

}  // namespace frontwise
