// Fixed Runge-Kutta steps over shooting intervals, which are the vector lanes, and the adjoint
// sweep that gives the weights of the model's Hessian at each stage. See shooting.hpp and
// butcher.hpp.
#pragma once

#include "ode/shooting_sensitivities.hpp"
#include "tape/lane_function.hpp"

namespace frontwise::FRONTWISE_ISA {

class LaneShooting final : public ShootingIntegrator {
  // Newton's method converges quadratically, so the error that is left is far below the last
  // update.
  static constexpr double kNewtonUpdate = 1e-6;  // Of a state's scale.
  static constexpr size_t kMaxNewtonIterations = 25;

 public:
  explicit LaneShooting(const ShootingModel& model) : model_(model) {}

  void evaluate(const Stepping& stepping, MatrixView inputs, const double* state_scales,
                bool keeps_stages, Matrix& outputs) override {
    outputs.resize(inputs.rows, model_.outputs(stepping.samples));
    state_scales_ = state_scales;
    if (stepping.is_implicit() && !newton_) prepare_implicit_steps();
    if (keeps_stages) {
      derivatives_.stepping = stepping;
      blocks_.resize((inputs.rows + kLanes - 1) / kLanes);
    }
    for (size_t first = 0; first < inputs.rows; first += kLanes) {
      Block& block = keeps_stages ? blocks_[first / kLanes] : scratch_;
      lanes_ = block.lanes = std::min(kLanes, inputs.rows - first);
      gather(inputs.slice(first, lanes_), block.inputs);
      integrate(stepping, block, keeps_stages);
      for (size_t lane = 0; lane < lanes_; ++lane) {
        for (size_t m = 0; m < outputs.cols(); ++m) outputs[first + lane][m] = results_[m][lane];
      }
    }
  }

  void differentiate(MatrixView weights, const std::vector<DerivativeTarget>& targets) override {
    for (size_t first = 0; first < weights.rows; first += kLanes) {
      const Block& block = blocks_[first / kLanes];
      lanes_ = block.lanes;
      gather(weights.slice(first, lanes_), results_);
      sweep_adjoint(block);
      for (size_t lane = 0; lane < lanes_; lane += kWidth) {
        sweep_directions(lane / kWidth, &targets[first + lane], std::min(kWidth, lanes_ - lane));
      }
    }
  }

 private:
  struct Block {
    size_t lanes = 0;
    Rows inputs;
    Rows at_stages;   // The states at each stage of each step,
    Rows at_samples;  // and at each sample.
  };

  // Spare lanes repeat the last one, so that they converge like it.
  static void gather(MatrixView from, Rows& to) {
    to.resize(from.cols);
    for (size_t lane = 0; lane < packs_for(from.rows) * kWidth; ++lane) {
      const double* row = from[std::min(lane, from.rows - 1)];
      for (size_t m = 0; m < from.cols; ++m) to[m][lane] = row[m];
    }
  }
  static void add(Row& sum, double factor, const Row& row) {
    for (size_t p = 0; p < kPacks; ++p) sum.set(p, fma(Pack(factor), row.get(p), sum.get(p)));
  }
  static Row scaled(double factor, const Row& row) {
    Row result;
    for (size_t p = 0; p < kPacks; ++p) result.set(p, factor * row.get(p));
    return result;
  }
  static Row product(const std::vector<SparseRows::Term>& terms, const Row* entries,
                     const Row* vector) {
    Row sum;
    for (const auto [entry, column] : terms) {
      for (size_t p = 0; p < kPacks; ++p) {
        sum.set(p, fma(entries[entry].get(p), vector[column].get(p), sum.get(p)));
      }
    }
    return sum;
  }
  void load_constants(const Block& block, BufferedFunction& function) const {
    std::copy(block.inputs.data() + states_, block.inputs.data() + model_.inputs(),
              function.inputs() + states_);
  }
  void load_point(const Row* state, double tau, BufferedFunction& function) const {
    std::copy_n(state, states_, function.inputs());
    function.inputs()[tau_].lanes.fill(tau);
  }

