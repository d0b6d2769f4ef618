// The Riccati recursion (Rao, Wright and Rawlings 1998), whose cost is linear in the stages:
//   M_k = H_k + D_k + J_k' W_k J_k + G_k' P_{k+1} G_k,   P_k = the Schur complement of its
//   controls.
// The reduced Hessian is positive definite exactly if all pivots of the controls are positive.
//
// A matrix row is a few vector registers, so every product is a sum of scaled rows.
#pragma once

#include "nlp/stages.hpp"
#include "simd/lanes.hpp"

namespace frontwise::FRONTWISE_ISA {

class Riccati final : public KktSolver {
  static constexpr size_t kRowsAtOnce = 4;  // Independent sums hide the latency of each addition.
  static_assert(kPadding % kRowsAtOnce == 0 && kPadding % kWidth == 0);

 public:
  bool factor(const Stages& stages, const StagedDerivatives& derivatives,
              const AlignedVector& diagonal, const AlignedVector& row_weights) override {
    stages_ = &stages;
    jacobian_ = derivatives.jacobian.data();
    factors_.resize(stages.hessian_entries);
    inverse_pivots_.resize(stages.variables);
    for (size_t k = stages.size(); k-- > 0;) {
      const Stage& stage = stages[k];
      const size_t stride = stage.stride, next = stage.next_states;
      const double* jacobian = jacobian_ + stage.first_in_jacobian;
      // P G, and below it W J.
      scratch_.resize(std::max(scratch_.size(), (next + stage.rows + kRowsAtOnce) * stride));
      if (next > 0) {
        multiply({cost_to_go(k + 1), next, next, stages[k + 1].stride}, jacobian, stride, nullptr,
                 scratch_.data());
      }
      for (size_t r = 0; r < stage.rows; ++r) {
        const Pack weight = row_weights[stage.first_row + r];
        for (size_t at = (next + r) * stride, end = at + stride; at < end; at += kWidth) {
          (weight * Pack::load_aligned(jacobian + at)).store_aligned(&scratch_[at]);
        }
      }
      double* matrix = &factors_[stage.first_in_hessian];
      multiply({jacobian, next + stage.rows, stage.size(), stride}, scratch_.data(), stride,
               &derivatives.hessian[stage.first_in_hessian], matrix);
      for (size_t i = 0; i < stage.size(); ++i) matrix[i * stride + i] += diagonal[stage.first + i];
      if (!eliminate_controls(stage, matrix)) return false;
    }
    return true;
  }

  void solve(const AlignedVector& gradient, const AlignedVector& row_terms,
             const AlignedVector& defects, KktSolution& solution) override {
    const Stages& stages = *stages_;
    solution.step.assign(stages.variables, 0.0);
    solution.costates.resize(stages.variables);
    solution.row_changes.resize(stages.rows);
    linear_.resize(stages.variables);
    feedforward_.resize(stages.variables);
    for (size_t k = stages.size(); k-- > 0;) {
      sweep_backward(k, gradient, row_terms, defects, solution.costates);
    }
    for (size_t k = 0; k < stages.size(); ++k) sweep_forward(k, defects, solution);
  }

  void lagrangian_gradient(const Stages& stages, const StagedDerivatives& derivatives,
                           const AlignedVector& costates, const AlignedVector& multipliers,
                           AlignedVector& gradient) const override {
    gradient.resize(stages.variables);
    for (size_t j = 0; j < gradient.size(); ++j)
      gradient[j] = derivatives.gradient[j] - costates[j];
    for (const Stage& stage : stages.list) {
      add_jacobian_terms(stage, derivatives.jacobian.data(),
                         costates.data() + stage.first + stage.stride, multipliers,
                         &gradient[stage.first], &gradient[stage.first]);
    }
  }

 private:
  // C = base + A' B, where B, C and the base have rows of `stride`. It may write a few rows more.
  static void multiply(MatrixView a, const double* b, size_t stride, const double* base,
                       double* c) {
    for (size_t i = 0; i < a.cols; i += kRowsAtOnce) {
      for (size_t j = 0; j < stride; j += kWidth) {
        std::array<Pack, kRowsAtOnce> sums;
        for (size_t r = 0; r < kRowsAtOnce; ++r) {
          sums[r] = base == nullptr ? Pack(0.0) : Pack::load_aligned(base + (i + r) * stride + j);
        }
        for (size_t k = 0; k < a.rows; ++k) {
          const Pack row = Pack::load_aligned(b + k * stride + j);
          for (size_t r = 0; r < kRowsAtOnce; ++r) sums[r] = fma(Pack(a[k][i + r]), row, sums[r]);
        }
        for (size_t r = 0; r < kRowsAtOnce; ++r) sums[r].store_aligned(c + (i + r) * stride + j);
      }
    }
  }

