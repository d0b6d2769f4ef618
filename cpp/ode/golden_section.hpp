// Golden-section search (Kiefer 1953) for a maximum that lies between samples. It needs no
// derivative, so it also copes with a kink.
#pragma once

#include <algorithm>
#include <cmath>

namespace frontwise {

struct Sample {
  double at;
  double value;
};

// Three samples in order, of which the middle one is the highest.
struct Bracket {
  Sample left, middle, right;

  // Near a maximum a function is concave, so it stays below the extensions of both chords.
  double max_gain() const {
    const double left_width = middle.at - left.at;
    const double right_width = right.at - middle.at;
    return std::max((middle.value - left.value) / left_width * right_width,
                    (middle.value - right.value) / right_width * left_width);
  }
};

// It stops when the maximum is known to `tolerance` and its sign is certain, or plainly stays below
// `known`.
template <class Objective>
double maximise_in_bracket(Bracket bracket, Objective objective, double known, double tolerance) {
  constexpr double kGoldenFraction = 0.3819660112501051;  // (3 - sqrt(5)) / 2
  constexpr int kMaxSamples = 48;  // By then the bracket is 1e-10 of the step.
  constexpr double kMargin = 4.0;  // For flanks that are not concave.
  constexpr double kOwnFraction =
      1e-4;  // A constraint may be broken by far less than its usual size.
  auto& [left, middle, right] = bracket;
  for (int i = 0; i < kMaxSamples; ++i) {
    const double gain = bracket.max_gain();
    const double accuracy = std::min(tolerance, kOwnFraction * std::abs(middle.value));
    if (!(gain > accuracy && middle.value + kMargin * gain > known)) break;
    const bool right_is_wider = right.at - middle.at > middle.at - left.at;
    Sample& far = right_is_wider ? right : left;
    Sample& near = right_is_wider ? left : right;
    const double at = middle.at + kGoldenFraction * (far.at - middle.at);
    const Sample sample{at, objective(at)};
    if (sample.value > middle.value) {
      near = middle;
      middle = sample;
    } else {
      far = sample;
    }
  }
  return middle.value;
}

}  // namespace frontwise
