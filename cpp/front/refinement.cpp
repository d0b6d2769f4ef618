// The constants are heuristic. Distances are fractions of the front's ranges.
#include "front/refinement.hpp"

#include <functional>
#include <string>

#include "front/exact_jacobian.hpp"
#include "front/refinement_limits.hpp"
#include "pareto/gaps.hpp"
#include "pareto/nearest.hpp"

namespace frontwise {
namespace {

// More would fill larger batches, but each would get a poorer warm start from its last solve.
constexpr size_t kSolvers = 4;

constexpr double kMinLeadForContinuation = 2e-4;  // A smaller one may be the solver's own error.
constexpr double kSameOptimum = 2e-3;
constexpr double kMinLeadOfNewRegion = 0.03;

// The anchor points set the scale for all else, so they are solved more precisely.
constexpr double kTolerance = 1e-5;
constexpr double kAnchorTolerance = 1e-6;
constexpr double kThoroughAnchorTolerance = 1e-7;
constexpr double kMultistartRelativeTolerance = 0.003;  // One that stays behind can stop early.
// Until the anchor points are known, the front's range may be far too small a scale.
constexpr double kMinAnchorScale = 0.01;  // Of the first sample's spread.

// Local solves count as reliable with this many successes for each failure. A phase is given the
// benefit of the doubt at first, and is abandoned if failures clearly outnumber successes.
constexpr size_t kSuccessesPerFailure = 4;
constexpr size_t kFailuresForgiven = 2;
constexpr size_t kMaxExcessFailures = 8;
// So that a phase ends even if each solve opens a new gap.
constexpr size_t kBaseSolves = 100;
constexpr size_t kSolvesPerPoint = 10;
constexpr size_t kPolishingRounds = 8;      // To get through a whole archive of unrefined points.
constexpr size_t kCertificationRounds = 3;  // A new point can change the ranges, or fail the test.
// A gap whose solve has failed is open if no member is this many even spacings from its middle.
constexpr double kMaxDistanceInGap = 1.5;

// Whether it tries to beat a member that is already there, from another start.
bool is_multistart(SubproblemKind kind) {
  return kind == SubproblemKind::restart || kind == SubproblemKind::continuation;
}

NlpProblem nlp_problem(const std::shared_ptr<const Model>& model, const SearchContext& context) {
  const auto& [dimensions, grid, equality_tolerance] = context.problem;
  return {{context.box.lower, context.box.upper},
          context.box.is_integer,
          dimensions.objectives,
          dimensions.inequalities,
          dimensions.equalities,
          grid.constraints,
          grid.each,
          equality_tolerance,
          exact_jacobian(model, context)};
}

BatchSlice batch_slice(const Population& candidates, size_t first, size_t count,
                       const SearchContext& context) {
  return {candidates.all_genes().slice(first, count), candidates.all_values().slice(first, count),
          candidates.violations().slice(first, count),
          context.grid_constraints.slice(first, count)};
}

void append_best(Population& points, const SqpSolver& solver) {
  if (!solver.best().exists()) return;
  points.resize(points.size() + 1);
  points.set(points.size() - 1, solver.best().x(), solver.best().values(), 0.0);
}

}  // namespace

Refinement::Refinement(const RefinedArchive& front, const std::shared_ptr<const Model>& model,
                       const SearchContext& context)
    : queue_(context.problem.dimensions.objectives, context.box.size()),
      failed_gaps_(0, context.problem.dimensions.objectives) {
  if (!refinement_refusal(context.box, front.capacity(), context.problem.dimensions)) {
    solvers_.resize(kSolvers, SqpSolver(nlp_problem(model, context)));
  }
  kinds_.resize(solvers_.size());
}

void Refinement::begin(RefinedArchive& front, const double* fallback, bool restarts,
                       bool is_thorough, const SearchContext& context) {
  has_restarts_ = restarts;
  has_restart_differed_ = false;
  is_thorough_ = is_thorough;
  was_reliable_ = successes_ > 0 && kSuccessesPerFailure * failures_ <= successes_;
  is_certification_ = false;
  rounds_ = successes_ = failures_ = solved_anchors_ = 0;
  failed_gaps_.resize(0, failed_gaps_.cols());
  queue_.clear();
  queue_.add_anchors(front, fallback);
  start_idle_solvers(front, context);
}

void Refinement::begin_certification(RefinedArchive& front, const SearchContext& context) {
  Population incumbents = front.members().select({});
  add_incumbents(incumbents);
  front.add(incumbents, PointStatus::attempted);
  front.prune(context.problem);
  for (SqpSolver& solver : solvers_) solver.cancel();
  is_certification_ = is_thorough_ = true;
  has_restarts_ = false;
  rounds_ = 0;
  queue_.clear();
  start_idle_solvers(front, context);
}

bool Refinement::has_covered(const RefinedArchive& front) const {
  const size_t objectives = failed_gaps_.cols();
  if (!is_thorough_ || solved_anchors_ < objectives || front.size() == 0) return false;
  if (failed_gaps_.rows() == 0) return true;
  const std::vector<double> scales = front.scales();
  const std::vector<double> distances =
      nearest_distances(scaled(failed_gaps_.view(), scales).view(),
                        scaled(front.members().objectives(), scales).view(), Metric::euclidean);
  const double spacing =
      std::pow(static_cast<double>(front.capacity()), -1.0 / static_cast<double>(objectives - 1));
  return *std::max_element(distances.begin(), distances.end()) <= kMaxDistanceInGap * spacing;
}

void Refinement::cut_short() {
  is_thorough_ = false;
  queue_.clear();
}

bool Refinement::is_under_way() const {
  return !std::all_of(solvers_.begin(), solvers_.end(), std::mem_fn(&SqpSolver::is_idle));
}

bool Refinement::is_sweeping() const {
  return is_under_way() && is_thorough_ && was_reliable_ &&
         failures_ <= kFailuresForgiven + successes_ / kSuccessesPerFailure;
}

void Refinement::ask(Matrix& genes) const {
  genes.resize(0, genes.cols());
  for (const SqpSolver& solver : solvers_) genes.append(solver.asked()[0], solver.asked().rows());
}

void Refinement::tell(RefinedArchive& front, const Population& candidates,
                      const SearchContext& context) {
  bool has_any_ended = false;
  for (size_t slot = 0, first = 0; slot < solvers_.size(); ++slot) {
    SqpSolver& solver = solvers_[slot];
    if (solver.is_idle()) continue;
    const size_t count = solver.asked().rows();
    solver.tell(batch_slice(candidates, first, count, context));
    first += count;
    if (!solver.is_idle()) continue;
    conclude(slot, front);
    has_any_ended = true;
  }
  if (!has_any_ended) return;
  front.prune(context.problem);
  const bool is_in_vain = failures_ > kMaxExcessFailures + successes_;
  if (is_in_vain || successes_ > kBaseSolves + kSolvesPerPoint * front.capacity()) cut_short();
  start_idle_solvers(front, context);
}

void Refinement::conclude(size_t slot, RefinedArchive& front) {
  const SqpSolver& solver = solvers_[slot];
  const auto kind = static_cast<SubproblemKind>(kinds_[slot]);
  Population solution = front.members().select({});
  append_best(solution, solver);
  if (kind == SubproblemKind::anchor && solver.has_converged()) ++solved_anchors_;
  if (kind == SubproblemKind::gap_fill && !solver.has_settled()) {
    failed_gaps_.append(solver.objective().reference_point.data());
  }
  if (!solver.has_settled()) {
    if (!is_multistart(kind)) ++failures_;  // A poor start says nothing against the method.
    has_restart_differed_ |= kind == SubproblemKind::restart;
    return front.add(solution, PointStatus::attempted, {{}, solver.optimality(), {}});
  }
  ++successes_;
  double lead = -solver.objective().max_deviation(solution.values(0));
  has_restart_differed_ |= kind == SubproblemKind::restart && std::abs(lead) > kSameOptimum;
  if (lead <= 0.0 && is_multistart(kind)) {
    // It is no better than its reference point, but may lie where the front has no member yet.
    const std::vector<double> scales = front.scales();
    lead = lead_over(scaled(front.members().objectives(), scales).view(),
                     scaled(solution.objectives(), scales)[0]);
    if (lead < kMinLeadOfNewRegion) return;
  }
  const bool has_improved = kind != SubproblemKind::gap_fill && lead > kMinLeadForContinuation;
  front.add(solution, has_improved ? PointStatus::improved : PointStatus::converged,
            {solver.objective_multipliers(), solver.optimality(), solver.tolerance().ranges});
}

void Refinement::enqueue_next_round(RefinedArchive& front, const SearchContext& context) {
  if (is_certification_) {
    if (is_thorough_ && rounds_++ < kCertificationRounds) queue_.add_certifications(front);
    return;
  }
  if (rounds_++ == 0) {
    queue_.add_polishing(front, kSolvers);
    if (has_restarts_) queue_.add_restarts(front, context);
  }
  if (!is_thorough_) return;
  if (queue_.is_empty()) queue_.add_continuations(front);
  if (queue_.is_empty()) queue_.add_gap_fills(front, context.problem);
  if (queue_.is_empty()) {
    queue_.add_polishing(front, std::max(2 * kSolvers, front.capacity() / kPolishingRounds));
  }
}

void Refinement::start_idle_solvers(RefinedArchive& front, const SearchContext& context) {
  if (queue_.is_empty() && !is_under_way()) enqueue_next_round(front, context);
  for (size_t slot = 0; slot < solvers_.size() && !queue_.is_empty(); ++slot) {
    SqpSolver& solver = solvers_[slot];
    if (!solver.is_idle()) continue;
    auto [kind, reference_point, starts] =
        queue_.take_nearest({solver.objective().reference_point, front.scales()}, context.box);
    kinds_[slot] = static_cast<size_t>(kind);
    const bool seeks_anchor = is_anchor_reference_point(reference_point);
    const double anchor_tolerance = is_thorough_ ? kThoroughAnchorTolerance : kAnchorTolerance;
    const SqpTolerance tolerance{kind == SubproblemKind::anchor ? anchor_tolerance : kTolerance,
                                 is_multistart(kind) ? kMultistartRelativeTolerance : 0.0,
                                 front.ranges()};
    const bool lacks_scale = seeks_anchor && front.local_optima().size() < reference_point.size();
    solver.begin({std::move(reference_point), front.scales(lacks_scale ? kMinAnchorScale : 0.0)},
                 std::move(starts), tolerance,
                 /*warm_starts=*/!seeks_anchor && kind != SubproblemKind::restart);
  }
}

void Refinement::add_incumbents(Population& points) const {
  for (const SqpSolver& solver : solvers_) {
    if (!solver.is_idle()) append_best(points, solver);
  }
}

void Refinement::serialise(StateArchive state) {
  size_t asked = 0;
  for (size_t slot = 0; slot < solvers_.size(); ++slot) {
    solvers_[slot].serialise(state.part(std::to_string(slot).c_str()));
    asked += solvers_[slot].asked().rows();
  }
  if (asked > 0) state.expect_batch(asked);
  state.serialise("errands", kinds_, static_cast<size_t>(SubproblemKind::gap_fill));
  queue_.serialise(state.part("agenda"));
  state.serialise("waves", rounds_);
  state.serialise("restarts", has_restarts_);
  state.serialise("is_thorough", is_thorough_);
  state.serialise("is_certification", is_certification_);
  state.serialise("solved_anchors", solved_anchors_);
  state.serialise("failed_gaps", failed_gaps_, RowRange{0, kNone});
  state.serialise("has_rivals", has_restart_differed_);
  state.serialise("was_reliable", was_reliable_);
  state.serialise("successes", successes_);
  state.serialise("failures", failures_);
}

}  // namespace frontwise
