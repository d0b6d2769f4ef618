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
  static constexpr double kSpeedLimit = 0.5;  // Of each gene's range.
  static constexpr size_t kMutationPeriod = 6;

  // It is negative above 4, and has to be: with its absolute value the swarm stalls on ZDT4.
  static double constriction(double phi) {
    return phi <= 4.0 ? 1.0 : 2.0 / (2.0 - phi - std::sqrt(phi * phi - 4.0 * phi));
  }

  void move(Swarm& swarm, size_t i, const double* leader, double* genes,
            const SearchContext& context) override {
    const double inertia = context.random.uniform(coefficients_.inertia);
    const double c1 = context.random.uniform(coefficients_.acceleration);
    const double c2 = context.random.uniform(coefficients_.acceleration);
    const VelocityWeights weights = VelocityWeights::draw(inertia, c1, c2, context.random);
    const double factor = constriction(c1 + c2);
    const double* personal_best = swarm.personal_bests.genes(i);
    swarm.move(i, genes, context.box, [&](size_t j, double x, double v) {
      return context.box.limit_step(j, factor * weights.velocity(x, v, personal_best[j], leader[j]),
                                    kSpeedLimit);
    });
    if (i % kMutationPeriod == 0) mutation_.apply(genes, context);
  }

  CoefficientRanges coefficients_{settings()};
  PolynomialMutation mutation_ = PolynomialMutation::from(settings());
};

const Registration kSmpso("smpso", StateVersion{1}, construct<Smpso>);

}  // namespace
}  // namespace frontwise
