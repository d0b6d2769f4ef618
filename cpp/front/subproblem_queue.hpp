// Decides where the descents go: to the ends of a front, into its gaps, and from its rough points.
#pragma once

#include "front/refined_archive.hpp"
#include "nlp/sqp_model.hpp"

namespace frontwise {

enum class Errand : std::uint8_t {
  end,      // From the best member in one objective, to that end of the front.
  restart,  // From afar, in the hope of a better local optimum.
  polish,   // From a rough member straight onto the front.
  pass_on,  // From a promising member, to the place of its neighbour.
  fill,     // From two neighbours into the gap between them.
};

struct Job {
  Errand errand;
  std::vector<double> target;
  Matrix starts;
};

class Agenda {
 public:
  Agenda() = default;
  Agenda(size_t objectives, size_t genes)
      : jobs_(0, 2 + objectives + 2 * genes), visited_(0, objectives) {}

  bool is_empty() const { return jobs_.rows() == 0; }
  // The one whose target is nearest to `place`.
  Job take(const std::vector<double>& place, const std::vector<double>& units, const Box& box);
  void clear();

  // `fallback` serves while nothing is feasible.
  void add_ends(const GradedFront& front, const double* fallback);
  void add_restarts(const GradedFront& front, const SearchContext& context);
  // The rough members that are furthest from the refined ones.
  void add_polishing(GradedFront& front, size_t most);
  void add_passing_on(GradedFront& front);
  void add_filling(const GradedFront& front, const ProblemInfo& problem);

  void serialise(StateArchive state);

 private:
  void add(Errand errand, const double* target, const double* from, const double* other = nullptr,
           double share = 0.0);
  void add_edges(const Population& sides);
  size_t objectives() const { return visited_.cols(); }
  size_t genes() const { return (jobs_.cols() - 2 - objectives()) / 2; }

  Matrix jobs_;     // The errand, the share of the way between the starts, the target, the starts.
  Matrix visited_;  // The targets in gaps so far. A gap that has stayed open is part of the front.
  size_t most_level_ = 0;  // The most members that have been level with the optima at once.
};

}  // namespace frontwise
