// A shooting programme for one scalarisation, whose scales, steps, widths of switches and back-offs
// follow the iterates.
#pragma once

#include "nlp/nlp_problem.hpp"
#include "ocp/multiple_shooting.hpp"
#include "ocp/step_selection.hpp"

namespace frontwise {

// With one finite entry in its reference point, it minimises that objective alone, and the others
// only among its ties.
struct ShootingGoal : MinimaxObjective {
  bool has_ranges;  // Whether the scales are the front's ranges. If not, they are ignored.

  // That one objective, or kNone.
  size_t alone() const {
    if (reference_point.size() > 1 && all_finite(reference_point.data(), reference_point.size()))
      return kNone;
    return static_cast<size_t>(std::min_element(reference_point.begin(), reference_point.end()) -
                               reference_point.begin());
  }
};

class AdaptiveShooting final : public StagedNlp {
 public:
  explicit AdaptiveShooting(const ShootingProblem& problem) : shooting_(problem) {}

  MultipleShooting& shooting() { return shooting_; }

  void set_up(std::shared_ptr<const ShootingLayout> layout, Discretisation discretisation,
              ShootingGoal goal);
  const ShootingObjective& objective() const { return shooting_.objective; }
  // Until the next `set_up`.
  void limit_steps(size_t steps) { max_steps_ = steps; }
  // Finds steps and scales for a point without duals. False if no steps give finite values.
  bool calibrate(PrimalDual& point, double gap, const std::function<void()>& poll);

  bool evaluate(AlignedVector& variables, NlpValues& values) override;
  const StagedDerivatives& differentiate(const AlignedVector& costates,
                                         const AlignedVector& multipliers) override {
    return shooting_.differentiate(costates, multipliers);
  }
  Adaptation adapt(const PrimalDual& point, const NlpValues& values, double gap) override;

  // At a solution. If the programme has changed, it has to be solved again.
  Adaptation review(const PrimalDual& point, const NlpValues& values);
  // Of the last review: the steps that are enough for its solution, and how unstable that is.
  const Stepping& sufficient_stepping() const { return sufficient_; }
  double amplification() const { return amplification_; }

 private:
  bool find_steps(PrimalDual& point, NlpValues& values, const std::function<void()>& poll);
  void set_integrals_costates(PrimalDual& point) const;
  bool rescale(const PrimalDual& point, double gap, double min_change);
  bool set_augmentation(double gap);
  bool set_widths(double gap);
  void apply_scales();
  double own_objective_scale() const;
  Adaptation check_steps(const PrimalDual& point, const Matrix& fine, double slack,
                         size_t max_steps);

  MultipleShooting shooting_;
  ShootingGoal goal_{};
  Stepping sufficient_{};
  size_t max_steps_ = kNone;
  size_t inaccurate_in_a_row_ = 0;
  double augmentation_ = 0.0;  // The weight of the objectives that only break ties.
  double amplification_ = 1.0;
};

}  // namespace frontwise
