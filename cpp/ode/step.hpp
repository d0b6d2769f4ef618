// The current step of each lane of a block: its times, its values and its dense output,
//   y(t + theta h) = y + theta (d0 + (1 - theta) (d1 + theta (d2 + (1 - theta) d3))).
#pragma once

#include <utility>

#include "ode/right_hand_side.hpp"
#include "ode/segments.hpp"

namespace frontwise::FRONTWISE_ISA {

class Step {
 public:
  // Of the `stages` derivatives, the first is at the start of a step and the last at its end.
  Step(const OdeSystem& system, const IntegratorOptions& options, size_t stages)
      : system_(system),
        options_(options),
        rtol_(options.rtol),
        tolerances_(options.tolerances.data()),
        states_(system.states),
        components_(system.components()),
        stages_(stages),
        y_(components_),
        y_new_(components_),
        k_(components_ * stages),
        dense_(system.switches || system.has_pulses() ? components_ : states_),
        ramps_(ramps_of(system)),
        ramp_of_(system.inputs(), nullptr),
        rhs_(system, options, stage_destinations(), slopes()) {
    for (Ramp& ramp : ramps_) ramp_of_[ramp.input] = &ramp;
    extent.lanes.fill(1.0);
  }

  Row t;       // Where the step starts,
  Row h;       // its length,
  Row extent;  // the fraction of it that counts, which is 1 unless an event has cut it,
  Row t_new;   // and where that ends.
  Row segment_end;
  LaneSet at_event = 0;  // The lanes whose last step ended at one.

  RightHandSide& rhs() { return rhs_; }
  Row& value(size_t component) { return y_[component]; }
  const Row& first_derivative(size_t component) const { return k_[component * stages_]; }
  const Row& last_derivative(size_t component) const { return k_[(component + 1) * stages_ - 1]; }

  void start(size_t lane, const Job& job) {
    t[lane] = job.start;
    for (size_t i = 0; i < components_; ++i) y_[i][lane] = i < states_ ? job.state[i] : 0.0;
    Row* parameters = rhs_.inputs() + control_input(system_.controls.size());
    for (size_t j = 0; j < system_.parameters; ++j) parameters[j][lane] = job.parameters[j];
    rhs_.start(lane);
    at_event &= ~lane_bit(lane);
    invalidate_first_stage(lane_bit(lane));
  }

  [[gnu::always_inline]] void enter_segment(size_t lane, SegmentIterator& segments) {
    const double now = t[lane];
    Ramp* const* const ramps = ramp_of_.data() + control_input(0);
    Row* const controls = rhs_.inputs() + control_input(0);
    const Segment segment =
        segments.enter(now, [=](size_t control, const ControlInterval& interval) {
          Ramp* ramp = ramps[control];
          if (ramp == nullptr) {
            controls[control][lane] = interval.value;
            return;
          }
          ramp->start[lane] = now;
          ramp->first[lane] = interval.value;
          ramp->slope[lane] = interval.slope;
        });
    segment_end[lane] = segment.end;
    if (segment.starts_with_jump) invalidate_first_stage(lane_bit(lane));
  }

  // The last step's final derivative no longer holds for these lanes, and perhaps not its modes.
  void invalidate_first_stage(LaneSet lanes) { stale_ |= lanes; }

  // Between steps only.
  void move_lane(size_t from, size_t to) {
    const auto move = [&](Row& row) { row[to] = row[from]; };
    move(t);
    move(segment_end);
    for (size_t i = 0; i < components_; ++i) {
      move(y_[i]);
      move(k_[i * stages_]);
    }
    std::for_each(rhs_.inputs() + control_input(0), rhs_.inputs() + system_.rhs.inputs, move);
    for (Ramp& ramp : ramps_) {
      for (Row* row : {&ramp.start, &ramp.first, &ramp.slope}) move(*row);
    }
    rhs_.move_lane(from, to);
    at_event = with_lane_moved(at_event, from, to);
    stale_ = with_lane_moved(stale_, from, to);
  }

  // The component to blame for a failure: the first with a derivative that is not finite, or else
  // the one that changes fastest for its size.
  size_t culprit(size_t lane) const {
    const size_t count = system_.states + system_.integrals + system_.path.outputs;
    for (size_t s = 0; s < stages_; ++s) {
      for (size_t i = 0; i < count; ++i) {
        if (!std::isfinite(k_[i * stages_ + s][lane])) return i;
      }
    }
    const auto speed = [&](size_t i) {
      return std::abs(first_derivative(i)[lane]) /
             (options_.tolerances[i].absolute + options_.rtol * std::abs(y_[i][lane]));
    };
    size_t fastest = 0;
    for (size_t i = 1; i < count; ++i) fastest = speed(i) > speed(fastest) ? i : fastest;
    return fastest;
  }

  // The functions from here on need the dense output, and take a fraction `theta` of h.

