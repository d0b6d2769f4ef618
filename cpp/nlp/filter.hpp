// The acceptance test of a filter line search (Waechter and Biegler 2006, section 2.3), for the
// infeasibility theta and the barrier objective phi, both scaled. The constants are theirs.
//
// A filter alone takes any loss in phi for a little feasibility. So here the Lagrangian, which
// tells what phi would be without the infeasibility, may rise only at a stated price.
#pragma once

#include <utility>

#include "common/matrix.hpp"

namespace frontwise {

struct Merit {
  double infeasibility;
  double objective;
  double lagrangian = 0.0;  // With the residuals priced by the multipliers.
};

class Filter {
  static constexpr double kInfeasibilityMargin = 1e-5;
  static constexpr double kObjectiveMargin = 1e-8;
  static constexpr double kArmijoFraction = 1e-8;
  static constexpr double kSlopeExponent = 2.3, kInfeasibilityExponent = 1.1;
  static constexpr double kNearlyFeasible = 1e-4;
  static constexpr double kRounding = 1e-13;  // Of the objective, which is a long sum.
  static constexpr double kLagrangianNoise = 1e-9;

 public:
  void reset(double max_infeasibility, double price_of_feasibility) {
    entries_ = {{max_infeasibility, -kInfinity, 0.0}};
    price_ = price_of_feasibility;
  }

  // For a step of this length along a direction in which phi has this slope. An accepted step that
  // is not for the objective's sake puts the old point into the filter.
  bool accepts(Merit from, Merit to, double length, double slope) {
    const double rounding = kRounding * std::max(std::abs(from.objective), 1.0);
    const auto beats = [&](Merit other) {
      return to.infeasibility < other.infeasibility || to.objective <= other.objective + rounding;
    };
    const double allowed = price_ * std::max(from.infeasibility - to.infeasibility, 0.0);
    if (to.lagrangian > from.lagrangian + allowed + kLagrangianNoise + rounding) return false;
    if (!std::all_of(entries_.begin(), entries_.end(), beats)) return false;
    const bool is_switched =
        slope < 0.0 && length * std::pow(-slope, kSlopeExponent) >
                           std::pow(from.infeasibility, kInfeasibilityExponent);
    const bool armijo_holds =
        to.objective <= from.objective + kArmijoFraction * length * slope + rounding;
    if (is_switched && armijo_holds) return true;
    if (is_switched && from.infeasibility <= kNearlyFeasible) return false;
    const Merit margin{(1.0 - kInfeasibilityMargin) * from.infeasibility,
                       from.objective - kObjectiveMargin * from.infeasibility};
    if (!beats(margin)) return false;
    entries_.push_back(margin);
    return true;
  }

 private:
  std::vector<Merit> entries_;
  double price_ = 0.0;
};

}  // namespace frontwise
