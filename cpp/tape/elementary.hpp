// Elementary functions on packs, with NumPy's special values. A lane's result never depends on its
// neighbours, which is not true of xsimd's sine and cosine as they come.
#pragma once

#include <cmath>

#include "simd/lanes.hpp"

namespace frontwise::FRONTWISE_ISA::elementary {

// `regular`, with the lanes outside `is_regular` recomputed by the standard library.
template <class Scalar>
Pack patch(Pack regular, Mask is_regular, Pack a, Pack b, Scalar scalar) {
  if (xsimd::all(is_regular)) return regular;
  Row results;
  results.set(0, regular);
  for_each_lane(lanes_of(!is_regular, 0),
                [&](size_t lane) { results[lane] = scalar(a.get(lane), b.get(lane)); });
  return results.get(0);
}

// sin(x + quarter_turns * pi / 2) for |x| <= kReducible.
inline constexpr double kReducible = 1e6;
inline Pack shifted_sine(Pack x, double quarter_turns) {
  // pi / 2 in three parts; the first two have 33 bits, so their multiples are exact (Cody-Waite).
  constexpr std::array<double, 3> kHalfPi = {0x1.921fb544p+0, 0x1.0b4611a6p-34,
                                             0x1.3198a2e037073p-69};
  constexpr double kTwoOverPi = 0x1.45f306dc9c883p-1;
  const Pack turns = xsimd::nearbyint(x * kTwoOverPi);
  Pack rest = x;
  for (const double part : kHalfPi) rest = xsimd::fnma(turns, Pack(part), rest);

  // Taylor series; at pi / 4 the first term left out is below 1e-17.
  const Pack square = rest * rest;
  const auto series = [&](int highest_power) {
    Pack sum(1.0);
    for (int n = highest_power; n > 1; n -= 2) {
      sum = xsimd::fnma(square * (1.0 / (n * (n - 1))), sum, Pack(1.0));
    }
    return sum;
  };
  const Pack shifted = turns + quarter_turns;
  const Pack quadrant = xsimd::fnma(xsimd::floor(shifted * 0.25), Pack(4.0), shifted);
  const Mask is_odd = (quadrant == 1.0) | (quadrant == 3.0);
  const Pack value = xsimd::select(is_odd, series(16), rest * series(17));
  return xsimd::select(quadrant >= 2.0, -value, value);
}

inline Pack sin(Pack x) {
  return patch(shifted_sine(x, 0.0), !(xsimd::abs(x) > kReducible), x, x,
               [](double a, double) { return std::sin(a); });
}

inline Pack cos(Pack x) {
  return patch(shifted_sine(x, 1.0), !(xsimd::abs(x) > kReducible), x, x,
               [](double a, double) { return std::cos(a); });
}

// xsimd's exp flushes tiny results to zero and overflows slightly early.
inline Pack exp(Pack x) {
  const Mask is_regular = (xsimd::abs(x) < 708.0) | (x < -746.0);
  return patch(xsimd::exp(x), is_regular, x, x, [](double a, double) { return std::exp(a); });
}

inline Pack log(Pack x) {
  const Mask is_regular = (x >= std::numeric_limits<double>::min()) & (x < kInfinity);
  return patch(xsimd::log(x), is_regular, x, x, [](double a, double) { return std::log(a); });
}

inline Pack tanh(Pack x) { return xsimd::select(xsimd::isnan(x), x, xsimd::tanh(x)); }

inline Pack power(Pack base, Pack exponent) {
  const Pack logarithm = exponent * xsimd::log(base);
  // The error of exp(logarithm) grows with the logarithm: here it stays below 1e-14.
  const Mask is_regular =
      (base >= std::numeric_limits<double>::min()) & (xsimd::abs(logarithm) < 32.0);
  return patch(xsimd::exp(logarithm), is_regular, base, exponent,
               [](double a, double b) { return std::pow(a, b); });
}

// A NaN on either side wins, as in NumPy.
inline Pack minimum(Pack a, Pack b) { return xsimd::select((a < b) | xsimd::isnan(a), a, b); }
inline Pack maximum(Pack a, Pack b) { return xsimd::select((a > b) | xsimd::isnan(a), a, b); }

}  // namespace frontwise::FRONTWISE_ISA::elementary
