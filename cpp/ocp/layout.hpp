// What the entries of a control problem's decision vector mean. Where each block lies is decided in
// python/frontwise/_problems/layout.py, and only read here.
#pragma once

#include "ode/job.hpp"

namespace frontwise {

// Neighbouring entries of a decision vector.
struct Block {
  size_t first = 0;
  size_t size = 0;

  const double* in(const double* x) const { return x + first; }
};

enum class Shape : std::uint8_t {
  constant,   // A value on each interval of an even grid.
  linear,     // A value at each node of an even grid.
  bang_bang,  // A level, 0 or 1, between switching times, which are fractions of the final time.
};

class Control {
 public:
  // Throws std::invalid_argument if the blocks do not fit the shape.
  Control(Shape shape, double lower, double upper, Block values, Block switches);

  Shape shape() const { return shape_; }
  Block values() const { return values_; }
  Block switches() const { return switches_; }
  const std::vector<double>& grid() const { return grid_; }
  bool is_linear() const { return shape_ == Shape::linear; }
  double lower() const { return lower_; }
  double upper() const { return upper_; }
  size_t intervals() const { return grid_.size(); }
  // Of a bang-bang control, from its variable.
  double level(double variable) const { return variable > 0.5 ? upper_ : lower_; }
  bool fits_in(size_t variables) const;

  // The control over time, for the decision vector x.
  void write_intervals(const double* x, double final_time, std::vector<ControlInterval>& out) const;

 private:
  Shape shape_;
  double lower_;
  double upper_;
  Block values_;
  Block switches_;
  std::vector<double> grid_;  // The ends of equal intervals, as fractions of the final time.
};

struct Layout {
  size_t variables = 0;
  std::vector<Control> controls;
  Block free_final_time;          // Empty if it is fixed,
  double fixed_final_time = 0.0;  // at this value.
  Block parameters;

  double final_time(const double* x) const {
    return free_final_time.size > 0 ? *free_final_time.in(x) : fixed_final_time;
  }
  size_t max_intervals() const;
  // Throws std::invalid_argument unless every block lies within the vector.
  void validate() const;
};

}  // namespace frontwise
