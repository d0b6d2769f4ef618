// Elementary functions on packs, by argument reduction (Cody and Waite 1980) and a truncated
// series, with NumPy's special values. A lane's result never depends on its neighbours, which is
// not true of xsimd's sine and cosine as they come.
#pragma once

#include <cmath>

#include "simd/lanes.hpp"

namespace frontwise::FRONTWISE_ISA::elementary {

template <class Scalar>
[[gnu::noinline]] Pack recompute(Pack regular, Mask is_regular, Pack a, Pack b, Scalar scalar) {
  Row results;
  results.set(0, regular);
  for_each_lane(lanes_of(!is_regular, 0),
                [&](size_t lane) { results[lane] = scalar(a.get(lane), b.get(lane)); });
  return results.get(0);
}

// `regular`, with the lanes outside `is_regular` recomputed by the standard library.
template <class Scalar>
[[gnu::always_inline]] inline Pack patch(Pack regular, Mask is_regular, Pack a, Pack b,
                                         Scalar scalar) {
  return xsimd::all(is_regular) ? regular : recompute(regular, is_regular, a, b, scalar);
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

// The polynomial with these coefficients, lowest power first. Its even and odd terms are summed
// side by side, which halves the wait.
template <size_t Count>
[[gnu::always_inline]] inline Pack polynomial(const std::array<double, Count>& terms, Pack x) {
  static_assert(Count % 2 == 0);
  const Pack square = x * x;
  Pack even(terms[Count - 2]), odd(terms[Count - 1]);
#pragma GCC unroll 8
  for (size_t n = Count - 2; n > 0; n -= 2) {
    even = xsimd::fma(even, square, Pack(terms[n - 2]));
    odd = xsimd::fma(odd, square, Pack(terms[n - 1]));
  }
  return xsimd::fma(odd, x, even);
}

// log 2 in two parts; the first has 32 bits, so its multiples are exact.
inline constexpr std::array<double, 2> kLogTwo = {0x1.62e42feep-1, 0x1.a39ef35793c76p-33};
// Adding this rounds to a whole number, and leaves that in the lowest bits. Before AVX-512, no
// instruction converts between doubles and 64-bit integers, which makes xsimd's exp and log slow.
inline constexpr double kRounder = 0x1.8p52;

// For |x| < 708.
[[gnu::always_inline]] inline Pack regular_exp(Pack x) {
  constexpr auto kSeries = [] {  // Of (exp(r) - 1 - r) / r^2. It leaves out less than 1e-17.
    std::array<double, 12> terms{0.5};
    for (size_t n = 1; n < terms.size(); ++n) terms[n] = terms[n - 1] / static_cast<double>(n + 2);
    return terms;
  }();
  const Pack rounded = xsimd::fma(x, Pack(1.0 / (kLogTwo[0] + kLogTwo[1])), Pack(kRounder));
  Pack rest = x;
  for (const double part : kLogTwo) rest = xsimd::fnma(rounded - kRounder, Pack(part), rest);
  const Pack value = 1.0 + xsimd::fma(rest * rest, polynomial(kSeries, rest), rest);
  return from_bits(bits_of(value) + (bits_of(rounded) << 52));
}

// For a positive normal x = 2^e (1 + f), from log(1 + f) = 2 atanh(s) with s = f / (2 + f).
[[gnu::always_inline]] inline Pack regular_log(Pack x) {
  constexpr auto kSeries = [] {
    std::array<double, 10> terms{};
    for (size_t n = 0; n < terms.size(); ++n) terms[n] = 2.0 / static_cast<double>(2 * n + 3);
    return terms;
  }();
  // The offset puts 1 + f between sqrt(1/2) and sqrt(2).
  const Bits one = bits_of(Pack(1.0));
  const Bits biased = (bits_of(x) + (one - bits_of(Pack(0x1.6a09e667f3bcdp-1)))) >> 52;
  const Pack e = from_bits(biased | bits_of(Pack(kRounder))) - (kRounder + 1023);
  const Pack f = from_bits(bits_of(x) + one - (biased << 52)) - 1.0;
  const Pack s = f / (2.0 + f);
  const Pack shortfall = s * xsimd::fnma(s * s, polynomial(kSeries, s * s), f);
  return xsimd::fma(e, Pack(kLogTwo[0]), f - xsimd::fnma(e, Pack(kLogTwo[1]), shortfall));
}

inline Mask is_positive_normal(Pack x) {
  return (x >= std::numeric_limits<double>::min()) & (x < kInfinity);
}

[[gnu::always_inline]] inline Pack exp(Pack x) {
  const Mask is_zero = x < -746.0;
  return patch(xsimd::select(is_zero, Pack(0.0), regular_exp(x)), (xsimd::abs(x) < 708.0) | is_zero,
               x, x, [](double a, double) { return std::exp(a); });
}

[[gnu::always_inline]] inline Pack log(Pack x) {
  return patch(regular_log(x), is_positive_normal(x), x, x,
               [](double a, double) { return std::log(a); });
}

inline Pack tanh(Pack x) { return xsimd::select(xsimd::isnan(x), x, xsimd::tanh(x)); }

inline Pack power(Pack base, Pack exponent) {
  const Pack logarithm = exponent * regular_log(base);
  // The error of exp(logarithm) grows with the logarithm: here it stays below 1e-14.
  const Mask is_regular = is_positive_normal(base) & (xsimd::abs(logarithm) < 32.0);
  return patch(regular_exp(logarithm), is_regular, base, exponent,
               [](double a, double b) { return std::pow(a, b); });
}

// A NaN on either side wins, as in NumPy.
inline Pack minimum(Pack a, Pack b) { return xsimd::select((a < b) | xsimd::isnan(a), a, b); }
inline Pack maximum(Pack a, Pack b) { return xsimd::select((a > b) | xsimd::isnan(a), a, b); }

}  // namespace frontwise::FRONTWISE_ISA::elementary
