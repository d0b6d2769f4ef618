// Simulates a batch with candidates in the vector lanes. The lanes step together, each at its own
// pace. A lane whose candidate ends takes the next one; when none is left, the last lane moves into
// the gap, so the live lanes are always the first ones. A result depends on its candidate alone.
#pragma once

#include "ode/integrator.hpp"
#include "ode/linearisation.hpp"
#include "ode/path_monitor.hpp"
#include "ode/recorder.hpp"
#include "ode/step_control.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Scheme>
class BlockIntegrator final : public Integrator {
  // Only long simulations are tested for stiffness, and only now and then.
  static constexpr double kFirstReview = 1000;
  static constexpr double kReviewInterval = 50;
  static constexpr int kStiffReviews = 20;
  // Stability ends near 3.3, while a step that is limited by accuracy stays well below 1.
  static constexpr double kStiffStep = 2.0;

 public:
  template <class... More>
  explicit BlockIntegrator(const OdeModel& model, const More&... more)
      : stepper_(model, more...),
        control_(model, stepper_),
        monitor_(model, stepper_),
        model_(model),
        lanes_(kLanes, Lane{Schedule(model)}) {}

  void run(Batch& batch, size_t lanes, Watchdog& watchdog) override {
    batch_ = &batch;
    live_ = 0;
    while (live_ < std::min(lanes, kLanes) && take_candidate(live_)) ++live_;
    size_t steps = 0;
    for (size_t round = 0; live_ > 0; ++round) {
      if (Scheme::kImplicit || round % 16 == 0) watchdog.check();
      steps += live_;
      step();
    }
    batch.steps += steps;
  }

 private:
  struct Lane {
    Schedule schedule;
    size_t candidate = 0;
    int stiff_reviews = 0;
    JobStatus outcome = JobStatus::finished;  // Unless something goes wrong.
  };

  void step() {
    const size_t packs = packs_for(live_);
    for (size_t pack = 0; pack < packs; ++pack) control_.plan(pack);
    stepper_.attempt(live_);

    LaneSet accepted = 0;
    LaneSet arrived = 0;
    LaneSet stuck = 0;
    LaneSet due = 0;
    for (size_t pack = 0; pack < packs; ++pack) {
      const Mask live = mask_of(first_lanes(live_), pack);
      const auto verdict = control_.judge(pack, live);
      const Mask at_end =
          verdict.accepted & (stepper_.t_new.get(pack) == stepper_.segment_end.get(pack));
      accepted |= lanes_of(verdict.accepted, pack);
      arrived |= lanes_of(at_end, pack);
      stuck |= lanes_of(verdict.stuck & !at_end, pack);
      if constexpr (Scheme::kAdaptive) {
        attempts_.set_where(pack, !at_end, attempts_.get(pack) + 1.0);
        due |= lanes_of(live & !at_end & (attempts_.get(pack) >= next_review_.get(pack)), pack);
      }
    }
    for_each_lane(due, [&](size_t lane) { review(lane); });
    observe(accepted);
    for (size_t pack = 0; pack < packs; ++pack) stepper_.commit(pack, mask_of(accepted, pack));

    for_each_lane(stuck, [&](size_t lane) { rescue_or_fail(lane); });
    for_each_lane(arrived | stuck | due, [&](size_t lane) {
      Schedule& schedule = lanes_[lane].schedule;
      if (!has_finished(lanes_[lane].outcome) || stepper_.t[lane] == schedule.final_time()) {
        retire(lane);
      } else if ((arrived & lane_bit(lane)) != 0) {
        stepper_.enter_segment(lane, schedule);
      }
    });
  }

  void observe(LaneSet accepted) {
    const bool has_path = model_.path.outputs > 0;
    if (accepted == 0 || (!has_path && batch_->recording == nullptr)) return;
    for (size_t pack = 0; pack < packs_for(live_); ++pack) stepper_.prepare_interpolant(pack);
    if (has_path) monitor_.observe(accepted, live_);
    if (batch_->grid_constraints != nullptr) {
      const size_t stride = kGridConstraintsPerSegment * model_.segment_numbers();
      for_each_lane(accepted, [&](size_t index) {
        const Lane& lane = lanes_[index];
        const size_t first = kGridConstraintsPerSegment * lane.schedule.segment_number();
        monitor_.note_grid_constraints(index, (*batch_->grid_constraints)[lane.candidate] + first,
                                       stride);
      });
    }
    if (batch_->recording != nullptr) {
      record_step(stepper_, model_, lanes_[0].schedule.final_time(), *batch_->recording);
    }
  }

