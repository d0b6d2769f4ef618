// The Jacobian and the Hessian of a block of shooting intervals, from those of the model at each
// Runge-Kutta stage, by forward over reverse mode (Griewank and Walther 2008, section 5.4).
//
// For a direction z' of the variables, with J and H the model's Jacobian and weighted Hessian at a
// stage, the forward sweep gives a column of the Jacobian,
//   K'_i = J Y'_i,   Y'_i = y' + h sum_{j <= i} a[i][j] K'_j,
// and the backward sweep one of the Hessian,
//   A_i = H Y'_i + J^T h (b[i] adjoint + sum_{j >= i} a[j][i] A_j),   adjoint += sum_i A_i.
// Both take only sparse products and, in an implicit stage, solves with I - h a[i][i] J. So an
// interval costs the model's nonzeros times its variables, and no product of dense matrices.
#pragma once

#include <cstring>

#include "ode/butcher.hpp"
#include "ode/lane_lu.hpp"

namespace frontwise::FRONTWISE_ISA {

// A sparse matrix, row by row, whose entries lie among the outputs of a tape.
class SparseRows {
 public:
  struct Term {
    std::uint32_t entry;
    std::uint32_t column;
  };

  explicit SparseRows(size_t rows) : terms_(rows) {}

  void add(size_t row, size_t column, size_t entry) {
    terms_[row].push_back({static_cast<std::uint32_t>(entry), static_cast<std::uint32_t>(column)});
  }
  const std::vector<Term>& operator[](size_t row) const { return terms_[row]; }

 private:
  std::vector<std::vector<Term>> terms_;
};

// Over the outputs of SmoothFunction::derivatives.
struct DerivativePattern {
  DerivativePattern(const SmoothFunction& function, size_t states)
      : jacobian(function.outputs()),
        transposed(function.variables),
        of_states(function.variables),
        hessian(function.variables) {
    for (const auto& [row, column] : function.jacobian) {
      jacobian.add(row, column, entries);
      if (row < states) of_states.add(column, row, entries);
      transposed.add(column, row, entries++);
    }
    for (const auto& [row, column] : function.hessian) {
      if (row != column) hessian.add(column, row, entries);
      hessian.add(row, column, entries++);
    }
  }

  size_t entries = 0;
  SparseRows jacobian;
  SparseRows transposed;
  SparseRows of_states;  // The same, without the outputs after the first `states`.
  SparseRows hessian;
};

// The model's derivatives along a block of intervals.
struct StageDerivatives {
  explicit StageDerivatives(const ShootingModel& shooting)
      : model(shooting), rhs(model.rhs, model.states), path(model.path, 0) {}

  const ShootingModel& model;
  DerivativePattern rhs;
  DerivativePattern path;
  Stepping stepping{};
  Rows at_stages;               // The entries of each stage of each step.
  Rows at_samples;              // Likewise, of the path constraints.
  std::vector<LaneLu> factors;  // For each stage of each step, if the method is implicit.
};

// One quantity in one pack of lanes, for several directions, which share each load of a derivative.
template <size_t Directions>
struct Bundle {
  std::array<Pack, Directions> packs;

  static Bundle zero() {
    Bundle bundle;
    bundle.packs.fill(Pack(0.0));
    return bundle;
  }
  void add(Pack factor, const Bundle& other) {
    for (size_t d = 0; d < Directions; ++d) packs[d] = fma(factor, other.packs[d], packs[d]);
  }
  void scale(Pack factor) {
    for (Pack& pack : packs) pack *= factor;
  }
};

template <size_t Directions>
class SensitivitySweep {
  using Value = Bundle<Directions>;

 public:
  explicit SensitivitySweep(const StageDerivatives& derivatives)
      : derivatives_(derivatives),
        states_(derivatives.model.states),
        variables_(derivatives.model.variables()),
        components_(derivatives.model.rhs.outputs()) {}

