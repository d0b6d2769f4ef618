// Spells of global search by DEHC take turns with spells of local refinement, until neither moves
// the front. docs/auto.md describes the method; the parts are in search/local.
#include "front/global_search.hpp"
#include "front/phase_scheduler.hpp"
#include "front/refinement.hpp"
#include "pareto/gaps.hpp"
#include "pareto/nearest.hpp"
#include "search/algorithms/dehc.hpp"

namespace frontwise {
namespace {

class Memetic final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override {
    shown_ = all_found();
    return shown_.size() > 0 ? shown_ : explorer_.closest();
  }
  bool is_within_generation() const override { return toward_generation_ > 0; }
  bool wants_grid_constraints() const override { return true; }
  bool has_stalled() const override { return pace_.has_stalled(); }

  void start(const Population& members, const SearchContext& context) override {
    explorer_.start(members, context);
    front_ = GradedFront(archive_size(), members);
    front_.add(members, rough);
    front_.tidy(context.problem);
    before_ = Matrix(front_.members().objectives());
    optima_ = Matrix(0, members.objective_count());
    refinement_ = Refinement(front_, context);
    if (!pace_.explores() && refinement_.is_possible()) begin_refining(context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    if (pace_.is_exploring() && pace_.explores()) {
      explorer_.ask(genes, context);
    } else {
      refinement_.ask(genes);  // If none is possible, the empty batch ends the run.
    }
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    if (pace_.is_exploring()) {
      explorer_.tell(candidates, context);
      front_.add(candidates, rough);
      front_.tidy(context.problem);
      if (pace_.count_exploring()) review_exploring(context);
      return;
    }
    refinement_.tell(front_, candidates, context);
    // A generation is as many evaluations as there are members, or a few more.
    toward_generation_ += candidates.size();
    if (toward_generation_ < population_size() && refinement_.is_under_way()) return;
    toward_generation_ = 0;
    const bool is_review_due = pace_.count_refining();
    if (!refinement_.is_under_way()) {
      end_cycle();
      if (!pace_.explores()) begin_refining(context);
    } else if (is_review_due) {
      pace_.review_refining(take_advance(), refinement_.is_sweeping());
      if (pace_.is_exploring()) hand_over();
    }
  }

  void serialise(StateArchive state) override {
    pace_.serialise(state.part("pace"));
    StateArchive waiting = state;
    waiting.set_batch(0);
    explorer_.serialise((pace_.is_exploring() ? state : waiting).part("explorer"));
    refinement_.serialise((pace_.is_exploring() ? waiting : state).part("refinement"));
    state.require(pace_.is_exploring() || refinement_.is_under_way(), "pace");
    front_.serialise(state.part("front"));
    state.serialise("before", before_, RowRange{0, kNone});
    state.serialise("optima", optima_, RowRange{0, archive_size()});
    state.serialise("toward_generation", toward_generation_);
  }

 private:
  Population all_found() const {
    Population found = front_.members();
    refinement_.add_findings(found);
    return found.select(feasible_front(found));
  }

  // How far the front has moved since this was last asked, in shares of its ranges.
  double take_advance() {
    const Population found = all_found();
    const Matrix before = std::exchange(before_, Matrix(found.objectives()));
    if (before.rows() == 0 || found.size() == 0) return found.size() > 0 ? 1.0 : 0.0;
    const std::vector<double> units = front_.units();
    const double gain =
        advance(in_units(before.view(), units).view(), in_units(before_.view(), units).view());
    return gain > 0.0 ? std::min(gain, 1.0) : 0.0;
  }

  // An advance that is small beside the spacing of the points cannot be told from a reshuffle.
  double least_advance() const {
    if (front_.size() < front_.capacity() / 2 + 2) return 1e-6;
    const Matrix points = in_units(front_.members().objectives(), front_.units());
    const Matrix gaps = neighbour_distances(points.view(), 1, Metric::euclidean);
    const auto count = static_cast<double>(gaps.rows());
    const double spacing = std::accumulate(gaps[0], gaps[gaps.rows()], 0.0) / count;
    return (points.cols() > 2 ? 0.04 : 0.02) * std::clamp(spacing, 1e-4, 0.5);
  }

  // While the global search still overtakes local optima, refining all of them would be wasted.
  bool are_optima_standing() const {
    const std::vector<double> units = front_.units();
    const Matrix now = in_units(front_.members().objectives(), units);
    const Matrix optima = in_units(optima_.view(), units);
    size_t overtaken = 0;
    for (size_t i = 0; i < optima.rows(); ++i) {
      overtaken += lead_over(now.view(), optima[i]) < -1e-3 ? 1 : 0;
    }
    return 4 * overtaken <= optima.rows();
  }

  void review_exploring(const SearchContext& context) {
    const bool are_standing = are_optima_standing();
    pace_.review_exploring(take_advance(), least_advance(),
                           are_standing && refinement_.is_sweeping());
    if (refinement_.is_under_way()) {
      if (!are_standing) refinement_.cut_short();
    } else if (!pace_.is_exploring()) {
      begin_refining(context);
    }
  }

  void begin_refining(const SearchContext& context) {
    if (!refinement_.is_possible()) return end_cycle();
    const bool is_thorough = !pace_.explores() || (optima_.rows() > 0 && are_optima_standing());
    // Starts from afar are dear, so they wait until there is a front to challenge.
    const bool restarts = pace_.cycles() >= (pace_.explores() ? 2 : 1);
    refinement_.begin(front_, explorer_.closest().genes(0), restarts, is_thorough, context);
    pace_.skip_exploring();
  }

  void end_cycle() {
    pace_.end_cycle(take_advance(), least_advance(), front_.size() > 0,
                    refinement_.is_unrivalled());
    explorer_.change_course(front_.size() > 0);
    hand_over();
  }

  void hand_over() {
    optima_ = Matrix(front_.members().objectives(), front_.refined_members());
    explorer_.adopt(all_found());
  }

  Pace pace_{settings().flag("global_search")};
  Explorer explorer_{make_dehc(settings())};
  Refinement refinement_;
  GradedFront front_;
  mutable Population shown_;
  Matrix before_;  // The front when its advance was last taken,
  Matrix optima_;  // and its local optima when they were last handed to the global search.
  size_t toward_generation_ = 0;
};

// The state embeds DEHC's, so its version rises with either part's.
constexpr size_t kOwnStateVersion = 1;
const Registration kMemetic("memetic",
                            StateVersion{kOwnStateVersion + kDehcStateVersion.number - 1},
                            construct<Memetic>);

}  // namespace
}  // namespace frontwise
