// xoshiro256++ (Blackman and Vigna 2021) with distributions of our own: those of <random> differ
// between standard libraries, and a seed should mean the same with all of them.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "common/state_archive.hpp"

namespace frontwise {

// Layers of equal area that cover the normal density, from the bottom up. The first holds the tail.
struct Ziggurat {
  static constexpr size_t kLayers = 128;
  static constexpr double kTail = 3.442619855899;
  static constexpr double kArea = 9.91256303526217e-3;

  static double density(double x) { return std::exp(-x * x / 2); }

  std::array<double, kLayers + 1> widths{kArea / density(kTail), kTail};
  std::array<double, kLayers + 1> heights{0.0, density(kTail)};

  Ziggurat() noexcept {
    for (size_t i = 2; i < kLayers; ++i) {
      heights[i] = heights[i - 1] + kArea / widths[i - 1];
      widths[i] = std::sqrt(-2.0 * std::log(heights[i]));
    }
    heights.back() = 1.0;
  }
};

inline const Ziggurat kZiggurat;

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
  double uniform(const std::pair<double, double>& range) {
    return uniform(range.first, range.second);
  }
  void fill_uniform(double* values, size_t count) {
    std::generate_n(values, count, [this] { return uniform(); });
  }
  // Standard normal, by the ziggurat of Marsaglia and Tsang (2000): one draw, 97 times in 100.
  double normal() {
    while (true) {
      const std::uint64_t bits = next();
      const size_t layer = bits % Ziggurat::kLayers;
      const double fraction =
          static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-52 - 1.0;
      const double x = fraction * kZiggurat.widths[layer];
      if (std::abs(x) < kZiggurat.widths[layer + 1]) return x;
      if (layer == 0) return std::copysign(normal_tail(), x);
      const double height = uniform(kZiggurat.heights[layer], kZiggurat.heights[layer + 1]);
      if (height < Ziggurat::density(x)) return x;
    }
  }
  bool chance(double probability) { return uniform() < probability; }
  // Calls `visit` with each index below `count` with the given probability, in ascending order.
  template <class Visit>
  void for_each_with_probability(size_t count, double probability, Visit visit) {
    for (size_t first = 0; first < count; first += 64) {
      std::uint64_t chosen = chances(std::min<size_t>(count - first, 64), probability);
      for (; chosen != 0; chosen &= chosen - 1) {
        visit(first + static_cast<size_t>(__builtin_ctzll(chosen)));
      }
    }
  }
  // In [0, count), for a count below 2^32.
  size_t below(size_t count) { return ((next() >> 32) * count) >> 32; }

  void shuffle(Indices& items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

  // Count different indices below `size`, none of them among the `excluded`, which differ too.
  // There must be enough left.
  template <size_t Count, class... Excluded>
  std::array<size_t, Count> distinct(size_t size, Excluded... excluded) {
    std::array<size_t, Count + sizeof...(Excluded)> taken{};  // The first `used` are sorted.
    size_t used = 0;
    const auto take = [&](size_t index) {
      taken[used] = index;
      for (size_t j = used++; j > 0 && taken[j] < taken[j - 1]; --j) {
        std::swap(taken[j], taken[j - 1]);
      }
    };
    (take(excluded), ...);
    std::array<size_t, Count> drawn{};
    for (size_t& index : drawn) {
      index = below(size - used);
      for (size_t j = 0; j < used; ++j) index += index >= taken[j] ? 1 : 0;
      take(index);
    }
    return drawn;
  }

  void serialise(StateArchive state) {
    constexpr size_t kLowBits = 0xffffffff;  // In halves, which a double holds exactly.
    Indices halves;
    for (const std::uint64_t word : state_) {
      halves.push_back(word >> 32);
      halves.push_back(word & kLowBits);
    }
    state.serialise("words", halves, kLowBits);
    for (size_t i = 0; i < state_.size(); ++i) {
      state_[i] = std::uint64_t{halves[2 * i]} << 32 | halves[2 * i + 1];
    }
    state.require(state_ != decltype(state_){}, "words");  // It would give zeros for ever.
    std::vector<double> unused{kNaN};                      // An entry of the stored format.
    state.serialise("spare_normal", unused);
  }

 private:
  static std::uint64_t rotate_left(std::uint64_t word, unsigned bits) {
    return (word << bits) | (word >> (64 - bits));
  }

  double normal_tail() {
    while (true) {
      const double excess = -std::log(1.0 - uniform()) / Ziggurat::kTail;
      if (-2.0 * std::log(1.0 - uniform()) > excess * excess) return Ziggurat::kTail + excess;
    }
  }

  // The lowest `count` bits, each set with the given probability. Each stands for a uniform number
  // whose binary digits are drawn until one differs from the probability's: about seven draws in
  // all.
  std::uint64_t chances(size_t count, double probability) {
    std::uint64_t undecided = ~std::uint64_t{0} >> (64 - count), chosen = 0;
    if (probability >= 1.0) return undecided;
    auto digits = static_cast<std::uint64_t>(probability * 0x1p63) << 1;
    for (; digits != 0 && undecided != 0; digits <<= 1) {
      const std::uint64_t differs = undecided & next();
      chosen |= digits >> 63 != 0 ? differs : 0;
      undecided ^= differs;
    }
    return chosen;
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
