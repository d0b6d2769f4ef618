// What all methods keep for a block of lanes, each with its own time, step size and controls.
//
// A method adds `attempt`, which computes the stages and the new state from t, h and t_new;
// `squared_error`; and `prepare_interpolant`, which comes between `attempt` and `commit`.
#pragma once

#include <utility>

#include "ode/segments.hpp"
#include "simd/estimates.hpp"
#include "tape/lane_function.hpp"

namespace frontwise::FRONTWISE_ISA {

// "Components" are the states followed by the quadratures, on which no derivative depends.
// Of the `Stages` derivatives, the first is at the start of a step and the last at its end.
template <size_t Stages>
class Stepper {
 public:
  Stepper(const OdeSystem& system, const IntegratorOptions& options)
      : system_(system),
        options_(options),
        states_(system.states),
        components_(system.rhs.outputs),
        mean_weight_(1.0 / static_cast<double>(components_)),
        y_(components_),
        y_new_(components_),
        k_(components_ * Stages),
        dense_(states_),
        rhs_(system.rhs, stage_destinations()) {
    for (size_t c = 0; c < system.controls.size(); ++c) {
      const ControlInput& control = system.controls[c];
      if (!control.is_linear) continue;
      ramps_.push_back({{}, {}, {}, c, control.lower, control.upper});
    }
    ramp_of_.resize(system.controls.size(), nullptr);
    for (Ramp& ramp : ramps_) ramp_of_[ramp.control] = &ramp;
  }

  Row t;      // Where the step starts,
  Row h;      // its length,
  Row t_new;  // and where it ends.
  Row segment_end;

  Row& value(size_t component) { return y_[component]; }
  const Row& first_derivative(size_t component) const { return stages_of(component)[0]; }
  const Row& last_derivative(size_t component) const { return stages_of(component)[kLast]; }

  void start(size_t lane, const Job& job) {
    t[lane] = job.start;
    for (size_t i = 0; i < components_; ++i) {
      y_[i][lane] = i < states_ ? job.state[i] : 0.0;
    }
    Row* parameters = rhs_.inputs() + control_input(system_.controls.size());
    for (size_t j = 0; j < system_.parameters; ++j) parameters[j][lane] = job.parameters[j];
    invalidate_first_stage(lane);
  }

  void enter_segment(size_t lane, SegmentIterator& segments) {
    const Segment segment =
        segments.enter(t[lane], [&](size_t control, const ControlInterval& interval) {
          Ramp* ramp = ramp_of_[control];
          if (ramp == nullptr) {
            rhs_.inputs()[control_input(control)][lane] = interval.value;
            return;
          }
          ramp->start[lane] = t[lane];
          ramp->first[lane] = interval.value;
          ramp->slope[lane] = interval.slope;
        });
    segment_end[lane] = segment.end;
    if (segment.starts_with_jump) invalidate_first_stage(lane);
  }

  // The last step's final derivative no longer holds for this lane.
  void invalidate_first_stage(size_t lane) { stale_ |= lane_bit(lane); }

  // Between steps only.
  void move_lane(size_t from, size_t to) {
    const auto move = [&](Row& row) { row[to] = row[from]; };
    move(t);
    move(segment_end);
    for (size_t i = 0; i < components_; ++i) {
      move(y_[i]);
      move(stages_of(i)[0]);
    }
    std::for_each(rhs_.inputs() + control_input(0), rhs_.inputs() + system_.rhs.inputs, move);
    for (Ramp& ramp : ramps_) {
      for (Row* row : {&ramp.start, &ramp.first, &ramp.slope}) move(*row);
    }
    stale_ = (stale_ & ~lane_bit(to)) | ((stale_ & lane_bit(from)) != 0 ? lane_bit(to) : 0);
  }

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

