#include "ocp/interval_simulation.hpp"

#include "ocp/candidates.hpp"

namespace frontwise {
namespace {

constexpr size_t kRecordedTimes = 200;  // In all, so that a trajectory plots as a smooth curve.

class NodeJobs final : public JobSource {
 public:
  NodeJobs(const Job& whole, MatrixView nodes) : whole_(whole), nodes_(nodes) {}

  void load(size_t index, Job& job) const override {
    job.start = nodes_[index][0];
    job.end = nodes_[index + 1][0];
    job.state = nodes_[index] + 1;
    job.parameters = whole_.parameters;
    job.controls.resize(whole_.controls.size());
    for (size_t c = 0; c < job.controls.size(); ++c) {
      const std::vector<ControlInterval>& all = whole_.controls[c];
      const auto ends_by = [](const ControlInterval& each, double time) {
        return each.end <= time;
      };
      const auto first = std::lower_bound(all.begin(), all.end() - 1, job.start, ends_by);
      job.controls[c].assign(first, std::lower_bound(first, all.end() - 1, job.end, ends_by) + 1);
      job.controls[c][0].value +=
          first->slope * (job.start - (first == all.begin() ? 0.0 : first[-1].end));
    }
  }

 private:
  const Job& whole_;
  MatrixView nodes_;
};

// Without the intervals that have no length.
Matrix distinct_nodes(MatrixView nodes) {
  constexpr double kSameTime = 1e-12;
  Matrix distinct(0, nodes.cols);
  const double final_time = nodes[nodes.rows - 1][0];
  for (size_t k = 0; k < nodes.rows; ++k) {
    if (k + 1 == nodes.rows || nodes[k + 1][0] - nodes[k][0] > kSameTime * final_time)
      distinct.append(nodes[k]);
  }
  return distinct;
}

Matrix recorded_rows(JobRunner& runner, const Job& whole, const Matrix& nodes,
                     EvaluationContext& context) {
  const size_t intervals = nodes.rows() - 1, each = kRecordedTimes / intervals + 1;
  Matrix rows(0, nodes.cols() + whole.controls.size());
  for (size_t k = 0; k < intervals; ++k) {
    Recording recording;
    for (size_t i = 0; i < each; ++i) {
      const double fraction = static_cast<double>(i) / static_cast<double>(each);
      recording.times.push_back(nodes[k][0] + fraction * (nodes[k + 1][0] - nodes[k][0]));
    }
    if (k + 1 == intervals) recording.times.push_back(nodes[intervals][0]);
    runner.run(NodeJobs(whole, nodes.view().slice(k, 2)), {1, 0, &recording}, context);
    rows.append(recording.rows[0], recording.rows.rows());
  }
  return rows;
}

}  // namespace

IntervalSimulation simulate_intervals(const Ocp& ocp, const Tightening& tightening, const double* x,
                                      MatrixView all_nodes, bool with_rows) {
  const OdeSystem& system = ocp.system;
  const Matrix nodes = distinct_nodes(all_nodes);
  const size_t intervals = nodes.rows() - 1, objectives = ocp.dimensions.objectives;
  Job whole;
  Candidates(ocp, {x, 1, ocp.layout.variables, ocp.layout.variables}).load(0, whole);
  IntegratorOptions options = tightening.applied_to(ocp.options);
  JobRunner runner(system, std::move(options), 1);
  EvaluationContext context(1, [] {});
  IntervalSimulation result{std::vector<double>(ocp.dimensions.total(), kNaN), 0.0, {}};
  if (with_rows) result.rows = recorded_rows(runner, whole, nodes, context);
  JobRunner::Request request{intervals};
  request.wants_sizes = true;
  const JobBatch& batch = runner.run(NodeJobs(whole, nodes.view()), request, context);
  if (!std::all_of(batch.statuses.begin(), batch.statuses.end(), has_finished)) return result;

  for (size_t i = 0; i < system.states; ++i) {
    double size = 0.0, defect = 0.0;
    for (size_t k = 0; k < intervals; ++k) {
      size = std::max(size, batch.sizes[k][i]);
      defect = std::max(defect, std::abs(batch.ends[k][1 + i] - nodes[k + 1][1 + i]));
    }
    if (defect > 0.0) result.defect = std::max(result.defect, defect / size);
  }
  std::vector<double> inputs(batch.ends[intervals - 1],
                             batch.ends[intervals - 1] + 1 + system.states);
  inputs.insert(inputs.end(), whole.parameters, whole.parameters + system.parameters);
  std::vector<double>& values = result.values;
  values.resize(ocp.terminal.outputs);
  chosen_kernels().apply(ocp.terminal, {inputs.data(), 1, inputs.size(), inputs.size()},
                         values.data());
  values.insert(values.begin() + static_cast<std::ptrdiff_t>(objectives), system.path.outputs,
                -kInfinity);
  for (size_t k = 0; k < intervals; ++k) {
    for (size_t i = 0; i < system.integrals; ++i) {
      values[ocp.integral_objectives[i]] += batch.ends[k][system.integrals_column() + i];
    }
    for (size_t j = 0; j < system.path.outputs; ++j) {
      values[objectives + j] =
          std::max(values[objectives + j], batch.ends[k][system.maxima_column() + j]);
    }
  }
  return result;
}

}  // namespace frontwise
