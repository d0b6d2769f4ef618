// One step of a Rosenbrock method, for stiff models; tableau.hpp has its formula and source. Each
// stage solves a linear system in the Jacobian, and nothing iterates, so all lanes do the same
// work.
#pragma once

#include "ode/lane_lu.hpp"
#include "ode/stepper.hpp"
#include "ode/tableau.hpp"

namespace frontwise::FRONTWISE_ISA {

class Rosenbrock : public Stepper<Rodas::kStages + 1> {
  static constexpr size_t kStages = Rodas::kStages;

 public:
  static constexpr bool kAdaptive = true;
  static constexpr bool kImplicit = true;
  static constexpr size_t kTopTerm = 2;  // Of the dense output.

  Rosenbrock(const OdeSystem& system, const IntegratorOptions& options, const Linearisation& linear)
      : Stepper(system, options),
        linear_(linear),
        matrix_(linear.pattern),
        dfdt_(components_),
        increments_(kStages * components_),
        entries_(linear.jacobian ? linear.jacobian->sparsity.size() : 0) {
    if (!linear.jacobian) return;
    jacobian_.emplace(linear.jacobian->entries, std::vector<Destination>{{entries_.data(), 1}});
    for (const auto& [output, input] : linear.jacobian->sparsity) {
      positions_.push_back(system_.is_state(input) ? linear.pattern.position(output, input - 1)
                                                   : kNone);
    }
  }

  bool has_exact_jacobian() const { return jacobian_.has_value(); }

  [[gnu::noinline]] void attempt(size_t lanes) {
    const size_t packs = packs_for(lanes);
    refresh_first_stage(lanes);
    Row diagonal;
    for (size_t p = 0; p < packs; ++p) {
      per_step_.set(p, 1.0 / h.get(p));
      diagonal.set(p, per_step_.get(p) / Rodas::gamma);
    }
    matrix_.set_to_diagonal(diagonal);
    load_start(lanes);
    if (jacobian_) {
      subtract_exact_jacobian(*jacobian_, lanes);
    } else {
      subtract_differences(lanes);
    }
    matrix_.factor(packs);

    for (size_t stage = 0; stage < kStages; ++stage) {
      solve_stage(stage, packs);
      move_to_stage(stage + 1, packs);
      rhs_.run(lanes, stage);
    }
  }

  // The last increment is the difference from the embedded solution.
  Pack squared_error(size_t pack) const {
    return mean_square_error(pack, [&](size_t i) {
      return increments(kStages - 1)[i].get(pack) + last_derivative(i).get(pack) * 0.0;
    });
  }
  // The error of the embedded solution goes as the step to the fourth.
  static Pack step_factor(Pack squared_error) {
    return 1.0 / xsimd::sqrt(xsimd::sqrt(xsimd::sqrt(squared_error)));
  }

  void prepare_interpolant(size_t pack) {
    for (size_t i = 0; i < dense_.size(); ++i) {
      dense_[i][0].set(pack, y_new_[i].get(pack) - y_[i].get(pack));
      dense_[i][1].set(pack, sum(Rodas::dense[0], kStages, i, pack));
      dense_[i][2].set(pack, sum(Rodas::dense[1], kStages, i, pack));
    }
  }

 private:
  const Row* increments(size_t stage) const { return &increments_[stage * components_]; }

  Pack sum(const Rodas::Weights& weights, size_t stages, size_t component, size_t pack) const {
    Pack total(0.0);
    for (size_t j = 0; j < stages; ++j) {
      total = xsimd::fma(Pack(weights[j]), increments(j)[component].get(pack), total);
    }
    return total;
  }

  // An infinite derivative, as that of a square root at 0, is left to the error control.
  static Pack if_finite(Pack x) { return xsimd::select(xsimd::abs(x) < kInfinity, x, Pack(0.0)); }

  // An event leaves the state a rounding error past its switch, where a root such as sqrt(max(x,
  // 0)) has a huge derivative that holds nowhere else. It would damp the step and its error
  // estimate alike. So the Jacobian is taken one tolerance further along the flow.
  void move_off_switches(Row* point, size_t lanes) const {
    for (size_t p = 0; p < packs_for(lanes); ++p) {
      Pack time = h.get(p);
      for (size_t i = 0; i < states_; ++i) {
        const Pack allowed =
            xsimd::fma(xsimd::abs(y_[i].get(p)), Pack(rtol_), Pack(tolerances_[i].absolute));
        time = xsimd::min(time, allowed / xsimd::abs(first_derivative(i).get(p)));
      }
      for (size_t i = 0; i < states_; ++i) {
        point[1 + i].set_where(p, mask_of(at_event, p),
                               xsimd::fma(time, first_derivative(i).get(p), y_[i].get(p)));
      }
    }
  }

