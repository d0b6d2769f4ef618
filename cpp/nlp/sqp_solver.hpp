// Sequential quadratic programming from a starting point to one aim, as a machine that asks for
// candidates and is told their values. So several can share a batch, and any can be stored midway.
//
// Slopes are differences over a tiny step. The integrator splits each segment into a whole number
// of steps, so such close candidates nearly always take the same ones, and its error cancels.
#pragma once

#include <cstdint>

#include "nlp/sqp_model.hpp"

namespace frontwise {

// A descent stops where a step would gain less than this.
struct Tolerance {
  double absolute;
  double share_of_lag;  // For one that is of no use unless it gets ahead of its target.
};

class Descent {
 public:
  // `empty_population` gives the shape of a candidate.
  Descent(const Population& empty_population, const SearchContext& context);

  // From the best of the `starts`. What the last descent has learnt of the curvature helps if that
  // ended nearby.
  void begin(Aim aim, Matrix starts, Tolerance tolerance, bool keeps_curvature);

  bool is_idle() const { return asked_.rows() == 0; }
  const Matrix& asked() const { return asked_; }
  // Its candidates are those from `first` on.
  void tell(const Population& candidates, size_t first, const SearchContext& context);

  const Aim& aim() const { return aim_; }
  // The best feasible point so far, or nobody.
  const Population& best() const { return best_; }
  // Once it is idle: whether that point is a local optimum.
  bool has_converged() const;
  // The weights of the objectives that it is the optimum for: the normal of the front there.
  std::vector<double> trade_off() const;

  void serialise(StateArchive state);

 private:
  enum Phase : std::uint8_t { starting, probing, stepping, shortening, creeping, restoring };
  struct Told;

  void choose_start(const Told& told);
  bool is_probed(size_t gene, const Box& box) const;
  bool is_full_probe() const;
  void ask_probes(const SearchContext& context);
  void take_slopes(const Told& told);
  void plan_step(const SearchContext& context);
  void ask_steps(Phase phase, const SearchContext& context);
  void judge_steps(const Told& told);
  void correct_for_curvature(const Told& told);
  void recover(const SearchContext& context);
  void wind_up(const SearchContext& context);
  void move_to(const Told& told, size_t i);
  double penalty(const double* values, const Dimensions& dimensions) const;

  Aim aim_;
  double tolerance_ = 0.0;
  double share_of_lag_ = 0.0;
  size_t phase_ = starting;
  Matrix asked_;
  Population here_;
  Terms terms_;
  Population best_;

  LocalModel model_;
  bool knows_curvature_ = false;
  Plan plan_;
  std::vector<double> bend_;     // The path is share * step + share^2 * bend.
  std::vector<double> weights_;  // Of each value's violation, in judging a step.
  std::vector<double> moved_;    // The last step taken; zeros if there is none to learn from.
  double promise_ = 0.0;         // What the planned step should gain.
  size_t iterations_ = 0;
  size_t small_steps_ = 0;  // In a row, like the next.
  size_t setbacks_ = 0;
  size_t restorations_ = 0;
};

// What a point that is not tight may seem to gain by that, as a share of the objectives' ranges.
inline constexpr double kLooseness = 1e-3;

// Feasible, and far closer to the equalities than their tolerance asks.
bool is_tight(const Population& members, size_t i, const ProblemInfo& problem);

}  // namespace frontwise
