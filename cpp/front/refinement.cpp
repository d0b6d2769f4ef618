// The constants are heuristic. Distances are fractions of the front's ranges.
#include "front/refinement.hpp"

#include "front/dense_solver.hpp"
#include "front/refinement_limits.hpp"
#include "front/structured_solver.hpp"
#include "pareto/gaps.hpp"
#include "pareto/nearest.hpp"

namespace frontwise {
namespace {

constexpr double kMinLeadForContinuation = 2e-4;  // A smaller one may be the solver's own error.
constexpr double kSameOptimum = 2e-3;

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

}  // namespace

Refinement::Refinement(const RefinedArchive& front, std::shared_ptr<const Model> model,
                       const SearchContext& context)
    : model_(std::move(model)),
      queue_(context.problem.dimensions.objectives, context.box.size()),
      plan_(context.problem.dimensions.objectives),
      failed_gaps_(0, context.problem.dimensions.objectives) {
  const auto control = std::dynamic_pointer_cast<const ControlModel>(model_);
  if (refinement_refusal(context.box, front.capacity(), context.problem.dimensions, model_.get()))
    return;
  is_structured_ = control && control->fits_structured_solver();
  if (!refinement_refusal(context.box, front.capacity(), context.problem.dimensions, nullptr)) {
    spare_ = Cloned<LocalSolver>(std::make_unique<DenseSolver>(model_, context));
  }
  solver_ = is_structured_
                ? Cloned<LocalSolver>(std::make_unique<StructuredSolver>(control, context))
                : std::move(spare_);
}

StructuredSolver& Refinement::structured_solver() const {
  return dynamic_cast<StructuredSolver&>(*solver_);
}

double Refinement::tolerance_factor() const {
  return is_structured_ ? structured_solver().tolerance_factor() : 1.0;
}

bool Refinement::needs_feedback() const {
  return is_structured_ && structured_solver().needs_feedback();
}

Matrix Refinement::nodes_of(const double* genes) const {
  return needs_feedback() ? structured_solver().nodes_of(genes) : Matrix();
}

void Refinement::inherit(const Refinement& earlier) {
  if (!is_structured_ || !earlier.is_structured_) return;
  structured_solver().revisit(earlier.structured_solver());
  record_ = earlier.record_;
}

void Refinement::fall_back() {
  has_fallen_back_ = true;
  is_structured_ = false;
  solver_ = std::move(spare_);
}

void Refinement::begin(RefinedArchive& front, const double* fallback, MatrixView given,
                       bool restarts, bool is_thorough, const SearchContext& context) {
  has_restarts_ = restarts;
  has_restart_differed_ = false;
  is_thorough_ = is_thorough;
  was_reliable_ = successes_ > 0 && kSuccessesPerFailure * failures_ <= successes_;
  is_certification_ = false;
  rounds_ = successes_ = failures_ = 0;
  failed_gaps_.resize(0, failed_gaps_.cols());
  queue_.clear();
  record_.solved_anchors = record_.improvements = 0;
  plan_.begin(front, restarts);
  queue_.add_anchors(front, fallback);
  for (size_t i = 0; is_structured_ && restarts && i < given.rows; ++i)
    queue_.add_anchors_from(front, given[i]);
  start_idle_solvers(front, context);
}

void Refinement::begin_certification(RefinedArchive& front, const SearchContext& context) {
  Population incumbents = front.members().select({});
  add_incumbents(incumbents);
  front.add(incumbents, PointStatus::attempted);
  front.prune(context.problem);
  if (solver_) solver_->cancel();
  is_certification_ = is_thorough_ = true;
  has_restarts_ = false;
  rounds_ = 0;
  queue_.clear();
  start_idle_solvers(front, context);
}

bool Refinement::has_covered(const RefinedArchive& front) const {
  const size_t objectives = failed_gaps_.cols();
  if (!is_thorough_ || record_.solved_anchors < objectives || front.size() == 0) return false;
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

bool Refinement::is_under_way() const { return solver_ && !solver_->is_idle(); }

bool Refinement::is_sweeping() const {
  return is_under_way() && is_thorough_ && was_reliable_ &&
         failures_ <= kFailuresForgiven + successes_ / kSuccessesPerFailure;
}

size_t Refinement::ask(Matrix& genes, const SearchContext& context) {
  genes.resize(0, genes.cols());
  return solver_ ? solver_->ask(genes, context) : 0;
}

void Refinement::tell(RefinedArchive& front, const Population& candidates,
                      const SearchContext& context) {
  const std::vector<LocalOutcome> outcomes = solver_->tell(candidates, front, context);
  if (outcomes.empty()) return;
  for (const LocalOutcome& outcome : outcomes) conclude(outcome, front);
  front.prune(context.problem);
  const bool is_in_vain = failures_ > kMaxExcessFailures + successes_;
  if (is_in_vain || successes_ > (kBaseSolves + kSolvesPerPoint * front.capacity())) cut_short();
  start_idle_solvers(front, context);
}

void Refinement::conclude(const LocalOutcome& outcome, RefinedArchive& front) {
  const SubproblemKind kind = outcome.kind;
  const Population& solution = outcome.point;
  if (kind == SubproblemKind::restart)
    ++(outcome.has_settled ? record_.solved_restarts : record_.failed_restarts);
  record_.is_nonconvex |= outcome.is_nonconvex;
  if (kind == SubproblemKind::anchor && outcome.has_converged) ++record_.solved_anchors;
  if (kind == SubproblemKind::gap_fill && !outcome.has_settled) {
    failed_gaps_.append(outcome.objective.reference_point.data());
  }
  if (!outcome.has_settled) {
    if (!is_multistart(kind)) ++failures_;  // A poor start says nothing against the method.
    has_restart_differed_ |= kind == SubproblemKind::restart && !is_structured_;
    return front.add(solution, PointStatus::attempted, outcome.evidence);
  }
  ++successes_;
  const bool has_rivals = !is_structured_ || !front.local_optima().empty();
  double lead = -outcome.objective.max_deviation(solution.values(0));
  has_restart_differed_ |=
      has_rivals && kind == SubproblemKind::restart && std::abs(lead) > kSameOptimum;
  record_.is_multimodal |= has_restart_differed_ || outcome.has_escaped;
  if (outcome.is_rough) return;
  if (has_rivals && lead <= 0.0 && is_multistart(kind)) {
    // It is no better than its reference point, but may lie where the front has no member yet.
    const std::vector<double> scales = front.scales();
    lead = lead_over(scaled(front.members().objectives(), scales).view(),
                     scaled(solution.objectives(), scales)[0]);
    if (lead < kMinLeadOfNewRegion) return;
  }
  // A start that is better than its solution stays, so the front cannot pass for converged.
  if (!outcome.replaced.empty() && lead > -kSameOptimum)
    front.remove_with_genes(outcome.replaced.data());
  if (outcome.has_converged && !is_multistart(kind) && !is_structured_) {
    // An untested start has to go even if the solution equals it, or only nearly dominates it.
    front.remove_with_objectives(solution.values(0));
    if (is_certification_) front.remove_with_objectives(outcome.objective.reference_point.data());
  }
  if (front.has_optimum_near(solution.values(0), outcome.resolution)) return;
  const bool has_improved = kind < SubproblemKind::boundary && lead > kMinLeadForContinuation &&
                            (!is_structured_ || rounds_ > 0);
  record_.improvements += has_improved ? 1 : 0;
  front.add(solution, has_improved ? PointStatus::improved : PointStatus::converged,
            outcome.evidence);
}

void Refinement::enqueue_next_round(RefinedArchive& front, const SearchContext& context) {
  if (is_certification_) {
    if (is_thorough_ && rounds_++ < kCertificationRounds) queue_.add_certifications(front);
    return;
  }
  if (is_structured_) {
    if (is_thorough_ && plan_.enqueue_round(queue_, front, record_, *model_, context))
      record_.solved_anchors = 0;
    ++rounds_;
    return;
  }
  if (rounds_++ == 0) {
    queue_.add_polishing(front, DenseSolver::kSolvers);
    if (has_restarts_) queue_.add_restarts(front, context);
  }
  if (!is_thorough_) return;
  if (queue_.is_empty()) queue_.add_continuations(front);
  if (queue_.is_empty()) queue_.add_gap_fills(front, context.problem);
  if (queue_.is_empty()) {
    queue_.add_polishing(front,
                         std::max(2 * DenseSolver::kSolvers, front.capacity() / kPolishingRounds));
  }
}

void Refinement::start_idle_solvers(RefinedArchive& front, const SearchContext& context) {
  if (!solver_) return;
  if (queue_.is_empty() && !is_under_way()) enqueue_next_round(front, context);
  solver_->take(queue_, front, is_thorough_, context);
}

void Refinement::add_incumbents(Population& points, bool with_multistarts) const {
  if (solver_) solver_->add_incumbents(points, with_multistarts);
}

void Refinement::serialise(StateArchive state) {
  state.serialise("has_fallen_back", has_fallen_back_);
  if (has_fallen_back_ && is_structured_) fall_back();
  plan_.serialise(state.part("plan"));
  state.serialise("improvements", record_.improvements);
  state.serialise("solved_restarts", record_.solved_restarts);
  state.serialise("failed_restarts", record_.failed_restarts);
  state.serialise("is_nonconvex", record_.is_nonconvex);
  state.serialise("is_multimodal", record_.is_multimodal);
  if (solver_) solver_->serialise(state.part("solver"));
  queue_.serialise(state.part("agenda"));
  state.serialise("waves", rounds_);
  state.serialise("restarts", has_restarts_);
  state.serialise("is_thorough", is_thorough_);
  state.serialise("is_certification", is_certification_);
  state.serialise("solved_anchors", record_.solved_anchors);
  state.serialise("failed_gaps", failed_gaps_, RowRange{0, kNone});
  state.serialise("has_rivals", has_restart_differed_);
  state.serialise("was_reliable", was_reliable_);
  state.serialise("successes", successes_);
  state.serialise("failures", failures_);
}

}  // namespace frontwise
