// Runs a batch with jobs in the vector lanes. The lanes step together, each at its own pace. A lane
// whose job ends takes the next one; when none is left, the last lane moves into the gap, so the
// live lanes are always the first ones. A result depends on its job alone.
#pragma once

#include "ode/event_handler.hpp"
#include "ode/integrator.hpp"
#include "ode/linearisation.hpp"
#include "ode/path_monitor.hpp"
#include "ode/recorder.hpp"
#include "ode/step_control.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Scheme>
class BlockIntegrator final : public Integrator {
  // Only long jobs are tested for stiffness, and only now and then. These count attempted steps.
  static constexpr double kFirstCheck = 1000;
  static constexpr double kCheckInterval = 50;
  static constexpr int kStiffChecks = 20;  // So many more stiff checks than others are proof.
  // For h * lambda. Stability ends near 3.3, while a step limited by accuracy stays well below 1.
  static constexpr double kStiffStep = 2.0;
  // An explicit step is too short to be worth a look at the clock.
  static constexpr size_t kStepsPerWatchdogCheck = Scheme::kImplicit ? 1 : 16;
  // What a step counts for in max_steps if it ends at an event, after more than a sliver of the
  // job. Pulses may come by the hundred thousand, while events that pile up must still end the job.
  static constexpr double kEventCost = 0.1;
  static constexpr double kSliver = 1e-9;

 public:
  template <class... More>
  BlockIntegrator(const OdeSystem& system, const IntegratorOptions& options, const More&... more)
      : stepper_(system, options, more...),
        control_(system, options, stepper_),
        monitor_(system, options, stepper_),
        system_(system),
        options_(options),
        lanes_(kLanes, Lane{{}, SegmentIterator(system)}) {
    if (system.switches) events_ = std::make_unique<EventHandler>(system, stepper_);
  }

  void run(JobBatch& batch, size_t lanes, Watchdog& watchdog) override {
    batch_ = &batch;
    live_ = 0;
    is_late_ = false;
    while (live_ < std::min(lanes, kLanes) && take_job(live_)) ++live_;
    size_t steps = 0;
    for (size_t round = 0; live_ > 0; ++round) {
      steps += live_;
      step();
      if (round % kStepsPerWatchdogCheck != 0) continue;
      watchdog.check();
      if (batch.deadline && !is_late_ && Clock::now() >= *batch.deadline) abandon_jobs();
    }
    batch.steps += steps;
  }

 private:
  struct Lane {
    Job job;
    SegmentIterator segments;
    size_t row = 0;  // The job's, in the batch.
    int stiff_checks = 0;
    JobStatus status = JobStatus::finished;  // Unless something goes wrong.
  };

  void step() {
    const size_t packs = packs_for(live_);
    for (size_t pack = 0; pack < packs; ++pack) control_.propose(pack);
    stepper_.attempt(live_);

    LaneSet accepted = 0;
    LaneSet arrived = 0;
    LaneSet stuck = 0;
    LaneSet due = 0;
    for (size_t pack = 0; pack < packs; ++pack) {
      const Mask live = mask_of(first_lanes(live_), pack);
      const auto verdict = control_.test_error(pack, live);
      const Mask at_end =
          verdict.accepted & (stepper_.t_new.get(pack) == stepper_.segment_end.get(pack));
      accepted |= lanes_of(verdict.accepted, pack);
      arrived |= lanes_of(at_end, pack);
      stuck |= lanes_of(verdict.stuck & !at_end, pack);
      if constexpr (Scheme::kAdaptive) {
        attempts_.set_where(pack, !at_end, attempts_.get(pack) + 1.0);
        due |= lanes_of(live & (attempts_.get(pack) >= next_check_.get(pack)), pack);
      }
    }
    for_each_lane(due, [&](size_t lane) { check_stiffness(lane); });
    if (events_ || system_.path.outputs > 0 || batch_->recording != nullptr) {
      for (size_t pack = 0; pack < packs; ++pack) stepper_.prepare_interpolant(pack);
    }
    const LaneSet cut = events_ ? handle_events(accepted, arrived, due) : 0;
    observe(accepted, cut);
    for (size_t pack = 0; pack < packs; ++pack) {
      stepper_.commit(pack, mask_of(accepted, pack));
      control_.note_restarts(pack, mask_of(arrived | cut, pack));
    }
    if (events_) note_events(accepted, cut);
    if (batch_->sizes.cols() > 0) note_sizes(accepted);

    for_each_lane(stuck, [&](size_t lane) { rescue_or_fail(lane); });
    for_each_lane(arrived | stuck | due, [&](size_t index) {
      Lane& lane = lanes_[index];
      if (!has_finished(lane.status) || stepper_.t[index] == lane.job.end) {
        retire(index);
      } else if ((arrived & lane_bit(index)) != 0) {
        stepper_.enter_segment(index, lane.segments);
      }
    });
  }

