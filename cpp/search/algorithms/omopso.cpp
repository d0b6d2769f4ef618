// OMOPSO: Sierra and Coello (2005). A third of the swarm mutates by steps of constant size, a third
// by steps that shrink as the run goes on, and a third not at all.
#include "search/algorithms/crowding_swarm.hpp"

namespace frontwise {
namespace {

class Omopso final : public CrowdingSwarm {
 public:
  using CrowdingSwarm::CrowdingSwarm;

 private:
  void move(Swarm& swarm, size_t i, const double* leader, double* genes,
            const SearchContext& context) override {
    swarm.move_towards(leader, i, genes, context.box, coefficients_.draw(context.random));
    if (i % 3 == 2) return;
    const double probability = 1.0 / static_cast<double>(context.box.size());
    for (size_t j = 0; j < context.box.size(); ++j) {
      if (!context.random.chance(probability)) continue;
      const double step =
          i % 3 == 0 ? non_uniform_step(genes[j], j, context) : uniform_step(j, context);
      genes[j] = context.box.clip(j, genes[j] + step);
    }
  }

  double uniform_step(size_t j, const SearchContext& context) const {
    return context.random.uniform(-step_, step_) * (is_step_scaled_ ? context.box.range(j) : 1.0);
  }

  static double non_uniform_step(double gene, size_t j, const SearchContext& context) {
    const double bound = context.random.chance(0.5) ? context.box.lower[j] : context.box.upper[j];
    return (bound - gene) *
           (1.0 - std::pow(context.random.uniform(), std::sqrt(1.0 - context.progress)));
  }

  CoefficientRanges coefficients_{settings()};
  double step_ = settings().number("mutation_step");
  bool is_step_scaled_ = settings().flag("scale_step");
};

const Registration kOmopso("omopso", StateVersion{1}, construct<Omopso>);

}  // namespace
}  // namespace frontwise
