// Follows the highest value of each path constraint, between the steps too.
#pragma once

#include "ode/peak.hpp"
#include "ode/stepper.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Scheme>
class PathMonitor {
  // Where a step is sampled. The pairs at its ends reveal a peak just inside it.
  static constexpr std::array<double, 6> kShares = {0.0, 1e-4, 1.0 / 3, 2.0 / 3, 1.0 - 1e-4, 1.0};
  using Samples = std::array<Row, kShares.size()>;

 public:
  PathMonitor(const OdeModel& model, Scheme& stepper)
      : model_(model),
        stepper_(stepper),
        sampled_(model.path.outputs),
        path_(model.path, {{sampled_.data(), 1}}),
        samples_(model.path.outputs),
        peaks_(model.path.outputs) {}

  double peak(size_t constraint, size_t lane) const { return peaks_[constraint][lane]; }

  void start(size_t lane) {
    for (Row& peak : peaks_) peak[lane] = -kInfinity;
  }

  void move_lane(size_t from, size_t to) {
    for (Row& peak : peaks_) peak[to] = peak[from];
  }

  // Needs the stepper's interpolant.
  void observe(LaneSet accepted, size_t lanes) {
    take_samples(lanes);
    for (size_t j = 0; j < peaks_.size(); ++j) {
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        const Mask counts = mask_of(accepted, pack);
        for (const Row& sample : samples_[j]) {
          // An interpolated state can stray just outside the model's domain; its NaN is skipped.
          const Pack value = sample.get(pack);
          peaks_[j].set_where(pack, counts & (value > peaks_[j].get(pack)), value);
        }
        for (size_t s = 1; s + 1 < kShares.size(); ++s) {
          const Pack middle = samples_[j][s].get(pack);
          const Mask is_summit =
              (middle > samples_[j][s - 1].get(pack)) & (middle >= samples_[j][s + 1].get(pack));
          for_each_lane(lanes_of(counts & is_summit, pack), [&](size_t lane) {
            peaks_[j][lane] = summit(j, s, lane, peaks_[j][lane]);
          });
        }
      }
    }
  }

  // After `observe`. Those of the next constraint stand `stride` further on.
  void note_grid_constraints(size_t lane, double* grid_constraints, size_t stride) {
    for (size_t j = 0; j < samples_.size(); ++j, grid_constraints += stride) {
      const Samples& samples = samples_[j];
      if (std::isnan(grid_constraints[0])) grid_constraints[0] = samples.front()[lane];
      grid_constraints[1] = samples.back()[lane];
      for (size_t s = 1; s + 1 < kShares.size(); ++s) {
        const double middle = samples[s][lane];
        if (middle > samples[s - 1][lane] && middle >= samples[s + 1][lane]) {
          grid_constraints[2] = std::fmax(grid_constraints[2], summit(j, s, lane, middle));
        }
      }
    }
  }

 private:
  void take_samples(size_t lanes) {
    const size_t first_component = model_.states() + model_.integrals();
    for (size_t j = 0; j < samples_.size(); ++j) {
      samples_[j].front() = stepper_.start_rate(first_component + j);
      samples_[j].back() = stepper_.end_rate(first_component + j);
    }
    for (size_t s = 1; s + 1 < kShares.size(); ++s) {
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        stepper_.interpolate(pack, Pack(kShares[s]), path_.inputs(), pack);
      }
      path_.run(lanes);
      for (size_t j = 0; j < samples_.size(); ++j) samples_[j][s] = sampled_[j];
    }
  }

  // Near the sample `middle`; or `peak`, if that is higher.
  double summit(size_t constraint, size_t middle, size_t lane, double peak) {
    const auto sample = [&](size_t s) { return Sample{kShares[s], samples_[constraint][s][lane]}; };
    const auto height = [&](double share) {
      stepper_.interpolate(lane / kWidth, Pack(share), path_.inputs(), 0);
      path_.run(lane % kWidth + 1);
      return sampled_[constraint][lane % kWidth];
    };
    const Bracket bracket{sample(middle - 1), sample(middle), sample(middle + 1)};
    const double tolerance = model_.stepping.atol + model_.stepping.rtol * std::abs(peak);
    return std::max(peak, climb(bracket, height, peak, tolerance));
  }

  const OdeModel& model_;
  Scheme& stepper_;
  Rows sampled_;
  LaneFunction path_;
  std::vector<Samples> samples_;
  Rows peaks_;
};

}  // namespace frontwise::FRONTWISE_ISA
