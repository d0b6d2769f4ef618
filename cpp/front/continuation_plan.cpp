// The constants are heuristic.
#include "front/continuation_plan.hpp"

#include "front/model_sampling.hpp"

namespace frontwise {
namespace {

constexpr size_t kCoarsePoints = 7;
constexpr size_t kMaxRescues = 4;
// An anchor point's ties are broken by the other objectives in proportion to their ranges.
constexpr double kMaxRangeChange = 1.5;
constexpr size_t kMaxAnchorRounds = 16;
// Rounds of restarts in a row that must bring nothing, by what is known of the problem.
constexpr size_t kQuietRoundsIfNonconvex = 3, kQuietRoundsIfMultimodal = 4;
constexpr size_t kMaxRestartRounds = 16;
constexpr size_t kInteriorGuesses = 2;
constexpr size_t kGuessesIfNonconvex = 2;  // For each anchor point; otherwise it has one.
constexpr size_t kRescueGuesses = 4;       // For each anchor point, while there is no front.
constexpr size_t kGuessesPerGap = 4, kMaxGuessesInGaps = 12, kMaxGapRounds = 4;
// Restarts are given up when this many fail, beyond the second for each that has converged.
constexpr size_t kFailedRestartsForgiven = 4, kFailuresPerSolvedRestart = 2;
// The boundary of a surface is sought at the start, and again as the archive fills.
constexpr size_t kBoundaryRounds = 3, kOptimaPerBoundaryStart = 4, kMinBoundaryStarts = 4;
constexpr size_t kPolishedAtOnce = 8;
constexpr size_t kMaxCertifications = 3;

}  // namespace

void ContinuationPlan::begin(const RefinedArchive& front, bool has_restarts) {
  *this = ContinuationPlan();
  has_restarts_ = has_restarts;
  anchor_ranges_ = front.ranges_of_optima();
}

bool ContinuationPlan::enqueue_round(SubproblemQueue& queue, RefinedArchive& front,
                                     const PhaseRecord& record, const Model& model,
                                     const SearchContext& context) {
  const bool was_rescuing = std::exchange(is_rescuing_, false);
  const size_t optima = front.local_optima().size();
  if (record.solved_anchors < anchor_ranges_.size() && rescues_ < kMaxRescues &&
      (!was_rescuing || optima == 0)) {
    ++rescues_;
    is_rescuing_ = true;
    add_restarts(queue, front, kRescueGuesses, 0, model, context);
    return false;
  }
  if (optima == 0) return false;

  queue.add_continuations(front);
  if (!queue.is_empty()) return false;
  if ((was_rescuing || are_anchors_stale(front, record)) && anchor_rounds_ < kMaxAnchorRounds) {
    ++anchor_rounds_;
    anchor_ranges_ = front.ranges_of_optima();
    improvements_at_anchors_ = record.improvements;
    queue.add_anchors(front, nullptr);
    return true;
  }
  if (std::exchange(improvements_at_restarts_, record.improvements) < record.improvements) {
    last_fruitful_round_ = restart_rounds_;
  }
  // After a global search, its points may lead to better branches, like restarts.
  if (!has_restarts_) queue.add_polishing(front, kPolishedAtOnce);
  if (queue.is_empty() && has_restarts_) add_boundary_points(queue, front);
  if (queue.is_empty() && (optima < kCoarsePoints || !wants_restarts(record))) {
    queue.add_gap_fills(front, context.problem);
  }
  if (queue.is_empty() && wants_restarts(record)) {
    ++restart_rounds_;
    const size_t guesses = record.is_nonconvex ? kGuessesIfNonconvex : 1;
    add_restarts(queue, front, optima < 2 ? kRescueGuesses : guesses,
                 optima < 2 ? 0 : kInteriorGuesses, model, context);
  }
  if (queue.is_empty()) queue.add_polishing(front, kPolishedAtOnce);
  if (queue.is_empty() && has_restarts_) add_guesses_in_gaps(queue, front, record, model, context);
  if (queue.is_empty() && certifications_++ < kMaxCertifications) queue.add_certifications(front);
  return false;
}

// A surface may reach far beyond the hull of its anchor points, some of which may even coincide.
void ContinuationPlan::add_boundary_points(SubproblemQueue& queue, const RefinedArchive& front) {
  const size_t optima = front.local_optima().size();
  const size_t due_at =
      std::max(boundary_rounds_ * front.capacity() / (kBoundaryRounds + 1), kMinBoundaryStarts);
  if (anchor_ranges_.size() <= 2 || boundary_rounds_ >= kBoundaryRounds || optima < due_at) return;
  ++boundary_rounds_;
  queue.add_boundary_points(front, std::max(optima / kOptimaPerBoundaryStart, kMinBoundaryStarts),
                            kFreeDeviation);
}

// Another piece of a disconnected front may lie in a gap, where no continuation leads.
void ContinuationPlan::add_guesses_in_gaps(SubproblemQueue& queue, const RefinedArchive& front,
                                           const PhaseRecord& record, const Model& model,
                                           const SearchContext& context) {
  if (gap_rounds_ >= kMaxGapRounds || improvements_at_gaps_ == record.improvements + 1) return;
  ++gap_rounds_;
  improvements_at_gaps_ = record.improvements + 1;
  const Matrix corners = queue.corners_of_open_gaps(front);
  for (size_t k = 0; k < std::min(kGuessesPerGap * corners.rows(), kMaxGuessesInGaps); ++k) {
    add_guess(queue, corners[(k + gap_rounds_) % corners.rows()], model, context);
  }
}

bool ContinuationPlan::are_anchors_stale(const RefinedArchive& front,
                                         const PhaseRecord& record) const {
  const std::vector<double> ranges = front.ranges_of_optima();
  const auto is_alike = [](double a, double b) {
    return a <= kMaxRangeChange * b && b <= kMaxRangeChange * a;
  };
  return record.improvements > improvements_at_anchors_ ||
         !std::equal(ranges.begin(), ranges.end(), anchor_ranges_.begin(), is_alike);
}

bool ContinuationPlan::wants_restarts(const PhaseRecord& record) const {
  if (record.failed_restarts >
      kFailedRestartsForgiven + kFailuresPerSolvedRestart * record.solved_restarts)
    return false;
  const size_t quiet = record.is_multimodal  ? kQuietRoundsIfMultimodal
                       : record.is_nonconvex ? kQuietRoundsIfNonconvex
                                             : 1;
  return has_restarts_ &&
         restart_rounds_ < std::min(last_fruitful_round_ + quiet, kMaxRestartRounds);
}

void ContinuationPlan::add_guess(SubproblemQueue& queue, const double* reference_point,
                                 const Model& model, const SearchContext& context) {
  std::vector<double> start(context.box.size());
  sample_candidate(&model, start.data(), context);
  queue.add_restart(reference_point, start.data(), /*starts_at_rest=*/context.random.chance(0.5));
}

void ContinuationPlan::add_restarts(SubproblemQueue& queue, const RefinedArchive& front,
                                    size_t for_each_anchor, size_t interior, const Model& model,
                                    const SearchContext& context) const {
  for (size_t m = 0; m < anchor_ranges_.size(); ++m) {
    for (size_t k = 0; k < for_each_anchor; ++k)
      add_guess(queue, anchor_reference_of(front, m).data(), model, context);
  }
  const Indices optima = front.local_optima();
  for (size_t k = 0; k < interior; ++k) {
    add_guess(queue, front.members().values(optima[context.random.below(optima.size())]), model,
              context);
  }
}

void ContinuationPlan::serialise(StateArchive state) {
  state.serialise("has_restarts", has_restarts_);
  state.serialise("rescues", rescues_);
  state.serialise("anchor_rounds", anchor_rounds_);
  state.serialise("restart_rounds", restart_rounds_);
  state.serialise("last_fruitful_round", last_fruitful_round_);
  state.serialise("certifications", certifications_);
  state.serialise("anchor_ranges", anchor_ranges_);
  state.serialise("improvements_at_anchors", improvements_at_anchors_);
  state.serialise("improvements_at_restarts", improvements_at_restarts_);
  state.serialise("gap_rounds", gap_rounds_);
  state.serialise("improvements_at_gaps", improvements_at_gaps_);
  state.serialise("boundary_rounds", boundary_rounds_);
  state.serialise("is_rescuing", is_rescuing_);
}

}  // namespace frontwise