  // For the variables from `first` on. The `targets` are those of the pack's first `lanes` lanes.
  [[gnu::flatten]] void run(size_t first, size_t pack, const DerivativeTarget* targets,
                            size_t lanes) {
    const Stepping& stepping = derivatives_.stepping;
    tableau_ = &tableau_of(stepping.scheme);
    h_ = 1.0 / static_cast<double>(stepping.steps());
    pack_ = pack;
    tangents_.resize(stepping.steps() * tableau_->stages * variables_);
    sampled_.resize((stepping.samples + 1) * variables_);
    outputs_.resize(derivatives_.model.outputs(stepping.samples));
    std::fill_n(outputs_.begin(), components_, Value::zero());
    std::fill(current_.begin(), current_.end(), Value::zero());
    for (size_t d = 0; d < Directions; ++d) current_[first + d].packs[d] = 1.0;

    sample_forward(0);
    for (size_t sample = 1, step = 0; sample <= stepping.samples; ++sample) {
      for (; step < sample * stepping.steps_per_sample; ++step) step_forward(step);
      sample_forward(sample);
    }
    std::copy_n(current_.begin(), states_, outputs_.begin());

    std::fill(current_.begin(), current_.end(), Value::zero());
    for (size_t sample = stepping.samples, step = stepping.steps(); sample > 0; --sample) {
      sample_backward(sample);
      while (step > (sample - 1) * stepping.steps_per_sample) step_backward(--step);
    }
    sample_backward(0);
    for (size_t lane = 0; lane < lanes; ++lane) scatter(first, lane, targets[lane]);
  }

 private:
  Value plus_product(Value sum, const std::vector<SparseRows::Term>& terms, const Row* entries,
                     const Value* vector) const {
    for (const auto [entry, column] : terms) sum.add(entries[entry].get(pack_), vector[column]);
    return sum;
  }
  const Row* entries_at(size_t stage) const {
    return derivatives_.at_stages.data() + stage * derivatives_.rhs.entries;
  }
  const Row* entries_of_sample(size_t sample) const {
    return derivatives_.at_samples.data() + sample * derivatives_.path.entries;
  }

  void sample_forward(size_t sample) {
    const size_t count = derivatives_.model.path.outputs();
    if (count == 0) return;
    std::copy(current_.begin(), current_.end(), &sampled_[sample * variables_]);
    for (size_t j = 0; j < count; ++j) {
      outputs_[components_ + sample * count + j] = plus_product(
          Value::zero(), derivatives_.path.jacobian[j], entries_of_sample(sample), current_.data());
    }
  }

  void sample_backward(size_t sample) {
    if (derivatives_.model.path.hessian.empty()) return;
    for (size_t j = 0; j < variables_; ++j) {
      current_[j] = plus_product(current_[j], derivatives_.path.hessian[j],
                                 entries_of_sample(sample), &sampled_[sample * variables_]);
    }
  }

  void step_forward(size_t step) {
    const ButcherTableau& tableau = *tableau_;
    const SparseRows& jacobian = derivatives_.rhs.jacobian;
    for (size_t i = 0; i < tableau.stages; ++i) {
      const size_t stage = step * tableau.stages + i;
      const Row* entries = entries_at(stage);
      Value *tangent = &tangents_[stage * variables_], *rate = &rates_[i * states_];
      for (size_t m = 0; m < states_; ++m) {
        Value sum = current_[m];
        for (size_t j = 0; j < i; ++j) sum.add(h_ * tableau.a[i][j], rates_[j * states_ + m]);
        tangent[m] = sum;
      }
      for (size_t m = states_; m < variables_; ++m) tangent[m] = current_[m];
      for (size_t m = 0; m < states_; ++m) {
        rate[m] = plus_product(Value::zero(), jacobian[m], entries, tangent);
      }
      if (tableau.a[i][i] != 0.0) {
        derivatives_.factors[stage].solve_pack(rate, pack_);
        for (size_t m = 0; m < states_; ++m) tangent[m].add(h_ * tableau.a[i][i], rate[m]);
      }
      for (size_t m = states_; m < components_; ++m) {
        outputs_[m].add(h_ * tableau.b[i],
                        plus_product(Value::zero(), jacobian[m], entries, tangent));
      }
    }
    for (size_t m = 0; m < states_; ++m) {
      Value sum = current_[m];
      for (size_t i = 0; i < tableau.stages; ++i)
        sum.add(h_ * tableau.b[i], rates_[i * states_ + m]);
      current_[m] = sum;
    }
  }