  void prepare_implicit_steps() {
    implicit_ = implicit_model_of(model_);
    newton_ = std::make_unique<BufferedFunction>(implicit_->newton);
    newton_factors_ = std::make_unique<LaneLu>(implicit_->pattern);
    for (size_t k = 0; k < model_.rhs.jacobian.size(); ++k) {
      const auto [row, column] = model_.rhs.jacobian[k];
      if (row >= states_ || column >= states_) continue;
      lu_positions_.emplace_back(k, implicit_->pattern.position(row, column));
    }
  }

  void integrate(const Stepping& stepping, Block& block, bool keeps_stages) {
    const ButcherTableau& tableau = tableau_of(stepping.scheme);
    const size_t constraints = model_.path.outputs(), per_step = tableau.stages * states_;
    const double h = 1.0 / static_cast<double>(stepping.steps());
    block.at_stages.resize((keeps_stages ? stepping.steps() : 1) * per_step);
    block.at_samples.resize((stepping.samples + 1) * states_);
    results_.resize(model_.outputs(stepping.samples));
    std::fill_n(results_.begin(), components_, Row());
    std::copy_n(block.inputs.begin(), states_, results_.begin());
    load_constants(block, rhs_);
    if (constraints > 0) load_constants(block, path_);
    if (stepping.is_implicit()) load_constants(block, *newton_);
    for (size_t sample = 0, step = 0; sample <= stepping.samples; ++sample) {
      for (; step < sample * stepping.steps_per_sample; ++step) {
        take_step(tableau, static_cast<double>(step) * h, h,
                  &block.at_stages[keeps_stages ? step * per_step : 0]);
      }
      if (constraints == 0) continue;
      std::copy_n(results_.begin(), states_, &block.at_samples[sample * states_]);
      load_point(results_.data(), static_cast<double>(step) * h, path_);
      std::copy_n(path_.run(lanes_).begin(), constraints,
                  &results_[components_ + sample * constraints]);
    }
  }

  void take_step(const ButcherTableau& tableau, double tau, double h, Row* stages) {
    for (size_t i = 0; i < tableau.stages; ++i) {
      Row *stage = stages + i * states_, *rate = &rates_[i * components_];
      for (size_t m = 0; m < states_; ++m) {
        Row sum = results_[m];
        for (size_t j = 0; j < i; ++j) add(sum, h * tableau.a[i][j], rates_[j * components_ + m]);
        stage[m] = sum;
      }
      const double time = tau + tableau.c[i] * h, diagonal = h * tableau.a[i][i];
      if (diagonal != 0.0) solve_stage(stage, stage - states_, time, diagonal, rate);
      const size_t known = diagonal != 0.0 ? states_ : 0;
      if (known == components_) continue;
      load_point(stage, time, rhs_);
      const Rows& values = rhs_.run(lanes_);
      std::copy(values.data() + known, values.data() + components_, rate + known);
    }
    for (size_t m = 0; m < components_; ++m) {
      Row sum = results_[m];
      for (size_t i = 0; i < tableau.stages; ++i) {
        add(sum, h * tableau.b[i], rates_[i * components_ + m]);
      }
      results_[m] = sum;
    }
  }

