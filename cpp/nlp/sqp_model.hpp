// What a local search is after, and its linear and quadratic model of the problem around one point.
// Genes are measured in shares of their ranges throughout.
#pragma once

#include "nlp/dense_qp.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {

// To come below a target in the objective that lags most (Pascoletti and Serafini 1984). Unlike a
// weighted sum, this reaches every part of a front.
struct Aim {
  // The share of the sum of all objectives that counts too, so that none is left worse than need
  // be.
  static constexpr double kSumWeight = 1e-4;

  std::vector<double> target;  // Infinite for the objectives that do not matter.
  std::vector<double> units;

  double lag(const double* objectives) const;
  double cost(const double* objectives) const;
};

// A candidate's values, and then the pieces of its path constraints.
using Terms = std::vector<double>;

Terms terms_of(const Population& candidates, size_t i, const SearchContext& context);

struct Plan {
  std::vector<double> step;
  std::vector<double> multipliers;  // By term.
  double cost_change = 0.0;
  double violation_left = 0.0;  // A share: more than 0 if no step meets the linearised constraints.
};

class LocalModel {
 public:
  LocalModel() = default;
  LocalModel(size_t genes, size_t terms)
      : slopes_(terms, genes), curvature_(genes, genes), pull_(genes) {}

  // Of each term by each gene. A gene whose slopes are NaN stays where it is.
  Matrix& slopes() { return slopes_; }
  const Matrix& slopes() const { return slopes_; }

  // So that the next step is a fair share of the box. False if nothing has a slope.
  bool forget_curvature(const Aim& aim, const Terms& terms, const ProblemInfo& problem);
  // Before a step, and after the new slopes have been taken.
  void prepare_to_learn(const Plan& plan);
  void learn(const Plan& plan, const std::vector<double>& step);

  // The best step from `genes`; or without an aim, the shortest that meets the constraints. One
  // that is violated is to end up `margin` inside.
  std::optional<Plan> plan(const Aim* aim, const double* genes, const Terms& terms, double margin,
                           const SearchContext& context) const;

  void serialise(StateArchive state);

 private:
  std::vector<double> lagrangian_slopes(const Plan& plan) const;

  Matrix slopes_;
  Matrix curvature_;          // Of the Lagrangian, by BFGS.
  std::vector<double> pull_;  // The Lagrangian's slopes before the last step.
};

// The inequality or equality that a term is a piece of; else the term itself.
size_t owner_of(size_t term, const ProblemInfo& problem);

}  // namespace frontwise
