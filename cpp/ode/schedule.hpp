// Cuts one candidate's time into segments on which every control is a straight line and the model
// has no known jump. The integrator never steps across a segment's end, so no pulse is missed.
#pragma once

#include "ode/model.hpp"

namespace frontwise {

// A control from `start` until just before `end`.
struct Piece {
  double start = 0.0;
  double end = 0.0;
  double first = 0.0;  // The value at the start,
  double last = 0.0;   // and at the end.
  double slope = 0.0;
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
      cursor.next = 0;
      cursor.piece = {};
      cursor.intervals_per_time = static_cast<double>(control.intervals) / final_time_;
      if (control.shape == Shape::bang_bang) {
        const double* switches = x + control.offset + control.intervals;
        cursor.switches.assign(switches, switches + control.intervals - 1);
        std::sort(cursor.switches.begin(), cursor.switches.end());
      }
    }
  }

  // Moves on to the segment that starts at t, which must lie before the final time.
  Segment enter(double t) {
    Segment segment{final_time_, false};
    for (size_t c = 0; c < cursors_.size(); ++c) {
      Cursor& cursor = cursors_[c];
      if (cursor.piece.end <= t) {
        const double before = cursor.piece.last;
        while (cursor.piece.end <= t) take_next_piece(model_->controls[c], cursor);
        segment.starts_with_jump |= cursor.piece.first != before;
      }
      segment.end = std::min(segment.end, cursor.piece.end);
    }
    const std::vector<double>& breakpoints = model_->breakpoints;
    for (; next_breakpoint_ < breakpoints.size(); ++next_breakpoint_) {
      if (breakpoints[next_breakpoint_] > t) {
        segment.end = std::min(segment.end, breakpoints[next_breakpoint_]);
        break;
      }
      segment.starts_with_jump = true;
    }
    return segment;
  }

  const Piece& piece(size_t control) const { return cursors_[control].piece; }
  double final_time() const { return final_time_; }

 private:
  struct Cursor {
    Piece piece;
    size_t next = 0;
    double intervals_per_time = 0.0;
    std::vector<double> switches;
  };

  void take_next_piece(const Control& control, Cursor& cursor) const {
    const size_t k = cursor.next++;
    const double* values = x_ + control.offset;
    Piece& piece = cursor.piece;
    piece.start = piece.end;
    if (control.shape == Shape::bang_bang) {
      piece.end = final_time_ * (k < cursor.switches.size() ? cursor.switches[k] : 1.0);
      piece.first = piece.last = values[k] > 0.5 ? control.upper : control.lower;
      return;
    }
    piece.end = final_time_ * control.ends[k];
    piece.first = values[k];
    piece.last = control.shape == Shape::linear ? values[k + 1] : values[k];
    piece.slope = (piece.last - piece.first) * cursor.intervals_per_time;
  }

  const OdeModel* model_;
  const double* x_ = nullptr;
  double final_time_ = 0.0;
  size_t next_breakpoint_ = 0;
  std::vector<Cursor> cursors_;
};

}  // namespace frontwise