  // Newton's method for Y = base + diagonal f(Y), where `stage` is the base and then Y. The rate is
  // taken from that equation, as a stiff f would amplify the error of Y.
  void solve_stage(Row* stage, const Row* guess, double tau, double diagonal, Row* rate) {
    load_point(guess, tau, *newton_);
    Row* y = newton_->inputs();
    LaneSet unsolved = first_lanes(lanes_);
    for (size_t iteration = 0; iteration < kMaxNewtonIterations && unsolved != 0; ++iteration) {
      const Rows& values = newton_->run(lanes_);
      factor(values.data() + components_, diagonal, *newton_factors_);
      for (size_t m = 0; m < states_; ++m) {
        add(update_[m] = stage[m], -1.0, y[m]);
        add(update_[m], diagonal, values[m]);
      }
      newton_factors_->solve(update_.data(), packs_for(lanes_));
      unsolved = 0;
      for (size_t m = 0; m < states_; ++m) {
        add(y[m], 1.0, update_[m]);
        for (size_t p = 0; p < packs_for(lanes_); ++p) {
          unsolved |= lanes_of(abs(update_[m].get(p)) > kNewtonUpdate * state_scales_[m], p);
        }
      }
    }
    for (size_t m = 0; m < states_; ++m) {
      for_each_lane(unsolved, [&](size_t lane) { y[m][lane] = kNaN; });
      add(rate[m] = y[m], -1.0, stage[m]);
      rate[m] = scaled(1.0 / diagonal, rate[m]);
      stage[m] = y[m];
    }
  }

  // Of I - diagonal J.
  void factor(const Row* jacobian, double diagonal, LaneLu& factors) const {
    Row one;
    one.lanes.fill(1.0);
    factors.set_to_diagonal(one);
    for (const auto& [entry, position] : lu_positions_) {
      add(factors[position], -diagonal, jacobian[entry]);
    }
    factors.factor(packs_for(lanes_));
  }

  // `results_` are the outputs' weights, and those of the states become their adjoints.
  void sweep_adjoint(const Block& block) {
    const Stepping& stepping = derivatives_.stepping;
    const size_t stages = stepping.steps() * tableau_of(stepping.scheme).stages;
    const size_t constraints = model_.path.outputs();
    derivatives_.at_stages.resize(stages * derivatives_.rhs.entries);
    derivatives_.at_samples.resize((stepping.samples + 1) * derivatives_.path.entries);
    while (stepping.is_implicit() && derivatives_.factors.size() < stages) {
      derivatives_.factors.emplace_back(implicit_->pattern);
    }
    load_constants(block, rhs_derivatives_);
    if (constraints > 0) load_constants(block, path_derivatives_);
    if (stepping.is_implicit()) load_constants(block, *newton_);
    for (size_t sample = stepping.samples + 1, step = stepping.steps(); sample-- > 0;) {
      while (step > sample * stepping.steps_per_sample) step_adjoint(block, --step);
      if (constraints == 0) continue;
      const Row* weights = &results_[components_ + sample * constraints];
      load_point(&block.at_samples[sample * states_],
                 static_cast<double>(sample) / static_cast<double>(stepping.samples),
                 path_derivatives_);
      std::copy_n(weights, constraints, path_derivatives_.inputs() + model_.inputs());
      const Rows& entries = path_derivatives_.run(lanes_);
      std::copy(entries.begin(), entries.end(),
                derivatives_.at_samples.data() + sample * entries.size());
      for (size_t m = 0; m < states_; ++m) {
        add(results_[m], 1.0, product(derivatives_.path.transposed[m], entries.data(), weights));
      }
    }
  }

