// Cuts one candidate's time into segments on which every control is a straight line and the model
// has no known jump. The integrator never steps across a segment's end, so no pulse is missed.
#pragma once

#include "ode/model.hpp"

namespace frontwise {

// A control is first + slope * (t - start), until its next piece.
struct Piece {
  double start;
  double first;
  double slope;
};

struct Segment {
  double end;
  bool starts_with_jump;  // The derivative from the left is of no use here.
};

class Schedule {
 public:
  explicit Schedule(const OdeModel& model) : model_(&model), cursors_(model.controls.size()) {}

  // `x` has to outlive the simulation.
  void start(const double* x) {
    x_ = x;
    final_time_ = model_->final_time_of(x);
    next_breakpoint_ = 0;
    for (size_t c = 0; c < cursors_.size(); ++c) {
      const Control& control = model_->controls[c];
      Cursor& cursor = cursors_[c];
      cursor.end = 0.0;
      cursor.level = kNaN;
      cursor.next_value = x + control.offset;
      cursor.next_end = control.ends.data();
      cursor.intervals_per_time = static_cast<double>(control.intervals) / final_time_;
      if (control.shape == Shape::bang_bang) {
        const double* switches = x + control.offset + control.intervals;
        cursor.own_ends.assign(switches, switches + control.intervals - 1);
        std::sort(cursor.own_ends.begin(), cursor.own_ends.end());
        cursor.own_ends.push_back(1.0);
        cursor.next_end = cursor.own_ends.data();
      }
    }
  }

  // Moves on to the segment that starts at t, which must lie before the final time.
  // Calls begin(control, piece) for each piece that starts there.
  template <class Begin>
  Segment enter(double t, Begin begin) {
    const double final_time = final_time_;
    Segment segment{final_time, false};
    size_t c = 0;
    for (Cursor& cursor : cursors_) {
      if (cursor.end <= t) {
        const double* value = cursor.advance_past(t, final_time);
        const Control& control = model_->controls[c];
        if (control.shape == Shape::linear) {
          begin(c, Piece{t, value[0], (value[1] - value[0]) * cursor.intervals_per_time});
        } else {
          const double level = control.level(*value);
          segment.starts_with_jump |= level != cursor.level;
          cursor.level = level;
          begin(c, Piece{t, level, 0.0});
        }
      }
      segment.end = std::min(segment.end, cursor.end);
      ++c;
    }
    if (next_breakpoint_ < model_->breakpoints.size()) heed_breakpoints(t, segment);
    return segment;
  }

  double final_time() const { return final_time_; }
  size_t segment_number() const {
    size_t number = next_breakpoint_;
    for (size_t c = 0; c < cursors_.size(); ++c) {
      number += static_cast<size_t>(cursors_[c].next_value - x_) - model_->controls[c].offset - 1;
    }
    return number;
  }

 private:
  struct Cursor {
    double end = 0.0;    // Of the current piece.
    double level = 0.0;  // Its value, unless the control is linear.
    const double* next_value = nullptr;
    const double* next_end = nullptr;  // As a share of the final time.
    double intervals_per_time = 0.0;
    std::vector<double> own_ends;  // Of a bang-bang control.

    // Skips pieces without length, and gives the new piece's variable.
    const double* advance_past(double t, double final_time) {
      size_t skipped = 0;
      while (final_time * next_end[skipped] <= t) ++skipped;
      end = final_time * next_end[skipped];
      next_end += skipped + 1;
      next_value += skipped + 1;
      return next_value - 1;
    }
  };

  void heed_breakpoints(double t, Segment& segment) {
    const std::vector<double>& breakpoints = model_->breakpoints;
    for (; next_breakpoint_ < breakpoints.size(); ++next_breakpoint_) {
      if (breakpoints[next_breakpoint_] > t) {
        segment.end = std::min(segment.end, breakpoints[next_breakpoint_]);
        return;
      }
      segment.starts_with_jump = true;
    }
  }

  const OdeModel* model_;
  const double* x_ = nullptr;
  double final_time_ = 0.0;
  size_t next_breakpoint_ = 0;
  std::vector<Cursor> cursors_;
};

}  // namespace frontwise
