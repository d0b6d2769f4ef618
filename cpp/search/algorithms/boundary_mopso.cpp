// M-MOPSO: Mohd Zain, Kanesan, Chuah, Dhanapal and Kendall (2018); not the MMOPSO of mmopso.cpp.
// There are no velocities. In each generation the agents feed the archive with samples from a
// shrinking box around them, and then mutate; one that has stalled restarts from the archive.
#include "pareto/crowding.hpp"
#include "search/archives/grid.hpp"
#include "search/operators/dominance.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

// How far from its agent an offspring may fall, as a fraction of each gene's range.
class DynamicBoundary {
 public:
  DynamicBoundary(double shrink, size_t wide_phase) : shrink_(shrink), wide_phase_(wide_phase) {}

  double radius() const { return radius_; }

  void advance(const Archive& archive, const SearchContext& context) {
    switch_mode(archive, context.progress);
    const double floor = context.random.uniform() * (is_narrow_ ? kNarrowFloor : 1.0);
    radius_ *= shrink_;
    if (radius_ < floor) radius_ = floor * kFirstRadius;
  }

  void serialise(StateArchive state) {
    state.serialise("share", radius_);
    state.serialise("is_narrow", is_narrow_);
    state.serialise("is_past_half", is_past_half_);
    state.serialise("full_for", full_for_);
    state.serialise("wide_left", wide_left_);
  }

 private:
  static constexpr double kFirstRadius = 0.5;
  static constexpr double kNarrowFloor = 0.1;  // The highest radius at which narrow search reopens.

  // Narrow from halfway on. An archive that has long been full brings a phase of wide search.
  void switch_mode(const Archive& archive, double progress) {
    if (progress > 0.5 && !std::exchange(is_past_half_, true)) is_narrow_ = true;
    if (wide_left_ > 0) {
      if (--wide_left_ == 0) is_narrow_ = true;
      return;
    }
    full_for_ = archive.members().size() == archive.capacity() ? full_for_ + 1 : 0;
    if (2 * full_for_ < archive.capacity()) return;
    is_narrow_ = false;
    wide_left_ = wide_phase_;
    full_for_ = 0;
  }

  double shrink_;
  size_t wide_phase_;
  double radius_ = kFirstRadius;
  bool is_narrow_ = false;
  bool is_past_half_ = false;
  size_t full_for_ = 0;
  size_t wide_left_ = 0;
};