  // Ends a simulation that is out of steps, or so stiff that it will be or need not go on.
  void review(size_t index) {
    Lane& lane = lanes_[index];
    bool looks_stiff = false;
    if constexpr (!Scheme::kImplicit) looks_stiff = stepper_.stiffness(index) > kStiffStep;
    lane.stiff_reviews = std::max(0, lane.stiff_reviews + (looks_stiff ? 1 : -1));
    const double steps_left = max_steps() - attempts_[index];
    if (lane.stiff_reviews >= kStiffReviews) {
      const bool may_change =
          model_.stepping.method == Method::automatic && linearisation_of(model_) != nullptr;
      const double patience = may_change ? std::min(steps_left, kFirstReview) : steps_left;
      const double time_left = lane.schedule.final_time() - stepper_.t[index];
      if (looks_stiff && time_left > patience * stepper_.h[index]) {
        lane.outcome = JobStatus::too_stiff;
      } else if (!may_change) {
        lane.outcome = JobStatus::finished_stiff;
      }
    }
    if (steps_left <= 0) {
      lane.outcome = lane.stiff_reviews > 1 ? JobStatus::too_stiff : JobStatus::step_limit;
    }
    next_review_[index] = std::min(attempts_[index] + kReviewInterval, max_steps());
  }

  // A tank that drains as sqrt(level) empties in finite time, and every step overshoots. A state
  // within atol of zero may as well be zero, so that is tried before giving up.
  void rescue_or_fail(size_t lane) {
    bool rescued = false;
    for (size_t i = 0; Scheme::kAdaptive && i < model_.states(); ++i) {
      double& state = stepper_.value(i)[lane];
      if (state == 0.0 || std::abs(state) > model_.stepping.atol) continue;
      state = 0.0;
      rescued = true;
    }
    if (rescued) {
      stepper_.forget_rates(lane);
      control_.start(lane, lanes_[lane].schedule.final_time());
    } else {
      lanes_[lane].outcome =
          control_.last_error_was_finite(lane) ? JobStatus::step_too_small : JobStatus::not_finite;
    }
  }

  bool take_candidate(size_t index) {
    const size_t turn = batch_->next.fetch_add(1, std::memory_order_relaxed);
    if (turn >= batch_->rows.size()) return false;
    const size_t candidate = batch_->rows[turn];
    const double* x = batch_->x[candidate];
    Lane& lane = lanes_[index];
    lane.candidate = candidate;
    lane.stiff_reviews = 0;
    lane.outcome = JobStatus::finished;
    lane.schedule.start(x);
    attempts_[index] = 0;
    next_review_[index] = std::min(kFirstReview, max_steps());
    stepper_.start(index, x);
    stepper_.enter_segment(index, lane.schedule);
    control_.start(index, lane.schedule.final_time());
    monitor_.start(index);
    return true;
  }

  void retire(size_t lane) {
    write_end(lane);
    if (take_candidate(lane)) return;
    const size_t last = --live_;
    std::swap(lanes_[lane], lanes_[last]);
    attempts_[lane] = attempts_[last];
    next_review_[lane] = next_review_[last];
    stepper_.move_lane(last, lane);
    control_.move_lane(last, lane);
    monitor_.move_lane(last, lane);
  }

  void write_end(size_t lane) {
    const size_t candidate = lanes_[lane].candidate;
    const size_t states = model_.states();
    batch_->outcomes[candidate] = lanes_[lane].outcome;
    double* end = batch_->ends[candidate];
    *end++ = stepper_.t[lane];
    for (size_t i = 0; i < states; ++i) *end++ = stepper_.value(i)[lane];
    end = std::copy_n(model_.parameters_of(batch_->x[candidate]), model_.parameters, end);
    for (size_t i = 0; i < model_.integrals(); ++i) *end++ = stepper_.value(states + i)[lane];
    for (size_t j = 0; j < model_.path.outputs; ++j) *end++ = monitor_.peak(j, lane);
  }

  double max_steps() const { return static_cast<double>(model_.stepping.max_steps); }

  Row attempts_;
  Row next_review_;
  Scheme stepper_;
  StepControl<Scheme> control_;
  PathMonitor<Scheme> monitor_;
  const OdeModel& model_;
  std::vector<Lane> lanes_;
  Batch* batch_ = nullptr;
  size_t live_ = 0;
};

}  // namespace frontwise::FRONTWISE_ISA