  // Writes (t, x, u, p) and the modes of one pack to pack `target` of `point`.
  void interpolate(size_t pack, Pack theta, Row* point, size_t target) const {
    for (size_t i = 0; i < states_; ++i) point[1 + i].set(target, component_at(i, pack, theta));
    for (size_t i = control_input(0); i < system_.rhs.inputs; ++i) {
      point[i].set(target, rhs_.inputs()[i].get(pack));
    }
    write_time(pack, xsimd::fma(theta, h.get(pack), t.get(pack)), point, target);
  }

  // One of these alone.
  Pack input_at(size_t input, size_t pack, Pack theta) const {
    if (system_.is_state(input)) return component_at(input - 1, pack, theta);
    const Ramp* ramp = input < ramp_of_.size() ? ramp_of_[input] : nullptr;
    if (input > 0 && ramp == nullptr) return rhs_.inputs()[input].get(pack);
    const Pack time = within_segment(pack, xsimd::fma(theta, h.get(pack), t.get(pack)));
    return ramp == nullptr ? time : ramp->at(pack, time);
  }

  // The derivative by theta of an input that moves.
  Pack rate_at(size_t input, size_t pack, Pack theta) const {
    if (system_.is_state(input)) return component_rate_at(input - 1, pack, theta);
    return input == 0 ? h.get(pack) : h.get(pack) * slope_of(input).get(pack);
  }

  // An input's coefficients in the Bernstein basis of degree 4.
  std::array<Pack, 5> control_points(size_t input, size_t pack) const {
    std::array<Pack, 5> points;
    if (!system_.is_state(input)) {
      for (size_t j = 0; j < 5; ++j)
        points[j] = input_at(input, pack, Pack(0.25 * static_cast<double>(j)));
      return points;
    }
    const auto& d = dense_[input - 1];
    const Pack y = y_[input - 1].get(pack);
    const Pack d0 = d[0].get(pack), d1 = d[1].get(pack), d2 = d[2].get(pack), d3 = d[3].get(pack);
    return {y, y + 0.25 * (d0 + d1), y + (1.0 / 6) * (3.0 * d0 + 2.0 * d1 + d2 + d3),
            y + 0.25 * (3.0 * d0 + d1 + d2), y + d0};
  }

  // An embedded error estimate can vanish by chance in a step that is far too long, such as one
  // that ends on the flank of a pulse. Then the dense output's highest term, d[top], is as large as
  // the others. This gives the mean square of an error in proportion to that term, which is
  // negligible in a step that is short enough.
  Pack unresolved_error(size_t pack, size_t top) const {
    constexpr double kErrorOverTerm = 0.1;  // About the weight of a method's last stages.
    constexpr double kTiny = 1e-300;
    Pack sum(0.0);
    for (size_t i = 0; i < components_; ++i) {
      Pack all(kTiny);
      for (const Row& term : dense_[i]) all += xsimd::abs(term.get(pack));
      const Pack term = dense_[i][top].get(pack), ratio = term / all;
      const Pack fraction = kErrorOverTerm * term * ratio * ratio / tolerance(i, pack);
      sum = xsimd::fma(fraction, fraction, sum);
    }
    return sum / static_cast<double>(components_);
  }

  // Ends the steps of some lanes at their `extent`, and takes the last derivative there.
  void cut(LaneSet which) {
    const size_t lanes = highest_lane(which) + 1;
    for (size_t p = 0; p < packs_for(lanes); ++p) {
      const Mask mask = mask_of(which, p);
      const Pack theta = extent.get(p);
      interpolate(p, theta, rhs_.inputs(), p);
      t_new.set_where(p, mask & (theta < 1.0), rhs_.inputs()[0].get(p));
      for (size_t i = 0; i < components_; ++i)
        y_new_[i].set_where(p, mask, component_at(i, p, theta));
    }
    rhs_.run(lanes);
    copy_second_stage(which, stages_ - 1);
  }

  // After `cut`: the largest gap between the last derivative and that of the dense output, times
  // the step, in tolerances.
  Pack defect(size_t pack) const {
    const Pack theta = extent.get(pack);
    Pack largest(0.0);
    for (size_t i = 0; i < states_ + system_.integrals + system_.path.outputs; ++i) {
      const Pack gap =
          last_derivative(i).get(pack) * h.get(pack) - component_rate_at(i, pack, theta);
      const Pack scaled = xsimd::abs(gap) * theta / tolerance(i, pack);
      largest = xsimd::select(scaled > largest, scaled, largest);
    }
    return largest;
  }

 protected:
  // A piecewise linear control. The other controls stay as they are throughout a segment.
  struct Ramp {
    Row start, first, slope;
    size_t input;
    double lower, upper;

