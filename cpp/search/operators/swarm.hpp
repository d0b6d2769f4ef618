// Particles that have a velocity and remember their own best position.
#pragma once

#include "search/core/algorithm.hpp"
#include "search/operators/decomposition.hpp"

namespace frontwise {

// The weights of the classic velocity rule.
struct Pulls {
  double inertia;
  double own;
  double leader;

  // Each of the two pulls is a uniform share of its acceleration.
  static Pulls draw(double inertia, double own, double leader, Random& random) {
    return {inertia, own * random.uniform(), leader * random.uniform()};
  }
  double velocity(double x, double v, double own_best, double leader_x) const {
    return inertia * v + own * (own_best - x) + leader * (leader_x - x);
  }
};

// The ranges from which the swarms compared in Lin 2015 draw their coefficients.
struct PullRanges {
  Interval inertia;
  Interval acceleration;

  explicit PullRanges(const Settings& settings)
      : inertia(settings.interval("inertia")), acceleration(settings.interval("acceleration")) {}

  Pulls draw(Random& random) const {
    const double weight = random.uniform(inertia);
    const double own = random.uniform(acceleration);
    return Pulls::draw(weight, own, random.uniform(acceleration), random);
  }
};

struct Swarm {
  Population particles;
  Population own_bests;
  Matrix velocities;
  double rebound = 0.0;  // Multiplies the velocity of a gene that is stopped by a bound.

  Swarm() = default;
  Swarm(const Population& first, const Settings& settings)
      : particles(first),
        own_bests(first),
        velocities(first.size(), first.gene_count()),
        rebound(settings.number("rebound")) {}

  size_t size() const { return particles.size(); }

  void serialise(StateArchive state) {
    particles.serialise(state, "particles");
    own_bests.serialise(state, "own_bests");
    state.serialise("velocities", velocities);
  }

  // Writes particle i's next position. `velocity(gene, x, v)` gives each gene's new velocity.
  template <class Velocity>
  void fly(size_t i, double* genes, const Box& box, Velocity velocity) {
    const double* x = particles.genes(i);
    double* v = velocities[i];
    for (size_t j = 0; j < box.size(); ++j) {
      const double step = velocity(j, x[j], v[j]);
      genes[j] = box.clip(j, x[j] + step);
      v[j] = genes[j] == x[j] + step ? step : rebound * step;
    }
  }

  // With the same pulls on every gene. `speed_limit` is a share of each gene's range.
  void fly_towards(const double* leader, size_t i, double* genes, const Box& box, Pulls pulls,
                   double speed_limit = kInfinity) {
    const double* own = own_bests.genes(i);
    fly(i, genes, box, [&](size_t j, double x, double v) {
      return box.limit_step(j, pulls.velocity(x, v, own[j], leader[j]), speed_limit);
    });
  }

  // Whether particle i is no worse than its own best under weight i.
  bool has_kept_up(size_t i, const Pbi& pbi, const Frame& frame) const {
    return pbi.cost(particles, i, i, frame) <= pbi.cost(own_bests, i, i, frame);
  }

  // Each particle for which `is_no_worse(i)` holds becomes its own best.
  template <class IsNoWorse>
  void remember_where(IsNoWorse is_no_worse) {
    for (size_t i = 0; i < size(); ++i) {
      if (is_no_worse(i)) own_bests.replace(i, particles, i);
    }
  }
};

}  // namespace frontwise
