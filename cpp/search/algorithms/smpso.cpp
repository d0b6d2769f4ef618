// SMPSO: Nebro, Durillo, Garcia-Nieto, Coello, Luna and Alba (2009). A constricted swarm with a
// speed limit, in which every sixth particle mutates.
#include "search/algorithms/crowding_swarm.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

class Smpso final : public CrowdingSwarm {
 public:
  using CrowdingSwarm::CrowdingSwarm;

 private:
  // It is negative above 4, and has to be: with its absolute value the swarm stalls on ZDT4.
  static double constriction(double phi) {
    return phi <= 4.0 ? 1.0 : 2.0 / (2.0 - phi - std::sqrt(phi * phi - 4.0 * phi));
  }

  void move(Swarm& swarm, size_t i, const double* leader, double* genes,
            const SearchContext& context) override {
    const double inertia = context.random.uniform(pulls_.inertia);
    const double c1 = context.random.uniform(pulls_.acceleration);
    const double c2 = context.random.uniform(pulls_.acceleration);
    const Pulls pulls = Pulls::draw(inertia, c1, c2, context.random);
    const double factor = constriction(c1 + c2);
    const double* own = swarm.own_bests.genes(i);
    swarm.fly(i, genes, context.box, [&](size_t j, double x, double v) {
      return context.box.limit_step(j, factor * pulls.velocity(x, v, own[j], leader[j]), 0.5);
    });
    if (i % 6 == 0) mutation_.apply(genes, context);
  }

  PullRanges pulls_{settings()};
  PolynomialMutation mutation_ = PolynomialMutation::from(settings());
};

const Registration kSmpso("smpso", StateVersion{1}, construct<Smpso>);

}  // namespace
}  // namespace frontwise
