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
  explicit SegmentIterator(const OdeSystem& system)
      : system_(&system), cursors_(system.controls.size()) {}

  // The job's intervals have to stay in place until it ends.
  void start(const Job& job) {
    end_ = job.end;
    next_breakpoint_ = 0;
    for (size_t c = 0; c < cursors_.size(); ++c) {
      const ControlInterval* first = job.controls[c].data();
      cursors_[c] = {job.start, kNaN, first, first};
    }
  }

  // Moves on to the segment that starts at t, which must lie before the job's end.
  // Calls begin(control, interval) for each interval that starts there.
  template <class Begin>
  Segment enter(double t, Begin begin) {
    Segment segment{end_, false};
    size_t c = 0;
    for (Cursor& cursor : cursors_) {
      if (cursor.end <= t) {
        while (cursor.next->end <= t) ++cursor.next;
        const ControlInterval& interval = *cursor.next++;
        segment.starts_with_jump |=
            !system_->controls[c].is_linear && interval.value != cursor.value;
        cursor.end = interval.end;
        cursor.value = interval.value;
        begin(c, interval);
      }
      segment.end = std::min(segment.end, cursor.end);
      ++c;
    }
    if (next_breakpoint_ < system_->breakpoints.times.size()) stop_at_breakpoint(t, segment);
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
    double end;    // Of the current interval,
    double value;  // and its value.
    const ControlInterval* next;
    const ControlInterval* first;
  };

  void stop_at_breakpoint(double t, Segment& segment) {
    const std::vector<double>& breakpoints = system_->breakpoints.times;
    for (; next_breakpoint_ < breakpoints.size(); ++next_breakpoint_) {
      if (breakpoints[next_breakpoint_] > t) {
        segment.end = std::min(segment.end, breakpoints[next_breakpoint_]);
        return;
      }
      segment.starts_with_jump = true;
    }
  }

  const OdeSystem* system_;
  double end_ = 0.0;
  size_t next_breakpoint_ = 0;
  std::vector<Cursor> cursors_;
};

}  // namespace frontwise
