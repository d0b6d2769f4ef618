// NSIWO, as Askarirobati, Hashemi Borzabadi and Heydari (2019) give it: seeds fall around their
// parents, ever nearer as the run goes on.
//   deviation = final + (1 - progress)^modulation * (initial - final)
#include "search/operators/colony.hpp"

namespace frontwise {
namespace {

class Nsiwo final : public Colony {
 public:
  using Colony::Colony;

  void start(const Population& members, const SearchContext& context) override {
    tell(members, context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const Indices parents = choose_parents(context.random);
    const double decay = std::pow(1.0 - context.progress, modulation_);
    genes.resize(parents.size(), context.box.size());
    for (size_t k = 0; k < parents.size(); ++k) {
      genes.set_row(k, weeds().genes(parents[k]));
      scatter(genes[k], decay, context);
    }
  }

  void tell(const Population& seeds, const SearchContext& context) override {
    compete(seeds, context.random);
  }

 private:
  double modulation_ = settings().number("modulation");
};

const Registration kNsiwo("nsiwo", StateVersion{1}, construct<Nsiwo>);

}  // namespace
}  // namespace frontwise
