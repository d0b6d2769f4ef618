// An archive that knows which of its members are local optima, and prefers those. It drops members
// by epsilon-dominance, and beyond its capacity by CCE (pareto/cce.hpp).
#pragma once

#include <cstdint>

#include "nlp/nlp_status.hpp"
#include "search/core/algorithm.hpp"

namespace frontwise {

// Checkpoints hold the numbers.
enum class PointStatus : std::uint8_t {
  unrefined,  // As the global search has found it.
  attempted,  // A local solve has started from it, or has failed to converge at it.
  converged,  // A local optimum, as far as the solver's steps show. See also `optimality`.
  improved,   // The same, and perhaps on a better branch, so continuation is to start from it.
};

// What a local solve has found out about its point.
struct LocalEvidence {
  std::vector<double> normal;  // Of the front: the objectives' multipliers.
  double optimality = kNaN;    // The scaled KKT residual,
  std::vector<double>
      scales;  // and the archive's `scales` when it was measured, if it follows them.
};

class RefinedArchive {
 public:
  RefinedArchive() = default;
  // Empty. The first sample gives the objectives a scale until the front has one.
  RefinedArchive(size_t capacity, const Population& first_sample);

  // Feasible, distinct and, up to epsilon, non-dominated.
  const Population& members() const { return members_; }
  size_t size() const { return members_.size(); }
  size_t capacity() const { return capacity_; }
  PointStatus status(size_t member) const { return static_cast<PointStatus>(statuses_[member]); }
  void set_status(size_t member, PointStatus status) {
    statuses_[member] = static_cast<size_t>(status);
  }
  Indices local_optima() const;
  // Those, and the unrefined members that lie near the tangent plane of the nearest one.
  Indices near_tangent_plane(const ProblemInfo& problem) const;

  // Those that mark where the front needs no more points.
  Indices on_front(const ProblemInfo& problem) const {
    return trusts_only_optima_ ? local_optima() : near_tangent_plane(problem);
  }

  // Each member's scaled KKT residual, or NaN. It grows if the front has shrunk since its solve.
  std::vector<double> optimality() const;
  // The members whose residual is too large, or unknown.
  Indices not_optimal() const;

  // Each objective's range on the front, or 0 where that is rounding error.
  std::vector<double> ranges() const;
  // Each objective's range on the front; or its spread in the first sample, where that range is
  // nil.
  std::vector<double> scales(double min_fraction_of_spread = 0.0) const;
  size_t best_in(size_t objective) const;

  // A local optimum must come with its normal.
  void add(const Population& candidates, PointStatus status, const LocalEvidence& evidence = {});
  // The member is unrefined again.
  void withdraw_evidence(size_t member) {
    set_status(member, PointStatus::unrefined);
    residuals_[member] = kNaN;
  }
  // If there is such a member.
  void remove_with_genes(const double* genes) { remove_equal(members_.all_genes(), genes); }
  void remove_with_objectives(const double* objectives) {
    remove_equal(members_.objectives(), objectives);
  }
  // Whether a local optimum is within `resolution` of these objectives. Not if that is empty.
  bool has_optimum_near(const double* objectives, const std::vector<double>& resolution) const;
  std::vector<double> ranges_of_optima() const;
  // For local solves that are cheap: an unrefined member then has to be clearly ahead of the
  // tangent plane, or far from all optima, to count as near it.
  void trust_only_optima(bool only) { trusts_only_optima_ = only; }
  // Must follow `add`, before anything else.
  void prune(const ProblemInfo& problem);

  void serialise(StateArchive state);

 private:
  bool is_local_optimum(size_t member) const { return status(member) >= PointStatus::converged; }
  bool is_tight(size_t member, const ProblemInfo& problem) const;
  Matrix epsilon_shifted(const ProblemInfo& problem) const;
  double spread_shrinkage() const;
  void remove_equal(MatrixView rows, const double* row);
  void retain(const Indices& members);

  size_t capacity_ = 0;
  bool trusts_only_optima_ = false;
  Population members_;
  Indices statuses_;
  Matrix normals_;
  std::vector<double> residuals_;
  std::vector<double> residual_scales_;  // normal . scales, for each residual; or 0.
  std::vector<double> spreads_;
  std::vector<double> gene_spreads_;
};

}  // namespace frontwise
