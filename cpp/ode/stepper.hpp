// What the methods share beyond a Step, with their number of stages known to the compiler.
//
// A method adds `attempt`, which computes the stages and the new state from t, h and t_new;
// `squared_error`; and `prepare_interpolant`, which comes between `attempt` and `commit`.
#pragma once

#include "ode/step.hpp"
#include "simd/estimates.hpp"

namespace frontwise::FRONTWISE_ISA {

template <size_t Stages>
class Stepper : public Step {
 public:
  Stepper(const OdeSystem& system, const IntegratorOptions& options)
      : Step(system, options, Stages), mean_weight_(1.0 / static_cast<double>(components_)) {}

  void commit(size_t pack, Mask accepted) {
    t.set_where(pack, accepted, t_new.get(pack));
    Row* k = k_.data();
    const Row* y_new = y_new_.data();
    for (Row& y : y_) {
      y.set_where(pack, accepted, (y_new++)->get(pack));
      k[0].set_where(pack, accepted, k[kLast].get(pack));
      k += Stages;
    }
  }

 protected:
  static constexpr size_t kLast = Stages - 1;

  const Row* stages_of(size_t component) const { return &k_[component * Stages]; }

  // Of `error(component)`, as a fraction of the tolerance.
  template <class Error>
  [[gnu::always_inline]] Pack mean_square_error(size_t pack, Error error) const {
    Pack sum(0.0);
    for (size_t i = 0; i < components_; ++i) {
      const Pack fraction = error(i) * estimate::reciprocal(tolerance(i, pack));
      sum = xsimd::fma(fraction, fraction, sum);
    }
    return sum * mean_weight_;
  }

 private:
  double mean_weight_;
};

}  // namespace frontwise::FRONTWISE_ISA
