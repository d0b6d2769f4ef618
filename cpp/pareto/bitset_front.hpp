// A front of four or more objectives, for rank.cpp. It ignores the first objective.
//
// Each value is replaced by its quantile within its column. Each 64 members have, for each
// objective and quantile, a word whose bits say whose quantile is no higher. The AND of a few words
// then rules out nearly all of the 64, and only the rest are compared by value.
#pragma once

#include <array>
#include <cstdint>

#include "pareto/sorting.hpp"

namespace frontwise {

class BitsetFront {
  static constexpr size_t kQuantiles = 32;
  static constexpr size_t kMaxIndexed = 24;  // Objectives. Further ones would rule out few more.
  static constexpr size_t kBlock = 64;
  // A smaller front gets no words, or a long chain of fronts would take much memory.
  static constexpr size_t kMinIndexedSize = 8;

  static size_t indexed_objectives(size_t objectives) {
    return std::min(objectives - 1, kMaxIndexed);
  }

 public:
  // The rows, each followed by its quantiles. These are what a front takes, and must outlive it.
  static Matrix with_quantiles(MatrixView f) {
    Matrix rows(f.rows, f.cols + indexed_objectives(f.cols));
    for (size_t i = 0; i < f.rows; ++i) std::copy_n(f[i], f.cols, rows[i]);
    // The bounds between quantiles come from a sample: any that ascend give the right answer.
    constexpr size_t kSamplesPerQuantile = 32;
    const size_t stride = f.rows / (kSamplesPerQuantile * kQuantiles) + 1;
    const MatrixView sample{f.data, f.rows / stride, f.cols, f.stride * stride};
    std::vector<double> bounds(kQuantiles - 1);
    for (size_t m = 1; f.rows > 0 && m <= indexed_objectives(f.cols); ++m) {
      const Indices order = order_by_column(sample, m);
      for (size_t g = 1; g < kQuantiles; ++g)
        bounds[g - 1] = sample[order[g * order.size() / kQuantiles]][m];
      for (size_t i = 0; i < f.rows; ++i) {
        const size_t quantile =
            partition_point(bounds, [&](double bound) { return bound < f[i][m]; });
        rows[i][f.cols + m - 1] = static_cast<double>(quantile);
      }
    }
    return rows;
  }

  explicit BitsetFront(size_t objectives)
      : objectives_(objectives), indexed_(indexed_objectives(objectives)) {}

  bool covers(const double* row) const {
    const auto is_no_worse = [&](const double* member) {
      // Counting instead of leaving early avoids a branch that cannot be predicted.
      size_t worse = 0;
      for (size_t m = 1; m < objectives_; ++m) worse += member[m] > row[m] ? 1 : 0;
      return worse == 0;
    };
    if (words_.empty()) return std::any_of(members_.begin(), members_.end(), is_no_worse);

    std::array<size_t, kMaxIndexed> offsets;
    for (size_t m = 0; m < indexed_; ++m) offsets[m] = m * kQuantiles + quantile(row, m);
    for (size_t block = (members_.size() + kBlock - 1) / kBlock; block-- > 0;) {
      const std::uint64_t* words = &words_[block * indexed_ * kQuantiles];
      std::uint64_t candidates = words[offsets[0]] & words[offsets[1]] & words[offsets[2]];
      for (size_t m = 3; m < indexed_; ++m) candidates &= words[offsets[m]];
      for (; candidates != 0; candidates &= candidates - 1) {
        const auto bit = static_cast<size_t>(__builtin_ctzll(candidates));
        if (is_no_worse(members_[block * kBlock + bit])) return true;
      }
    }
    return false;
  }

  void add(const double* row) {
    members_.push_back(row);
    if (members_.size() < kMinIndexedSize) return;
    for (size_t i = words_.empty() ? 0 : members_.size() - 1; i < members_.size(); ++i) enter(i);
  }

 private:
  size_t quantile(const double* row, size_t m) const {
    return static_cast<size_t>(static_cast<int>(row[objectives_ + m]));
  }

  void enter(size_t member) {
    if (member % kBlock == 0) words_.resize(words_.size() + indexed_ * kQuantiles);
    std::uint64_t* words = &words_[member / kBlock * indexed_ * kQuantiles];
    const std::uint64_t bit = std::uint64_t{1} << member % kBlock;
    for (size_t m = 0; m < indexed_; ++m, words += kQuantiles) {
      for (size_t g = quantile(members_[member], m); g < kQuantiles; ++g) words[g] |= bit;
    }
  }

  size_t objectives_;
  size_t indexed_;
  std::vector<const double*> members_;
  std::vector<std::uint64_t> words_;  // By block, objective and quantile.
};

}  // namespace frontwise
