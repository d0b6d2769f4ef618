// Particle swarm optimisation with an inertia weight w (Shi and Eberhart 1998):
//   v = w v + c1 r1 (personal best - x) + c2 r2 (leader - x),  x = x + v,  with r1 and r2 uniform.
#pragma once

#include "search/core/algorithm.hpp"
#include "search/operators/decomposition.hpp"

namespace frontwise {

// w, c1 r1 and c2 r2.
struct VelocityWeights {
  double inertia;
  double cognitive;
  double social;

  static VelocityWeights draw(double inertia, double c1, double c2, Random& random) {
    return {inertia, c1 * random.uniform(), c2 * random.uniform()};
  }
  double velocity(double x, double v, double personal_best, double leader) const {
    return inertia * v + cognitive * (personal_best - x) + social * (leader - x);
  }
};

// The ranges from which the swarms compared in Lin 2015 draw their coefficients.
struct CoefficientRanges {
  Interval inertia;
  Interval acceleration;

  explicit CoefficientRanges(const Settings& settings)
      : inertia(settings.interval("inertia")), acceleration(settings.interval("acceleration")) {}

  VelocityWeights draw(Random& random) const {
    const double weight = random.uniform(inertia);
    const double c1 = random.uniform(acceleration);
    return VelocityWeights::draw(weight, c1, random.uniform(acceleration), random);
  }
};

struct Swarm {
  Population particles;
  Population personal_bests;
  Matrix velocities;
  double rebound = 0.0;  // Multiplies the velocity of a gene that is stopped by a bound.

  Swarm() = default;
  Swarm(const Population& first, const Settings& settings)
      : particles(first),
        personal_bests(first),
        velocities(first.size(), first.gene_count()),
        rebound(settings.number("rebound")) {}

  size_t size() const { return particles.size(); }

  void serialise(StateArchive state) {
    particles.serialise(state, "particles");
    personal_bests.serialise(state, "own_bests");
    state.serialise("velocities", velocities);
  }

  // Writes particle i's next position. `velocity(gene, x, v)` gives each gene's new velocity.
  template <class Velocity>
  void move(size_t i, double* genes, const Box& box, Velocity velocity) {
    const double* x = particles.genes(i);
    double* v = velocities[i];
    for (size_t j = 0; j < box.size(); ++j) {
      const double step = velocity(j, x[j], v[j]);
      genes[j] = box.clip(j, x[j] + step);
      v[j] = genes[j] == x[j] + step ? step : rebound * step;
    }
  }

  // With the same weights on every gene. `speed_limit` is a fraction of each gene's range.
  void move_towards(const double* leader, size_t i, double* genes, const Box& box,
                    VelocityWeights weights, double speed_limit = kInfinity) {
    const double* personal_best = personal_bests.genes(i);
    move(i, genes, box, [&](size_t j, double x, double v) {
      return box.limit_step(j, weights.velocity(x, v, personal_best[j], leader[j]), speed_limit);
    });
  }

  // Particle i is judged by weight vector i.
  bool is_no_worse_than_personal_best(size_t i, const Pbi& pbi,
                                      const Normalisation& normalisation) const {
    return pbi.cost(particles, i, i, normalisation) <=
           pbi.cost(personal_bests, i, i, normalisation);
  }

  // Each particle for which `is_no_worse(i)` holds becomes its personal best.
  template <class IsNoWorse>
  void update_personal_bests(IsNoWorse is_no_worse) {
    for (size_t i = 0; i < size(); ++i) {
      if (is_no_worse(i)) personal_bests.replace(i, particles, i);
    }
  }
};

}  // namespace frontwise
