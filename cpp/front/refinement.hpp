// One spell of local search on a front, by a few descents that share each batch.
#pragma once

#include "front/subproblem_queue.hpp"
#include "nlp/sqp_solver.hpp"

namespace frontwise {

class Refinement {
 public:
  Refinement() = default;
  Refinement(const GradedFront& front, const SearchContext& context);

  // Not without a continuous gene, nor if the dense matrices would be too large.
  bool is_possible() const { return !descents_.empty(); }

  // It pins the ends, polishes a few points and, with `restarts`, tries new starts. If
  // `is_thorough`, it goes on until the whole front is refined. `fallback` is where to start if
  // nothing is feasible.
  void begin(GradedFront& front, const double* fallback, bool restarts, bool is_thorough,
             const SearchContext& context);
  bool is_under_way() const;
  // Whether it is on its way to the whole front, with descents that converge.
  bool is_sweeping() const {
    return is_under_way() && is_thorough_ && was_reliable_ && failures_ <= 2 + successes_ / 4;
  }
  // Whether this spell's restarts have all come back to the front, as if it had no rival.
  bool is_unrivalled() const { return restarts_ && !has_rivals_; }
  // Only the descents under way are finished.
  void cut_short();

  void ask(Matrix& genes) const;
  void tell(GradedFront& front, const Population& candidates, const SearchContext& context);
  // What the descents under way have found.
  void add_findings(Population& points) const;

  void serialise(StateArchive state);

 private:
  void conclude(size_t slot, GradedFront& front);
  void plan_ahead(GradedFront& front, const SearchContext& context);
  void hand_out(GradedFront& front, const SearchContext& context);

  std::vector<Descent> descents_;
  Indices errands_;
  Agenda agenda_;
  size_t waves_ = 0;  // Of jobs. Each waits for the last, whose results decide what it is to do.
  bool restarts_ = false;
  bool is_thorough_ = false;
  bool has_rivals_ = false;
  bool was_reliable_ = false;
  size_t successes_ = 0;
  size_t failures_ = 0;
};

}  // namespace frontwise