  // Returns the lanes whose step is cut, and updates the sets that this changes.
  [[gnu::noinline]] LaneSet handle_events(LaneSet& accepted, LaneSet& arrived, LaneSet& due) {
    RightHandSide& rhs = stepper_.rhs();
    const LaneSet live = first_lanes(live_);
    // Past its switch, a locked mode may leave the model's domain, as in sqrt(max(x, 0)).
    for_each_lane(live & ~accepted & ~rhs.unlocked_lanes(), [&](size_t lane) {
      if (control_.last_error_was_finite(lane)) return;
      rhs.unlock(lane_bit(lane));
      control_.retry(lane, stepper_.h[lane]);
    });
    if constexpr (Scheme::kImplicit) {
      const LaneSet sliding = rhs.sliding_lanes() & live;
      if (sliding != 0 && stepper_.has_exact_jacobian() &&
          dense_linearisation_of(system_) != nullptr) {
        for_each_lane(sliding, [&](size_t lane) { lanes_[lane].status = JobStatus::sliding; });
        due |= sliding;
      }
    }

    const EventHandler::Verdict verdict = events_->handle(accepted);
    accepted &= ~verdict.rejected;
    rhs.lock(accepted);
    for_each_lane(verdict.cut | verdict.rejected, [&](size_t lane) {
      const bool is_cut = (verdict.cut & lane_bit(lane)) != 0;
      const bool advances =
          stepper_.t_new[lane] - stepper_.t[lane] > kSliver * lanes_[lane].job.duration();
      const bool was_counted = (arrived & lane_bit(lane)) == 0;
      attempts_[lane] += (is_cut && advances ? kEventCost : 1.0) - (was_counted ? 1.0 : 0.0);
      if (!is_cut) control_.retry(lane, events_->next_step(lane));
      if (!is_cut || stepper_.t_new[lane] != stepper_.segment_end[lane]) arrived &= ~lane_bit(lane);
    });
    return verdict.cut;
  }

  // After the steps have been committed.
  void note_events(LaneSet accepted, LaneSet cut) {
    stepper_.at_event = (stepper_.at_event & ~accepted) | cut;
    // A lane that slides looks at its surfaces again after every step.
    stepper_.invalidate_first_stage(accepted & stepper_.rhs().sliding_lanes());
  }

  void note_sizes(LaneSet accepted) {
    for_each_lane(accepted, [&](size_t lane) {
      double* sizes = batch_->sizes[lanes_[lane].row];
      for (size_t i = 0; i < batch_->sizes.cols(); ++i)
        sizes[i] = std::max(sizes[i], std::abs(stepper_.value(i)[lane]));
    });
  }

  void observe(LaneSet accepted, LaneSet cut) {
    const bool has_path = system_.path.outputs > 0;
    if (accepted == 0) return;
    if (has_path) monitor_.observe(accepted, live_);
    if (Matrix& grid = batch_->grid_constraints; has_path && grid.cols() > 0) {
      const size_t stride = grid.cols() / system_.path.outputs;
      for_each_lane(accepted, [&](size_t index) {
        const Lane& lane = lanes_[index];
        const size_t first = kGridConstraintsPerSegment * lane.segments.number();
        monitor_.update_grid_constraints(
            index, grid[lane.row] + first, stride,
            {(stepper_.at_event & lane_bit(index)) != 0, (cut & lane_bit(index)) != 0});
      });
    }
    if (batch_->recording != nullptr) {
      record_step(stepper_, system_, lanes_[0].job.end, *batch_->recording);
    }
  }

