// Sliding modes (Filippov, Differential Equations with Discontinuous Righthand Sides, 1988).
//
// Where the flow on both sides of a switch points towards it, as with dry friction or an empty
// stock, the state stays on the surface. With f for the locked modes, and f_c for the other side of
// surface c,
//   dx/dt = f + sum over c of w_c (f_c - f),
// where the weights 0 <= w_c <= 1 hold each surface's argument still. A weight at one of its limits
// lets the state leave. They are found by projected Gauss-Seidel iteration.
//
// A body at rest gives error control nothing to see, while the force on it may pass the limit and
// return within a long step. So the weights are integrated as the system's last quadrature.
#pragma once

#include <map>

#include "ode/modes.hpp"

namespace frontwise::FRONTWISE_ISA {

class Sliding {
  // Each costs a further derivative at every stage. Beyond them, a job chatters up to its step
  // limit.
  static constexpr size_t kMaxSurfaces = 512;
  static constexpr int kMaxSweeps = 100;
  static constexpr double kWeightAccuracy = 1e-14;
  // A derivative that cancels so far is 0. In large units its rounding would far exceed atol.
  static constexpr double kCancellation = 1e-13;
  // A state is on a surface within so many tolerances of it, since an event may come one late,
  static constexpr double kNearTolerances = 4.0;
  // or within this fraction of the way that it would go in a step, which covers the event's
  // rounding.
  static constexpr double kNearFraction = 1e-9;

 public:
  // `slopes` has that of each linear control, by input.
  Sliding(const OdeSystem& system, Modes& modes, std::vector<const Row*> slopes)
      : system_(system), modes_(modes), slopes_(std::move(slopes)), arguments_(modes.size()) {}

  LaneSet lanes() const { return lanes_; }

  void clear(size_t lane) {
    if ((lanes_ & lane_bit(lane)) == 0) return;
    surfaces_[lane].clear();
    assign_roles(lane);
  }

  // After the modes have been moved.
  void move_lane(size_t from, size_t to) {
    if (from != to) surfaces_[to] = surfaces_[from];
    lanes_ = with_lane_moved(lanes_, from, to);
  }

  // `derivatives` holds f at `point`, and becomes the mixture. `evaluate(change, arguments)` has to
  // put the right-hand side into `other`, after `change(modes)` on the locked modes.
  template <class Evaluate>
  void mix(const Row* point, Destination derivatives, Destination other, size_t count,
           Evaluate evaluate) {
    const LaneSet sliding = lanes_ & first_lanes(count);
    size_t columns = 0;
    examine(point, derivatives, count);
    for_each_lane(sliding, [&](size_t lane) {
      columns = std::max(columns, surfaces_[lane].size());
      for (Surface& surface : surfaces_[lane]) surface.note_locked_side(modes_, lane);
    });
    for (size_t k = 0; k < arguments_.size(); ++k) arguments_[k] = modes_.argument(k);
    if (changes_.size() < columns) changes_.resize(columns, Rows(system_.components()));

    for (size_t c = 0; c < columns; ++c) {
      evaluate(
          [&](Row* modes) {
            for_each_lane(sliding, [&](size_t lane) {
              if (c < surfaces_[lane].size())
                modes[surfaces_[lane][c].index][lane] = surfaces_[lane][c].other_mode;
            });
          },
          arguments_);
      examine(point, other, count);
      for_each_lane(sliding, [&](size_t lane) {
        for (Surface& surface : surfaces_[lane])
          surface.effects.push_back(modes_.rate(surface.index)[lane] - surface.rate);
      });
      for (size_t i = 0; i < system_.components(); ++i) {
        for (size_t p = 0; p < packs_for(count); ++p)
          changes_[c][i].set(p, other[i].get(p) - derivatives[i].get(p));
      }
    }
    for_each_lane(sliding, [&](size_t lane) {
      solve_for_weights(surfaces_[lane]);
      add_changes(derivatives, lane);
    });
  }

  // After `mix`: lets go of each surface that the state is leaving or has left, and forgets its
  // mode.
  void release(Row* locked_modes, LaneSet which, const Row& step) {
    for_each_lane(which & lanes_, [&](size_t lane) {
      std::vector<Surface> kept;
      for (size_t c = 0; c < surfaces_[lane].size(); ++c) {
        const Surface& surface = surfaces_[lane][c];
        const double slack =
            surface.tolerance + kNearFraction * std::abs(surface.effects[c]) * step[lane];
        if (surface.weight >= 0.0 && surface.weight <= 1.0 &&
            std::abs(surface.argument - surface.level) <= slack) {
          kept.push_back(surface);
        } else {
          locked_modes[surface.index][lane] = kNaN;
        }
      }
      if (kept.size() == surfaces_[lane].size()) return;
      surfaces_[lane] = std::move(kept);
      assign_roles(lane);
    });
  }

  // Takes up each switch that has just been crossed, if `derivatives` push the state back over it.
  // Returns whether there was one.
  bool attach(const Row* point, const Rows& earlier_modes, Destination derivatives, LaneSet which,
              const Row& step) {
    const size_t count = highest_lane(which) + 1;
    bool is_examined = false;
    LaneSet attached = 0;
    for (size_t k = 0; k < modes_.size(); ++k) {
      const Row &modes = point[system_.inputs() + k], &earlier = earlier_modes[k];
      LaneSet crossed = 0;
      for (size_t p = 0; p < packs_for(count); ++p) {
        crossed |= lanes_of(
            (xsimd::abs(modes.get(p) - earlier.get(p)) > 0.0) & modes_.is_watched(k, p), p);
      }
      if ((crossed & which) == 0) continue;
      if (!std::exchange(is_examined, true)) examine(point, derivatives, count);
      for_each_lane(crossed & which, [&](size_t lane) {
        if (attach_if_pushed_back(k, lane, modes[lane], earlier[lane], step[lane]))
          attached |= lane_bit(lane);
      });
    }
    for_each_lane(attached, [&](size_t lane) { assign_roles(lane); });
    return attached != 0;
  }

