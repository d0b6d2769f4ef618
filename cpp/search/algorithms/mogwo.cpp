// The multi-objective grey wolf optimiser: Mirjalili, Saremi, Mirjalili and Coelho (2016). Each
// wolf moves to the mean of three points, each drawn around one leader from MOPSO's grid archive.
// Such a point is  leader - A |C leader - x|,  with C uniform in [0, 2] and A in [-a, a]; a decays
// from 2 to 0.
#include "search/archives/grid.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {
namespace {

class Mogwo final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }

  void start(const Population& members, const SearchContext& context) override {
    archive_ = Archive(archive_size(), members);
    tell(members, context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    constexpr size_t kLeaders = 3;
    const Box& box = context.box;
    Random& random = context.random;
    const double a = 2.0 * (1.0 - context.progress);
    Grid grid(archive_.members(), grid_shape_, -leader_pressure_);
    genes.resize(wolves_.size(), box.size());
    for (size_t i = 0; i < wolves_.size(); ++i) {
      std::array<const double*, kLeaders> leaders{};
      for (const double*& leader : leaders) leader = archive_.members().genes(grid.take(random));
      grid.put_all_back();
      for (size_t j = 0; j < box.size(); ++j) {
        // Steps grow with the distance from the origin, so a box far from it would be overshot.
        const double origin = shifts_origin_ ? box.clip(j, 0.0) : 0.0;
        const double x = wolves_.genes(i)[j] - origin;
        double sum = 0.0;
        for (const double* leader : leaders) {
          const double prey = leader[j] - origin;
          const double distance = std::abs(2.0 * random.uniform() * prey - x);
          sum += prey - random.uniform(-a, a) * distance;
        }
        genes[i][j] = box.clip(j, origin + sum / kLeaders);
      }
    }
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    wolves_ = candidates;
    offer_by_grid(archive_, candidates, grid_shape_, deletion_pressure_, context.random);
  }

  void serialise(StateArchive state) override {
    wolves_.serialise(state, "wolves");
    archive_.serialise(state.part("archive"));
    state.expect_batch(wolves_.size());
  }

 private:
  bool shifts_origin_ = settings().flag("shift_origin");
  double leader_pressure_ = settings().number("leader_pressure");
  double deletion_pressure_ = settings().number("deletion_pressure");
  GridShape grid_shape_{settings()};

  Population wolves_;
  Archive archive_;
};

const Registration kMogwo("mogwo", StateVersion{1}, construct<Mogwo>);

}  // namespace
}  // namespace frontwise
