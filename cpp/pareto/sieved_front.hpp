// A front of four or more objectives, for rank.cpp. It ignores the first objective.
//
// Each value has a grade: its quantile within its column. Each 64 members have, for each objective
// and grade, a word whose bits say who is graded no worse. The AND of a few words then rules out
// nearly all of the 64, and only the rest are compared by value.
#pragma once

#include <array>
#include <cstdint>

#include "pareto/sorting.hpp"

namespace frontwise {

class SievedFront {
  static constexpr size_t kGrades = 32;
  static constexpr size_t kMaxGraded = 24;  // Objectives. Further ones would rule out few more.
  static constexpr size_t kBlock = 64;
  // A smaller front gets no words, or a long chain of fronts would take much memory.
  static constexpr size_t kMinSieved = 8;

  static size_t graded(size_t objectives) { return std::min(objectives - 1, kMaxGraded); }

 public:
  // The rows, each followed by its grades. These are what a front takes, and must outlive it.
  static Matrix with_grades(MatrixView f) {
    Matrix rows(f.rows, f.cols + graded(f.cols));
    for (size_t i = 0; i < f.rows; ++i) std::copy_n(f[i], f.cols, rows[i]);
    // The bounds between grades come from a sample: any that ascend give the right answer.
    const size_t stride = f.rows / (32 * kGrades) + 1;
    const MatrixView sample{f.data, f.rows / stride, f.cols, f.stride * stride};
    std::vector<double> bounds(kGrades - 1);
    for (size_t m = 1; f.rows > 0 && m <= graded(f.cols); ++m) {
      const Indices order = order_by_column(sample, m);
      for (size_t g = 1; g < kGrades; ++g)
        bounds[g - 1] = sample[order[g * order.size() / kGrades]][m];
      for (size_t i = 0; i < f.rows; ++i) {
        const size_t grade = leading(bounds, [&](double bound) { return bound < f[i][m]; });
        rows[i][f.cols + m - 1] = static_cast<double>(grade);
      }
    }
    return rows;
  }

  explicit SievedFront(size_t objectives) : objectives_(objectives), graded_(graded(objectives)) {}

  bool covers(const double* row) const {
    const auto is_no_worse = [&](const double* member) {
      // Counting instead of leaving early avoids a branch that cannot be predicted.
      size_t worse = 0;
      for (size_t m = 1; m < objectives_; ++m) worse += member[m] > row[m] ? 1 : 0;
      return worse == 0;
    };
    if (words_.empty()) return std::any_of(members_.begin(), members_.end(), is_no_worse);

    std::array<size_t, kMaxGraded> places;
    for (size_t m = 0; m < graded_; ++m) places[m] = m * kGrades + grade(row, m);
    for (size_t block = (members_.size() + kBlock - 1) / kBlock; block-- > 0;) {
      const std::uint64_t* words = &words_[block * graded_ * kGrades];
      std::uint64_t left = words[places[0]] & words[places[1]] & words[places[2]];
      for (size_t m = 3; m < graded_; ++m) left &= words[places[m]];
      for (; left != 0; left &= left - 1) {
        const auto bit = static_cast<size_t>(__builtin_ctzll(left));
        if (is_no_worse(members_[block * kBlock + bit])) return true;
      }
    }
    return false;
  }

  void add(const double* row) {
    members_.push_back(row);
    if (members_.size() < kMinSieved) return;
    for (size_t i = words_.empty() ? 0 : members_.size() - 1; i < members_.size(); ++i) enter(i);
  }

 private:
  size_t grade(const double* row, size_t m) const {
    return static_cast<size_t>(static_cast<int>(row[objectives_ + m]));
  }

  void enter(size_t member) {
    if (member % kBlock == 0) words_.resize(words_.size() + graded_ * kGrades);
    std::uint64_t* words = &words_[member / kBlock * graded_ * kGrades];
    const std::uint64_t bit = std::uint64_t{1} << member % kBlock;
    for (size_t m = 0; m < graded_; ++m, words += kGrades) {
      for (size_t g = grade(members_[member], m); g < kGrades; ++g) words[g] |= bit;
    }
  }

  size_t objectives_;
  size_t graded_;
  std::vector<const double*> members_;
  std::vector<std::uint64_t> words_;  // By block, objective and grade.
};

}  // namespace frontwise