 private:
  struct Surface {
    size_t index;  // Of its switch.
    double other_mode;
    double direction;  // The sign of a change in the argument that leads to the other side.
    double level;      // The argument when the state arrived.
    // At the last point:
    double argument = 0.0;
    double tolerance = 0.0;
    double rate = 0.0;            // Of the argument, with all weights at 0,
    std::vector<double> effects;  // and what each weight adds to it.
    double weight = 0.0;          // Before it is limited.

    void note_locked_side(const Modes& modes, size_t lane) {
      argument = modes.argument(index)[lane];
      tolerance = modes.tolerance(index)[lane];
      rate = modes.rate(index)[lane];
      effects.clear();
      weight = 0.0;
    }
    double limited_weight() const { return std::clamp(weight, 0.0, 1.0); }
  };

  void examine(const Row* point, Destination derivatives, size_t count) {
    modes_.examine(point, count, [&](size_t input, size_t pack) {
      if (input == 0) return Pack(1.0);
      return (system_.is_state(input) ? derivatives[input - 1] : *slopes_[input]).get(pack);
    });
  }

  bool attach_if_pushed_back(size_t k, size_t lane, double mode, double earlier, double step) {
    if (system_.switches->has_zero_mode[k]) earlier = -mode;
    const double direction = earlier < mode ? -1.0 : 1.0;
    const double edge = (earlier < mode ? modes_.lower : modes_.upper)[k][lane];
    const double argument = modes_.argument(k)[lane], rate = modes_.rate(k)[lane];
    const double tolerance = modes_.tolerance(k)[lane];
    const double slack = kNearTolerances * tolerance + kNearFraction * std::abs(rate) * step;
    modes_.note_crossing(k, lane, step);
    const bool is_on_surface =
        earlier != mode && tolerance > 0.0 && std::abs(argument - edge) <= slack;
    if (!is_on_surface || !(direction * rate > 0.0) || surfaces_[lane].size() == kMaxSurfaces)
      return false;
    Surface& surface = surfaces_[lane].emplace_back();
    surface.index = k;
    surface.other_mode = earlier;
    surface.direction = direction;
    surface.level = argument;
    return true;
  }

  static void solve_for_weights(std::vector<Surface>& surfaces) {
    for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
      double change = 0.0;
      for (size_t r = 0; r < surfaces.size(); ++r) {
        Surface& surface = surfaces[r];
        double rate = surface.rate;
        for (size_t c = 0; c < surfaces.size(); ++c) {
          if (c != r) rate += surface.effects[c] * surfaces[c].limited_weight();
        }
        const double before = surface.limited_weight();
        // If the other side does not hold the state back, it goes where this side sends it.
        const bool attracts = surface.direction * surface.effects[r] < 0.0;
        const double outwards = surface.direction * rate > 0.0 ? kInfinity : -kInfinity;
        surface.weight = attracts ? -rate / surface.effects[r] : outwards;
        change = std::max(change, std::abs(surface.limited_weight() - before));
      }
      if (surfaces.size() == 1 || !(change > kWeightAccuracy)) return;
    }
  }

  void add_changes(Destination derivatives, size_t lane) {
    const size_t first_constraint = system_.states + system_.integrals,
                 last = system_.components() - 1;
    for (size_t c = 0; c < surfaces_[lane].size(); ++c) {
      const Surface& surface = surfaces_[lane][c];
      const double weight = surface.limited_weight();
      if (weight != 0.0) {
        for (size_t i = 0; i < first_constraint; ++i) {
          const double change = weight * changes_[c][i][lane];
          double& sum = derivatives[i][lane];
          sum += change;
          if (std::abs(sum) < kCancellation * std::abs(change)) sum = 0.0;
        }
        // A path constraint has to hold on both sides.
        for (size_t i = first_constraint; i < last; ++i)
          derivatives[i][lane] += std::max(changes_[c][i][lane], 0.0);
      }
      // Smooth through the weight's limits, and far from 0 so that rtol governs its error.
      derivatives[last][lane] += 2.0 + std::clamp(surface.weight, -1.0, 2.0);
    }
  }

  void assign_roles(size_t lane) {
    for (size_t k = 0; k < modes_.size(); ++k)
      modes_.is_sliding[k][lane] = modes_.is_following[k][lane] = modes_.is_idle[k][lane] = 0.0;
    for (const Surface& surface : surfaces_[lane]) {
      const auto [known, is_new] = dependents_.try_emplace(surface.index);
      if (is_new) known->second = system_.switches->dependents(surface.index, system_);
      for (const size_t k : known->second) modes_.is_following[k][lane] = 1.0;
    }
    for (const Surface& surface : surfaces_[lane]) {
      modes_.is_sliding[surface.index][lane] = 1.0;
      modes_.is_following[surface.index][lane] = 0.0;
    }
    lanes_ = surfaces_[lane].empty() ? lanes_ & ~lane_bit(lane) : lanes_ | lane_bit(lane);
  }

  const OdeSystem& system_;
  Modes& modes_;
  std::vector<const Row*> slopes_;
  std::array<std::vector<Surface>, kLanes> surfaces_;
  LaneSet lanes_ = 0;          // Those that have any.
  Rows arguments_;             // With the locked modes.
  std::vector<Rows> changes_;  // f_c - f
  std::map<size_t, Indices> dependents_;
};

}  // namespace frontwise::FRONTWISE_ISA
