// Rough arithmetic for choosing step sizes, where a division or a logarithm would cost as much as
// several of the model's operations. It rests on the bits of a positive double being, as an
// integer, nearly a linear function of its logarithm. Arguments must be positive and normal.
#pragma once

#include "simd/lanes.hpp"

namespace frontwise::FRONTWISE_ISA::estimate {

// 1 / x, within 0.3 %. Infinity gives a result that is not finite.
inline Pack reciprocal(Pack x) {
  const Pack guess = from_bits(Bits(0x7fde623822fc16e6) - bits_of(x));
  return guess * xsimd::fnma(x, guess, Pack(2.0));  // One Newton step.
}

// x^(-1/10), within 5 % from 1e-12 to 1e8.
inline Pack inverse_tenth_root(Pack x) {
  const auto tenth = [](auto bits) {
    return (bits >> 4) + (bits >> 5) + (bits >> 8) + (bits >> 9);
  };
  constexpr std::uint64_t kOne = 0x3fef400000000000;  // The bits of 1, less the mean error.
  return from_bits(Bits(kOne + tenth(kOne)) - tenth(bits_of(x)));
}

}  // namespace frontwise::FRONTWISE_ISA::estimate