  void step_backward(size_t step) {
    const ButcherTableau& tableau = *tableau_;
    const DerivativePattern& pattern = derivatives_.rhs;
    for (size_t i = tableau.stages; i-- > 0;) {
      const size_t stage = step * tableau.stages + i;
      const Row* entries = entries_at(stage);
      const Value* tangent = &tangents_[stage * variables_];
      const auto plus_adjoint = [&](const Value& sum, size_t m) {
        return plus_product(plus_product(sum, pattern.hessian[m], entries, tangent),
                            pattern.of_states[m], entries, weights_.data());
      };
      for (size_t m = 0; m < states_; ++m) {
        Value sum = current_[m];
        sum.scale(h_ * tableau.b[i]);
        for (size_t j = i + 1; j < tableau.stages; ++j) {
          sum.add(h_ * tableau.a[j][i], rates_[j * states_ + m]);
        }
        weights_[m] = sum;
      }
      Value* adjoint = &rates_[i * states_];
      for (size_t m = 0; m < states_; ++m) adjoint[m] = plus_adjoint(Value::zero(), m);
      if (tableau.a[i][i] != 0.0) {
        derivatives_.factors[stage].solve_transposed_pack(adjoint, pack_);
        for (size_t m = 0; m < states_; ++m) weights_[m].add(h_ * tableau.a[i][i], adjoint[m]);
      }
      for (size_t m = states_; m < variables_; ++m) current_[m] = plus_adjoint(current_[m], m);
    }
    for (size_t m = 0; m < states_; ++m) {
      Value sum = current_[m];
      for (size_t i = 0; i < tableau.stages; ++i) sum.add(1.0, rates_[i * states_ + m]);
      current_[m] = sum;
    }
  }

  static double lane_of(const Pack& pack, size_t lane) {
    double value = 0.0;
    std::memcpy(&value, reinterpret_cast<const char*>(&pack) + lane * sizeof value, sizeof value);
    return value;
  }

  void scatter(size_t first, size_t lane, const DerivativeTarget& target) const {
    for (size_t d = 0; d < Directions; ++d) {
      const size_t column = target.columns[first + d];
      if (column == kNone) continue;
      for (size_t m = 0; m < outputs_.size(); ++m) {
        if (double* row = target.rows[m]) row[column] = lane_of(outputs_[m].packs[d], lane);
      }
      double* row = target.hessian + column * target.stride;
      for (size_t m = 0; m < variables_; ++m) {
        if (target.columns[m] != kNone)
          row[target.columns[m]] = lane_of(current_[m].packs[d], lane);
      }
    }
  }

  const StageDerivatives& derivatives_;
  size_t states_;
  size_t variables_;
  size_t components_;
  const ButcherTableau* tableau_ = nullptr;
  double h_ = 0.0;
  size_t pack_ = 0;
  std::vector<Value> current_{variables_};  // The tangent, and then the second-order adjoint.
  std::vector<Value> rates_{ButcherTableau::kMaxStages * states_};  // K', and then A.
  std::vector<Value> weights_{states_};
  std::vector<Value> tangents_;  // At each stage of each step,
  std::vector<Value> sampled_;   // and at each sample.
  std::vector<Value> outputs_;
};

}  // namespace frontwise::FRONTWISE_ISA
