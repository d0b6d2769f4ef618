// Runs a batch with jobs in the vector lanes. The lanes step together, each at its own pace. A lane
// whose job ends takes the next one; when none is left, the last lane moves into the gap, so the
// live lanes are always the first ones. A result depends on its job alone.
#pragma once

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

 public:
  template <class... More>
  BlockIntegrator(const OdeSystem& system, const IntegratorOptions& options, const More&... more)
      : stepper_(system, options, more...),
        control_(system, options, stepper_),
        monitor_(system, options, stepper_),
        system_(system),
        options_(options),
        lanes_(kLanes, Lane{{}, SegmentIterator(system)}) {}

  void run(JobBatch& batch, size_t lanes, Watchdog& watchdog) override {
    batch_ = &batch;
    live_ = 0;
    while (live_ < std::min(lanes, kLanes) && take_job(live_)) ++live_;
    size_t steps = 0;
    for (size_t round = 0; live_ > 0; ++round) {
      if (round % kStepsPerWatchdogCheck == 0) watchdog.check();
      steps += live_;
      step();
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
        due |= lanes_of(live & !at_end & (attempts_.get(pack) >= next_check_.get(pack)), pack);
      }
    }
    for_each_lane(due, [&](size_t lane) { check_stiffness(lane); });
    observe(accepted);
    for (size_t pack = 0; pack < packs; ++pack) stepper_.commit(pack, mask_of(accepted, pack));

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

  void observe(LaneSet accepted) {
    const bool has_path = system_.path.outputs > 0;
    if (accepted == 0 || (!has_path && batch_->recording == nullptr)) return;
    for (size_t pack = 0; pack < packs_for(live_); ++pack) stepper_.prepare_interpolant(pack);
    if (has_path) monitor_.observe(accepted, live_);
    if (Matrix& grid = batch_->grid_constraints; has_path && grid.cols() > 0) {
      const size_t stride = grid.cols() / system_.path.outputs;
      for_each_lane(accepted, [&](size_t index) {
        const Lane& lane = lanes_[index];
        const size_t first = kGridConstraintsPerSegment * lane.segments.number();
        monitor_.update_grid_constraints(index, grid[lane.row] + first, stride);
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
      if (state == 0.0 || std::abs(state) > options_.atol) continue;
      state = 0.0;
      rescued = true;
    }
    if (rescued) {
      stepper_.invalidate_first_stage(lane);
      control_.start(lane, lanes_[lane].job.duration());
    } else {
      lanes_[lane].status =
          control_.last_error_was_finite(lane) ? JobStatus::step_too_small : JobStatus::not_finite;
    }
  }

  bool take_job(size_t index) {
    const size_t position = batch_->next.fetch_add(1, std::memory_order_relaxed);
    if (position >= batch_->pending.size()) return false;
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
    double* end = batch_->ends[row];
    *end++ = stepper_.t[lane];
    for (size_t i = 0; i < system_.states + system_.integrals(); ++i)
      *end++ = stepper_.value(i)[lane];
    for (size_t j = 0; j < system_.path.outputs; ++j) *end++ = monitor_.path_maximum(j, lane);
  }

  double max_steps() const { return static_cast<double>(options_.max_steps); }

  Row attempts_;
  Row next_check_;
  Scheme stepper_;
  StepControl<Scheme> control_;
  PathMonitor<Scheme> monitor_;
  const OdeSystem& system_;
  IntegratorOptions options_;
  std::vector<Lane> lanes_;
  JobBatch* batch_ = nullptr;
  size_t live_ = 0;
};

}  // namespace frontwise::FRONTWISE_ISA