class BoundaryMopso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }
  bool is_within_generation() const override { return mutates_next_; }
  double first_sample_fraction() const override { return settings().flag("whole_box") ? 1.0 : 0.5; }

  void start(const Population& members, const SearchContext& context) override {
    agents_ = members;
    stalls_.assign(members.size(), 0);
    archive_ = Archive(archive_size(), members);
    admit_and_truncate(members, context.random);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    if (mutates_next_) {
      mutation_.ask(genes, agents_, context);
      return;
    }
    // The draws come first, so that the rest has no branch, and runs in vector lanes.
    const size_t count = context.box.size();
    genes.resize(agents_.size(), count);
    draws_.resize(2, count);
    for (size_t i = 0; i < agents_.size(); ++i) {
      context.random.fill_uniform(draws_[0], 2 * count);
      scatter(agents_.genes(i), genes[i], context.box);
    }
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    mutates_next_ = !mutates_next_;
    if (mutates_next_) {
      admit_and_truncate(candidates, context.random);  // An offspring never replaces its agent.
      return;
    }
    judge_mutants(candidates, context.random);
    admit_and_truncate(agents_, context.random);
    restart_stalled_agents(context.random);
    boundary_.advance(archive_, context);
  }

  void serialise(StateArchive state) override {
    boundary_.serialise(state.part("boundary"));
    agents_.serialise(state, "agents");
    state.serialise("stalls", stalls_, StateArchive::kMaxCount);
    archive_.serialise(state.part("archive"));
    state.serialise("mutates_next", mutates_next_);
    mutation_.serialise(state, agents_.size());
    state.expect_batch(mutates_next_ ? mutation_.parents().size() : agents_.size());
  }

 private:
  // A gene within a random margin of a bound moves onto it.
  void scatter(const double* agent, double* genes, const Box& box) const {
    const double radius = boundary_.radius(), snap = snap_;
    for (size_t j = 0; j < box.size(); ++j) {
      const double lower = box.lower[j], upper = box.upper[j];
      const double gene = box.around(j, agent[j], radius, draws_[0][j]);
      const double margin = snap * box.range(j) * draws_[1][j];
      const double unless_low = upper - gene < margin ? upper : gene;
      genes[j] = gene - lower < margin ? lower : unless_low;
    }
  }

  void judge_mutants(const Population& mutants, Random& random) {
    for (size_t& stall : stalls_) ++stall;
    for (size_t k = 0; k < mutants.size(); ++k) {
      const size_t i = mutation_.parents()[k];
      const Dominance dominance = compare(mutants, k, agents_, i);
      if (dominance == Dominance::better) stalls_[i] = 0;
      if (accepts_incomparable_ ? is_accepted(dominance, random) : dominance == Dominance::better) {
        agents_.replace(i, mutants, k);
      }
    }
  }

  void restart_stalled_agents(Random& random) {
    const Population& members = archive_.members();
    std::optional<Grid> grid;
    for (size_t i = 0; i < agents_.size(); ++i) {
      if (stalls_[i] < saturation_) continue;
      if (!grid) grid.emplace(members, grid_shape_, -leader_pressure_);
      const size_t member = random.chance(0.5) ? grid->draw(random) : random.below(members.size());
      agents_.replace(i, members, member);
      stalls_[i] = 0;
    }
  }

  void admit_and_truncate(const Population& candidates, Random& random) {
    archive_.admit(candidates);
    if (truncates_by_crowding_) archive_.truncate_by_crowding();
    if (archive_.surplus() > 0) truncate_near_newest(random);
  }

  // A roulette without replacement, with weights exp(-pressure * distance to the newest member).
  // Taking the largest logarithms of the weights plus Gumbel noise is the same, and cannot
  // underflow.
  void truncate_near_newest(Random& random) {
    const MatrixView objectives = archive_.members().objectives();
    const Matrix points = is_scaled_ ? scaled_to_unit_box(objectives) : Matrix(objectives);
    const size_t newest = archive_.newest();
    std::vector<double> keys(points.rows());
    for (size_t i = 0; i < keys.size(); ++i) {
      const double distance = std::sqrt(squared_distance(points[i], points[newest], points.cols()));
      constexpr double kMaxDistance = 1e200;  // A pressure of 0 times an overflow would be NaN.
      keys[i] = -deletion_pressure_ * std::min(distance, kMaxDistance) -
                std::log(-std::log(1.0 - random.uniform()));
    }
    keys[newest] = -kInfinity;
    archive_.remove(largest(keys, archive_.surplus()));
  }

  size_t saturation_ = settings().count("saturation");
  double snap_ = settings().number("snap");
  bool accepts_incomparable_ = settings().flag("accept_incomparable");
  bool truncates_by_crowding_ = settings().text("trimming") == "crowding";
  bool is_scaled_ = settings().flag("scale_objectives");
  double leader_pressure_ = settings().number("leader_pressure");
  double deletion_pressure_ = settings().number("deletion_pressure");
  GridShape grid_shape_{settings()};
  DecayingMutation mutation_{settings()};
  DynamicBoundary boundary_{settings().number("shrink"), saturation_};

  Population agents_;
  Indices stalls_;  // The generations since each agent's last better mutant.
  Archive archive_;
  bool mutates_next_ = false;
  Matrix draws_;  // Scratch.
};

const Registration kBoundaryMopso("boundary-mopso", StateVersion{1}, construct<BoundaryMopso>);

}  // namespace
}  // namespace frontwise
