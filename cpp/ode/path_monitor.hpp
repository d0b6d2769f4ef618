// Follows the maximum of each path constraint, between the steps too: each step's dense output is
// sampled, and a local maximum among the samples is refined by golden-section search.
#pragma once

#include "ode/golden_section.hpp"
#include "ode/single_constraints.hpp"
#include "ode/step.hpp"

namespace frontwise::FRONTWISE_ISA {

class PathMonitor {
  // Where a step is sampled. The pairs at its ends reveal a maximum just inside it.
  static constexpr std::array<double, 6> kFractions = {0.0,     1e-4,       1.0 / 3,
                                                       2.0 / 3, 1.0 - 1e-4, 1.0};
  using Samples = std::array<Row, kFractions.size()>;

 public:
  PathMonitor(const OdeSystem& system, const IntegratorOptions& options, const Step& step)
      : system_(system),
        options_(options),
        step_(step),
        sampled_(system.path.outputs),
        path_(system.path, {{sampled_.data(), 1}}),
        samples_(system.path.outputs),
        maxima_(system.path.outputs),
        singles_(single_constraints_of(system)),
        single_functions_(singles_ != nullptr ? system.path.outputs : 0) {}

  double path_maximum(size_t constraint, size_t lane) const { return maxima_[constraint][lane]; }

  void start(size_t lane) {
    for (Row& maximum : maxima_) maximum[lane] = -kInfinity;
  }

  void move_lane(size_t from, size_t to) {
    for (Row& maximum : maxima_) maximum[to] = maximum[from];
  }

  // Needs the step's dense output.
  void observe(LaneSet accepted, size_t lanes) {
    take_samples(lanes);
    for (size_t j = 0; j < maxima_.size(); ++j) {
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        const Mask counts = mask_of(accepted, pack);
        for (const Row& sample : samples_[j]) {
          // An interpolated state can stray just outside the model's domain; its NaN is skipped.
          const Pack value = sample.get(pack);
          maxima_[j].set_where(pack, counts & (value > maxima_[j].get(pack)), value);
        }
        for (size_t s = 1; s + 1 < kFractions.size(); ++s) {
          const Pack middle = samples_[j][s].get(pack);
          const Mask is_local_maximum =
              (middle > samples_[j][s - 1].get(pack)) & (middle >= samples_[j][s + 1].get(pack));
          for_each_lane(lanes_of(counts & is_local_maximum, pack), [&](size_t lane) {
            maxima_[j][lane] = local_maximum(j, s, lane, maxima_[j][lane]);
          });
        }
      }
    }
  }

  struct EventsAt {  // Of a step.
    bool start, end;
  };

  // After `observe`. Those of the next constraint stand `stride` further on.
  void update_grid_constraints(size_t lane, double* grid_constraints, size_t stride,
                               EventsAt events) {
    for (size_t j = 0; j < samples_.size(); ++j, grid_constraints += stride) {
      const Samples& samples = samples_[j];
      if (std::isnan(grid_constraints[0])) grid_constraints[0] = samples.front()[lane];
      grid_constraints[1] = samples.back()[lane];
      // A constraint may have its maximum on either side of an event.
      if (events.start) grid_constraints[2] = std::fmax(grid_constraints[2], samples.front()[lane]);
      if (events.end) grid_constraints[2] = std::fmax(grid_constraints[2], samples.back()[lane]);
      for (size_t s = 1; s + 1 < kFractions.size(); ++s) {
        const double middle = samples[s][lane];
        if (middle > samples[s - 1][lane] && middle >= samples[s + 1][lane]) {
          grid_constraints[2] = std::fmax(grid_constraints[2], local_maximum(j, s, lane, middle));
        }
      }
    }
  }

 private:
  void take_samples(size_t lanes) {
    const size_t first_component = system_.states + system_.integrals;
    for (size_t j = 0; j < samples_.size(); ++j) {
      samples_[j].front() = step_.first_derivative(first_component + j);
      samples_[j].back() = step_.last_derivative(first_component + j);
    }
    for (size_t s = 1; s + 1 < kFractions.size(); ++s) {
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        step_.interpolate(pack, step_.extent.get(pack) * kFractions[s], path_.inputs(), pack);
      }
      path_.run(lanes);
      for (size_t j = 0; j < samples_.size(); ++j) samples_[j][s] = sampled_[j];
    }
  }

  double constraint_at(size_t constraint, size_t lane, double fraction) {
    const size_t pack = lane / kWidth;
    const Pack theta = step_.extent.get(pack) * fraction;
    LaneFunction* function = &path_;
    if (singles_ == nullptr) {
      step_.interpolate(pack, theta, path_.inputs(), 0);
    } else {
      std::unique_ptr<LaneFunction>& single = single_functions_[constraint];
      if (!single) {
        single = std::make_unique<LaneFunction>(
            singles_->functions[constraint], std::vector<Destination>{{&sampled_[constraint], 1}});
      }
      function = single.get();
      Row* row = function->inputs();
      for (const size_t input : singles_->inputs[constraint])
        (row++)->set(0, step_.input_at(input, pack, theta));
    }
    function->run(lane % kWidth + 1);
    return sampled_[constraint][lane % kWidth];
  }

  // Near the sample `middle`; or `known`, if that is higher.
  double local_maximum(size_t constraint, size_t middle, size_t lane, double known) {
    const auto sample = [&](size_t s) {
      return Sample{kFractions[s], samples_[constraint][s][lane]};
    };
    const auto at = [&](double fraction) { return constraint_at(constraint, lane, fraction); };
    const Bracket bracket{sample(middle - 1), sample(middle), sample(middle + 1)};
    const double tolerance =
        options_.tolerances[system_.states + system_.integrals + constraint].absolute +
        options_.rtol * std::abs(known);
    return std::max(known, maximise_in_bracket(bracket, at, known, tolerance));
  }

  const OdeSystem& system_;
  const IntegratorOptions& options_;
  const Step& step_;
  Rows sampled_;
  LaneFunction path_;
  std::vector<Samples> samples_;
  Rows maxima_;
  const SingleConstraints* singles_;
  std::vector<std::unique_ptr<LaneFunction>> single_functions_;  // Made when first needed.
};

}  // namespace frontwise::FRONTWISE_ISA