  void subtract_exact_jacobian(LaneFunction& jacobian, size_t lanes) {
    std::copy_n(rhs_.inputs(), system_.rhs.inputs, jacobian.inputs());
    if ((at_event & first_lanes(lanes)) != 0) move_off_switches(jacobian.inputs(), lanes);
    jacobian.run(lanes);
    std::fill(dfdt_.begin(), dfdt_.end(), Row());
    for (size_t k = 0; k < entries_.size(); ++k) {
      const auto [output, input] = linear_.jacobian->sparsity[k];  // NOLINT(*-optional-access)
      for (size_t p = 0; p < packs_for(lanes); ++p) {
        const Pack entry = if_finite(entries_[k].get(p));
        if (system_.is_state(input)) {
          matrix_[positions_[k]].set(p, matrix_[positions_[k]].get(p) - entry);
        } else {
          const Pack speed = input == 0 ? Pack(1.0) : slope_of(input).get(p);
          dfdt_[output].set(p, xsimd::fma(entry, speed, dfdt_[output].get(p)));
        }
      }
    }
  }

  // The model's values go into the second stage, which is free as yet.
  void subtract_differences(size_t lanes) {
    constexpr double kRelativeStep = 0x1p-26;  // The square root of the rounding error.
    constexpr double kSmallSize = 1e-3;        // Times atol / rtol: what a state of 0 counts as.
    const size_t packs = packs_for(lanes);
    Row* point = rhs_.inputs();
    Row shift;
    const auto difference_quotient = [&](size_t i, size_t p) {
      return if_finite((stages_of(i)[1].get(p) - first_derivative(i).get(p)) / shift.get(p));
    };
    for (size_t j = 0; j < states_; ++j) {
      const Pack min_size(std::min(options_.tolerances[j].absolute / options_.rtol, 1.0) *
                          kSmallSize);
      for (size_t p = 0; p < packs; ++p) {
        const Pack y = y_[j].get(p);
        point[1 + j].set(p, y + kRelativeStep * xsimd::max(xsimd::abs(y), min_size));
        shift.set(p, point[1 + j].get(p) - y);
      }
      rhs_.run(lanes);
      point[1 + j] = y_[j];
      for (size_t i = 0; i < components_; ++i) {
        Row& entry = matrix_[linear_.pattern.position(i, j)];
        for (size_t p = 0; p < packs; ++p) entry.set(p, entry.get(p) - difference_quotient(i, p));
      }
    }
    for (size_t p = 0; p < packs; ++p) {
      write_time(p, t.get(p) + kRelativeStep * segment_end.get(p), point, p);
      shift.set(p, point[0].get(p) - t.get(p));
    }
    rhs_.run(lanes);
    for (size_t i = 0; i < components_; ++i) {
      for (size_t p = 0; p < packs; ++p) dfdt_[i].set(p, difference_quotient(i, p));
    }
  }

  void solve_stage(size_t stage, size_t packs) {
    Row* side = &increments_[stage * components_];
    for (size_t i = 0; i < components_; ++i) {
      for (size_t p = 0; p < packs; ++p) {
        const Pack rate =
            xsimd::fma(h.get(p) * Rodas::d[stage], dfdt_[i].get(p), stages_of(i)[stage].get(p));
        side[i].set(p,
                    xsimd::fma(per_step_.get(p), sum(Rodas::coupling[stage], stage, i, p), rate));
      }
    }
    matrix_.solve(side, packs);
  }

  // The stage after the last is the new state.
  void move_to_stage(size_t stage, size_t packs) {
    Row* point = rhs_.inputs();
    for (size_t p = 0; p < packs; ++p) {
      write_time(p, xsimd::fma(Pack(Rodas::c[stage]), h.get(p), t.get(p)), point, p);
      for (size_t i = 0; i < (stage == kStages ? components_ : states_); ++i) {
        const Pack value = y_[i].get(p) + sum(Rodas::a[stage], stage, i, p);
        if (i < states_) point[1 + i].set(p, value);
        if (stage == kStages) y_new_[i].set(p, value);
      }
    }
  }

  const Linearisation& linear_;
  LaneLu matrix_;    // 1 / (gamma h) - J
  Rows dfdt_;        // At fixed states, with the linear controls moving.
  Rows increments_;  // By stage and component.
  Rows entries_;     // Of the Jacobian, and where each stands in the matrix.
  Indices positions_;
  std::optional<LaneFunction> jacobian_;
  Row per_step_;
};

}  // namespace frontwise::FRONTWISE_ISA
