// The derivatives of a block of lanes. If the system has switches, their modes are locked, unless a
// lane slides along one, or has been unlocked because a locked mode left the model's domain.
#pragma once

#include "ode/sliding.hpp"

namespace frontwise::FRONTWISE_ISA {

class RightHandSide {
 public:
  // `slopes` has that of each linear control, by input.
  RightHandSide(const OdeSystem& system, const IntegratorOptions& options,
                std::vector<Destination> destinations, std::vector<const Row*> slopes)
      : system_(system),
        other_side_(system.switches ? system.components() : 0),
        destinations_(with_other_side(std::move(destinations))),
        function_(system.rhs, destinations_) {
    if (!system.switches) return;
    modes_ = std::make_unique<Modes>(system, options);
    sliding_ = std::make_unique<Sliding>(system, *modes_, std::move(slopes));
    locked_.resize(modes_->size());
    earlier_.resize(modes_->size());
  }

  // (t, x, u, p), and the modes. An input keeps its value from run to run.
  Row* inputs() { return function_.inputs(); }
  const Row* inputs() const { return function_.inputs(); }
  Modes& modes() { return *modes_; }
  LaneSet unlocked_lanes() const { return unlocked_; }
  LaneSet sliding_lanes() const { return sliding_ ? sliding_->lanes() : 0; }

  void run(size_t lanes, size_t destination = 0) {
    if (modes_ && ((unlocked_ | sliding_->lanes()) & first_lanes(lanes)) != 0) {
      run_with_live_modes(lanes, destination);
    } else {
      function_.run(lanes, destination);
    }
  }

  // As `run`, after choosing the modes of the lanes in `which` afresh. `step` is the size of their
  // next.
  void restart(LaneSet which, const Row& step) {
    if (modes_) {
      restart_modes(which, step);
    } else {
      function_.run(highest_lane(which) + 1);
    }
  }

  void start(size_t lane) {
    if (!modes_) return;
    lock(lane_bit(lane));
    sliding_->clear(lane);
    for (size_t k = 0; k < modes_->size(); ++k) {
      mode_rows()[k][lane] = kNaN;
      modes_->slow_crossings[k][lane] = 0.0;
    }
  }
  void lock(LaneSet lanes) { unlocked_ &= ~lanes; }
  void unlock(LaneSet lanes) { unlocked_ |= lanes; }

  // Of all but the inputs.
  void move_lane(size_t from, size_t to) {
    if (!modes_) return;
    unlocked_ = with_lane_moved(unlocked_, from, to);
    modes_->move_lane(from, to);
    sliding_->move_lane(from, to);
  }

 private:
  std::vector<Destination> with_other_side(std::vector<Destination> destinations) {
    if (!other_side_.empty()) destinations.push_back({other_side_.data(), 1});
    return destinations;
  }

  Row* mode_rows() { return inputs() + system_.inputs(); }

  [[gnu::noinline]] void run_with_live_modes(size_t lanes, size_t destination) {
    std::copy_n(mode_rows(), locked_.size(), locked_.begin());
    const auto evaluate = [&](size_t into, const Rows* arguments) {
      if (unlocked_ != 0 || arguments != nullptr) {
        modes_->compute(inputs(), unlocked_, lanes, arguments);
        for (size_t k = 0; k < locked_.size(); ++k) mode_rows()[k] = modes_->computed(k);
      }
      function_.run(lanes, into);
    };
    const auto restore = [&] { std::copy(locked_.begin(), locked_.end(), mode_rows()); };
    evaluate(destination, nullptr);
    if ((sliding_->lanes() & first_lanes(lanes)) != 0) {
      sliding_->mix(inputs(), destinations_[destination], destinations_.back(), lanes,
                    [&](auto change, const Rows& arguments) {
                      restore();
                      change(mode_rows());
                      evaluate(destinations_.size() - 1, &arguments);
                    });
    }
    restore();
  }

  [[gnu::noinline]] void restart_modes(LaneSet which, const Row& step) {
    const size_t lanes = highest_lane(which) + 1;
    if ((which & sliding_->lanes()) != 0) {
      run(lanes);
      sliding_->release(mode_rows(), which, step);
    }
    std::copy_n(mode_rows(), earlier_.size(), earlier_.begin());
    modes_->compute(inputs(), which, lanes);
    modes_->adopt(inputs(), which, sliding_->lanes(), lanes);
    run(lanes);
    if (sliding_->attach(inputs(), earlier_, destinations_[0], which, step)) run(lanes);
  }

  const OdeSystem& system_;
  Rows other_side_;
  std::vector<Destination> destinations_;
  LaneFunction function_;
  std::unique_ptr<Modes> modes_;
  std::unique_ptr<Sliding> sliding_;
  Rows locked_, earlier_;  // Scratch for the modes.
  LaneSet unlocked_ = 0;
};

}  // namespace frontwise::FRONTWISE_ISA