  void step_adjoint(const Block& block, size_t step) {
    const ButcherTableau& tableau = tableau_of(derivatives_.stepping.scheme);
    const double h = 1.0 / static_cast<double>(derivatives_.stepping.steps());
    Row* weights = rhs_derivatives_.inputs() + model_.inputs();
    for (size_t i = tableau.stages; i-- > 0;) {
      const size_t stage = step * tableau.stages + i;
      const Row* state = &block.at_stages[stage * states_];
      const double tau = (static_cast<double>(step) + tableau.c[i]) * h;
      Row* adjoint = &rates_[i * components_];
      const auto take_adjoint = [&](const Row* jacobian) {
        for (size_t m = 0; m < states_; ++m) {
          adjoint[m] = product(derivatives_.rhs.transposed[m], jacobian, weights);
        }
      };
      for (size_t m = 0; m < components_; ++m) {
        Row sum = scaled(h * tableau.b[i], results_[m]);
        for (size_t j = i + 1; j < tableau.stages && m < states_; ++j) {
          add(sum, h * tableau.a[j][i], rates_[j * components_ + m]);
        }
        weights[m] = sum;
      }
      const double diagonal = h * tableau.a[i][i];
      if (diagonal != 0.0) {  // The weights then depend on this stage's own Jacobian.
        load_point(state, tau, *newton_);
        const Row* jacobian = newton_->run(lanes_).data() + components_;
        take_adjoint(jacobian);
        factor(jacobian, diagonal, derivatives_.factors[stage]);
        solve_transposed(derivatives_.factors[stage], adjoint);
        for (size_t m = 0; m < states_; ++m) add(weights[m], diagonal, adjoint[m]);
      }
      load_point(state, tau, rhs_derivatives_);
      const Rows& entries = rhs_derivatives_.run(lanes_);
      std::copy(entries.begin(), entries.end(),
                derivatives_.at_stages.data() + stage * entries.size());
      if (diagonal == 0.0) take_adjoint(entries.data());
    }
    for (size_t m = 0; m < states_; ++m) {
      for (size_t i = 0; i < tableau.stages; ++i)
        add(results_[m], 1.0, rates_[i * components_ + m]);
    }
  }

  void solve_transposed(const LaneLu& factors, Row* x) {
    for (size_t p = 0; p < packs_for(lanes_); ++p) {
      for (size_t m = 0; m < states_; ++m) column_[m] = {{x[m].get(p)}};
      factors.solve_transposed_pack(column_.data(), p);
      for (size_t m = 0; m < states_; ++m) x[m].set(p, column_[m].packs[0]);
    }
  }

  // The last bundle may overlap the one before it.
  void sweep_directions(size_t pack, const DerivativeTarget* targets, size_t lanes) {
    const size_t count = model_.variables();
    if (count == 1) return one_.run(0, pack, targets, lanes);
    if (count == 2) return two_.run(0, pack, targets, lanes);
    for (size_t first = 0; first < count;) {
      const size_t left = count - first;
      if (left <= 2) return two_.run(count - 2, pack, targets, lanes);
      if (left % 4 == 0 || left > 9) {
        four_.run(first, pack, targets, lanes);
        first += 4;
      } else {
        three_.run(first, pack, targets, lanes);
        first += 3;
      }
    }
  }

  const ShootingModel& model_;
  size_t states_ = model_.states;
  size_t components_ = model_.rhs.outputs();
  size_t tau_ = model_.variables();
  BufferedFunction rhs_{model_.rhs.values};
  BufferedFunction path_{model_.path.values};
  BufferedFunction rhs_derivatives_{model_.rhs.derivatives};
  BufferedFunction path_derivatives_{model_.path.derivatives};
  std::vector<Block> blocks_;  // Of the last evaluation.
  Block scratch_;
  size_t lanes_ = 0;  // Of the block at hand.
  Rows results_;
  Rows rates_{ButcherTableau::kMaxStages * components_};  // Of each stage; or their adjoints.

  const ImplicitModel* implicit_ = nullptr;
  std::unique_ptr<BufferedFunction> newton_;
  std::unique_ptr<LaneLu> newton_factors_;
  std::vector<std::pair<size_t, size_t>> lu_positions_;  // Of the Jacobian's entries.
  const double* state_scales_ = nullptr;
  Rows update_{states_};
  std::vector<Bundle<1>> column_{states_};

  StageDerivatives derivatives_{model_};
  SensitivitySweep<1> one_{derivatives_};
  SensitivitySweep<2> two_{derivatives_};
  SensitivitySweep<3> three_{derivatives_};
  SensitivitySweep<4> four_{derivatives_};
};

}  // namespace frontwise::FRONTWISE_ISA