  // result = base + the first `count` rows, each times its weight.
  static void add_rows(const double* rows, size_t count, size_t stride, const double* weights,
                       const double* base, double* result) {
    for (size_t j = 0; j < stride; j += kWidth) {
      Pack even = Pack::load_aligned(base + j), odd = 0.0;
      size_t k = 0;
      for (; k + 1 < count; k += 2) {
        even = fma(Pack(weights[k]), Pack::load_aligned(rows + k * stride + j), even);
        odd = fma(Pack(weights[k + 1]), Pack::load_aligned(rows + (k + 1) * stride + j), odd);
      }
      if (k < count) even = fma(Pack(weights[k]), Pack::load_aligned(rows + k * stride + j), even);
      (even + odd).store_aligned(result + j);
    }
  }

  static void add_jacobian_terms(const Stage& stage, const double* jacobian, const double* of_next,
                                 const AlignedVector& of_rows, const double* base, double* result) {
    const double* rows = jacobian + stage.first_in_jacobian;
    if (stage.rows > 0) {
      add_rows(rows + stage.next_states * stage.stride, stage.rows, stage.stride,
               &of_rows[stage.first_row], base, result);
      base = result;
    }
    add_rows(rows, stage.next_states, stage.stride, of_next, base, result);
  }

  static double dot_rows(const double* a, const double* b, size_t stride) {
    Pack sum = Pack::load_aligned(a) * Pack::load_aligned(b);
    for (size_t j = kWidth; j < stride; j += kWidth) {
      sum = fma(Pack::load_aligned(a + j), Pack::load_aligned(b + j), sum);
    }
    return xsimd::reduce_add(sum);
  }

  const double* cost_to_go(size_t k) const { return &factors_[(*stages_)[k].first_in_hessian]; }

  // From the last one down. Each leaves its row in place, for the solves.
  bool eliminate_controls(const Stage& stage, double* matrix) {
    const size_t stride = stage.stride;
    for (size_t j = stage.size(); j-- > stage.states;) {
      const double* row = matrix + j * stride;
      if (!(row[j] > 0.0 && row[j] < kInfinity)) return false;
      const double inverse = inverse_pivots_[stage.first + j] = 1.0 / row[j];
      for (size_t at = 0; at < j; at += kWidth) {
        const Pack scaled = Pack::load_aligned(row + at) * inverse;
        for (size_t i = 0; i < j; ++i) {
          double* target = matrix + i * stride + at;
          fnma(Pack(row[i]), scaled, Pack::load_aligned(target)).store_aligned(target);
        }
      }
    }
    // An unstable plant would amplify the asymmetry that rounding leaves.
    for (size_t i = 1; i < stage.states; ++i) {
      for (size_t j = 0; j < i; ++j) matrix[j * stride + i] = matrix[i * stride + j];
    }
    return true;
  }

  // The cost to go is s' P s / 2 + p' s. `spare` is laid out like the variables.
  void sweep_backward(size_t k, const AlignedVector& gradient, const AlignedVector& row_terms,
                      const AlignedVector& defects, AlignedVector& spare) {
    const Stage& stage = (*stages_)[k];
    const size_t next = stage.first + stage.stride;
    if (stage.next_states > 0) {
      add_rows(cost_to_go(k + 1), stage.next_states, (*stages_)[k + 1].stride, &defects[next],
               &linear_[next], &spare[next]);
    }
    double* linear = &linear_[stage.first];
    add_jacobian_terms(stage, jacobian_, spare.data() + next, row_terms, &gradient[stage.first],
                       linear);
    for (size_t j = stage.size(); j-- > stage.states;) {
      double& term = feedforward_[stage.first + j];
      term = -linear[j] * inverse_pivots_[stage.first + j];
      add_rows(cost_to_go(k) + j * stage.stride, 1, stage.stride, &term, linear, linear);
    }
  }

  void sweep_forward(size_t k, const AlignedVector& defects, KktSolution& solution) const {
    const Stage& stage = (*stages_)[k];
    const size_t stride = stage.stride, next = stage.first + stride;
    double *step = &solution.step[stage.first], *costate = &solution.costates[stage.first];
    for (size_t j = stage.states; j < stage.size(); ++j) {
      const double* row = cost_to_go(k) + j * stride;
      double sum = 0.0;
      for (size_t i = 0; i < j; ++i) sum += row[i] * step[i];
      step[j] = feedforward_[stage.first + j] - sum * inverse_pivots_[stage.first + j];
    }
    const double* rows = jacobian_ + stage.first_in_jacobian;
    for (size_t i = 0; i < stage.next_states; ++i, rows += stride) {
      solution.step[next + i] = defects[next + i] + dot_rows(rows, step, stride);
    }
    for (size_t r = 0; r < stage.rows; ++r, rows += stride) {
      solution.row_changes[stage.first_row + r] = dot_rows(rows, step, stride);
    }
    add_rows(cost_to_go(k), stage.states, stride, step, &linear_[stage.first], costate);
    std::fill(costate + stage.states, costate + stride, 0.0);
  }

  const Stages* stages_ = nullptr;
  const double* jacobian_ = nullptr;
  AlignedVector factors_;  // For each stage: P, and below it the rows of the controls.
  AlignedVector inverse_pivots_;
  AlignedVector linear_;  // p
  AlignedVector feedforward_;
  AlignedVector scratch_;
};

}  // namespace frontwise::FRONTWISE_ISA
