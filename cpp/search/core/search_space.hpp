// Translates between a problem's variables and the algorithms' genes, which are all continuous and
// all free: a fixed variable has no gene, and an integer is its gene, rounded.
#pragma once

#include <utility>

#include "search/core/box.hpp"

namespace frontwise {

class SearchSpace {
 public:
  // The bounds of an integer must be whole numbers.
  SearchSpace(std::vector<double> lower, std::vector<double> upper,
              const std::vector<bool>& integer)
      : lower_(std::move(lower)), upper_(std::move(upper)) {
    for (size_t j = 0; j < lower_.size(); ++j) {
      if (lower_[j] == upper_[j]) continue;
      // With the margins, an integer's two bounds are as likely as the values between them.
      const double margin = integer[j] ? 0.5 : 0.0;
      free_.push_back(j);
      if (integer[j]) rounded_.push_back(j);
      box_.is_integer.push_back(integer[j]);
      box_.lower.push_back(lower_[j] - margin);
      box_.upper.push_back(upper_[j] + margin);
    }
    // The operators need a gene, if only an unused one.
    if (free_.empty()) box_ = {{{0.0}, {1.0}}, {true}};
  }

  const Box& box() const { return box_; }
  size_t variables() const { return lower_.size(); }
  // The variable of each gene.
  const Indices& free_variables() const { return free_; }

  void decode(const double* genes, double* x) const {
    if (free_.size() == variables()) {
      std::copy_n(genes, variables(), x);
    } else {
      std::copy(lower_.begin(), lower_.end(), x);
      for (size_t k = 0; k < free_.size(); ++k) x[free_[k]] = genes[k];
    }
    for (const size_t j : rounded_) x[j] = std::clamp(std::floor(x[j] + 0.5), lower_[j], upper_[j]);
  }

  void encode(const double* x, double* genes) const {
    for (size_t k = 0; k < free_.size(); ++k) genes[k] = x[free_[k]];
  }

 private:
  std::vector<double> lower_;
  std::vector<double> upper_;
  Indices free_;
  Indices rounded_;  // The free integers.
  Box box_;
};

}  // namespace frontwise
