// Saving a run and restoring it bit for bit; and starting anew from the points of one whose
// algorithm's state or whose evaluator has changed.
#include <stdexcept>

#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"
#include "search/run/run.hpp"

namespace frontwise {
namespace {

void require_fit(bool fits) {
  if (!fits) throw std::invalid_argument("the stored front does not fit the problem");
}

}  // namespace

Tables Run::save() {
  Tables tables;
  serialise(StateArchive::saving(tables));
  return tables;
}

void Run::restore(Tables tables) {
  serialise(StateArchive::restoring(tables, space_.box()));
  decode_batch();
}

void Run::serialise(StateArchive state) {
  state.serialise("started", started_);
  if (state.is_restoring()) {
    state.require(!started_ || dimensions_.objectives > 0, "started");
    starting_points_ = empty_population();
    if (started_) start_on_placeholders();
  }
  serialise_own_tables(state);
  starting_points_.serialise(state, "starting_front", RowRange{0, kNone});
  const bool is_restarting = starting_points_.size() > 0 && genes_.rows() > 0;
  const bool may_be_blind = started_ && !algorithm_->reads_grid_constraints();
  state.require((started_ || is_restarting) == (failures_ < evaluations_) || may_be_blind,
                "failures");
  if (grid_constraints_.cols() > 0) {
    grid_constraints_.resize(genes_.rows(), grid_constraints_.cols());
    state.serialise("batch_pieces", grid_constraints_);
  }
  state.set_batch(genes_.rows());
  if (!started_) {
    const size_t first_sample = genes_.rows() + starting_points_.size();
    state.require(first_sample == 0 || first_sample >= algorithm_->first_sample_size(), "batch");
    return;
  }
  if (penalty_) penalty_->serialise(state.part("penalty"));
  algorithm_->serialise(state.part("algorithm"));
  if (algorithm_->own_evaluations() > 0)
    state.serialise("owed", owed_, algorithm_->own_evaluations());
}

// These are the same for every algorithm and every version. Migration depends on that.
void Run::serialise_own_tables(StateArchive& state) {
  if (state.is_restoring()) least_infeasible_ = empty_population();
  random_.serialise(state.part("random"));
  state.serialise("evaluations", evaluations_);
  state.serialise("failures", failures_, evaluations_);
  state.serialise("generations", generations_, evaluations_);
  least_infeasible_.serialise(state, "least_infeasible", RowRange{0, 1});
  state.serialise_within_bounds("batch", genes_, RowRange{0, kNone});
  state.serialise("batch_values", values_, RowRange{0, genes_.rows()});
}

// Restoring overwrites a started algorithm. Any population gives its tables their shapes, and its
// constants, such as weight vectors, their values.
void Run::start_on_placeholders() {
  Population members = empty_population();
  const std::vector<double> zeros(dimensions_.total());
  members.resize(algorithm_->population_size());
  for (size_t i = 0; i < members.size(); ++i) {
    members.set(i, space_.box().lower.data(), zeros.data(), 0.0);
  }
  if (penalty_) penalty_->apply(members);
  algorithm_->start(members, search_context());
}

void Run::migrate(Tables tables, MatrixView x, MatrixView values, size_t generations) {
  StateArchive state = StateArchive::restoring(tables, space_.box());
  serialise_own_tables(state);
  state.require(generations == generations_ || (done() > 0 && generations == generations_ + 1),
                "generations");

  // The open batch's finished rows are counted. Their best are in the stored front already.
  Matrix waiting_genes(genes_.view().slice(done(), genes_.rows() - done()));
  close_batch();
  generations_ = generations;
  failures_in_a_row_ = 0;

  starting_points_ = stored_front(x, values);
  if (starting_points_.size() == 0) starting_points_ = least_infeasible_;
  state.require((starting_points_.size() > 0) == (failures_ < evaluations_), "failures");
  if (starting_points_.size() + waiting_genes.rows() > 0) restart_with(std::move(waiting_genes));
}

void Run::take_over(const Run& earlier, MatrixView x, MatrixView values) {
  const Population points = evaluated_points(x, values);
  if (points.size() == 0 || earlier.failures_ == earlier.evaluations_) {
    throw std::invalid_argument("there is no point to start from");
  }
  if (earlier.started_) algorithm_->inherit(*earlier.algorithm_);
  random_ = earlier.random_;
  evaluations_ = earlier.evaluations_;
  failures_ = earlier.failures_;
  generations_ = earlier.generations_;
  // Beside the front, random points take half of the places: the others may all have been misled.
  const size_t kept = std::max(feasible_front(points).size(), algorithm_->population_size() / 2);
  starting_points_ = points.select(survive(points, std::min(kept, points.size())).members);
  least_infeasible_ = empty_population();
  if (const Population best = points.select(survive(points, 1).members); !best.is_feasible(0)) {
    least_infeasible_ = best;
  }
  restart_with(Matrix(0, space_.box().size()));
}

// Without those that have failed.
Population Run::evaluated_points(MatrixView x, MatrixView values) const {
  Population points = empty_population();
  if (x.rows == 0 && values.rows == 0) return points;
  require_fit(x.rows == values.rows && x.cols == space_.variables() &&
              values.cols == dimensions_.total());
  std::vector<double> genes = space_.box().lower;
  for (size_t i = 0; i < x.rows; ++i) {
    space_.encode(x[i], genes.data());
    require_fit(space_.box().contains(genes.data()));
    const double total_violation = violation(values[i], dimensions_, settings_.equality_tolerance);
    if (total_violation == kInfinity) continue;
    points.resize(points.size() + 1);
    flip_maximised(points.set(points.size() - 1, genes.data(), values[i], total_violation));
  }
  return points;
}

Population Run::stored_front(MatrixView x, MatrixView values) const {
  Population front = evaluated_points(x, values);
  require_fit(front.size() == x.rows);
  for (size_t i = 0; i < front.size(); ++i) require_fit(front.is_feasible(i));
  return front;
}

// Candidates that were waiting stay so, as the user may be evaluating them. Where they and the
// starting points are too few, random ones join them: copies would leave no diversity to breed
// from.
void Run::restart_with(Matrix waiting_genes) {
  genes_ = std::move(waiting_genes);
  while (genes_.rows() + starting_points_.size() < algorithm_->first_sample_size()) {
    sample_uniformly(genes_.add_row(), search_context());
  }
  clear_grid_constraints();
  decode_batch();
  if (genes_.rows() == 0) start_algorithm(empty_population());
}

}  // namespace frontwise
