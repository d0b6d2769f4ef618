#include "front/refinement.hpp"

#include <string>

#include "front/refinement_limits.hpp"
#include "pareto/gaps.hpp"

namespace frontwise {
namespace {

// More would fill larger batches, but each would learn less from its last descent.
constexpr size_t kDescents = 4;
constexpr double kWorthPassingOn = 2e-4;  // Leads, as shares of the ranges.
constexpr double kSameOptimum = 2e-3;
constexpr double kNewGround = 0.03;

// A start from afar or from a neighbour, which tries to beat a member that is already there.
bool is_challenge(Errand errand) { return errand == Errand::restart || errand == Errand::pass_on; }

}  // namespace

Refinement::Refinement(const GradedFront& front, const SearchContext& context)
    : agenda_(context.problem.dimensions.objectives, context.box.size()) {
  if (!refinement_refusal(context.box, front.capacity(), context.problem.dimensions))
    descents_.resize(kDescents, Descent(front.members().select({}), context));
  errands_.resize(descents_.size());
}

void Refinement::begin(GradedFront& front, const double* fallback, bool restarts, bool is_thorough,
                       const SearchContext& context) {
  restarts_ = restarts;
  has_rivals_ = false;
  is_thorough_ = is_thorough;
  was_reliable_ = successes_ > 0 && 4 * failures_ <= successes_;
  waves_ = successes_ = failures_ = 0;
  agenda_.clear();
  agenda_.add_ends(front, fallback);
  hand_out(front, context);
}

void Refinement::cut_short() {
  is_thorough_ = false;
  agenda_.clear();
}

bool Refinement::is_under_way() const {
  return !std::all_of(descents_.begin(), descents_.end(), std::mem_fn(&Descent::is_idle));
}

void Refinement::ask(Matrix& genes) const {
  genes.resize(0, genes.cols());
  for (const Descent& descent : descents_) genes.append(descent.asked()[0], descent.asked().rows());
}

void Refinement::tell(GradedFront& front, const Population& candidates,
                      const SearchContext& context) {
  bool has_news = false;
  for (size_t slot = 0, first = 0; slot < descents_.size(); ++slot) {
    Descent& descent = descents_[slot];
    if (descent.is_idle()) continue;
    descent.tell(candidates, std::exchange(first, first + descent.asked().rows()), context);
    if (!descent.is_idle()) continue;
    conclude(slot, front);
    has_news = true;
  }
  if (!has_news) return;
  front.tidy(context.problem);
  const bool is_in_vain = failures_ > 8 + successes_;
  if (is_in_vain || successes_ > 100 + 10 * front.capacity()) cut_short();
  hand_out(front, context);
}

void Refinement::conclude(size_t slot, GradedFront& front) {
  const Descent& descent = descents_[slot];
  const auto errand = static_cast<Errand>(errands_[slot]);
  if (descent.has_converged()) {
    ++successes_;
  } else if (!is_challenge(errand)) {  // A lost challenge says nothing against the method.
    ++failures_;
  }
  if (errand == Errand::restart && !has_rivals_) {
    has_rivals_ = !descent.has_converged() ||
                  std::abs(descent.aim().lag(descent.best().values(0))) > kSameOptimum;
  }
  if (!descent.has_converged()) return front.add(descent.best(), tried);
  double lead = -descent.aim().lag(descent.best().values(0));
  if (lead <= 0.0 && is_challenge(errand)) {
    // It is no better than the member that it aimed at, but may have found new ground.
    const std::vector<double> units = front.units();
    lead = lead_over(in_units(front.members().objectives(), units).view(),
                     in_units(descent.best().objectives(), units)[0]);
    if (lead < kNewGround) return;
  }
  const bool is_news = errand != Errand::fill && lead > kWorthPassingOn;
  front.add(descent.best(), is_news ? promising : refined, descent.trade_off());
}

void Refinement::plan_ahead(GradedFront& front, const SearchContext& context) {
  if (waves_++ == 0) {
    agenda_.add_polishing(front, kDescents);
    if (restarts_) agenda_.add_restarts(front, context);
  }
  if (!is_thorough_) return;
  if (agenda_.is_empty()) agenda_.add_passing_on(front);
  if (agenda_.is_empty()) agenda_.add_filling(front, context.problem);
  if (agenda_.is_empty())
    agenda_.add_polishing(front, std::max(2 * kDescents, front.capacity() / 8));
}

void Refinement::hand_out(GradedFront& front, const SearchContext& context) {
  if (agenda_.is_empty() && !is_under_way()) plan_ahead(front, context);
  for (size_t slot = 0; slot < descents_.size() && !agenda_.is_empty(); ++slot) {
    Descent& descent = descents_[slot];
    if (!descent.is_idle()) continue;
    Job job = agenda_.take(descent.aim().target, front.units(), context.box);
    errands_[slot] = static_cast<size_t>(job.errand);
    // The ends set the scale for all else. Before they are known, the front may be a mere speck.
    const bool is_to_an_end =
        !all_finite(job.target.data(), job.target.size()) || job.target.size() == 1;
    const bool is_nearby = !is_to_an_end && job.errand != Errand::restart;
    const double tolerance = job.errand != Errand::end ? 1e-5 : is_thorough_ ? 1e-7 : 1e-6;
    descent.begin({std::move(job.target), front.units(is_to_an_end ? 0.01 : 0.0)},
                  std::move(job.starts), {tolerance, is_challenge(job.errand) ? 0.003 : 0.0},
                  is_nearby);
  }
}

void Refinement::add_findings(Population& points) const {
  for (const Descent& descent : descents_) {
    if (!descent.is_idle()) points.append(descent.best());
  }
}

void Refinement::serialise(StateArchive state) {
  size_t asked = 0;
  for (size_t slot = 0; slot < descents_.size(); ++slot) {
    descents_[slot].serialise(state.part(std::to_string(slot).c_str()));
    asked += descents_[slot].asked().rows();
  }
  if (asked > 0) state.expect_batch(asked);
  state.serialise("errands", errands_, static_cast<size_t>(Errand::fill));
  agenda_.serialise(state.part("agenda"));
  state.serialise("waves", waves_);
  state.serialise("restarts", restarts_);
  state.serialise("is_thorough", is_thorough_);
  state.serialise("has_rivals", has_rivals_);
  state.serialise("was_reliable", was_reliable_);
  state.serialise("successes", successes_);
  state.serialise("failures", failures_);
}

}  // namespace frontwise
