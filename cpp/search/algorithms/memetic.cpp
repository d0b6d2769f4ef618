// A memetic algorithm: phases of global search by DEHC alternate with phases of local refinement,
// until neither moves the front. A traced control problem is refined by the structured solver, and
// any other by dense SQP. docs/auto.md describes the method.
#include "front/global_search.hpp"
#include "front/model_sampling.hpp"
#include "front/phase_scheduler.hpp"
#include "front/refinement.hpp"
#include "front/structured_solver.hpp"
#include "pareto/gaps.hpp"
#include "pareto/nearest.hpp"
#include "search/algorithms/dehc.hpp"

namespace frontwise {
namespace {

// The constants are heuristic, and are fractions of the front's ranges unless they say otherwise.
//
// A gain that is small beside the points' spacing cannot be told from another sample of the same
// front. So it must exceed a fraction of the spacing, which is larger on a surface than on a curve.
constexpr double kMinGainOnCurve = 0.02;
constexpr double kMinGainOnSurface = 0.04;
constexpr double kMinSpacing = 1e-4, kMaxSpacing = 0.5;
constexpr double kMinGainOfSparseFront = 1e-6;  // Too few points have no meaningful spacing.
// The optima stand while the global search beats at most one in so many, by that margin.
constexpr size_t kOptimaPerDominated = 4;
constexpr double kDominationMargin = 1e-3;

constexpr size_t kFewVariables = 25;  // Among more, a phase of DEHC gives no useful start.

class Memetic final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override {
    best_ = all_found();
    return best_.size() > 0 ? best_ : global_search_.least_infeasible();
  }
  std::vector<double> optimality() const override {
    const Population found = members_and_incumbents();
    std::vector<double> residuals = front_.optimality();
    residuals.resize(found.size(), kNaN);
    return pick_values(residuals, feasible_front(found));
  }
  bool is_within_generation() const override { return evaluations_in_generation_ > 0; }
  bool wants_grid_constraints() const override { return true; }
  bool reads_grid_constraints() const override { return !refinement_.is_structured(); }
  bool has_fallen_back() const override {
    return refinement_.has_fallen_back() && !(doubts_single_point_ && front_.size() == 1);
  }
  bool has_stalled() const override {
    return scheduler_.has_stalled() && !refinement_.is_certifying();
  }
  bool has_converged() const override {
    if (!has_stalled() || !is_covered_ || members_and_incumbents().size() > front_.size())
      return false;
    // Among points whose ranges are taken for rounding error, no gap can have been seen.
    const std::vector<double> ranges = front_.ranges();
    const bool has_extent = *std::max_element(ranges.begin(), ranges.end()) > 0.0;
    return (has_extent || front_.size() == 1) && front_.not_optimal().empty();
  }

  size_t own_evaluations() const override { return own_evaluations_; }
  double tolerance_factor() const override { return refinement_.tolerance_factor(); }

  bool sample(size_t row, double* genes, const SearchContext& context) const override {
    const std::shared_ptr<const Model> model = settings().model();
    if (!model || !model->fits_structured_solver()) return false;
    sample_candidate(model.get(), genes, context);
    for (size_t j = 0; row == 0 && j < context.box.size(); ++j) {
      if (!context.box.is_integer[j]) genes[j] = context.box.lower[j] + context.box.range(j) / 2;
    }
    return true;
  }

  bool can_start_blind(const SearchContext& context) const override {
    const auto model = std::dynamic_pointer_cast<const ControlModel>(settings().model());
    return model && model->fits_structured_solver() &&
           StructuredSolver(model, context).can_start_blind();
  }
  bool needs_feedback() const override { return refinement_.needs_feedback(); }
  Matrix nodes_of(const double* genes) const override { return refinement_.nodes_of(genes); }

  void inherit(const Algorithm& earlier) override {
    earlier_ = std::make_shared<Refinement>(dynamic_cast<const Memetic&>(earlier).refinement_);
  }