  // Writes (t, x, u, p) at the fraction `theta` of one pack's step to pack `target` of `point`.
  void interpolate(size_t pack, Pack theta, Row* point, size_t target) {
    const Pack rest = 1.0 - theta;
    for (size_t i = 0; i < states_; ++i) {
      Pack sum = xsimd::fma(rest, dense_[i][3].get(pack), dense_[i][2].get(pack));
      sum = xsimd::fma(theta, sum, dense_[i][1].get(pack));
      sum = xsimd::fma(rest, sum, dense_[i][0].get(pack));
      point[1 + i].set(target, xsimd::fma(theta, sum, y_[i].get(pack)));
    }
    for (size_t i = control_input(0); i < system_.rhs.inputs; ++i) {
      point[i].set(target, rhs_.inputs()[i].get(pack));
    }
    write_time(pack, xsimd::fma(theta, h.get(pack), t.get(pack)), point, target);
  }

 protected:
  static constexpr size_t kLast = Stages - 1;

  // A piecewise linear control. The other inputs stay as they are throughout a segment.
  struct Ramp {
    Row start, first, slope;
    size_t control;
    double lower, upper;
  };

  // Destination s - 1 is stage s.
  std::vector<LaneFunction::Destination> stage_destinations() {
    std::vector<LaneFunction::Destination> destinations;
    for (size_t s = 1; s <= kLast; ++s) destinations.push_back({&k_[s], Stages});
    return destinations;
  }

  size_t control_input(size_t control) const { return 1 + states_ + control; }
  Row* stages_of(size_t component) { return &k_[component * Stages]; }
  const Row* stages_of(size_t component) const { return &k_[component * Stages]; }

  void write_time(size_t pack, Pack time, Row* point, size_t target) const {
    // A segment excludes its end: the model sees neither the far side of a jump nor a time past
    // the final one. The product is the next double down.
    time = xsimd::min(time, segment_end.get(pack) * (1.0 - 0x1p-53));
    point[0].set(target, time);
    for (const Ramp& ramp : ramps_) {
      const Pack value =
          xsimd::fma(ramp.slope.get(pack), time - ramp.start.get(pack), ramp.first.get(pack));
      // Rounding must not carry a control past its bound, say to -1e-17 under a square root.
      point[control_input(ramp.control)].set(
          target, xsimd::min(xsimd::max(value, Pack(ramp.lower)), Pack(ramp.upper)));
    }
  }

  const Row& slope_of(size_t input) const { return ramp_of_[input - control_input(0)]->slope; }

  // Of `error(component)`, as a fraction of the tolerance.
  template <class Error>
  [[gnu::always_inline]] Pack mean_square_error(size_t pack, Error error) const {
    const Pack rtol(options_.rtol);
    const Pack atol(options_.atol);
    Pack sum(0.0);
    for (size_t i = 0; i < components_; ++i) {
      const Pack size = xsimd::max(xsimd::abs(y_[i].get(pack)), xsimd::abs(y_new_[i].get(pack)));
      const Pack fraction = error(i) * estimate::reciprocal(xsimd::fma(size, rtol, atol));
      sum = xsimd::fma(fraction, fraction, sum);
    }
    return sum * mean_weight_;
  }

  void load_start(size_t lanes) {
    Row* point = rhs_.inputs();
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      write_time(pack, t.get(pack), point, pack);
      for (size_t i = 0; i < states_; ++i) point[1 + i].set(pack, y_[i].get(pack));
    }
  }

  void refresh_first_stage(size_t live) {
    const LaneSet stale_lanes = std::exchange(stale_, 0) & first_lanes(live);
    if (stale_lanes == 0) return;
    const size_t lanes = highest_lane(stale_lanes) + 1;
    load_start(lanes);
    rhs_.run(lanes);  // Into the second stage, which is free as yet.
    // The other lanes keep theirs, or their last bits would depend on their neighbours.
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      const Mask stale = mask_of(stale_lanes, pack);
      for (size_t i = 0; i < components_; ++i) {
        stages_of(i)[0].set_where(pack, stale, stages_of(i)[1].get(pack));
      }
    }
  }

  const OdeSystem& system_;
  IntegratorOptions options_;
  size_t states_;
  size_t components_;
  double mean_weight_;
  Rows y_;
  Rows y_new_;
  Rows k_;
  std::vector<std::array<Row, 4>> dense_;
  LaneFunction rhs_;
  std::vector<Ramp> ramps_;
  std::vector<Ramp*> ramp_of_;  // For each control; null unless it is linear.
  LaneSet stale_ = 0;
};

}  // namespace frontwise::FRONTWISE_ISA
