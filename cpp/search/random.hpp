// xoshiro256++ (Blackman and Vigna 2021) with distributions of our own: those of <random> differ
// between standard libraries, and a seed should mean the same with all of them.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "common/matrix.hpp"

namespace frontwise {

class Random {
 public:
  explicit Random(std::uint64_t seed) {
    // SplitMix64 spreads neighbouring seeds over the whole state.
    for (std::uint64_t& word : state_) {
      seed += 0x9e3779b97f4a7c15;
      word = (seed ^ (seed >> 30)) * 0xbf58476d1ce4e5b9;
      word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
      word ^= word >> 31;
    }
  }

  // In [0, 1).
  double uniform() {
    return static_cast<double>(static_cast<std::int64_t>(next() >> 11)) * 0x1p-53;
  }
  double uniform(double low, double high) { return std::min(low + (high - low) * uniform(), high); }
  bool chance(double probability) { return uniform() < probability; }
  // In [0, count), for a count below 2^32.
  size_t below(size_t count) { return ((next() >> 32) * count) >> 32; }

  void shuffle(Indices& items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

  // Count different indices below `size`, none of them `excluded`. Needs size > Count.
  template <size_t Count>
  std::array<size_t, Count> distinct(size_t size, size_t excluded) {
    std::array<size_t, Count> drawn{};
    std::array<size_t, Count + 1> taken{excluded};  // The first k + 1 are sorted.
    for (size_t k = 0; k < Count; ++k) {
      size_t index = below(size - 1 - k);
      for (size_t j = 0; j <= k; ++j) index += index >= taken[j] ? 1 : 0;
      drawn[k] = taken[k + 1] = index;
      for (size_t j = k + 1; j > 0 && taken[j] < taken[j - 1]; --j)
        std::swap(taken[j], taken[j - 1]);
    }
    return drawn;
  }

 private:
  static std::uint64_t rotate_left(std::uint64_t word, unsigned bits) {
    return (word << bits) | (word >> (64 - bits));
  }

  std::uint64_t next() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate_left(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate_left(d, 45);
    return result;
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace frontwise