  void start(const Population& members, const SearchContext& context) override {
    global_search_.start(members, context);
    front_ = RefinedArchive(archive_size(), members);
    front_.add(members, PointStatus::unrefined);
    front_.prune(context.problem);
    previous_front_ = Matrix(front_.members().objectives());
    optima_ = Matrix(0, members.objective_count());
    refinement_ = Refinement(front_, settings().model(), context);
    if (earlier_) refinement_.inherit(*std::exchange(earlier_, nullptr));
    front_.trust_only_optima(refinement_.is_structured());
    const bool is_blind = members.violation(0) == kBlindViolation;
    const bool needs_no_search =
        refinement_.is_under_way() ||
        (refinement_.is_structured() && (is_blind || !searches_first(context)));
    if ((needs_no_search || !scheduler_.has_global_search()) && refinement_.is_possible())
      begin_local_phase(context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    own_evaluations_ = 0;
    if (scheduler_.is_global_phase() && scheduler_.has_global_search()) {
      global_search_.ask(genes, context);
    } else {
      // If no refinement is possible, the empty batch ends the run.
      own_evaluations_ = refinement_.ask(genes, context);
    }
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    const bool had_stalled = scheduler_.has_stalled();
    if (scheduler_.is_global_phase()) {
      tell_global_search(candidates, context);
    } else {
      tell_refinement(candidates, context);
    }
    if (!had_stalled && scheduler_.has_stalled() && is_covered_ && !refinement_.is_structured())
      certify(context);
  }

  void serialise(StateArchive state) override {
    scheduler_.serialise(state.part("pace"));
    StateArchive waiting = state;
    waiting.set_batch(0);
    global_search_.serialise((scheduler_.is_global_phase() ? state : waiting).part("explorer"));
    refinement_.serialise((scheduler_.is_global_phase() ? waiting : state).part("refinement"));
    state.require(scheduler_.is_global_phase() || refinement_.is_under_way(), "pace");
    front_.serialise(state.part("front"));
    state.serialise("before", previous_front_, RowRange{0, kNone});
    state.serialise("optima", optima_, RowRange{0, archive_size()});
    state.serialise("toward_generation", evaluations_in_generation_);
    state.serialise("own_evaluations", own_evaluations_);
    state.serialise("is_covered", is_covered_);
    state.serialise("has_retried", has_retried_);
    state.serialise("doubts_single_point", doubts_single_point_);
  }

 private:
  void tell_global_search(const Population& candidates, const SearchContext& context) {
    global_search_.tell(candidates, context);
    front_.add(candidates, PointStatus::unrefined);
    front_.prune(context.problem);
    if (scheduler_.count_global_generation()) review_global_phase(context);
  }

  void tell_refinement(const Population& candidates, const SearchContext& context) {
    refinement_.tell(front_, candidates, context);
    // A generation is as many evaluations as the population size, or a few more.
    evaluations_in_generation_ += candidates.size() + own_evaluations_;
    if (evaluations_in_generation_ < population_size() && refinement_.is_under_way()) return;
    evaluations_in_generation_ = 0;
    const bool is_review_due = scheduler_.count_local_generation();
    if (!refinement_.is_under_way()) {
      end_local_phase(context);
    } else if (is_review_due && !refinement_.is_certifying() && !refinement_.is_structured()) {
      scheduler_.review_local_phase(take_gain(), refinement_.is_sweeping());
      if (scheduler_.is_global_phase()) inject_optima();
    }
  }

  // The points that the global search has added since the last local phase are still untested.
  void certify(const SearchContext& context) {
    if (front_.not_optimal().empty()) return;
    refinement_.begin_certification(front_, context);
    scheduler_.skip_global_phase();
    if (!refinement_.is_under_way()) end_local_phase(context);
  }

  void end_local_phase(const SearchContext& context) {
    if (refinement_.is_structured()) return end_structured_phase(context);
    end_cycle();
    if (!scheduler_.has_global_search()) begin_local_phase(context);
  }

  // Differential evolution is of use among few variables or many optima, but not on equalities.
  static bool searches_first(const SearchContext& context) {
    return context.problem.dimensions.equalities == 0 && context.box.size() <= kFewVariables &&
           context.given.rows == 0;
  }

  void end_structured_phase(const SearchContext& context) {
    is_covered_ = refinement_.has_covered(front_);
    const double gain = take_gain();
    inject_optima();
    if (refinement_.needs_feedback())
      return scheduler_.end_structured_cycle(false);  // Simulations mislead.
    const bool has_failed = !is_covered_ || !front_.not_optimal().empty();
    // A gap that has failed from its first neighbours often converges from its later ones.
    if (has_failed && front_.local_optima().size() > 1 && !std::exchange(has_retried_, true))
      return begin_local_phase(context);
    // Objectives that seem to agree may only conflict below the scales that wide bounds give them.
    doubts_single_point_ = is_covered_ && front_.local_optima().size() == 1 && optima_.cols() > 1 &&
                           refinement_.has_dense_solver();
    if (has_failed || doubts_single_point_) {
      refinement_.fall_back();
      front_.trust_only_optima(false);
      scheduler_.begin_global_phase();
      if (!scheduler_.has_global_search()) begin_local_phase(context);
      return;
    }
    const bool is_of_use =
        context.problem.dimensions.equalities == 0 && refinement_.is_multimodal();
    scheduler_.end_structured_cycle(is_of_use && (scheduler_.cycles() == 0 || gain > min_gain()));
  }

  Population members_and_incumbents() const {
    Population found = front_.members();
    refinement_.add_incumbents(found);
    return found;
  }

  Population all_found() const {
    const Population found = members_and_incumbents();
    return found.select(feasible_front(found));
  }

  // How far the front has moved since this was last asked, in fractions of its ranges.
  double take_gain() {
    // A multistart passes through gaps on its way to a known point, which is no lasting gain.
    Population found = front_.members();
    refinement_.add_incumbents(found, /*with_multistarts=*/false);
    found = found.select(feasible_front(found));
    const Matrix before = std::exchange(previous_front_, Matrix(found.objectives()));
    if (before.rows() == 0 || found.size() == 0) return found.size() > 0 ? 1.0 : 0.0;
    const std::vector<double> scales = front_.scales();
    const double gain = front_gain(scaled(before.view(), scales).view(),
                                   scaled(previous_front_.view(), scales).view());
    return gain > 0.0 ? std::min(gain, 1.0) : 0.0;
  }

  double min_gain() const {
    if (front_.size() < front_.capacity() / 2 + 2) return kMinGainOfSparseFront;
    const Matrix points = scaled(front_.members().objectives(), front_.scales());
    const Matrix gaps = neighbour_distances(points.view(), 1, Metric::euclidean);
    const auto count = static_cast<double>(gaps.rows());
    const double spacing = std::accumulate(gaps[0], gaps[gaps.rows()], 0.0) / count;
    return (points.cols() > 2 ? kMinGainOnSurface : kMinGainOnCurve) *
           std::clamp(spacing, kMinSpacing, kMaxSpacing);
  }

  // While the global search still dominates local optima, refining all of them would be wasted.
  bool are_optima_undominated() const {
    const std::vector<double> scales = front_.scales();
    const Matrix now = scaled(front_.members().objectives(), scales);
    const Matrix optima = scaled(optima_.view(), scales);
    size_t dominated = 0;
    for (size_t i = 0; i < optima.rows(); ++i) {
      dominated += lead_over(now.view(), optima[i]) < -kDominationMargin ? 1 : 0;
    }
    return kOptimaPerDominated * dominated <= optima.rows();
  }

  void review_global_phase(const SearchContext& context) {
    if (refinement_.is_structured()) {
      if (scheduler_.cycles() == 0 || front_.local_optima().size() < front_.size() ||
          take_gain() > min_gain())
        return begin_local_phase(context);
      return scheduler_.end_structured_cycle(false);
    }
    const bool are_undominated = are_optima_undominated();
    scheduler_.review_global_phase(take_gain(), min_gain(),
                                   are_undominated && refinement_.is_sweeping());
    if (refinement_.is_under_way()) {
      if (!are_undominated) refinement_.cut_short();
    } else if (!scheduler_.is_global_phase()) {
      begin_local_phase(context);
    }
  }

  void begin_local_phase(const SearchContext& context) {
    if (!refinement_.is_possible()) return end_cycle();
    const bool is_thorough = refinement_.is_structured() || !scheduler_.has_global_search() ||
                             (optima_.rows() > 0 && are_optima_undominated());
    // Restarts are expensive, so they wait until there is a front to compare them with.
    const bool restarts =
        refinement_.is_structured()
            ? scheduler_.cycles() == 0 && !has_retried_ && !refinement_.is_under_way()
            : scheduler_.cycles() >= (scheduler_.has_global_search() ? 2 : 1);
    refinement_.begin(front_, global_search_.least_infeasible().genes(0), context.given, restarts,
                      is_thorough, context);
    scheduler_.skip_global_phase();
  }

  void end_cycle() {
    if (!scheduler_.has_stalled()) is_covered_ = refinement_.has_covered(front_);
    scheduler_.end_cycle(take_gain(), min_gain(), front_.size() > 0, refinement_.restarts_agree());
    global_search_.restart_if_stuck(front_.size() > 0);
    inject_optima();
  }

  void inject_optima() {
    optima_ = Matrix(front_.members().objectives(), front_.local_optima());
    global_search_.adopt(all_found());
  }

  PhaseScheduler scheduler_{settings().flag("global_search")};
  GlobalSearch global_search_{make_dehc(settings())};
  Refinement refinement_;
  std::shared_ptr<const Refinement> earlier_;  // Until the start.
  RefinedArchive front_;
  mutable Population best_;
  Matrix previous_front_;  // The front when its gain was last taken,
  Matrix optima_;  // and its local optima when they were last injected into the global search.
  size_t evaluations_in_generation_ = 0;
  size_t own_evaluations_ = 0;
  bool is_covered_ = false;   // By the last local phase before it stalled.
  bool has_retried_ = false;  // The structured solver has had a second phase for its failures.
  bool doubts_single_point_ = false;  // The dense solver is giving a second opinion.
};

// The state embeds DEHC's, so its version rises with either part's.
constexpr size_t kOwnStateVersion = 2;
const Registration kMemetic("memetic",
                            StateVersion{kOwnStateVersion + kDehcStateVersion.number - 1},
                            construct<Memetic>);

}  // namespace
}  // namespace frontwise
