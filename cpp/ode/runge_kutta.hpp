// One step of an explicit Runge-Kutta method, with the coefficients of tableau.hpp:
//   k[s] = f(t + c[s] h, y + h a[s] . k),   and the last stage's argument is the new state.
#pragma once

#include "ode/stepper.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Tableau>
class RungeKutta : public Stepper<Tableau::kStages> {
  using Base = Stepper<Tableau::kStages>;
  using Base::components_, Base::dense_, Base::k_, Base::kLast, Base::options_, Base::rhs_,
      Base::stages_of, Base::states_, Base::write_time, Base::y_, Base::y_new_;

 public:
  static constexpr bool kAdaptive = Tableau::kAdaptive;
  static constexpr bool kImplicit = false;
  static constexpr size_t kTopTerm = 3;  // Of the dense output.

  using Base::Base, Base::h, Base::t;

  void attempt(size_t lanes) {
    this->refresh_first_stage(lanes);
    run_stages(lanes, std::make_index_sequence<kLast>());
  }

  // The mean square of the errors, as fractions of the tolerance. It is not finite if the new state
  // or its derivative is not.
  Pack squared_error(size_t pack) const {
    if constexpr (kAdaptive) {
      const Pack step = h.get(pack);
      return this->mean_square_error(pack, [&](size_t i) {
        return combine<kLast + 1>(Tableau::error, stages_of(i), pack) * step;
      });
    }
    Pack sum(0.0);
    for (size_t i = 0; i < components_; ++i) {
      sum += y_new_[i].get(pack) * 0.0 + stages_of(i)[kLast].get(pack) * 0.0;
    }
    return sum;
  }
  // The error of the embedded solution goes as the step to the fifth.
  static Pack step_factor(Pack squared_error) {
    return estimate::inverse_tenth_root(squared_error);
  }

  // The step size times the dominant eigenvalue, from the two stages at the step's end
  // (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.2).
  double stiffness(size_t lane) const {
    double derivative_gap = 0.0;
    double state_gap = 0.0;
    for (size_t i = 0; i < states_; ++i) {
      const Row* k = stages_of(i);
      double gap = 0.0;
      for (size_t j = 0; j < kLast; ++j) {
        gap += (Tableau::a[kLast][j] - Tableau::a[kLast - 1][j]) * k[j][lane];
      }
      const double scale = std::abs(y_[i][lane]) * options_.rtol + options_.tolerances[i].absolute;
      derivative_gap = std::hypot(derivative_gap, (k[kLast][lane] - k[kLast - 1][lane]) / scale);
      state_gap = std::hypot(state_gap, gap / scale);
    }
    return derivative_gap / state_gap;
  }

  void prepare_interpolant(size_t pack) {
    const Pack step = h.get(pack);
    for (size_t i = 0; i < dense_.size(); ++i) {
      const Row* k = stages_of(i);
      const Pack change = y_new_[i].get(pack) - y_[i].get(pack);
      const Pack curvature = step * k[0].get(pack) - change;
      dense_[i][0].set(pack, change);
      dense_[i][1].set(pack, curvature);
      dense_[i][2].set(pack, change - step * k[kLast].get(pack) - curvature);
      dense_[i][3].set(pack, step * combine<kLast + 1>(Tableau::dense, k, pack));
    }
  }

 private:
  // The weighted sum of the first Count stages. Once unrolled, the zero weights cost nothing.
  template <size_t Count>
  [[gnu::always_inline]] static Pack combine(const typename Tableau::Weights& weights, const Row* k,
                                             size_t pack) {
    Pack sum = weights[0] * k[0].get(pack);
#pragma GCC unroll 8
    for (size_t j = 1; j < Count; ++j) {
      if (weights[j] != 0.0) sum = xsimd::fma(Pack(weights[j]), k[j].get(pack), sum);
    }
    return sum;
  }

  template <size_t... Previous>
  void run_stages(size_t lanes, std::index_sequence<Previous...> /*stages*/) {
    (run_stage<Previous + 1>(lanes), ...);
  }

  template <size_t Stage>
  [[gnu::flatten, gnu::noinline]] void run_stage(size_t lanes) {
    // Vector stores may alias anything, so members would be read again after each one.
    const size_t states = states_;
    const size_t components = Stage == kLast ? components_ : states_;
    Row* const point = rhs_.inputs();
    const Row* const stages = k_.data();
    const Row* const y = y_.data();
    Row* const y_new = y_new_.data();

    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      const Pack step = h.get(pack);
      write_time(pack, xsimd::fma(Pack(Tableau::c[Stage]), step, t.get(pack)), point, pack);
      for (size_t i = 0; i < components; ++i) {
        const Pack slope = combine<Stage>(Tableau::a[Stage], stages + i * Tableau::kStages, pack);
        const Pack state = xsimd::fma(step, slope, y[i].get(pack));
        if (Stage < kLast || i < states) point[1 + i].set(pack, state);
        if constexpr (Stage == kLast) y_new[i].set(pack, state);
      }
    }
    rhs_.run(lanes, Stage - 1);
  }
};

}  // namespace frontwise::FRONTWISE_ISA