  // Ends a job that is out of steps, or so stiff that it will be or need not go on.
  void check_stiffness(size_t index) {
    Lane& lane = lanes_[index];
    bool looks_stiff = false;
    if constexpr (!Scheme::kImplicit) looks_stiff = stepper_.stiffness(index) > kStiffStep;
    lane.stiff_checks = std::max(0, lane.stiff_checks + (looks_stiff ? 1 : -1));
    const double steps_left = max_steps() - attempts_[index];
    if (lane.stiff_checks >= kStiffChecks) {
      const bool may_change =
          options_.method == Method::automatic && linearisation_of(system_) != nullptr;
      const double steps_allowed = may_change ? std::min(steps_left, kFirstCheck) : steps_left;
      const double time_left = lane.job.end - stepper_.t[index];
      if (looks_stiff && time_left > steps_allowed * stepper_.h[index]) {
        lane.status = JobStatus::too_stiff;
      } else if (!may_change) {
        lane.status = JobStatus::finished_stiff;
      }
    }
    if (steps_left <= 0) {
      lane.status = lane.stiff_checks > 1 ? JobStatus::too_stiff : JobStatus::step_limit;
    }
    next_check_[index] = std::min(attempts_[index] + kCheckInterval, max_steps());
  }

  // A tank that drains as sqrt(level) empties in finite time, and every step overshoots. A state
  // within atol of zero may as well be zero, so that is tried before giving up.
  void rescue_or_fail(size_t lane) {
    bool rescued = false;
    for (size_t i = 0; Scheme::kAdaptive && i < system_.states; ++i) {
      double& state = stepper_.value(i)[lane];
      if (state == 0.0 || std::abs(state) > options_.tolerances[i].absolute) continue;
      state = 0.0;
      rescued = true;
    }
    if (rescued) {
      stepper_.invalidate_first_stage(lane_bit(lane));
      control_.start(lane, lanes_[lane].job.duration());
    } else {
      lanes_[lane].status =
          control_.last_error_was_finite(lane) ? JobStatus::step_too_small : JobStatus::not_finite;
    }
  }

  bool take_job(size_t index) {
    const size_t position = batch_->next.fetch_add(1, std::memory_order_relaxed);
    if (is_late_ || position >= batch_->pending.size()) return false;
    Lane& lane = lanes_[index];
    lane.row = batch_->pending[position];
    lane.stiff_checks = 0;
    lane.status = JobStatus::finished;
    batch_->source->load(lane.row, lane.job);
    lane.segments.start(lane.job);
    attempts_[index] = 0;
    next_check_[index] = std::min(kFirstCheck, max_steps());
    stepper_.start(index, lane.job);
    stepper_.enter_segment(index, lane.segments);
    control_.start(index, lane.job.duration());
    monitor_.start(index);
    return true;
  }

  void abandon_jobs() {
    is_late_ = true;
    for_each_lane(first_lanes(live_), [&](size_t lane) {
      if (batch_->needs_first && lanes_[lane].row == 0) return;
      lanes_[lane].status = JobStatus::unfinished;
      retire(lane);
    });
  }

  void retire(size_t lane) {
    write_end(lane);
    if (take_job(lane)) return;
    const size_t last = --live_;
    std::swap(lanes_[lane], lanes_[last]);
    attempts_[lane] = attempts_[last];
    next_check_[lane] = next_check_[last];
    stepper_.move_lane(last, lane);
    control_.move_lane(last, lane);
    monitor_.move_lane(last, lane);
  }

  void write_end(size_t lane) {
    const size_t row = lanes_[lane].row;
    batch_->statuses[row] = lanes_[lane].status;
    if (!has_finished(lanes_[lane].status)) batch_->culprits[row] = stepper_.culprit(lane);
    double* end = batch_->ends[row];
    *end++ = stepper_.t[lane];
    for (size_t i = 0; i < system_.states + system_.integrals; ++i)
      *end++ = stepper_.value(i)[lane];
    for (size_t j = 0; j < system_.path.outputs; ++j) *end++ = monitor_.path_maximum(j, lane);
  }

  double max_steps() const { return static_cast<double>(options_.max_steps); }

  Row attempts_;
  Row next_check_;
  Scheme stepper_;
  StepControl<Scheme> control_;
  PathMonitor monitor_;
  const OdeSystem& system_;
  const IntegratorOptions& options_;
  std::unique_ptr<EventHandler> events_;
  std::vector<Lane> lanes_;
  JobBatch* batch_ = nullptr;
  size_t live_ = 0;
  bool is_late_ = false;
};

}  // namespace frontwise::FRONTWISE_ISA
