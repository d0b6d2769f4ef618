#include "ocp/layout.hpp"

#include <stdexcept>

namespace frontwise {
namespace {

bool lies_within(Block block, size_t variables) {
  return block.first <= variables && block.size <= variables - block.first;
}

}  // namespace

Control::Control(Shape shape, double lower, double upper, Block values, Block switches)
    : shape_(shape), lower_(lower), upper_(upper), values_(values), switches_(switches) {
  const size_t extra_nodes = is_linear() ? 1 : 0;
  if (values.size <= extra_nodes ||
      (shape == Shape::bang_bang && switches.size + 1 != values.size)) {
    throw std::invalid_argument("the blocks do not fit the control's shape");
  }
  // As fractions, 1/2 and 5/10 are the same time, and the last end is exactly the final time.
  const size_t count = values.size - extra_nodes;
  for (size_t k = 1; k <= count; ++k) {
    grid_.push_back(static_cast<double>(k) / static_cast<double>(count));
  }
}

bool Control::fits_in(size_t variables) const {
  return lies_within(values_, variables) && lies_within(switches_, variables);
}

void Control::write_intervals(const double* x, double final_time,
                              std::vector<ControlInterval>& out) const {
  const size_t count = intervals();
  const double* values = values_.in(x);
  out.resize(count);
  if (shape_ == Shape::constant) {
    for (size_t k = 0; k < count; ++k) out[k] = {final_time * grid_[k], values[k], 0.0};
  } else if (shape_ == Shape::linear) {
    const double per_length = static_cast<double>(count) / final_time;
    for (size_t k = 0; k < count; ++k) {
      out[k] = {final_time * grid_[k], values[k], (values[k + 1] - values[k]) * per_length};
    }
  } else {
    for (size_t k = 0; k + 1 < count; ++k) out[k] = {final_time * switches_.in(x)[k], 0.0, 0.0};
    out.back() = {final_time, 0.0, 0.0};
    std::sort(out.begin(), out.end() - 1,
              [](const auto& a, const auto& b) { return a.end < b.end; });
    for (size_t k = 0; k < count; ++k) out[k].value = level(values[k]);
  }
}

size_t Layout::max_intervals() const {
  size_t count = 1;
  for (const Control& control : controls) count = std::max(count, control.intervals());
  return count;
}

void Layout::validate() const {
  const auto fits = [&](const Control& control) { return control.fits_in(variables); };
  if (!std::all_of(controls.begin(), controls.end(), fits) ||
      !lies_within(free_final_time, variables) || !lies_within(parameters, variables)) {
    throw std::invalid_argument("a block lies outside the decision vector");
  }
}

}  // namespace frontwise
