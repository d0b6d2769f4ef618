// Cuts a job's time into segments on which every control is a straight line and the model has no
// known jump. The integrator never steps across a segment's end, so no pulse is missed.
#pragma once

#include "ode/job.hpp"
#include "ode/system.hpp"

namespace frontwise {

struct Segment {
  double end;
  bool starts_with_jump;  // The derivative from the left is of no use here.
};

class SegmentIterator {
 public:
  explicit SegmentIterator(const OdeSystem& system) : breakpoints_(&system.breakpoints.times) {
    for (const ControlInput& control : system.controls) cursors_.push_back({control.is_linear});
  }

  // The job's intervals have to stay in place until it ends.
  void start(const Job& job) {
    end_ = job.end;
    next_breakpoint_ = 0;
    has_breakpoints_ = !breakpoints_->empty();
    const std::vector<ControlInterval>* intervals = job.controls.data();
    for (Cursor& cursor : cursors_) {
      cursor.end = job.start;
      cursor.value = kNaN;
      cursor.next = cursor.first = (intervals++)->data();
    }
  }

  // Moves on to the segment that starts at t, which must lie before the job's end.
  // Calls begin(control, interval) for each interval that starts there.
  template <class Begin>
  [[gnu::always_inline]] Segment enter(double t, Begin begin) {
    Segment segment{end_, false};
    size_t c = 0;
    for (Cursor& cursor : cursors_) {
      if (cursor.end <= t) {
        const ControlInterval* next = cursor.next;
        while (next->end <= t) ++next;
        const ControlInterval interval = *next;
        cursor.next = next + 1;
        cursor.end = interval.end;
        if (!cursor.is_linear) {
          segment.starts_with_jump |= interval.value != cursor.value;
          cursor.value = interval.value;
        }
        begin(c, interval);
      }
      segment.end = std::min(segment.end, cursor.end);
      ++c;
    }
    if (has_breakpoints_) stop_at_breakpoint(t, segment);
    return segment;
  }

  // How many breakpoints and ends of intervals lie before this segment.
  size_t number() const {
    size_t number = next_breakpoint_;
    for (const Cursor& cursor : cursors_)
      number += static_cast<size_t>(cursor.next - cursor.first) - 1;
    return number;
  }

 private:
  struct Cursor {
    bool is_linear;
    double end = 0.0;    // Of the current interval,
    double value = 0.0;  // and its value, unless the control is linear.
    const ControlInterval* next = nullptr;
    const ControlInterval* first = nullptr;
  };

  void stop_at_breakpoint(double t, Segment& segment) {
    const std::vector<double>& breakpoints = *breakpoints_;
    for (; next_breakpoint_ < breakpoints.size(); ++next_breakpoint_) {
      if (breakpoints[next_breakpoint_] > t) {
        segment.end = std::min(segment.end, breakpoints[next_breakpoint_]);
        return;
      }
      segment.starts_with_jump = true;
    }
  }

  const std::vector<double>* breakpoints_;
  bool has_breakpoints_ = false;
  double end_ = 0.0;
  size_t next_breakpoint_ = 0;
  std::vector<Cursor> cursors_;
};

}  // namespace frontwise