    Pack at(size_t pack, Pack time) const {
      const Pack value = xsimd::fma(slope.get(pack), time - start.get(pack), first.get(pack));
      // Rounding must not carry a control past its bound, say to -1e-17 under a square root.
      return xsimd::min(xsimd::max(value, Pack(lower)), Pack(upper));
    }
  };

  size_t control_input(size_t control) const { return 1 + states_ + control; }
  const Row& slope_of(size_t input) const { return ramp_of_[input]->slope; }

  void write_time(size_t pack, Pack time, Row* point, size_t target) const {
    time = within_segment(pack, time);
    point[0].set(target, time);
    for (const Ramp& ramp : ramps_) point[ramp.input].set(target, ramp.at(pack, time));
  }

  // The error that a component may have in this step.
  [[gnu::always_inline]] Pack tolerance(size_t component, size_t pack) const {
    // A state that stays relative may be off by so many times rtol, until it is as good as extinct.
    constexpr double kRelativeSlack = 10.0;
    constexpr double kExtinct = 1e-100;  // Times its absolute tolerance.
    const auto [absolute, stays_relative] = tolerances_[component];
    const Pack size =
        xsimd::max(xsimd::abs(y_[component].get(pack)), xsimd::abs(y_new_[component].get(pack)));
    const Pack mixed = xsimd::fma(size, Pack(rtol_), Pack(absolute));
    if (!stays_relative) return mixed;
    return xsimd::min(mixed,
                      xsimd::fma(size, Pack(kRelativeSlack * rtol_), Pack(kExtinct * absolute)));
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
    load_start(highest_lane(stale_lanes) + 1);
    rhs_.restart(stale_lanes, h);
    copy_second_stage(stale_lanes, 0);
  }

  const OdeSystem& system_;
  const IntegratorOptions& options_;
  double rtol_;
  const Tolerance* tolerances_;
  size_t states_;
  size_t components_;
  size_t stages_;
  Rows y_;
  Rows y_new_;
  Rows k_;  // The stages of one component after another.
  std::vector<std::array<Row, 4>>
      dense_;  // Of the quadratures too, if there are switches or pulses.
  std::vector<Ramp> ramps_;
  std::vector<Ramp*> ramp_of_;  // By input; null unless it is a linear control.
  RightHandSide rhs_;

 private:
  static std::vector<Ramp> ramps_of(const OdeSystem& system) {
    std::vector<Ramp> ramps;
    for (size_t c = 0; c < system.controls.size(); ++c) {
      const ControlInput& control = system.controls[c];
      if (control.is_linear)
        ramps.push_back({{}, {}, {}, 1 + system.states + c, control.lower, control.upper});
    }
    return ramps;
  }

  // Destination s - 1 is stage s. The second stage is free between steps.
  std::vector<Destination> stage_destinations() {
    std::vector<Destination> destinations;
    for (size_t s = 1; s < stages_; ++s) destinations.push_back({&k_[s], stages_});
    return destinations;
  }

  std::vector<const Row*> slopes() const {
    std::vector<const Row*> by_input(system_.switches ? system_.inputs() : 0);
    for (size_t r = 0; r < ramps_.size() && system_.switches; ++r)
      by_input[ramps_[r].input] = &ramps_[r].slope;
    return by_input;
  }

  // The other lanes keep theirs, or their last bits would depend on their neighbours.
  void copy_second_stage(LaneSet which, size_t stage) {
    for (size_t pack = 0; pack < packs_for(highest_lane(which) + 1); ++pack) {
      const Mask mask = mask_of(which, pack);
      for (size_t first = 0; first < k_.size(); first += stages_) {
        k_[first + stage].set_where(pack, mask, k_[first + 1].get(pack));
      }
    }
  }

  // A segment excludes its end: the model sees neither the far side of a jump nor a time past the
  // final one. The product is the next double down.
  Pack within_segment(size_t pack, Pack time) const {
    return xsimd::min(time, segment_end.get(pack) * (1.0 - 0x1p-53));
  }

  Pack component_at(size_t i, size_t pack, Pack theta) const {
    const Pack rest = 1.0 - theta;
    Pack sum = xsimd::fma(rest, dense_[i][3].get(pack), dense_[i][2].get(pack));
    sum = xsimd::fma(theta, sum, dense_[i][1].get(pack));
    sum = xsimd::fma(rest, sum, dense_[i][0].get(pack));
    return xsimd::fma(theta, sum, y_[i].get(pack));
  }

  Pack component_rate_at(size_t i, size_t pack, Pack theta) const {
    const Pack tilt = 1.0 - 2.0 * theta;
    const auto& d = dense_[i];
    return d[0].get(pack) + tilt * (d[1].get(pack) + 2.0 * theta * (1.0 - theta) * d[3].get(pack)) +
           theta * (2.0 - 3.0 * theta) * d[2].get(pack);
  }

  LaneSet stale_ = 0;
};

}  // namespace frontwise::FRONTWISE_ISA
